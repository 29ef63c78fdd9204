//! `crosscheck` with Maude files that users wrote. `maude/crosscheck.rs` has it on eosym's own rules.

mod flat_export;
mod limits;
mod modules;
mod rule_files;

use eosym::{Eos, MaudeModule, crosscheck_against};
use serde_json::{Value, json};

use crate::support::{Folder, Ran, eosym, table};

/// Two markings, each of which leads to the other.
const PQ: &str = "tests/own/pq.eos";

fn couriers(module: &str, more: &[&str]) -> Ran {
    let files = ["crosscheck", "examples/couriers.eos", "--against", "examples/couriers.maude"];
    eosym(&[&files[..], &["--module", module], more].concat())
}

/// Compares [`PQ`] with a source that defines `init`.
fn against_pq(source: &str, more: &[&str]) -> Ran {
    let folder = Folder::new();
    let file = folder.write("mine.maude", source);
    eosym(&[&["crosscheck", PQ, "--against", &file, "--init", "init"], more].concat())
}

#[test]
#[ignore = "needs Maude"]
fn every_row_of_the_table_holds() {
    for row in table("tests/own/expected.tsv") {
        let mut args = vec!["--json", "--init", &row["init"], "--symmetry", &row["symmetry"]];
        for (option, column) in [("-D", "params"), ("--view", "view")] {
            if row[column] != "-" {
                args.extend([option, &row[column]]);
            }
        }
        let agrees = row["agree"] == "true";
        let report = couriers(&row["module"], &args).exits(if agrees { 0 } else { 1 }).json();
        assert_eq!(report["agree"], agrees, "{row:?}");
        assert!(report["rules_run"].as_str().unwrap().contains(&row["module"]));
        if agrees {
            assert_eq!(report["compared"], row["compared"]);
            assert_eq!(report["maude_states"].to_string(), row["maude_states"]);
            assert_eq!(report["maude_edges"].to_string(), row["maude_edges"]);
        } else {
            assert_eq!(report["compared"], Value::Null);
        }
    }
}

#[test]
#[ignore = "needs Maude"]
fn a_difference_comes_with_a_shortest_run_on_both_sides() {
    let args = ["--init", "{crowd(2)}", "--view", "view"];
    let report = couriers("HASTY", &[&args[..], &["--json"]].concat()).exits(1).json();
    let (difference, run) =
        (&report["difference"], report["difference"]["run"].as_array().unwrap());
    // One courier leaves, and the other forks, works twice and reports.
    assert_eq!((run.len(), &difference["only_in"]), (6, &json!("maude")));
    let mut rules = Vec::from_iter(run[1..].iter().map(|step| step["rule"].as_str().unwrap()));
    assert_eq!(rules.pop(), Some("join"));
    rules.sort_unstable();
    assert_eq!(rules, ["fork", "go", "workLeft", "workRight"]);
    for step in &run[1..5] {
        assert!(step["event"].is_string() && step["marking"] == step["shows"], "{step}");
    }
    assert_eq!(run[0]["term"], "{< 1 | start > ; < 1 | start >}");
    assert!(run[5]["event"].is_null() && run[5]["shows"] == difference["marking"]);

    let text = couriers("HASTY", &args).exits(1).out;
    for words in ["eosym's event  go(1)[]", "Maude's rule   join", "module HASTY"] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
#[ignore = "needs Maude"]
fn a_fault_in_a_module_that_canonizes_is_found_past_its_first_canonization() {
    let folder = Folder::new();
    let source = std::fs::read_to_string("examples/couriers.maude").unwrap();
    let both = "mod BOTH is including HASTY . eq left rightDone = leftDone right . endm";
    let file = folder.write("both.maude", source + both);
    let args = ["--against", &file, "--init", "{crowd(2)}", "--view", "view", "--json"];
    let report =
        eosym(&[&["crosscheck", "examples/couriers.eos"], &args[..]].concat()).exits(1).json();
    let run = report["difference"]["run"].as_array().unwrap();
    assert_eq!((run.len(), &run[5]["rule"]), (6, &json!("join")));
}

#[test]
#[ignore = "needs Maude"]
fn a_canonizer_is_checked_although_the_markings_are_too_many_to_list() {
    let folder = Folder::new();
    let system = "system { for i in 1..18 { place lit(i), off(i)  trans t(i) : off(i) -> lit(i) } }
        init sum(i in 1..18: off(i))";
    let module = r#"mod COUNT is protecting CONVERSION . sort S . op c : Nat -> S . var N : Nat .
        crl c(N) => c(s N) if N < 18 .
        op view : S -> String .
        eq view(c(N)) = "sum(i in 1.." + string(N, 10) + ": lit(i)) + sum(i in " + string(s N, 10) + "..18: off(i))" .
        endm"#;
    let (system, module) = (folder.write("lamps.eos", system), folder.write("count.maude", module));
    let args = ["crosscheck", &system, "--against", &module, "--init", "c(0)", "--json"];
    let report = eosym(&[&args[..], &["--view", "view"]].concat()).exits(0).json();
    assert_eq!((&report["compared"], &report["states"]), (&json!("classes"), &json!(19)));
    assert_eq!(report["markings"], Value::Null);
    assert_eq!(eosym(&args).exits(0).json()["compared"], "shape");
}

#[test]
#[ignore = "needs Maude"]
fn an_agreement_in_shape_says_that_it_compared_no_markings() {
    let text = couriers("COURIERS", &["--init", "{crowd(2)}"]).exits(0).out;
    assert!(text.contains("No markings were compared") && !text.contains("agree"), "{text}");

    let eos = Eos::load("examples/couriers.eos").unwrap();
    let module = MaudeModule::new("examples/couriers.maude", "{crowd(2)}").module("COURIERS");
    let check = |module| crosscheck_against(&eos, &module, &Default::default(), None).unwrap();
    let (by_shape, by_view) = (check(module.clone()), check(module.view("view")));
    assert!(by_shape.agrees() && !by_shape.compared_markings());
    assert!(by_view.agrees() && by_view.compared_markings());
}

#[test]
#[ignore = "needs Maude"]
fn graphs_with_equal_counts_may_differ_in_shape() {
    // Both have two states and two edges, but here the second edge is a loop.
    let source = "mod M is sort S . ops init b : -> S . rl init => b . rl b => b . endm";
    let report = against_pq(source, &["--json"]).exits(1).json();
    assert_eq!(report["difference"]["kind"], "shape");
}

#[test]
fn the_options_that_belong_together_must_stand_together() {
    for args in [
        &["--against", "a.maude"][..],
        &["--init", "init"],
        &["--view", "view"],
        &["--module", "M"],
        &["--against", "a.maude", "--init", "init", "--maude-rules", "eos"],
    ] {
        eosym(&[&["crosscheck", PQ], args].concat()).exits(2).says(&[args[0]]);
    }
    let args = ["crosscheck", PQ, "--against", "absent.maude", "--init", "init"];
    eosym(&args).exits(2).says(&["absent.maude"]);
}

#[test]
fn what_the_user_types_cannot_become_a_command() {
    let check = |more: &[&str]| couriers("COURIERS", more).exits(2);
    check(&["--init", "a ) . load b ("]).says(&["--init", "balanced brackets"]);
    check(&["--init", "a", "--view", "v\nquit"]).says(&["not an operator's name"]);
    couriers("M .\nquit", &["--init", "a"]).exits(2).says(&["not a module's name"]);
}
