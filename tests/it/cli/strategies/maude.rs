//! `--strategy`, and the module that such a strategy includes.

use eosym::Custom;

use super::{PATIENCE, assert_is_least, on_kitchen};
use crate::support::{Folder, Ran, command, eosym, feed, maude};

const EXAMPLE: &str = "examples/descend_then_list.maude";
const LEAST: &str = "eq canonize(M) = min(orbit(generators, M)) . eq guarantee = least .";

fn module(equations: &str) -> String {
    format!("fmod MINE is including EOS-SYMMETRY . var M : Marking .\n{equations}\nendfm\n")
}

fn run(source: &str, options: &[&str]) -> Ran {
    let folder = Folder::new();
    on_kitchen(&[&["--strategy", &folder.write("my \"own\".maude", source)], options].concat())
}

#[track_caller]
fn assert_finds_the_classes(ran: Ran) {
    let report = ran.exits(0).json();
    assert_eq!((&report["states"], &report["exact"]), (&5.into(), &true.into()));
}

#[test]
fn a_missing_file_or_a_missing_maude_is_named() {
    on_kitchen(&["--strategy=absent.maude"]).exits(2).says(&["error: absent.maude: "]);
    on_kitchen(&["--strategy=-"]).exits(2).says(&["must be a regular file"]);
    on_kitchen(&["--strategy", EXAMPLE, "--maude=./absent"]).exits(2).says(&["install Maude"]);
}

#[test]
#[ignore = "needs Maude"]
fn the_example_finds_the_least_markings() {
    assert_is_least(&Custom::from_maude(EXAMPLE, None, PATIENCE).unwrap());
}

#[test]
#[ignore = "needs Maude"]
fn the_modules_order_is_that_of_the_manual() {
    let (a, b) = ("1 . p(2)[nil]", "1 . p(3)[nil]");
    let ascending = [
        "nil".into(),
        "1 . p(0)[nil]".into(),
        format!("1 . p(0)[{a}]"),
        format!("1 . p(0)[{a}] + 1 . p(0)[{b}]"),
        format!("1 . p(0)[{a}] + 2 . p(1)[{a}]"),
        format!("2 . p(0)[{a}] + 1 . p(1)[{a}]"),
        format!("1 . p(0)[{a} + {b}]"),
        format!("1 . p(0)[{a} + {a}]"),
        format!("1 . p(1)[{a}]"),
    ];
    let (mut script, mut wanted) = (String::from("load symmetry.maude\n"), Vec::new());
    for (i, left) in ascending.iter().enumerate() {
        for (j, right) in ascending.iter().enumerate() {
            script += &format!("reduce {left} < {right} .\n");
            wanted.push((i < j).to_string());
        }
    }
    let printed = maude(&script);
    let results = printed.lines().filter_map(|line| line.strip_prefix("result Bool: "));
    assert_eq!(Vec::from_iter(results), wanted);
}

#[test]
#[ignore = "needs Maude"]
fn a_strategy_knows_the_names_and_is_inexact_unless_it_says_more() {
    let equations = r#"ceq canonize(M) = M if name(p(1)) = "S(2)" /\ name(p(2)) = "Recipe.p0" ."#;
    assert_eq!(run(&module(equations), &["--json"]).exits(0).json()["exact"], false);
}

#[test]
#[ignore = "needs Maude"]
fn a_file_may_be_written_as_people_write_maude() {
    let source = r#"load symmetry
        set print format on . set print color on . set show command off .
        set print mixfix off . set trace on . set print attribute on .
        view Token from TRIV to EOS-SYMMETRY is sort Elt to Token . endv
        mod MINE is including EOS-SYMMETRY . protecting LIST{Token} + QID + FLOAT .
          sort Other . ops least generators : -> Other . var M : Marking .
          eq canonize(M) = min(orbit(generators, M)) [print "Asked: " M] .
          eq guarantee = least .
          rl [idle] : M => M .
        endm
        reduce canonize(1 . p(0)[nil]) .
        eof
        notes"#;
    assert_finds_the_classes(run(source, &["--json", "--threads=3"]));
}

#[test]
#[ignore = "needs Maude"]
fn maude_keeps_its_own_prelude_and_finds_the_users_files() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("library")).unwrap();
    folder.write("prelude.maude", eosym(&["show", "prelude"]).out);
    folder.write("library/far.maude", module(LEAST));
    folder.write("near.maude", "load far\n");
    folder.write("mine.maude", "load near\n");
    let kitchen = std::fs::read_to_string("specs/kitchen.eos").unwrap();
    for first in [".", folder.root().to_str().unwrap()] {
        let mut explore = command(&["explore", "-", "--strategy=mine.maude", "--json"]);
        let library = format!("{first}:library:/usr/share/maude");
        explore.current_dir(folder.root()).env("MAUDE_LIB", library);
        assert_finds_the_classes(feed(explore, &kitchen));
    }
}

#[test]
#[ignore = "needs Maude"]
fn a_faulty_file_is_named_with_maudes_words() {
    let unary = "op f : Marking -> Marking .";
    let cases: [(String, &[&str]); 14] = [
        (String::new(), &["holds no module"]),
        (module("eq canonize(M) = f(M) ."), &["not accepted by Maude", "line 2", "bad token f"]),
        (module("eq canonize(M) = (M ."), &["not accepted by Maude", "syntax error"]),
        (module(LEAST).replace("endfm", ""), &["not accepted by Maude"]),
        (module(&format!("{LEAST} eq canonize(nil) = M .")), &["used before it is bound"]),
        (format!("load absent\n{}", module(LEAST)), &["unable to locate file"]),
        (format!("{}quit\n", module(LEAST)), &["write `eof`"]),
        (format!("{}fmod LAST is endfm", module(LEAST)), &["EOS-SYMMETRY, and LAST does not"]),
        (module("op g : -> Guarantee . eq guarantee = g ."), &["`guarantee` to", "answered  g"]),
        (module(""), &["does not reduce", "asked     reduce canonize(1 . p(0)[1 . p(2)[nil]]) ."]),
        (
            module(&format!("{unary} eq canonize(M) = 1 . p(0)[f(nil)] .")),
            &["does not reduce", "answered  1 . p(0)[f(nil)]"],
        ),
        (module("eq canonize(M) = 1 . p(99)[nil] ."), &["there is no place 99"]),
        (module("eq canonize(M) = M + M ."), &["in another class"]),
        (module("eq canonize(M) = M . eq guarantee = least ."), &["promises the least"]),
    ];
    for (source, words) in cases {
        run(&source, &[]).exits(2).says(words);
    }
}

#[test]
#[ignore = "needs Maude"]
fn endless_equations_end_cleanly() {
    let looping = module("eq canonize(M) = canonize(M) .");
    run(&looping, &["--strategy-patience=3"]).exits(2).says(&["equations terminate"]);
    run(&looping, &["--timeout=1"]).exits(3).says(&["the time limit"]);
    let growing =
        |right: &str| module(&format!("op f : Marking -> Marking . eq canonize(M) = {right} ."));
    run(&growing("f(canonize(M))"), &[]).exits(2).says(&["equations terminate"]);
    if cfg!(target_os = "linux") {
        run(&growing("canonize(f(M))"), &["--max-memory=100M"]).exits(3).says(&["memory limit"]);
    }
}
