//! Rule files as data: edits, and the errors that they can bring.

use eosym::{Engine, Firing, Rules, Symmetry};

use crate::support::{Folder, classes, counts, eosym, parse, spec, with_rules};

const EOS: &str = include_str!("../../rules/eos.maude");
const GUARD: &str = "/\\ below(pi1(Mu), inhibit(Ev))";
const POOL: &str = "/\\ Pool := pi2(Lambda)";

/// The shipped rule with more declarations, and with one piece replaced.
pub fn edited(declarations: &str, old: &str, new: &str) -> String {
    assert!(EOS.contains(old));
    EOS.replacen(old, new, 1).replacen("  var Os", &format!("{declarations}\n  var Os"), 1)
}

/// Edits that keep the shipped specs finite.
pub fn variants() -> Vec<String> {
    let second = "crl [drop] : sys(Os, Mu) => sys(Os, Mu - Lambda)
        if Ev U Evs := events(Os) /\\ Lambda U Ls := choose(pre(Ev), Mu) /\\ size(pi2(Lambda)) > 1 .\nendm";
    vec![
        // No inhibitor arcs in the system net.
        edited("", GUARD, ""),
        // The tail reads λ itself: equal net-tokens are never taken together.
        edited(
            "var K : Nat . var X : Elem . op distinct : Bag -> Bool .
             eq distinct(s s K . X + Mu) = false . eq distinct(Mu) = true [owise] .",
            POOL,
            &format!("{POOL} /\\ distinct(Lambda)"),
        ),
        // Not local: it reads the whole marking.
        edited("", POOL, &format!("{POOL} /\\ size(pi2(Mu)) rem 3 =/= 2 or size(Mu) < 3")),
        // Two rules.
        edited("", "endm", second),
        // A condition before the choice, an equality, and a conditional.
        edited(
            "",
            GUARD,
            &format!("{GUARD} /\\ if size(pre(Ev)) > 1 then needs(Ev) else nil fi = nil"),
        ),
    ]
}

#[test]
fn a_file_with_its_rules_deleted_reaches_one_state() {
    let empty = format!("{}endm", &EOS[..EOS.find("  crl").unwrap()]);
    let found = counts(
        &spec("kitchen", &[]),
        &with_rules(Symmetry::Tokens, &Rules::parse(&empty).unwrap()),
    );
    assert_eq!((found.states, found.edges, found.deadlocks), (1, 0, 1));
}

#[test]
fn an_edited_condition_changes_the_counts() {
    let folder = Folder::new();
    let file = folder.write("free.maude", edited("", GUARD, ""));
    let states = |rules: &str| {
        eosym(&[
            "explore",
            "specs/torus.eos",
            "-DCOURIERS=2",
            "--symmetry",
            "off",
            "--json",
            "--rules",
            rules,
        ])
        .exits(0)
        .json()["states"]
            .as_u64()
    };
    assert!(states(&file) > states("eos"));
    assert_eq!(states("rules/eos.maude"), states("eos"));
}

#[test]
fn tokens_acts_as_net_where_the_rule_is_not_known_to_allow_it() {
    let eos = spec("kitchen", &[("COOKS", 3)]);
    let global =
        Rules::parse(&edited("", POOL, &format!("{POOL} /\\ size(pi2(Mu)) < 100"))).unwrap();
    let engine = Engine::new(&eos, &with_rules(Symmetry::Tokens, &global)).unwrap();
    assert_eq!(engine.group().symmetry(), Symmetry::Net);
    assert!(engine.notes()[0].contains("`tokens` acts as `net`"));
    assert_eq!(classes(&engine), classes(&crate::support::engine(&eos, Symmetry::Net)));
}

#[test]
fn a_rule_that_names_a_place_turns_symmetry_off() {
    let biased = edited("", POOL, &format!("{POOL} /\\ count(p(0, \"Recipe\"), post(Ev)) == 0"));
    let engine = Engine::new(
        &spec("kitchen", &[]),
        &with_rules(Symmetry::Net, &Rules::parse(&biased).unwrap()),
    )
    .unwrap();
    assert_eq!(engine.group().symmetry(), Symmetry::Off);
    assert!(engine.notes()[0].contains("can tell symmetric places or events apart"));
}

fn run(rules: &str) -> crate::support::Ran {
    let folder = Folder::new();
    eosym(&["explore", "specs/kitchen.eos", "--rules", &folder.write("mine.maude", rules)])
}

