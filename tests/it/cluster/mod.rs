//! Searches on several processes, against those on one. All addresses are this machine's loopback.

mod failures;

use serde_json::Value;

use crate::nested::oracle::cases;
use crate::support::{MORE_SPECS, Ran, SPECS, eosym, on_text};

const SYMMETRIES: [&str; 4] = ["off", "initial", "net", "tokens"];

/// The report without what only a shared search has, and with a trace's length in place of the trace.
fn comparable(ran: &Ran) -> (i32, Value) {
    let mut report = ran.json();
    let object = report.as_object_mut().unwrap();
    object.shift_remove("bytes_sent");
    if let Some(trace) = object.get_mut("trace") {
        *trace = trace.as_array().unwrap().len().into();
        // These are of the states that happened to be expanded before the answer.
        object.retain(|key, _| {
            !["deadlocks", "max_in_place", "max_per_marking"].contains(&key.as_str())
        });
    }
    (ran.code, report)
}

#[track_caller]
fn assert_as_alone(run: impl Fn(&[&str]) -> Ran, args: &[&str], teams: &[&str]) {
    let alone = run(&[args, &["--json"]].concat());
    for team in teams {
        let shared = run(&[args, &["--json", "--processes", team]].concat());
        assert_eq!(
            (comparable(&shared), &shared.err),
            (comparable(&alone), &alone.err),
            "{args:?} on {team}"
        );
    }
}

#[test]
fn counts_lists_verdicts_and_trace_lengths_on_every_spec() {
    for name in SPECS.iter().chain(&MORE_SPECS) {
        for symmetry in SYMMETRIES {
            let file = format!("specs/{name}.eos");
            assert_as_alone(
                eosym,
                &["explore", &file, "--list", "--symmetry", symmetry],
                &["2", "3", "5"],
            );
            assert_as_alone(
                eosym,
                &["check", &file, "--deadlock-free", "--symmetry", symmetry],
                &["2", "3", "5"],
            );
        }
    }
}

#[test]
fn random_nested_systems_from_standard_input() {
    for (number, case) in cases().iter().enumerate().step_by(2) {
        let (text, last) =
            (case.system.text(), case.system.show(case.space.markings.last().unwrap()));
        let options =
            ["--symmetry", SYMMETRIES[number / 2 % 4], "--threads", ["1", "2"][number / 8 % 2]];
        assert_as_alone(
            |args| on_text("explore", &text, args),
            &[&options[..], &["--deadlocks"]].concat(),
            &["3"],
        );
        let goal = ["--reach", &format!("marking({last})")];
        assert_as_alone(
            |args| on_text("check", &text, args),
            &[&options[..], &goal].concat(),
            &["2"],
        );
    }
}

#[test]
fn wide_states_rare_tokens_and_layouts_that_grow() {
    for line in [
        "explore specs/factory.eos -D PARTS=8 -D STAGES=8 --symmetry off",
        "explore specs/lifecycle.eos -D ORDERS=20",
        "explore specs/teams.eos -D ITEMS=40 --symmetry off",
        "explore specs/agents.eos -D HOSTS=3 -D AGENTS=4 --symmetry initial",
        "explore specs/mutex.eos -D N=140 --max-depth 9",
        "explore specs/ring.eos -D N=10 --symmetry off --threads 2",
        "explore specs/ring.eos --max-states 30",
        "explore specs/kitchen.eos --projection",
        "check specs/ring.eos -D N=10 --symmetry off --deadlock-free --reduce off",
        "check specs/kitchen.eos -D COOKS=4 --reach count(Recipe.p5)==4 --canon graph",
        "check specs/mutex.eos -D N=7 --invariant count(critical(1))+count(critical(2))<=1",
    ] {
        assert_as_alone(eosym, &Vec::from_iter(line.split(' ')), &["3"]);
    }
    let source = "system { place p, heap  trans make : p -> p + heap } init p";
    assert_as_alone(|args| on_text("explore", source, args), &[], &["2"]);
}

#[test]
fn limits_act_on_all() {
    let large = [
        "explore",
        "specs/mutex.eos",
        "-D",
        "N=18",
        "--symmetry",
        "off",
        "--processes",
        "3",
        "--json",
    ];
    for (limit, value, key) in [
        ("--timeout", "1", "timeout"),
        ("--max-memory", "40M", "max-memory"),
        ("--max-states", "5000", "max-states"),
    ] {
        let report =
            eosym(&[&large[..], &[limit, value]].concat()).exits(3).says(&["limit"]).json();
        assert_eq!((&report["complete"], &report["stopped"]), (&false.into(), &key.into()));
    }
    let report = eosym(&[&large[..], &["--max-states", "777", "--list"]].concat()).exits(3).json();
    assert_eq!(
        (report["states"].as_u64(), report["classes"].as_array().unwrap().len()),
        (Some(777), 777)
    );
}

#[test]
fn what_needs_one_process_is_refused_with_the_reason() {
    for (args, words) in [
        (&["check", "--live"][..], "only deadlocks, invariants and reachability"),
        (&["check"], "`all_live` needs one process"),
        (&["check", "--deadlock-free", "--symmetry", "partial"], "needs one process"),
        (&["explore", "--rules", "-"], "in a regular file"),
        (&["explore", "--list", "--reached"], "edges between classes"),
    ] {
        eosym(&[args, &["specs/mutex.eos", "--processes", "2"]].concat()).exits(2).says(&[words]);
    }
    let each = ["--each=x:Clerk", "--invariant=count(x.idle) <= 1", "--processes=2"];
    eosym(&[&["check", "specs/turns.eos"], &each[..]].concat()).exits(2).says(&["with `each`"]);
}
