//! A limit or an error ends only what it must, and `check` reports all that it has found.

use serde_json::{Value, json};

use crate::support::{Folder, Ran, command, eosym, on_text};

/// Eight counters, with far more markings than any test has time for.
const SHALLOW: &str = "tests/faults/search/ctl-shallow.eos";

fn column(report: &Value, key: &str) -> Value {
    report["results"].as_array().unwrap().iter().map(|result| result[key].clone()).collect()
}

fn trace_lengths(report: &Value) -> Vec<usize> {
    let traces = column(report, "trace");
    traces.as_array().unwrap().iter().map(|trace| trace.as_array().map_or(0, Vec::len)).collect()
}

#[test]
fn ctl_answers_while_the_space_grows() {
    for (formula, code, markings) in [
        ("EF count(used(1)) == 1", 0, 2),
        ("AG count(used(1)) < 3", 1, 4),
        ("AX EX count(used(2)) > 0", 0, 0),
        ("forall(i in 1..8: AG count(used(i)) < 25 * (i - 1) + 2)", 1, 3),
    ] {
        let run = |threads| {
            let args = ["check", SHALLOW, "--json", "--ctl", formula, "--threads", threads];
            eosym(&args).exits(code).json()
        };
        let (alone, shared) = (run("1"), run("3"));
        assert_eq!(alone["trace"].as_array().map_or(0, Vec::len), markings, "{formula}");
        assert_eq!((&alone["complete"], alone.get("stopped")), (&json!(false), None));
        assert_eq!((&alone["states"], &alone["edges"]), (&shared["states"], &shared["edges"]));
    }
}

#[test]
fn a_shared_search_keeps_its_verdicts_and_their_traces_at_any_limit() {
    for (limit, key) in [
        ("--timeout=2", "timeout"),
        ("--max-memory=40M", "max-memory"),
        ("--max-states=3000", "max-states"),
    ] {
        let run = |properties: &[&str]| {
            let options = ["check", SHALLOW, "--json", "--symmetry=off", "--reduce=off", limit];
            eosym(&[&options, properties].concat()).exits(1).says(&["incomplete"]).json()
        };
        let temporal = run(&[
            "--ctl=AG EF deadlock",
            "--ctl=EF count(used(1)) == 1",
            "--ltl=[] count(used(2)) < 2",
        ]);
        assert_eq!(column(&temporal, "verdict"), json!(["unknown", "holds", "fails"]), "{limit}");
        assert_eq!(column(&temporal, "stopped"), json!([key, null, null]));
        assert!(matches!(trace_lengths(&temporal)[..], [0, 2, lasso] if lasso >= 3));

        let local =
            run(&["--deadlock-free", "--invariant=count(used(3)) < 2", "--bound=count(used(1))"]);
        assert_eq!(column(&local, "verdict"), json!(["unknown", "fails", "unknown"]), "{limit}");
        assert_eq!(trace_lengths(&local), [0, 3, 0]);
        let bound = &local["results"][2];
        assert!((3..=21).contains(&bound["at_least"].as_u64().unwrap()));
        assert_eq!(bound.get("value"), None);
    }
}

#[test]
fn ctl_and_liveness_answer_from_a_space_that_a_time_out_has_left_small() {
    // The interpreter takes so long over the many modes of `fork` that no early try is due.
    let slow = "net Bin { for i in 1..12 { place item(i) } }
        system { place start, ready, stuck  place whole, part : Bin
          trans fail : start -> stuck  trans wait : start -> ready
          trans fork : ready + whole -> 6*part }
        init start + whole[sum(i in 1..12: 9*item(i))]";
    let options = ["--symmetry=off", "--firing=interpreted", "--timeout=1"];
    let run = |property| on_text("check", slow, &[&options[..], &[property]].concat());
    run("--ctl=EF count(stuck) == 1").exits(0);
    run("--ltl=[] count(stuck) == 0").exits(1);
    run("--live").exits(1);
    run("--ctl=AG count(start) <= 1").exits(3).says(&["time limit"]);
}

#[test]
fn liveness_names_the_failures_in_a_part_of_the_space() {
    let system = |after_stop: &str| {
        format!(
            "system {{ place run, off  trans stop : run -> off  {after_stop}
               for i in 1..8 {{ place p(i)  trans t(i) : run -> run + p(i) inhibit (90+i)*p(i) }} }}
             init run"
        )
    };
    // No transition survives a deadlock, so the rest of the space has nothing to add.
    let dead = on_text("check", system(""), &["--live", "--json"]).exits(1);
    assert_eq!((dead.json()["transitions"].as_array().unwrap().len(), &*dead.err), (9, ""));

    let idling = system("trans idle : off -> off");
    let ran = on_text("check", idling, &["--live", "--json", "--max-memory=40M"]).exits(1);
    let report = ran.says(&["others may fail too"]).json();
    assert_eq!(report["transitions"].as_array().unwrap().len(), 9);
}

