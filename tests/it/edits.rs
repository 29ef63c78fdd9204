//! Unusual but legal rule files, made by editing the shipped ones.

use eosym::Rules;

use crate::rules::{edited, variants};

const VARIABLES: &str = "vars J K : Nat . vars P Q : Place . vars A B : Bag .";
const MORE_VARIABLES: &str =
    "var X : Elem . var T : Token . var C : Bag . var N : String . var S : Set . var Ev2 : Event .";
const SPREAD: &str = "Rho U Rs := distribute(post(Ev), (Pool - needs(Ev)) + gives(Ev))";
const NEXT: &str = "(Mu - Lambda) + Rho";

pub fn read(text: &str) -> Rules {
    Rules::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

fn replacing(operators: &str, old: &str, new: &str) -> String {
    edited(&format!("{VARIABLES} {MORE_VARIABLES} {operators}"), old, new)
}

/// The paper's rule with one more condition at its end.
pub fn requiring(operators: &str, condition: &str) -> String {
    replacing(operators, SPREAD, &format!("{SPREAD} /\\ {condition}"))
}

/// The paper's rule, in which an event with several input tokens goes before all others.
pub fn with_urgent_joins() -> String {
    requiring(
        "op anyJoin : Set Bag -> Bool .
          eq anyJoin(empty, Mu) = false .
          eq anyJoin(Ev U S, Mu)
            = (size(pre(Ev)) > 1 and below(pi1(Mu), inhibit(Ev)) and anyEnables(Ev, choose(pre(Ev), Mu))) or anyJoin(S, Mu) .
          op anyEnables : Event Set -> Bool .
          eq anyEnables(Ev, empty) = false .
          eq anyEnables(Ev, A U S) = needs(Ev) <= pi2(A) or anyEnables(Ev, S) .",
        "(size(pre(Ev)) > 1 or not anyJoin(events(Os), Mu))",
    )
}

fn with_rule(rule: &str) -> String {
    replacing("", "endm", &format!("{rule}\nendm"))
}

/// Edits of `eos.maude`. Some make a bounded system unbounded.
pub fn two_level() -> Vec<String> {
    let unusual = vec![
        // Folds and lookups.
        requiring(
            "op top : Bag -> Nat .
              eq top(nil) = 0 .
              eq top(K . X + B) = max(K, top(B)) .",
            "top(pi2(Rho)) < 3",
        ),
        requiring(
            "op odd : Bag -> Bag .
              eq odd(nil) = nil .
              eq odd(K . X + B) = if K rem 2 == 1 then 1 . X + odd(B) else odd(B) fi .",
            "size(odd(Pool)) =/= 2",
        ),
        requiring(
            "op load : Bag -> Nat .
              eq load(K . token(P, A) + B) = K * size(A) * size(A) + load(B) .
              eq load(B) = 0 [owise] .",
            "load(Rho) <= load(Lambda) + 1",
        ),
        requiring(
            "op has : Elem Bag -> Nat .
              eq has(X, s K . X + B) = K .
              eq has(X, B) = 5 [owise] .
              op all : Bag Bag -> Nat .
              eq all(nil, A) = 0 .
              eq all(K . X + B, A) = has(X, A) + all(B, A) .",
            "all(gives(Ev), Pool) =/= 5",
        ),
        // Partial operators, and patterns of each kind.
        requiring(
            "op ok : Bag -> Bool .
              eq ok(nil) = true .
              eq ok(1 . X + B) = true .",
            "ok(Pool)",
        ),
        requiring(
            "op ok : Bag -> Bool .
              eq ok(nil) = true .
              eq ok(1 . X + B) = ok(B) .",
            "ok(Pool)",
        ),
        requiring(
            "op even : Nat -> Bool .
              eq even(0) = true .
              eq even(s 0) = false .
              eq even(s s K) = even(K) .",
            "even(size(Pool)) or size(Rho) < 2",
        ),
        requiring(
            "op twins : Bag -> Bool .
              eq twins(J . token(P, A) + K . token(Q, A) + B) = true .
              eq twins(B) = false [owise] .",
            "not twins(Rho) or twins(Mu)",
        ),
        requiring(
            "op kind : Elem -> Nat .
              eq kind(P) = 1 .
              eq kind(T) = 3 .
              op kinds : Bag -> Nat .
              eq kinds(nil) = 0 .
              eq kinds(K . X + B) = kind(X) + kinds(B) .",
            "kinds(Pool + Lambda + pi1(Rho)) rem 4 =/= 2",
        ),
        // Strings, events and sets as values.
        requiring(
            r#"op named : String Bag -> Nat .
              eq named(N, nil) = 0 .
              eq named(N, K . P + B) = (if type(P) == N or type(P) == "no net" then K else 0 fi) + named(N, B) ."#,
            r#"named("N0", Pool) + named("", pi1(Mu)) + named("other", Pool) =/= 2"#,
        ),
        requiring(
            r#"op label : Bag -> String .
              eq label(nil) = "none" .
              eq label(B) = "N0" [owise] ."#,
            "size(only(label(Pool), pi2(Mu))) < 3",
        ),
        requiring(
            r"op spare : Event Bag -> Nat .
              ceq spare(Ev, A) = s spare(Ev, A - needs(Ev)) if needs(Ev) =/= nil /\ needs(Ev) <= A .
              eq spare(Ev, A) = 0 [owise] .",
            "spare(Ev, Pool) < 2",
        ),
        requiring("", r"Ev2 U S := events(Os) /\ pre(Ev2) <= pi1((Mu - Lambda) + Rho)"),
        requiring(
            r"op larger : Set Nat Bag -> Bool .
              ceq larger(Ev U S, K, A) = true if size(pre(Ev)) > K /\ pre(Ev) <= A .
              eq larger(S, K, A) = false [owise] .",
            "not larger(events(Os), size(pre(Ev)), pi1(Mu))",
        ),
        // Sets of choices that equations take apart.
        with_urgent_joins(),
        requiring(
            "op marked : Set -> Nat .
              eq marked(empty) = 0 .
              eq marked(A U S) = min(1, size(pi2(A))) + marked(S) .",
            "marked(choose(pre(Ev), Mu + Rho)) rem 3 =/= 2",
        ),
        requiring(
            "op several : Set -> Bool .
              eq several(A U B U S) = true .
              eq several(S) = false [owise] .
              op single : Set -> Bool .
              eq single(A) = true .
              eq single(S) = false [owise] .",
            "several(choose(post(Ev), Mu)) or choose(post(Ev), Mu) == empty or single(choose(pre(Ev), Mu))",
        ),
        // Conditions on the whole marking, and on the next one.
        requiring("", "size(Mu) + size(pi2(Mu)) =/= 5"),
        requiring("", "below(pi1((Mu - Lambda) + Rho), times(3, post(Ev)))"),
        requiring("", r"K . token(P, A) + B := Mu - Lambda /\ A <= Pool"),
        requiring(
            "",
            r"A U S := choose(pre(Ev), (Mu - Lambda) + Rho) /\ size(pi2(A)) <= size(Pool)",
        ),
        requiring("", r"K . T + B := Rho /\ count(T, Mu) < 2"),
        requiring(
            "",
            r"(Pool == nil implies size(Rho) > 0) /\ sd(size(Rho), size(Lambda)) quo 2 = 0",
        ),
        // Conditions with several solutions.
        requiring(
            r"op splits : Bag Bag -> Bool .
              ceq splits(A, B) = true if C U S := distribute(A, B) /\ K . token(P, nil) + Mu := C .
              eq splits(A, B) = false [owise] .",
            "splits(post(Ev), pi2(Rho)) or size(Rho) < 2",
        ),
        requiring("", r"A + B := Pool /\ size(A) == size(B)"),
        requiring("", r"A U S := Pool U pi2(Rho) U nil /\ size(A) == 1"),
        requiring(
            "op alike : Bag Set -> Nat .
              eq alike(A, empty) = 0 .
              eq alike(A, Ev U S) = (if pre(Ev) == A then 1 else 0 fi) + alike(A, S) .",
            "alike(pre(Ev), events(Os)) rem 2 == 1",
        ),
        // Other results, and other shapes of the right side.
        replacing(
            "op copy : Bag Bag -> Bag .
              eq copy(nil, A) = nil .
              eq copy(K . P + B, A) = K . token(P, only(type(P), A)) + copy(B, A) .",
            SPREAD,
            "Rho := copy(post(Ev), (Pool - needs(Ev)) + gives(Ev))",
        ),
        replacing(
            "op flat : Bag -> Bag .
              eq flat(nil) = nil .
              eq flat(K . X + B) = 1 . X + flat(B) .",
            NEXT,
            "flat((Mu - Lambda) + Rho)",
        ),
        replacing(
            r#"op full : Bag -> Bag .
              eq full(nil) = nil .
              eq full(K . token(P, A) + B) = (if A == nil and type(P) =/= "" then nil else K . token(P, A) fi) + full(B) ."#,
            NEXT,
            "(Mu - Lambda) + full(Rho)",
        ),
        replacing("", NEXT, "(Mu + Rho) - Lambda"),
        replacing("", NEXT, "(Mu - Lambda) + (if size(Mu) < 3 then Lambda + Rho else Rho fi)"),
        replacing(
            "",
            "(Pool - needs(Ev)) + gives(Ev)",
            "(Pool - times(2, needs(Ev))) + (gives(Ev) - Pool)",
        ),
        replacing(
            "",
            SPREAD,
            r"A U S := distribute(post(Ev), (Pool - needs(Ev)) + gives(Ev)) /\ Rho U Rs := distribute(pi1(A), pi2(A - Lambda))",
        ),
        // Second rules.
        with_rule(
            r"crl [back] : sys(Os, Mu) => sys(Os, (Mu - Lambda) + Rho)
                if Ev U Evs := events(Os)
                /\ Lambda U Ls := choose(post(Ev), Mu)
                /\ gives(Ev) <= pi2(Lambda)
                /\ Rho U Rs := distribute(pre(Ev), (pi2(Lambda) - gives(Ev)) + needs(Ev)) .",
        ),
        with_rule(
            "rl [decay] : sys(Os, J . token(P, s K . Q + A) + Mu) => sys(Os, J . token(P, K . Q + A) + Mu) .",
        ),
        with_rule(
            "rl [merge] : sys(Os, s s K . token(P, A) + Mu) => sys(Os, K . token(P, A) + 1 . token(P, A + A) + Mu) .",
        ),
        with_rule(
            r"crl [both] : sys(Os, Mu) => sys(Os, (Mu - Lambda) + Rho)
                if Ev U Evs := events(Os)
                /\ Ev2 U S := events(Os)
                /\ Lambda U Ls := choose(pre(Ev) + pre(Ev2), Mu)
                /\ Rho U Rs := distribute(post(Ev), pi2(Lambda)) .",
        ),
        with_rule(
            r"crl [clear] : sys(Os, Mu) => sys(Os, Mu - Lambda)
                if s s K . P + A := pi1(Mu)
                /\ Lambda U Ls := choose(K . P + 1 . P, Mu) .",
        ),
    ];
    [variants(), unusual].concat()
}

/// Edits of `nested.maude`.
pub fn nested() -> Vec<String> {
    const NESTED: &str = include_str!("../../rules/nested.maude");
    let edits = [
        (
            "op deep : Bag -> Nat .
              eq deep(nil) = 0 .
              eq deep(K . token(P, A) + B) = K * s deep(A) + deep(B) .
              eq deep(K . P + B) = K + deep(B) .",
            "=> done(Rho, Made) .",
            r"=> done(Rho, Made) /\ deep(Rho) <= deep(Lambda) .",
        ),
        ("", r"/\ Needs <= M", r"/\ Needs <= M /\ size(M) + size(pi2(M)) =/= 3"),
        ("", r"/\ Needs <= M", r#"/\ Needs <= M /\ size(only("N1", M + pi1(M))) < 3"#),
        (
            "op hollow : Bag -> Bool .
              eq hollow(J . token(P, K . token(Q, nil) + A) + B) = true .
              eq hollow(B) = false [owise] .",
            "=> done(Rho, Made) .",
            r"=> done(Rho, Made) /\ hollow((Mu - Lambda) + Rho) implies hollow(Mu) .",
        ),
        (
            "",
            "  rl [take]",
            "crl [skip] : take(link(C, Places, Takes), M, Taken) => take(Takes, M, Taken)
               if size(M) < size(Places) .
             rl [take]",
        ),
        ("", "link(C, pi2(L), Taken))", "link(C, pi2(L) - M, Taken))"),
        (
            "",
            r"/\ Out U Outs := spread(total(Puts), M) .",
            r"/\ Out U Outs := spread(total(Puts), M) /\ K . token(P, M) + B := Out .",
        ),
    ];
    let edit = |(operators, old, new)| {
        assert!(NESTED.contains(old), "{old}");
        let declarations = format!("{VARIABLES} {operators}\n  var Os");
        NESTED.replacen(old, new, 1).replacen("  var Os", &declarations, 1)
    };
    edits.map(edit).into()
}
