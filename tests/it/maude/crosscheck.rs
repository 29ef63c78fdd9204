//! `eosym crosscheck`

use std::time::Duration;

use crate::oracle::{Rule, systems};
use crate::support::{Folder, SPECS, command, eosym, on_text};

#[test]
#[ignore = "needs Maude"]
fn every_spec_agrees_under_every_rule_file() {
    for (name, rules) in
        SPECS.into_iter().flat_map(|name| ["eos", "discard", "whole"].map(|rules| (name, rules)))
    {
        let (file, size) = (
            format!("specs/{name}.eos"),
            if name == "torus" { "-DCOURIERS=2" } else { "--threads=2" },
        );
        let report =
            eosym(&["crosscheck", &file, size, "--rules", rules, "--json"]).exits(0).json();
        assert_eq!(
            report["states"],
            eosym(&["explore", &file, size, "--rules", rules, "--json"]).json()["states"]
        );
    }
}

#[test]
#[ignore = "needs Maude"]
fn random_systems_agree() {
    for rule in Rule::ALL {
        for (system, space) in systems(930_000, 20, rule) {
            let report = on_text("crosscheck", system.text(), &["--rules", &rule.name(), "--json"])
                .exits(0)
                .json();
            assert_eq!(report["markings"], space.markings.len().to_string());
        }
    }
}

#[test]
#[ignore = "needs Maude"]
fn edited_rule_files_mean_the_same_in_both_tools() {
    let folder = Folder::new();
    for variant in crate::rules::variants() {
        let rules = folder.write("mine.maude", variant);
        for args in [
            &["specs/forkjoin.eos"][..],
            &["specs/join-trap.eos"],
            &["specs/kitchen.eos", "-DCOOKS=2"],
            &["specs/torus.eos", "-DCOURIERS=2", "-DSIDE=2"],
        ] {
            eosym(&[&["crosscheck", "--rules", &rules], args].concat()).exits(0);
        }
    }
}

#[test]
#[ignore = "needs Maude"]
fn different_rules_are_found_out_with_a_path() {
    let difference = |file, ours, theirs| {
        eosym(&["crosscheck", file, "--rules", ours, "--maude-rules", theirs, "--json"])
            .exits(1)
            .json()["difference"]
            .clone()
    };
    for (ours, theirs, side) in [("eos", "whole", "eosym"), ("whole", "eos", "maude")] {
        let found = difference("specs/forkjoin.eos", ours, theirs);
        assert_eq!(
            (&found["only_in"], &found["kind"], &found["path"][0]),
            (&side.into(), &"marking".into(), &"queue[3*todo]".into())
        );
        assert_eq!(found["path"][1], found["marking"]);
    }
    // Here the markings are the same, and only the edges tell.
    assert_eq!(difference("specs/lifecycle.eos", "eos", "discard")["kind"], "edge");
}

#[test]
#[ignore = "needs Maude"]
fn awkward_names_stay_text_in_maude() {
    on_text("crosscheck", crate::export::AWKWARD, &[]).exits(0);
    for flag in ["--flat", "--canonical"] {
        let text = on_text("export", crate::export::AWKWARD, &["--to", "maude", flag]).exits(0).out;
        assert!(crate::support::maude(&text).contains("states: 4 "));
    }
}

#[test]
fn a_missing_maude_gets_a_clear_message() {
    eosym(&["crosscheck", "specs/kitchen.eos", "--maude", "/no/such/maude"])
        .exits(2)
        .says(&["cannot start", "install Maude"]);
}

#[cfg(unix)]
pub fn stand_in(folder: &Folder, script: &str) -> String {
    // A shell writes it: a file that this process has open for writing cannot be run.
    let path = folder.path("maude");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "cat > \"$0\" && chmod +x \"$0\"", &path]);
    crate::support::feed(shell, format!("#!/bin/sh\n{script}\n")).exits(0);
    path
}

#[test]
#[cfg(unix)]
fn an_error_or_nonsense_from_maude_is_no_agreement() {
    let cases = [
        ("echo broken >&2; exit 4", "Maude failed"),
        ("echo 'Warning: no parse' >&2", "Warning: no parse"),
        ("true", "no whole search graph"),
    ];
    for (script, message) in cases {
        eosym(&["crosscheck", "specs/kitchen.eos", "--maude", &stand_in(&Folder::new(), script)])
            .exits(2)
            .says(&[message]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_maude_outlives_a_time_out_or_a_kill() {
    for (script, timeout) in [
        ("sleep 600 & echo $! > \"$0.pid\"; wait", "2"),
        ("echo $$ > \"$0.pid\"; exec sleep 600", "600"),
    ] {
        let folder = Folder::new();
        let mut child = command(&[
            "crosscheck",
            "specs/kitchen.eos",
            "--maude",
            &stand_in(&folder, script),
            "--timeout",
            timeout,
        ])
        .spawn()
        .unwrap();
        let eventually = |done: &dyn Fn() -> bool| {
            (0..3000).any(|_| done() || (std::thread::sleep(Duration::from_millis(10)), false).1)
        };
        let pid = || std::fs::read_to_string(folder.path("maude.pid")).unwrap_or_default();
        assert!(eventually(&|| pid().ends_with('\n')));
        if timeout == "2" {
            crate::support::Ran::of(child.wait_with_output().unwrap())
                .exits(3)
                .says(&["time limit"]);
        } else {
            child.kill().and(child.wait()).unwrap();
        }
        let is_gone = || {
            std::fs::read_to_string(format!("/proc/{}/stat", pid().trim()))
                .map_or(true, |stat| stat.contains(") Z"))
        };
        assert!(eventually(&is_gone));
    }
}
