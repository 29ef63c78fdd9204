//! Formulas as other tools and mathematics write them.

use eosym::{Eos, Options, Property, Result, check};

use super::{fails, refused};
use crate::support::parse;

const SYSTEM: &str =
    "net N { place a } system { place s, t place u : N trans go : s -> t } init 2*s
    define p = count(s) > 0  define q = count(t) == 1  define r = enabled(go)";

type Read = fn(&Eos, &str) -> Result<Property>;

/// The expanded formula, without the text that it came from.
#[track_caller]
fn meaning(eos: &Eos, read: Read, text: &str) -> String {
    let property = read(eos, text).unwrap_or_else(|error| panic!("{error}"));
    format!("{property:?}").split_once(", name: ").unwrap().0.into()
}

fn notes(eos: &Eos, read: Read, text: &str) -> Vec<String> {
    check(eos, &read(eos, text).unwrap(), &Options::default()).unwrap().notes
}

/// Each row has a formula in eosym's spelling, and then others that mean the same.
#[track_caller]
fn are_read_alike(read: Read, rows: &[&[&str]]) {
    let eos = parse(SYSTEM);
    let mut seen = Vec::new();
    for row in rows {
        let wanted = meaning(&eos, read, row[0]);
        for text in &row[1..] {
            assert_eq!(meaning(&eos, read, text), wanted, "{text}");
            assert_eq!(notes(&eos, read, text), [""; 0], "{text}");
        }
        assert!(!seen.contains(&wanted), "`{}` means the same as an earlier row", row[0]);
        seen.push(wanted);
    }
}

#[test]
fn conditions() {
    are_read_alike(
        Property::invariant,
        &[
            &["count(s) <= 1", "count(s) ≤ 1", "count(s) ⩽ 1", "2×count(s) − count(s)≤1"],
            &["count(s) >= 2", "count(s) ≥ 2"],
            &["count(s) != 1", "count(s) ≠ 1", "count(s) =/= 1", "count(s) <> 1", "count(s) /= 1"],
            &["not p", "¬p", "NOT p", "NOT (p)", "NOT (count(s) > 0)", "!p"],
            &["p and q", "p ∧ q", "p AND q", "p && q", "p & q"],
            &["p or q and r", "p ∨ q ∧ r", "p OR q AND r", "p || q && r", "p | q & r"],
            &["p -> q", "p → q", "p ⇒ q", "p => q", "p ==> q", "p imply q", "p implies q"],
            &["p <-> q", "p ↔ q", "p ⇔ q", "p <=> q", "p iff q", "p equivalent q"],
            &["true", "True", "TRUE", "⊤", "¬⊥", "~ False", "forall(i ∈ 1..2: i > 0)"],
            &["not deadlock", "NOT DEADLOCK", "NOT (DEADLOCK)", "NOT(deadlock)"],
        ],
    );
}

#[test]
fn linear_time() {
    are_read_alike(
        Property::ltl,
        &[
            &["G p", "□p", "◻ p", "always p", "always (p)", "GLOBALLY (count(s) > 0)"],
            &["F p", "◇p", "◊ p", "eventually p", "FINALLY p"],
            &["X p", "○p", "next p", "NEXTSTATE p"],
            &["G F p", "GF p", "GF(p)", "□◇p", "[]<>p", "always eventually p", "G ◇ p"],
            &["p U q", "p until q", "p UNTIL q", "p stronguntil q"],
            &["p R q", "p V q", "p release q"],
            &["p W q", "p weakuntil q"],
            &["p U (q and r)", "p U (q && r)"],
            &["G (p -> F q)", "p |-> q", "p ~> q", "□(p ⇒ ◇q)", "[] (p => <> q)"],
            &["p -> F q", "p ⇒ ◇q"],
        ],
    );
}

#[test]
fn branching_time() {
    are_read_alike(
        Property::ctl,
        &[
            &[
                "AG p",
                "A[] p",
                "A [] p",
                "A□p",
                "∀□p",
                "A [ G p ]",
                "ALLPATH ALWAYS p",
                "INVARIANT p",
            ],
            &["EG p", "E[] p", "∃□p"],
            &["AF p", "A<> p", "∀◇p"],
            &["EF p", "E<> p", "EXPATH EVENTUALLY p", "REACHABLE p"],
            &["AG not deadlock", "A[] not deadlock", "IMPOSSIBLE DEADLOCK"],
            &["AG EF p", "AGEF p", "A[] E<> p"],
            &["E(p U q)", "∃(p U q)", "E [ p U q ]", "EXPATH (p UNTIL q)"],
            &["AG (p -> AF q)", "p |-> q", "A[] (p imply A<> q)", "AG (p => AF q)"],
            &["(AG p) and (EF q)", "A[] p && E<> q"],
        ],
    );
}

