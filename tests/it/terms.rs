//! Systems in the authors' Maude notation.

use eosym::Symmetry;

use crate::support::{classes, engine, on_text, parse};

/// Two object nets share their node names, and a label's type ends at its `@`.
pub const TERM: &str = r#"(t(1, "hand over") |-> [1 . p(1, "job@in") + 2 . p(3, ""),1 . p(2, "job@out") + 1 . p(4, "log"),1 . p(2, "job@out")])
("job" |-> (t(1, "do") |-> [1 . p(1, "a"),1 . p(2, "b"),nil] ; t(1, "do ") |-> [1 . p(2, "b"),nil,emptyPbag]) ; "log" |-> t(1, "do") |-> [nil,2 . p(1, "a"),nil])
t(1, "hand over") |-> ("job" |-> 1 . t(1, "do") ; "log" |-> 1 . t(1, "do"))
(p(1, "job@in") |-> 1 . nil + 1 . 1 . p(1, "a") ; p(3, "") |-> 2 . emptyPbag)"#;

pub const CLASSES: [&str; 3] = [
    r#""job@in"(1)[] + "job@in"(1)[a(1)] + 2*p(3)[]"#,
    r#""job@in"(1)[] + "job@out"(2)[] + log(4)[2*a(1)]"#,
    r#""job@in"(1)[] + "job@out"(2)[b(2)] + log(4)[2*a(1)]"#,
];

fn listed(text: &str) -> Vec<String> {
    classes(&engine(&parse(text), Symmetry::Off))
}

#[test]
fn an_eosystem_reads_the_same_however_maude_prints_it() {
    let wrapped = TERM.replace(" + ", "\n    + ").replace(" |-> ", " |->\n    ");
    let bracketed = format!(
        "(({}))",
        TERM.replace("1 . p(1, \"a\")", "(1 . p(1, \"a\"))").replace("nil", "(nil).Bag{Pbag}")
    );
    let session = format!(
        "==========\nreduce in M : net m0 .\nrewrites: 7 in 0ms cpu\nresult Eosystem: {TERM}\nBye.\n"
    );
    for text in [TERM.into(), wrapped, bracketed, session, format!("result [Eosystem]: {TERM}")] {
        assert_eq!(listed(&text), CLASSES, "{text}");
    }
}

#[test]
fn a_pt_system_has_black_tokens_and_inhibitor_arcs() {
    let text =
        r#"result System: t(0, "") |-> [1 . p(0, ""),1 . p(0, "p"),2 . p(0, "p")] 3 . p(0, "")"#;
    assert_eq!(listed(text), ["p_(0)[] + 2*p(0)[]", "2*p_(0)[] + p(0)[]", "3*p_(0)[]"]);
}

#[test]
fn a_long_map_may_be_printed_with_every_bracket() {
    let entry =
        |i| format!("((t({i}, \"\") |-> ([(1 . p({i}, \"\")),(1 . p({}, \"\")),nil])) ; ", i + 1);
    let text = format!(
        "({}emptyNet{} (1 . p(0, \"\")))",
        (0..2000).map(entry).collect::<String>(),
        ")".repeat(2000)
    );
    assert_eq!(listed(&text).len(), 2001);
}

#[test]
fn a_faulty_term_is_refused_with_its_place_and_cause() {
    let cases = [
        ("1 . 1 . p(1, \"a\")", "1 . start(3)", "`start` did not reduce"),
        ("t(1, \"do \")", "t(1, \"do\")", "duplicate key"),
        ("\"log\" |-> 1 . t(1, \"do\")", "\"log\" |-> 1 . t(1, \"do \")", "spaces in labels count"),
        ("(\"job\" |-> 1 .", "(\"jbo\" |-> 1 .", "did you mean `job`?"),
        ("2 . emptyPbag", "2 . 1 . p(1, \"a\")", "a token of the wrong type"),
        ("2 . p(3", "99999999999 . p(3", "above the maximum"),
    ];
    for (old, new, message) in cases {
        assert!(TERM.contains(old));
        on_text("explore", TERM.replacen(old, new, 1), &[])
            .exits(2)
            .says(&[message, "standard input:"]);
    }
    on_text("explore", "fmod M is endfm", &[]).exits(2).says(&["this is Maude source", "--term"]);
}
