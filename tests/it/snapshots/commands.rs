//! `snapshot` with its files, and `diff` with a snapshot as a side.

use serde_json::json;

use crate::support::{Folder, Ran, command, eosym, feed, on_text};

const JOBS: &str = "tests/it/snapshots/jobs.eos";
const REDO: &str = "tests/it/snapshots/jobs-redo.eos";
const OLD_SYSTEM: &str = "tests/it/snapshots/version-1.eos";
/// Users have stored files like this one, so it must never be written again.
const OLD_SNAPSHOT: &str = "tests/it/snapshots/version-1.snapshot";

fn check(system: &str, snapshot: impl AsRef<[u8]>, args: &[&str]) -> Ran {
    let folder = Folder::new();
    eosym(&[&["snapshot", system, "--check", &folder.write("stored", snapshot)], args].concat())
}

fn taken(system: &str) -> String {
    eosym(&["snapshot", system]).exits(0).out
}

#[test]
fn a_stored_snapshot_of_version_one_still_holds() {
    let ran = eosym(&["snapshot", OLD_SYSTEM, "--check", OLD_SNAPSHOT]).exits(0);
    assert_eq!(ran.out, "no difference: 4 classes, 8 edges\n");
    let changed = std::fs::read_to_string(OLD_SYSTEM).unwrap().replace("reject", "refuse");
    let report = on_text("snapshot", changed, &["--check", OLD_SNAPSHOT, "--json"]).exits(1).json();
    assert_eq!(report["first"]["event"], "refuse(9)[]");
    assert_eq!(report["gone"]["edges"].as_array().unwrap().len(), 2);
}

#[test]
fn the_output_the_file_the_json_and_the_library_have_one_text() {
    let (folder, text) = (Folder::new(), taken(JOBS));
    assert_eq!(
        text,
        eosym::snapshot(&eosym::Eos::load(JOBS).unwrap(), &Default::default()).unwrap()
    );
    assert_eq!(eosym(&["snapshot", JOBS, "-o", &folder.path("out")]).exits(0).out, "");
    assert_eq!(std::fs::read_to_string(folder.path("out")).unwrap(), text);
    let wanted = json!({
        "complete": true, "version": 1, "symmetry": "tokens", "group_order": "4",
        "states": 55, "labelled_edges": 160, "snapshot": text,
    });
    let report = eosym(&["snapshot", JOBS, "--json"]).exits(0).json();
    wanted.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(report[key], *value));
}

#[test]
fn a_check_shows_what_is_new_and_what_is_gone_with_a_shortest_run() {
    let report = check(REDO, taken(JOBS), &["--json"]).exits(1).json();
    assert_eq!(report["new"]["edges"].as_array().unwrap().len(), 20);
    assert_eq!(report["gone"], json!({"head": [], "classes": [], "edges": []}));
    // A job is forked, fetched, worked on twice and joined before it can be done again.
    assert_eq!(report["trace"].as_array().unwrap().len(), 1 + 6);
    assert!(report["trace"][6]["event"].as_str().unwrap().ends_with("[Job.redo]"));

    let ran = check(JOBS, taken(REDO), &[]).exits(1);
    assert!(ran.out.starts_with("new   0 classes, 0 edges\ngone  0 classes, 20 edges\n"));
    assert!(ran.out.contains("ends where it lacks this step"));
    assert_eq!(ran.out.matches("  fire  ").count(), 5);
}

#[test]
fn people_get_a_few_lines_and_the_totals() {
    let ran = check(JOBS, taken(JOBS), &["-DN=3"]).exits(1);
    assert!(ran.out.contains("gone  55 classes, 160 edges") && ran.out.contains("and 140 more"));
    assert!(ran.out.contains("- initial ") && ran.out.lines().count() < 100);
}

#[test]
fn a_snapshot_may_have_been_saved_by_any_editor() {
    let text = std::fs::read_to_string(OLD_SNAPSHOT).unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf_16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    let (start, edges) = text.split_once("\nedges\n").unwrap();
    let merged =
        format!("{start}\nedges\n{}\n{edges}", Vec::from_iter(edges.lines().rev()).join("\n"));
    let texts = [windows, text.replace('\n', "\r"), text.replace('\n', " \n\n"), merged];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf_16, text.trim_end().into()]) {
        check(OLD_SYSTEM, &bytes, &[]).exits(0);
        feed(command(&["snapshot", OLD_SYSTEM, "--check", "-"]), bytes).exits(0);
    }
}

