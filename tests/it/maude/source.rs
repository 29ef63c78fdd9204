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
fn a_term_or_module_cannot_smuggle_a_command() {
    explore("", &["--term", "model ) . reduce ( model"]).exits(2).says(&["balanced brackets"]);
    explore("", &["--term", "model", "--module", "MODEL : model . reduce in MODEL"])
        .exits(2)
        .says(&["not a module's name"]);
}
