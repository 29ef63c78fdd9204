//! Strategies that run outside eosym, and the options that name them.
#![cfg(unix)]

mod maude;
mod program;

use std::time::Duration;

use eosym::{Custom, Engine, Eos, Symmetry, conformance};

use crate::support::{Ran, SYMMETRIES, classes, engine, eosym, options, spec};

const PATIENCE: Duration = Duration::from_secs(600);

/// A program that states a guarantee, and then runs a script.
fn promising(guarantee: &str, script: &str) -> String {
    format!(r#"read -r group; echo '{{"guarantee": "{guarantee}"}}'; {script}"#)
}

fn on_kitchen(options: &[&str]) -> Ran {
    eosym(&[&["explore", "specs/kitchen.eos"], options].concat())
}

/// Three levels, with token-wise symmetry at two of them, and names that need quoting.
const DEEP: &str = r#"
    net Bit { place l, r  trans flip : l -> r  trans flop : r -> l }
    net Box { place a, b : Bit  trans there : a -> b  trans back : b -> a }
    system { place "ü \"x\" .", y : Box  trans go : "ü \"x\" ." -> y  trans come : y -> "ü \"x\" ." }
    init y[a[l] + b[r]] + y[2*a[l]]"#;

/// Holds a strategy that promises the least marking to the built-in ones.
fn assert_is_least(custom: &Custom) {
    let shipped = ["kitchen", "kitchen-coupled", "join-trap", "ring", "ferry", "agents", "teams"];
    let systems = shipped.map(|name| spec(name, &[])).into_iter();
    for eos in systems.chain([Eos::parse(DEEP).unwrap()]) {
        for symmetry in SYMMETRIES.into_iter().filter(|&symmetry| symmetry != Symmetry::Off) {
            let mut options = options(symmetry);
            options.custom = Some(custom.clone());
            let outside = Engine::new(&eos, &options).unwrap();
            assert_eq!(classes(&outside), classes(&engine(&eos, symmetry)), "{symmetry:?}");
            let sample = outside.explore().unwrap().classes().unwrap().take(5).collect::<Vec<_>>();
            conformance(outside.strategy(), outside.group(), sample).unwrap();
        }
    }
}

#[test]
fn a_strategy_stands_on_either_side_of_the_command_and_alone() {
    let unchanged = promising("inexact", "cat");
    let option = ["--strategy-command", &unchanged];
    let explore = ["explore", "specs/kitchen.eos", "--json"];
    for args in [[&explore[..], &option].concat(), [&option[..], &explore].concat()] {
        let report = eosym(&args).exits(0).json();
        assert_eq!((&report["strategy"], &report["exact"]), (&unchanged[..].into(), &false.into()));
        for canon in ["--canon=auto", "--canon=sort"] {
            for args in [[&[canon], &args[..]].concat(), [&args[..], &[canon]].concat()] {
                eosym(&args).exits(2).says(&["--canon cannot be used with --strategy"]);
            }
        }
        for second in ["--strategy=a.maude", "--strategy-command=cat"] {
            eosym(&[&args[..], &[second]].concat()).exits(2).says(&["only `compare` takes more"]);
        }
    }
}

#[test]
fn every_command_that_canonizes_runs_the_strategy() {
    let commands: [&[&str]; 5] = [
        &["explore", "specs/ring.eos"],
        &["canon", "specs/ring.eos", "0"],
        &["check", "specs/ring.eos", "--deadlock-free"],
        &["measure", "specs/mutex.eos", "mean(count(semaphore))"],
        &["crosscheck", "specs/ring.eos"],
    ];
    for command in commands {
        eosym(&[command, &["--strategy-command=exit 7"]].concat()).exits(2).says(&["status: 7"]);
    }
}

#[test]
#[cfg(feature = "cluster")]
fn each_of_several_processes_runs_the_strategy() {
    let unchanged = promising("inexact", "cat");
    let list = |processes| on_kitchen(&["--list", processes, "--strategy-command", &unchanged]);
    assert_eq!(list("--processes=3").exits(0).out, list("--processes=1").exits(0).out);
    on_kitchen(&["--processes=2", "--strategy-command=exit 7"]).exits(2).says(&["status: 7"]);
}

#[test]
fn compare_gives_each_strategy_one_row_in_the_order_typed() {
    let (first, second) = (promising("inexact", "cat"), promising("least", "cat"));
    let rows = |ran: Ran| {
        let all = ran.json()["strategies"].as_array().unwrap().clone();
        let typed = all.iter().filter(|row| row["strategy"].as_str().unwrap().starts_with("read"));
        Vec::from_iter(typed.map(|row| row["status"].as_str().unwrap().to_owned()))
    };
    let compare = ["--strategy-command", &first, "compare", "specs/kitchen.eos", "--json"];
    assert_eq!(rows(eosym(&compare).exits(0)), ["complete"]);
    let both = [&compare[..], &["--strategy-command", &second]].concat();
    assert_eq!(rows(eosym(&both).exits(1)), ["complete", "unsound"]);
}

#[test]
#[ignore = "needs Maude"]
fn compare_keeps_the_order_among_both_options() {
    let (file, program) = ("examples/descend_then_list.maude", promising("inexact", "cat"));
    let typed = ["--strategy", file, "--strategy-command", &program, "--strategy", file];
    let report = eosym(&[&["compare", "specs/kitchen.eos", "--json"], &typed[..]].concat());
    let report = report.exits(0).json();
    let names = report["strategies"].as_array().unwrap().iter();
    let names = names.map(|row| row["strategy"].as_str().unwrap());
    assert_eq!(Vec::from_iter(names.filter(|name| typed.contains(name))), [file, &program, file]);
}

#[test]
fn a_command_that_does_not_canonize_ignores_the_strategy_and_hides_the_options() {
    eosym(&["info", "specs/kitchen.eos", "--strategy=absent.maude"]).exits(0);
    assert!(!eosym(&["info", "--help"]).out.contains("--strategy"));
    assert!(eosym(&["compare", "--help"]).out.contains("--strategy-command"));
}