#[test]
fn a_file_that_is_no_snapshot_of_a_known_version_is_refused() {
    let text = taken(JOBS);
    for (stored, cause) in [
        (String::new(), "stored: this is no snapshot"),
        (std::fs::read_to_string(JOBS).unwrap(), "stored: this is no snapshot"),
        (text.replace("snapshot 1", "snapshot 2"), "stored:1: the snapshot has version 2"),
        (text.replace("symmetry tokens", "symmetry some"), "stored:2: expected the symmetry"),
        (text.replace("group order 4", "group order four"), "stored:3: expected a whole number"),
        (text.replace("\nclasses\n", "\nclasses\n<<<<<<< HEAD\n"), "stored:12: expected a class"),
        (text.split("\nedges").next().unwrap().into(), "but the snapshot ends here"),
        (text[..text.len() - 3].into(), "is not among the snapshot's classes"),
        (format!("{text}=======\n"), "expected an edge"),
    ] {
        assert_eq!(check(JOBS, stored, &[]).exits(2).says(&[cause]).out, "");
    }
    eosym(&["snapshot", "-", "--check", "-"]).exits(2).says(&["only one of the two"]);
}

#[test]
fn a_changed_head_is_explained() {
    let ran = check(JOBS, eosym(&["snapshot", JOBS, "--symmetry=net"]).out, &[]).exits(1);
    assert!(ran.out.contains("To compare them, pass --symmetry net."));
    let ran = check(JOBS, taken(JOBS).replace("group order 4", "group order 8"), &[]).exits(1);
    assert!(ran.out.contains("The group has changed"));
    assert!(ran.out.ends_with("head\n- group order 8\n+ group order 4\n"));
}

#[test]
fn either_side_of_diff_may_be_a_snapshot() {
    let folder = Folder::new();
    let (jobs, redo) = (folder.write("jobs", taken(JOBS)), folder.write("redo", taken(REDO)));
    eosym(&["diff", JOBS, &jobs]).exits(0);
    for (old, new, steps) in [
        (JOBS, REDO, Some(6)),
        (&jobs, REDO, Some(6)),
        (JOBS, &redo, Some(5)),
        (&jobs, &redo, None),
    ] {
        let report = eosym(&["diff", old, new, "--json"]).exits(1).json();
        assert_eq!(report["new"]["edges"].as_array().unwrap().len(), 20);
        assert_eq!(report["trace"].as_array().map(|trace| trace.len() - 1), steps);
    }
}

#[test]
fn a_limit_leaves_no_snapshot_and_no_verdict() {
    let folder = Folder::new();
    let (kept, stored) = (folder.write("kept", "as it was"), folder.write("stored", taken(JOBS)));
    for limit in ["--max-states=54", "--max-depth=3", "--timeout=0"] {
        let commands: [&[&str]; 4] = [
            &["snapshot", JOBS],
            &["snapshot", JOBS, "-o", &kept],
            &["snapshot", JOBS, "--check", &stored],
            &["diff", JOBS, REDO],
        ];
        for command in commands {
            assert_eq!(eosym(&[command, &[limit]].concat()).exits(3).says(&["incomplete"]).out, "");
        }
        assert_eq!(eosym(&["snapshot", JOBS, limit, "--json"]).exits(3).json()["complete"], false);
    }
    assert_eq!(std::fs::read_to_string(&kept).unwrap(), "as it was");
    let unbounded = "system { place p  trans t : 0 -> p }";
    assert_eq!(on_text("snapshot", unbounded, &[]).exits(3).says(&["unbounded"]).out, "");
}

#[test]
fn a_check_never_writes_over_what_it_compares_with() {
    let folder = Folder::new();
    let (stored, fresh) = (folder.write("stored", taken(JOBS)), folder.path("fresh"));
    eosym(&["snapshot", REDO, "--check", &stored, "-o", &stored]).exits(2).says(&["input file"]);
    eosym(&["snapshot", REDO, "--check", &stored, "-o", &fresh]).exits(1);
    assert_eq!(std::fs::read_to_string(stored).unwrap(), taken(JOBS));
    assert_eq!(std::fs::read_to_string(fresh).unwrap(), taken(REDO));
}

#[test]
fn inexact_strategies_and_partial_symmetry_are_refused() {
    for command in [&["snapshot", JOBS][..], &["diff", JOBS, JOBS]] {
        eosym(&[command, &["--canon=descent"]].concat())
            .exits(2)
            .says(&["needs an exact strategy"]);
        eosym(&[command, &["--symmetry=partial"]].concat()).exits(2).says(&["partial symmetry"]);
    }
}
