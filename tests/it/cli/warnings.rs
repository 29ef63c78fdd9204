//! The warnings in JSON reports.

use crate::support::{Folder, eosym};

#[test]
fn every_json_report_carries_what_went_to_standard_error() {
    let folder = Folder::new();
    // The encoding must be guessed, thirty places are idle, and `u` never fires.
    let text = b"# caf\xe9
        system { for i in 1..30 { place idle(i) }  place a, b, c  trans t : a -> b  trans u : c -> a }
        init a + sum(i in 1..30: idle(i))";
    let file = folder.write("system.eos", text);
    for args in [
        &["explore"][..],
        &["explore", "--list"],
        &["explore", "--max-states", "1"],
        &["canon", "a", "--canon", "descent"],
        &["step"],
        &["step", "--why", "u"],
        &["info"],
        &["compare", "--only", "auto"],
        &["check", "--deadlock-free"],
        &["check", "--deadlock-free", "--live"],
        &["measure", "time(deadlock)"],
        &["simulate"],
        &["simulate", "chance(deadlock within 1)", "--runs", "10"],
        &["snapshot"],
        &["diff", &file],
    ] {
        let ran = eosym(&[&[args[0], &file, "--json"], &args[1..]].concat());
        let said = ran.err.lines().filter(|line| !line.starts_with("incomplete: "));
        let said = Vec::from_iter(said.map(|line| line.split_once(": ").unwrap().1));
        assert!(!said.is_empty(), "{args:?}");
        assert_eq!(ran.json()["warnings"], serde_json::json!(said), "{args:?}");
    }
    let quiet = eosym(&["info", "specs/ring.eos", "--json"]).exits(0).json();
    assert_eq!(quiet["warnings"], serde_json::json!([]));
}