#[test]
fn a_bound_and_quasi_liveness_say_how_far_they_got() {
    let counter = "system { place p, q  trans add : 0 -> p  trans late : 50*p -> q }";
    let cut = ["--bound=count(p)", "--quasi-live", "--max-depth=7"];
    let report = on_text("check", counter, &[&cut[..], &["--json"]].concat()).exits(3).json();
    assert_eq!(column(&report, "verdict"), json!(["unknown", "unknown"]));
    assert_eq!(column(&report, "at_least"), json!([7, null]));
    assert_eq!(column(&report, "undecided"), json!([null, ["late"]]));
    let text = on_text("check", counter, &cut).exits(3).out;
    assert!(text.contains("count(p) is unknown, but at least 7") && !text.contains("at most"));

    // Once the goal is met, nothing is left that an infinite search could answer.
    let shared = ["--bound=count(p)", "--reach=count(q) == 1", "--reduce=off", "--json"];
    let report = on_text("check", counter, &shared).exits(3).json();
    assert_eq!(column(&report, "verdict"), json!(["unknown", "holds"]));
    assert_eq!(report["results"][0]["stopped"], "unbounded");
}

#[test]
fn the_next_property_gets_the_memory_that_one_has_used_up() {
    let properties = ["--live", "--reach=count(used(1)) + count(used(2)) == 30"];
    let options = ["check", SHALLOW, "--json", "--symmetry=off", "--max-memory=40M"];
    let report = eosym(&[&options[..], &properties].concat()).exits(3).json();
    assert_eq!(column(&report, "verdict"), json!(["unknown", "holds"]));
}

#[test]
fn an_error_ends_only_the_properties_that_it_concerns() {
    let partial = ["check", "specs/mutex.eos", "--symmetry=partial", "--json"];
    let ran = eosym(&[&partial[..], &["all_live", "exclusion"]].concat()).exits(2);
    let report = ran.says(&["cannot check `all_live`: partial symmetry"]).json();
    assert_eq!(column(&report, "verdict"), json!(["unknown", "holds"]));
    assert!(report["results"][0]["error"].is_string() && report["results"][1]["error"].is_null());
    assert_eq!(eosym(&[&partial[..], &["all_live", "served"]].concat()).exits(2).out, "");
}

#[test]
fn properties_that_had_no_turn_are_listed_as_unknown() {
    // The rules are read from an input that stays open, so only the supervisor can end this.
    let args = ["check", "specs/mutex.eos", "exclusion", "served", "--rules=-", "--timeout=2"];
    let mut child = command(&args).spawn().unwrap();
    let _input = child.stdin.take();
    let out = Ran::of(child.wait_with_output().unwrap()).exits(3).out;
    let rows = out.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace().take(2)));
    assert!(rows.eq([["exclusion", "unknown"], ["served", "unknown"]]), "{out}");
}

/// Runs `disturb` on the id of a check that has two verdicts, and is in a search that cannot end.
#[cfg(unix)]
fn disturbed(disturb: impl Fn(libc::pid_t)) -> Value {
    use std::io::{BufRead, BufReader};
    let folder = Folder::new();
    // The first two are decided before their searches can see that the system is unbounded.
    let spec = "system { place p, heap  trans make : p -> p + heap  trans never : 2*p -> p } init p
        property one: reach count(heap) == 1
        property none: invariant count(heap) == 0
        property endless: quasi_live
        for i in 1..2000 { property later(i): live }";
    let mut child = command(&["check", &folder.write("m.eos", spec), "--json"]).spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(errors.any(|line| line.unwrap().contains("the system is unbounded")));
    disturb(child.id() as libc::pid_t);
    let report = Ran::of(child.wait_with_output().unwrap()).exits(1).json();
    let mut verdicts = vec!["holds", "fails"];
    verdicts.resize(2003, "unknown");
    assert_eq!(column(&report, "verdict"), json!(verdicts));
    assert_eq!(trace_lengths(&report)[..2], [2, 2]);
    report
}

#[test]
#[cfg(unix)]
fn a_signal_leaves_the_verdicts_that_were_found() {
    // SAFETY: `kill` takes no pointers, and the child has not been waited for.
    let report = disturbed(|child| assert_eq!(unsafe { libc::kill(child, libc::SIGTERM) }, 0));
    assert_eq!(report["results"][2002]["stopped"], "interrupted");
}

#[test]
#[cfg(target_os = "linux")]
fn the_supervisor_reports_the_verdicts_of_a_command_that_it_has_to_end() {
    let report = disturbed(|child| {
        // The address space is suddenly full.
        let sizes = std::fs::read_to_string(format!("/proc/{child}/statm")).unwrap();
        let pages: u64 = sizes.split(' ').next().unwrap().parse().unwrap();
        // SAFETY: the one pointer that is not null leads to a valid `rlimit`.
        unsafe {
            let bytes = pages * libc::sysconf(libc::_SC_PAGESIZE) as u64;
            let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
            assert_eq!(libc::prlimit(child, libc::RLIMIT_AS, &limit, std::ptr::null_mut()), 0);
        }
    });
    assert_eq!(report["stopped"], "max-memory");
}