#[test]
fn what_has_no_certain_meaning_gets_the_right_spelling() {
    let eos = parse(SYSTEM);
    for (text, hint) in [
        ("p ^=> <> q", "`p -> q`, or for Maude's meaning `[] (p -> q)`"),
        ("p ^<=> q", "`[] (p <-> q)`"),
        ("count(s) ^=> 1", "write `>=`"),
        ("count(s) =^< 1", "write `<=`"),
        ("p ^--> q", "`AG (p -> AF q)`"),
        ("p ^xor q", "`not (p <-> q)`"),
        ("A[] p ^imply q", "`A[] (p imply q)`, as UPPAAL reads it"),
        ("E<> p ^&& q", "`E<> (p && q)`"),
        ("P=^? [ F p ]", "`eosym measure`"),
        ("P>=0.9 ^[ F p ]", "`eosym measure`"),
        ("F<=10 ^p", "`eosym measure`"),
        ("p U^<=10 q", "`eosym measure`"),
        ("N^.a >= 1", "`count(Net.p)`"),
        ("u^[a] >= 1", "`count(p[a])`"),
        ("0 < count(s) ^< 2", "do not chain"),
        ("^∀i ∈ 1..2: p", "`forall(i in 1..N:"),
        ("^exists i in 1..2: p", "`exists(i in 1..N:"),
        ("forall (i ^: int[0,3]) p", "`i in 1..N`"),
        ("^FIREABLE(go)", "write `enabled(t)`"),
    ] {
        fails(|text| Property::ltl(&eos, text), text, &[hint]);
    }
    fails(|text| Property::ctl(&eos, text), "^E [ F p & q ]", &["`E[F (p and q)]`"]);
    refused("system {} property a: ^A[] true", &["the kind comes first"]);
}

#[test]
fn a_precedence_that_differs_from_the_other_tools_is_warned_of() {
    let eos = parse(SYSTEM);
    assert_eq!(
        meaning(&eos, Property::ctl, "E<> p and q"),
        meaning(&eos, Property::ctl, "(EF p) and q")
    );
    assert!(
        notes(&eos, Property::ctl, "E<> p and q")[0].contains("UPPAAL reads it as `E<> (p and q)`")
    );
    for text in ["p U q && r", "p || q U r", "p U q ∧ r -> p"] {
        assert!(notes(&eos, Property::ltl, text)[0].contains("Spin reads it"), "{text}");
    }
    assert_eq!(notes(&eos, Property::ltl, "p U q and r"), [""; 0]);
}

#[test]
fn the_names_of_a_spec_come_before_the_new_words() {
    let eos = parse(&format!(
        "{SYSTEM} param always = 1 param V = 2 param AND = 3 param AGE = 4 param i = 1
         define True = q  define until = r  define next(1) = p  define NOT = deadlock
         define both = p => q
         property a: ltl NOT fair weak
         measure b: mean(always at 2)
         measure c: chance(NOT within AGE)"
    ));
    for (text, plain) in [
        ("always + V + AND == count(s) + AGE", "count(s) == 2"),
        ("True U until", "q U r"),
        ("next(i) and NOT", "p and deadlock"),
        ("NOT U G until", "deadlock U G r"),
        ("X both", "X (p -> q)"),
    ] {
        assert_eq!(
            meaning(&eos, Property::ltl, text),
            meaning(&eos, Property::ltl, plain),
            "{text}"
        );
    }
}

#[test]
fn the_signs_serve_in_declarations_too() {
    let eos = parse(
        "system { place p trans t : 2×p → ∅ }
         for i ∈ 1..6 { if i ≥ 2 && !(i == 3) AND i ≠ 5 || i ≤ 0 { init i*p } }",
    );
    assert_eq!(eos.show(eos.initial()), "12*p[]");
}
