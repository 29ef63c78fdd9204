//! `canon FILE -`, which reads one marking a line.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::{Ran, command, eosym, feed};

const KITCHEN: &str = "specs/kitchen.eos";

fn canon(options: &[&str], input: impl AsRef<[u8]>) -> Ran {
    feed(command(&[&["canon", KITCHEN, "-"], options].concat()), input)
}

#[test]
fn each_line_gets_the_representative_that_it_gets_alone() {
    let markings = eosym(&["explore", KITCHEN, "--list", "--symmetry=off"]).exits(0).out;
    let alone = |marking| eosym(&["canon", KITCHEN, marking]).exits(0).out;
    assert!(markings.lines().count() > 10);
    assert_eq!(canon(&[], &markings).exits(0).out, String::from_iter(markings.lines().map(alone)));
}

#[test]
fn input_and_output_stay_in_step_however_the_lines_are_saved() {
    let ran = canon(&[], "\u{feff}S(2)[p0]\r\n\r\n# a comment\n  0  \nS(2)[p2 + p3] # more");
    assert_eq!(ran.exits(0).out, "S(1)[p0]\n\n\n0\nS(1)[p1 + p4]\n");
    assert_eq!(canon(&[], "").exits(0).out, "");
}

#[test]
fn json_is_one_object_a_line() {
    let out = canon(&["--json", "--explain"], "S(2)[p0]\n\n").exits(0).out;
    let lines = Vec::from_iter(out.lines().map(|line| line.parse::<Value>().unwrap()));
    let step = json!({"generator": "(S(1) S(2))", "tokens": null, "marking": "S(1)[p0]"});
    let first = json!({"marking": "S(2)[p0]", "representative": "S(1)[p0]", "exact": true, "steps": [step], "warnings": []});
    assert_eq!(lines, [first, Value::Null]);
}

#[test]
fn an_error_names_its_line_and_comes_after_the_earlier_answers() {
    let ran = canon(&[], "S(2)[p0]\n\nS(1)[p9]\nS(1)[p0]\n").exits(2);
    assert_eq!(ran.says(&["standard input:3:6", "S(1)[p9]"]).out, "S(1)[p0]\n\n");
    canon(&[], b"0\n\xff\n").exits(2).says(&["standard input: line 2 is not text in UTF-8"]);
    canon(&[], "0\r0\r").exits(2).says(&["line 1 holds a carriage return"]);
}

#[test]
fn standard_input_serves_only_the_markings() {
    eosym(&["canon", "-", "-"]).exits(2).says(&["FILE and MARKING cannot both be `-`"]);
    canon(&["--rules", "-"], "").exits(2).says(&["--rules and MARKING cannot both be `-`"]);
}

#[test]
fn it_answers_before_it_reads_on_and_ends_when_nobody_listens() {
    let mut child = command(&["canon", KITCHEN, "-"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (marking, least) in [("S(2)[p0]", "S(1)[p0]"), ("S(1)[p2 + p3]", "S(1)[p1 + p4]")] {
        writeln!(input, "{marking}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), least);
    }
    drop(answers);
    while writeln!(input, "0").is_ok() {}
    assert_eq!(child.wait().unwrap().code(), Some(0));
}