#[test]
fn an_equation_that_never_ends_is_an_error() {
    for equation in
        ["eq f(Mu) = f(Mu) .", "eq f(Mu) = not f(Mu + pi1(Mu)) .", "ceq f(Mu) = true if f(Mu) ."]
    {
        let text = edited(
            &format!("op f : Bag -> Bool . {equation}"),
            POOL,
            &format!("{POOL} /\\ f(Pool)"),
        );
        run(&text).exits(2).says(&["mine.maude:", "the equations of `f` do not end"]);
    }
}

#[test]
fn a_rule_that_goes_wrong_while_it_runs_is_an_error() {
    run(&edited("", "(Mu - Lambda) + Rho", "(Mu - Lambda) + Pool"))
        .exits(2)
        .says(&["no well-typed marking"]);
    run(&edited("", "=> sys(Os,", "=> sys(eos(empty),"))
        .exits(2)
        .says(&["must not change the system"]);
    run(&edited("op f : Bag -> Bag . eq f(nil) = nil .", "pi2(Lambda)", "f(Lambda)"))
        .exits(2)
        .says(&["`f(Lambda)` has no value"]);
}

#[test]
fn what_is_outside_the_subset_is_named() {
    let subset = "outside the subset";
    let cases = [
        ("sort Mine .", "endm", "endm", subset),
        ("op _#_ : Bag Bag -> Bag .", "endm", "endm", "a mixfix name"),
        ("op f : Bag Bag -> Bag [comm] .", "endm", "endm", "an operator attribute"),
        ("eq pi1(Mu) = nil .", "endm", "endm", "an equation for an operator of the prelude"),
        ("rl Mu => nil .", "endm", "endm", "a rule that does not rewrite"),
        ("", POOL, "/\\ Mu => Pool", "a rewrite or membership condition"),
        ("", "endm", "endm mod B is endm", subset),
        ("", "load prelude.maude", "load other.maude", subset),
        ("", "needs(Ev) <= Pool", "neds(Ev) <= Pool", "did you mean `needs`?"),
        (
            "",
            "needs(Ev) <= Pool",
            "needs(Pool) <= Pool",
            "`needs` takes (Event), but is given (Bag)",
        ),
        ("", POOL, "", "`Pool` is used before it is bound"),
        ("", "(Mu - Lambda) + Rho", "Mu - Lambda + Rho", "add parentheses"),
        ("", POOL, "/\\ pi1(Pool) := Lambda", "a pattern is made of"),
        ("var Q : Bagg .", "endm", "endm", "did you mean `Bag`?"),
    ];
    for (declarations, old, new, message) in cases {
        run(&edited(declarations, old, new)).exits(2).says(&[message, "mine.maude:"]);
    }
}

#[test]
fn an_edited_prelude_beside_the_rule_file_is_refused() {
    let folder = Folder::new();
    folder.write("prelude.maude", include_str!("../../rules/prelude.maude").replace("< K", "<= K"));
    eosym(&["explore", "specs/kitchen.eos", "--rules", &folder.write("mine.maude", EOS)])
        .exits(2)
        .says(&["differs from the built-in"]);
    eosym(&["explore", "specs/kitchen.eos", "--rules", "discrad"])
        .exits(2)
        .says(&["did you mean `discard`?"]);
}

#[test]
fn an_error_that_the_rule_never_reaches_is_not_raised() {
    let rules = Rules::parse(&edited(
        "var K : Nat .",
        GUARD,
        &format!("{GUARD} /\\ K := 1 quo size(needs(Ev))"),
    ))
    .unwrap();
    let eos = parse("system { place a trans t : a -> 0 inhibit a } init a");
    assert_eq!(counts(&eos, &with_rules(Symmetry::Off, &rules)).states, 1);
}

#[test]
fn rules_with_one_label_and_no_event_count_alike_compiled_and_interpreted() {
    let idle =
        "crl [idle] : sys(Os, Mu) => sys(Os, Mu - Lambda) if Lambda U Ls := choose(nil, Mu) .\n";
    let mut options = with_rules(
        Symmetry::Off,
        &Rules::parse(&edited("", "endm", &format!("{idle}{idle}endm"))).unwrap(),
    );
    for firing in [Firing::All, Firing::Interpreted] {
        options.firing = firing;
        assert_eq!(counts(&parse("system {}"), &options).firings, Some(1u32.into()));
    }
}
