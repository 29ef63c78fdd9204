//! `--maude-rules` on files that only Maude can load, and on rules that change the net.

use serde_json::json;

use super::PQ;
use crate::support::{Folder, Ran, eosym};

fn with_rules(system: &str, text: &str, more: &[&str]) -> Ran {
    let folder = Folder::new();
    eosym(
        &[&["crosscheck", system, "--maude-rules", &folder.write("mine.maude", text)], more]
            .concat(),
    )
}

/// A shipped rule file with things that eosym's own reader refuses.
fn beyond_the_subset(name: &str) -> String {
    let text = std::fs::read_to_string(format!("rules/{name}.maude")).unwrap();
    let end = text.rfind("endm").unwrap();
    let more = "protecting QID . sort Mine . op init : -> Mine [memo] . op _<+>_ : Mine Mine -> Mine [comm] .";
    format!("{}{more}\nendm\nsearch init =>* M:Mine .\nquit\n", &text[..end])
}

#[test]
#[ignore = "needs Maude"]
fn any_file_that_maude_loads_may_give_the_rules() {
    for (system, rules) in [("specs/kitchen.eos", "eos"), ("specs/ferry.eos", "nested")] {
        let ran = with_rules(system, &beyond_the_subset(rules), &[]).exits(0);
        assert!(ran.out.contains("mine.maude") && ran.err.is_empty(), "{ran:?}");
    }
    with_rules("specs/forkjoin.eos", &beyond_the_subset("whole"), &[]).exits(1);
    with_rules("specs/ferry.eos", &beyond_the_subset("eos"), &[]).exits(2).says(&["EOS-POOLS"]);

    let then_another = beyond_the_subset("eos").replace("quit", "fmod LAST is endfm");
    with_rules(PQ, &then_another, &[]).exits(2).says(&["LAST", "does not include EOS-PRELUDE"]);
    with_rules(PQ, &then_another, &["--module", "EOS"]).exits(0);

    let export = eosym(&["export", "specs/ring.eos", "--to", "maude"]).out;
    with_rules("specs/kitchen.eos", &export, &[]).exits(0);
}

#[test]
#[ignore = "needs Maude"]
fn a_rule_that_changes_the_net_is_a_difference_and_is_named_as_such() {
    let once = std::fs::read_to_string("tests/own/once.maude").unwrap();
    let changed = "eos(Evs U event(0, [nil, nil, nil], [nil, nil, nil]))";
    let added = "eos(events(Os) U event(7, [nil, nil, nil], [nil, nil, nil]))";
    for (net, cause) in [
        ("eos(Evs)", "the event a[] is gone"),
        (changed, "the event a[] has other arcs"),
        (added, "the net has a new event, with the number 7"),
    ] {
        let text = once.replace("eos(Evs)", net);
        let report = with_rules(PQ, &text, &["--json"]).exits(1).json();
        assert_eq!(
            (&report["difference"]["kind"], &report["difference"]["cause"]),
            (&json!("net"), &json!(cause))
        );
        assert!(with_rules(PQ, &text, &[]).out.contains("changes the net"));
    }
}

#[test]
#[ignore = "needs Maude"]
fn a_rule_that_makes_no_marking_is_a_difference() {
    let once = std::fs::read_to_string("tests/own/once.maude").unwrap();
    let text =
        once.replace("sys(eos(Evs), (Mu - Lambda) + Rho)", r#"sys(Os, 1 . token(p(9, ""), nil))"#);
    assert!(with_rules(PQ, &text, &[]).exits(1).out.contains("no well-typed marking"));
}

#[test]
#[ignore = "needs Maude"]
fn a_marking_of_many_places_is_compared() {
    let report = eosym(&["crosscheck", "tests/own/wide.eos", "--json"]).exits(0).json();
    assert_eq!(report["maude_states"], 2);
}
