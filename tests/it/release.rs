//! What worked with a release still works: its specs, its rule files, its commands and its API.
//!
//! Each release has a folder with its files, which must never be edited, and with what its program
//! printed for them. In a recording, `$` starts a command, and `?` gives its exit code after its
//! output. To add a case, write its `$` line and run these tests with the release's variable set to
//! the absolute path of its program.

#[macro_use]
mod api;
mod api_2843098;
mod promised;

use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, feed, is_near};

#[derive(Clone, Copy)]
struct Release {
    folder: &'static str,
    /// The variable that names the released program when its output is to be recorded.
    variable: &'static str,
}

/// Commit d9fd74c.
const FIRST: Release = Release { folder: "tests/release", variable: "EOSYM_RELEASE" };
const SECOND: Release =
    Release { folder: "tests/release/2843098", variable: "EOSYM_RELEASE_2843098" };

/// Splits at spaces, except between single quotes.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').zip([false, true].into_iter().cycle());
    pieces
        .flat_map(|(piece, quoted)| match quoted {
            true => vec![piece],
            false => piece.split_whitespace().collect(),
        })
        .collect()
}

/// The promised part of a command's output, and its exit code. A file called `OUT.*` is written to
/// a folder of its own, and counts as the output.
fn run(release: Release, program: &str, line: &str) -> (String, i32) {
    let (folder, args) = (Folder::new(), words(line));
    let file = args.iter().find(|arg| arg.starts_with("OUT."));
    let mut command = Command::new(program);
    command.current_dir(release.folder);
    for arg in &args {
        command.arg(if Some(arg) == file { folder.path(arg) } else { arg.to_string() });
    }
    let ran = feed(command, "");
    let written = file.and_then(|name| std::fs::read_to_string(folder.path(name)).ok());
    (promised::part(&args, &written.unwrap_or(ran.out)), ran.code)
}

/// JSON may gain keys and warnings, and a decimal may move within the accuracy that the manual promises.
/// Any other output must be the same to the byte.
fn keeps(old: &str, new: &str) -> bool {
    fn extends(old: &Value, new: &Value) -> bool {
        match (old, new) {
            (Value::Object(old), Value::Object(new)) => {
                old.iter().all(|(key, old)| match (old, new.get(key)) {
                    (Value::Array(old), Some(Value::Array(new))) if key == "warnings" => {
                        old.iter().all(|warning| new.contains(warning))
                    }
                    (_, new) => new.is_some_and(|new| extends(old, new)),
                })
            }
            (Value::Array(old), Value::Array(new)) => {
                old.len() == new.len() && old.iter().zip(new).all(|(old, new)| extends(old, new))
            }
            (Value::Number(old), Value::Number(new)) if old.is_f64() && new.is_f64() => {
                is_near(new.as_f64().unwrap(), old.as_f64().unwrap(), 2e-6)
            }
            _ => old == new,
        }
    }
    match (serde_json::from_str(old), serde_json::from_str(new)) {
        (Ok(old), Ok(new)) => extends(&old, &new),
        _ => old == new,
    }
}

/// The one sentence of the release that now reads differently, since nobody could understand it.
const REWORDED: (&str, &str) = (
    "no automorphism moves its places and no others",
    "the net has no symmetry that leaves all other nets as they are",
);

fn replay(release: Release, name: &str) {
    let path = format!("{}/recorded/{name}.txt", release.folder);
    let cases = || {
        let text = format!("\n{}", std::fs::read_to_string(&path).unwrap());
        Vec::from_iter(text.split("\n$ ").skip(1).map(|case| {
            let (line, rest) = case.split_once('\n').unwrap_or((case, ""));
            (line.to_owned(), rest.to_owned())
        }))
    };
    if let Ok(program) = std::env::var(release.variable) {
        let record = |(line, _): (String, _)| {
            let (output, code) = run(release, &program, &line);
            format!("$ {line}\n{output}? {code}\n")
        };
        std::fs::write(&path, String::from_iter(cases().into_iter().map(record))).unwrap();
    }
    let (cases, mut broken) = (cases(), Vec::new());
    for (line, recorded) in &cases {
        let (old, old_code) = recorded.rsplit_once("? ").expect("the case is recorded");
        let (new, code) = run(release, env!("CARGO_BIN_EXE_eosym"), line);
        if !keeps(&old.replace(REWORDED.0, REWORDED.1), &new) || old_code.trim() != code.to_string()
        {
            broken.push(format!("$ {line}\n--- the release\n{recorded}\n--- now\n{new}? {code}"));
        }
    }
    assert!(cases.len() > 10);
    assert!(broken.is_empty(), "{} commands differ:\n{}", broken.len(), broken.join("\n\n"));
}

#[test]
fn explore_counts_as_it_did() {
    replay(FIRST, "explore");
}

#[test]
fn explore_lists_and_draws_as_it_did() {
    replay(FIRST, "lists");
}

#[test]
fn canon_and_step_print_what_they_did() {
    replay(FIRST, "markings");
}

#[test]
fn check_decides_as_it_did() {
    replay(FIRST, "check");
}

#[test]
fn info_export_and_compare_describe_as_they_did() {
    replay(FIRST, "systems");
}

#[test]
fn specs_with_depth_and_pools_have_the_classes_that_they_had() {
    replay(SECOND, "explore");
}

#[test]
fn rule_files_with_their_prelude_run_as_they_did() {
    replay(SECOND, "rules");
}

#[test]
fn stated_properties_are_decided_as_they_were() {
    replay(SECOND, "check");
}

#[test]
fn measure_and_simulate_report_what_they_did() {
    replay(SECOND, "rates");
}

#[test]
fn nested_systems_and_their_markings_are_described_as_they_were() {
    replay(SECOND, "systems");
}

#[test]
#[ignore = "needs Maude"]
fn crosscheck_reports_what_it_did() {
    replay(SECOND, "crosscheck");
}

#[test]
fn a_new_key_or_warning_is_the_only_change_that_passes() {
    let old = r#"{"a":1,"b":[{"c":"2"}]}"#;
    assert!(keeps(old, r#"{"a":1,"new":0,"b":[{"c":"2","new":0}]}"#));
    for new in [r#"{"b":[{"c":"2"}]}"#, r#"{"a":1,"b":[{"c":2}]}"#, r#"{"a":1,"b":[]}"#, ""] {
        assert!(!keeps(old, new), "{new}");
    }
    assert!(keeps("[0.5]", "[0.5000001]") && !keeps("[0.5]", "[0.50001]"));
    assert!(keeps(r#"{"warnings":["a"]}"#, r#"{"warnings":["b","a"]}"#));
    assert!(!keeps(r#"{"warnings":["a"]}"#, r#"{"warnings":["b"]}"#));
    assert!(!keeps("[10000000]", "[10000001]"));
    assert!(!keeps("states  5\n", "states  5\nmore\n"));
}
