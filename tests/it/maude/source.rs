//! A user's Maude source, reduced by Maude.

use crate::support::{Folder, Ran, eosym};
use crate::terms::{CLASSES, TERM};

/// Just enough of a signature for Maude to print terms in the authors' notation.
const SIGNATURE: &str = "fmod NOTATION is
  protecting STRING .
  sorts Node Bag Arcs Map Eosystem .
  ops p t : Nat String -> Node [ctor] .
  ops nil emptyPbag : -> Bag [ctor] .
  op _._ : Nat Node -> Bag [ctor prec 20] .
  op _._ : Nat Bag -> Bag [ctor prec 20 gather (e E)] .
  op _+_ : Bag Bag -> Bag [ctor assoc comm prec 33] .
  op [_,_,_] : Bag Bag Bag -> Arcs [ctor] .
  op _|->_ : Node Arcs -> Map [ctor prec 41] .
  op _|->_ : Node Bag -> Map [ctor prec 41] .
  op _|->_ : Node Map -> Map [ctor prec 41] .
  op _|->_ : String Bag -> Map [ctor prec 41] .
  op _|->_ : String Map -> Map [ctor prec 41] .
  op _;_ : Map Map -> Map [ctor assoc comm prec 45] .
  op ____ : Map Map Map Map -> Eosystem [ctor prec 50] .
endfm
";

fn explore(tail: &str, args: &[&str]) -> Ran {
    let folder = Folder::new();
    folder.write("notation.maude", SIGNATURE);
    let model = format!(
        "load notation\nfmod MODEL is including NOTATION . ops model stuck : -> Eosystem .\neq model = {TERM} .\nendfm\n{tail}"
    );
    eosym(
        &[&["explore", &folder.write("model.maude", model), "--list", "--symmetry", "off"], args]
            .concat(),
    )
}

#[test]
#[ignore = "needs Maude"]
fn maude_reduces_the_term_whatever_else_the_file_does() {
    let listed = |ran: Ran| assert_eq!(ran.exits(0).out.lines().collect::<Vec<_>>(), CLASSES);
    listed(explore("", &["--term", "model"]));
    listed(explore("reduce 1 + 1 .\nquit\n", &["--term", "model"]));
    listed(explore("set print with parentheses on .", &["--term", "model"]));
    listed(explore("fmod OTHER is endfm", &["--term", "model", "--module", "MODEL"]));
    listed(
        explore("reduce nonsense .", &["--term", "model"])
            .says(&["warning: Maude: ", "model.maude, line 8"]),
    );
}

#[test]
#[ignore = "needs Maude"]
fn a_term_that_does_not_reduce_or_parse_is_named() {
    explore("", &["--term", "stuck"]).exits(2).says(&["`stuck` did not reduce"]);
    explore("reduce model .", &["--term", "modle"])
        .exits(2)
        .says(&["could not reduce `modle`", "no parse"]);
    explore("reduce model .", &["--term", "model", "--module", "NONE"])
        .exits(2)
        .says(&["could not reduce", "NONE"]);
    explore("reduce model .\nfmod OPEN is", &["--term", "model"])
        .exits(2)
        .says(&["could not reduce"]);
    explore("", &["--term", "stuck . reduce model"]).exits(2).says(&["could not reduce"]);
}

#[test]
#[ignore = "needs Maude"]
fn a_format_with_a_line_break_loses_no_part_of_the_term() {
    let file = "tests/faults/maude/format-newline.maude";
    eosym(&["check", file, "--term", "model", "--reach", "count(c(3)) > 0"]).exits(0);
}

#[test]
#[ignore = "needs Maude"]
fn no_print_option_changes_the_system() {
    let settings = [
        "set print mixfix off .",
        "set print flat off .",
        "set print number off .",
        "set print graph on .",
        "set print color on .",
        "set print constants with sorts on .",
        "set print with parentheses on .",
        "set print conceal on .\nprint conceal _+_ p .",
        "set print attribute on .",
        "set trace on .\nset trace whole on .",
        "set break on .\nbreak select model .",
        "set profile on .\nset show breakdown on .\nset show gc on .\nset verbose on .",
        "set show command off .\nset show stats off .",
    ];
    for tail in settings.map(String::from).into_iter().chain([settings.join("\n")]) {
        let ran = explore(&tail, &["--term", "model"]).exits(0);
        assert_eq!(ran.out.lines().collect::<Vec<_>>(), CLASSES, "{tail}");
        assert!(!ran.err.contains("Maude"), "{tail}: {}", ran.err);
    }
}

#[test]
#[ignore = "needs Maude"]
fn no_format_or_precedence_changes_the_system() {
    let term = r#"(t(1, "go") |-> [(1 . p(2, "b")), ((1 . p(3, "c")) + (2 . p(1, "a"))), nil])
        ((1 . p(1, "a")) + (1 . p(2, "b")))"#;
    let wanted = crate::support::on_text("export", term, &["--to", "eos"]).exits(0).out;
    let tiny = include_str!("../../faults/maude/format-newline.maude");
    let tiny = format!("{}eq model = {term} .\nendfm", &tiny[..tiny.find("eq model").unwrap()]);
    for (old, new) in [
        ("format (d n d d)", "format (r! nn++i t o--)"),
        ("-> Place [ctor]", "-> Place [ctor format (ng o)]"),
        ("prec 50", "prec 50 format (n n n)"),
        ("prec 33", "prec 10"),
        ("prec 20", "prec 90"),
        ("prec 41", "prec 70 gather (& &)"),
        (
            "op [_,_,_] : Bag Bag Bag -> Arcs [ctor] .\n  op _|->_ : Tran Arcs",
            "op _|->[_,_,_] : Tran Bag Bag Bag",
        ),
        ("op nil", "op nil : -> Net .\n  op nil"),
    ] {
        assert!(tiny.contains(old), "{old}");
        let args = ["--term", "model", "--to", "eos"];
        let ran = crate::support::on_text("export", tiny.replace(old, new), &args).exits(0);
        assert_eq!(ran.out, wanted, "{new}");
    }
}

#[test]
#[ignore = "needs Maude"]
fn only_a_command_quits() {
    let tail = "***(\nquit\n)\nfmod LAST is including MODEL . op q : -> Eosystem . eq\nq\n= model . endfm q\nfmod OTHER is endfm";
    assert_eq!(explore(tail, &["--term", "q"]).exits(0).out.lines().collect::<Vec<_>>(), CLASSES);
    explore("reduce model .\n***( open", &["--term", "model"]).exits(2).says(&["comment open"]);
}

#[test]
#[ignore = "needs Maude"]
fn a_missing_include_is_the_one_cause_that_is_shown() {
    let broken: String =
        (0..40).map(|n| format!("fmod M{n} is including GONE . endfm\n")).collect();
    let tail = format!("reduce nonsense .\nload gone\n{broken}");
    let ran = explore(&tail, &["--term", "model"]).exits(2);
    let ran = ran.says(&["unable to locate file: gone", "more warnings"]);
    assert_eq!(ran.err.lines().count(), 3, "{}", ran.err);
    // The term may not need the file at all.
    let ran = explore(&tail, &["--term", "model", "--module", "MODEL"]).exits(0);
    assert!(ran.says(&["unable to locate file: gone"]).err.lines().count() < 15);
}

#[test]
fn a_term_or_module_cannot_smuggle_a_command() {
    explore("", &["--term", "model ) . reduce ( model"]).exits(2).says(&["balanced brackets"]);
    explore("", &["--term", "model", "--module", "MODEL : model . reduce in MODEL"])
        .exits(2)
        .says(&["not a module's name"]);
}
