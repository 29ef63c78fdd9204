//! Searches that do not end, and Maude that fails.

use serde_json::{Value, json};

use super::{against_pq, couriers};
use crate::support::on_text;

/// It behaves as `pq.eos` does for its first `steps` steps, and counts them.
fn counting(steps: &str) -> String {
    format!(
        r#"mod COUNTING is protecting STRING . sort S . op c : Nat -> S . op init : -> S .
        var N : Nat . eq init = c(0) . crl c(N) => c(s N) if N =/= {steps} .
        op view : S -> String . eq view(c(N)) = if 2 divides N then "p" else "q" fi . endm"#
    )
}

#[track_caller]
fn assert_stopped(report: &Value, stop: &str) {
    let found = (&report["agree"], &report["complete"], &report["stopped"]);
    assert_eq!(found, (&Value::Null, &json!(false), &json!(stop)));
}

#[test]
#[ignore = "needs Maude"]
fn an_endless_search_that_agrees_so_far_ends_by_itself() {
    let log = r#"mod LOG is protecting LIST{String} . sort S . op log : List{String} -> S .
        op init : -> S . eq init = log("p") . var L : List{String} .
        rl log("p" L) => log("q" "p" L) . rl log("q" L) => log("p" "q" L) .
        op view : S -> String . eq view(log(L)) = head(L) . endm"#;
    let ran = against_pq(log, &["--view", "view", "--json"]).exits(3).says(&["may be endless"]);
    assert_stopped(&ran.json(), "max-states");
    // With no view, two markings cannot have the shape of so many states.
    against_pq(log, &[]).exits(1);
}

#[test]
#[ignore = "needs Maude"]
fn under_a_limit_what_was_seen_is_compared() {
    for (limit, stop) in [("--max-states", "max-states"), ("--max-depth", "max-depth")] {
        let check =
            |steps| against_pq(&counting(steps), &["--view", "view", limit, "100", "--json"]);
        assert_stopped(&check("5000").exits(3).json(), stop);
        assert_eq!(check("90").exits(1).json()["difference"]["path"].as_array().unwrap().len(), 92);
    }
    let late = against_pq(&counting("3000"), &["--view", "view"]).exits(1);
    assert!(late.out.contains("3001  q[]"));
}

#[test]
#[ignore = "needs Maude"]
fn a_limit_that_is_met_exactly_leaves_the_comparison_complete() {
    let check =
        |more: &[&str]| couriers("COURIERS", &[&["--init", "{crowd(2)}", "--json"], more].concat());
    for view in [&["--view", "view"][..], &[]] {
        check(&[view, &["--max-states", "78"]].concat()).exits(0);
        assert_stopped(
            &check(&[view, &["--max-states", "77"]].concat()).exits(3).json(),
            "max-states",
        );
        let system = std::fs::read_to_string("examples/couriers.eos").unwrap();
        let depth =
            on_text("explore", system, &["--symmetry", "off", "--json"]).json()["depth"].as_u64();
        let [exact, short] = [0, 1].map(|less| (depth.unwrap() - less).to_string());
        check(&[view, &["--max-depth", &exact]].concat()).exits(0);
        assert_stopped(
            &check(&[view, &["--max-depth", &short]].concat()).exits(3).json(),
            "max-depth",
        );
    }
}

#[test]
#[ignore = "needs Maude"]
fn an_unbounded_system_is_compared_in_part() {
    let system = "system { place p, q  trans t : p -> p + q } init p";
    let report = on_text("crosscheck", system, &["--json"]).exits(3).json();
    assert_stopped(&report, "unbounded");
    assert!(report["maude_states"].as_u64().unwrap() >= 1000);
}

#[test]
#[ignore = "needs Maude"]
fn equations_that_do_not_end_are_ended_or_reported() {
    let stuck_at_100 = |right: &str| {
        let equations =
            format!("op f : Nat -> Nat . eq f(N) = {right} . eq c(100) = c(f(0)) . endm");
        counting("5000").replace("endm", &equations)
    };
    let ran = against_pq(&stuck_at_100("f(N)"), &["--view", "view", "--timeout", "5", "--json"]);
    let report = ran.exits(3).json();
    assert_stopped(&report, "timeout");
    assert_eq!(report["compared"], "markings");

    let ran = against_pq(&stuck_at_100("f(s N) * f(N)"), &["--view", "view", "--max-memory", "1G"]);
    assert!(ran.err.contains("stack overflow") || ran.err.contains("memory limit"), "{ran:?}");
    assert!([2, 3].contains(&ran.code));
}
