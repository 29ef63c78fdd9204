//! `eosym check`: the property language, the group it keeps, and its reports.

use serde_json::{Value, json};

use crate::support::{eosym, on_text};

fn mutex(size: u32, kind: &str, property: &str) -> Value {
    eosym(&["check", "specs/mutex.eos", &format!("-DN={size}"), kind, property, "--json"]).json()
}

#[test]
fn mutual_exclusion_for_fifty_processes_is_proved_on_2601_classes() {
    let report = mutex(50, "--invariant", "sum(i in 1..N: count(critical(i))) <= 1");
    assert_eq!(
        (&report["verdict"], &report["states"], &report["complete"]),
        (&json!("holds"), &json!(2601), &json!(true))
    );
}

#[test]
fn a_property_keeps_the_subgroup_that_preserves_it() {
    let cases = [
        ("count(critical(3)) <= 1", "24"),
        (
            "forall(i in 1..N: forall(j in 1..N: i != j -> count(critical(i)) + count(critical(j)) < 2))",
            "120",
        ),
        ("count(critical(1)) == count(critical(2)) or count(semaphore) == 0", "12"),
        ("not exists(i in 1..N: covers(critical(i) + semaphore))", "120"),
        ("count(idle(1)) + 2*count(idle(2)) >= 0 and count(done(1)) - count(done(2)) < 2", "6"),
    ];
    for (property, order) in cases {
        let report = mutex(5, "--invariant", property);
        assert_eq!(
            (&report["verdict"], &report["group_order"]),
            (&json!("holds"), &json!(order)),
            "{property}"
        );
    }
}

#[test]
fn token_wise_symmetry_is_kept_only_if_the_property_allows_it() {
    let run = |property| {
        eosym(&["check", "specs/kitchen.eos", "-DCOOKS=2", "--reach", property, "--json"])
            .exits(0)
            .json()
    };
    assert_eq!(
        run("count(Recipe.p3) + count(Recipe.p4) == 4")["token_wise"],
        json!([{"net": "Recipe", "order": "2"}])
    );
    // Both are symmetric as a whole, but not when a single net-token is turned.
    for property in
        ["count(Recipe.p3) == 1 and count(Recipe.p4) == 1", "covers(S(1)[p1 + p4] + S(1)[p2 + p3])"]
    {
        assert_eq!(run(property)["token_wise"], json!([]));
    }
}

#[test]
fn liveness_has_no_false_errors_and_no_false_proofs() {
    let wanted = "[] (count(waiting(1)) > 0 -> <> count(critical(1)) > 0)";
    assert_eq!(mutex(4, "--ltl", wanted)["verdict"], "fails");
    assert_eq!(
        mutex(4, "--ltl", "G F sum(i in 1..N: count(critical(i))) == 1")["verdict"],
        "holds"
    );
    assert_eq!(mutex(4, "--ctl", "AG EF count(critical(2)) == 1")["verdict"], "holds");
    let fair = format!("forall(i in 1..N: [] <> count(idle(i)) > 0) -> {wanted}");
    assert_eq!(mutex(6, "--ltl", &fair)["verdict"], "holds");
}

#[test]
fn a_lasso_in_json_closes_on_the_entry_that_loop_names() {
    let ring =
        "system { for i in 0..2 { place p(i) trans t(i) : p(i) -> p((i + 1) % 3) } } init p(1)";
    let report = on_text("check", ring, &["--ltl", "<> deadlock", "--json"]).exits(1).json();
    let markings: Vec<_> = report["trace"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["marking"].as_str().unwrap())
        .collect();
    assert_eq!(
        (markings, &report["loop"], &report["states"]),
        (vec!["p(1)[]", "p(2)[]", "p(0)[]", "p(1)[]"], &json!(1), &json!(1))
    );
    assert_eq!(report["trace"][0]["event"], Value::Null);
    let dead = on_text(
        "check",
        "system { place p trans t : p -> 0 } init p",
        &["--ltl", "[] <> count(p) > 0", "--json"],
    )
    .exits(1)
    .json();
    assert_eq!((dead["trace"].as_array().unwrap().len(), &dead["loop"]), (2, &json!(1)));
}

#[test]
fn a_witness_is_found_in_an_infinite_system_and_a_limit_gives_unknown() {
    let counter = "system { place p trans t : 0 -> p }";
    let report =
        on_text("check", counter, &["--reach", "count(p) == 300", "--json"]).exits(0).json();
    assert_eq!(report["trace"].as_array().unwrap().len(), 301);
    on_text("check", counter, &["--reach", "count(p) == 9", "--max-states", "10"]).exits(0);
    on_text("check", counter, &["--reach", "count(p) == 9", "--max-depth", "9"]).exits(0);
    for args in [
        &["--reach", "count(p) == 10", "--max-states", "10"][..],
        &["--deadlock-free", "--max-depth", "5"],
        &["--ltl", "[] true U false", "--max-depth", "5"],
        &["--ctl", "AG EX true"],
    ] {
        assert_eq!(
            on_text("check", counter, &[args, &["--json"]].concat()).exits(3).json()["verdict"],
            "unknown"
        );
    }
}

#[test]
fn deadlocks_are_found_and_listed() {
    let report = eosym(&["check", "specs/ring.eos", "--deadlock-free", "--json"]).exits(1).json();
    assert_eq!(report["trace"].as_array().unwrap().len(), 6);
    let dead = eosym(&["explore", "specs/ring.eos", "--deadlocks"]).exits(0).out;
    assert_eq!(report["trace"][5]["marking"], dead.trim_end());
    eosym(&["check", "specs/mutex.eos", "--deadlock-free"]).exits(0);
}

#[test]
fn a_param_may_have_the_name_of_an_operator() {
    let text = "param X = 2 param R = 1 system { place p trans t : p -> 0 } init X*p";
    on_text(
        "check",
        text,
        &["--ltl", "X == count(p) and X count(p) == R and (count(p) >= R U deadlock)"],
    )
    .exits(0);
}

#[test]
fn a_faulty_property_is_refused_with_its_place_and_cause() {
    let cases = [
        ("--invariant", "count(critcal(1)) > 0", "did you mean `critical(1)`?"),
        ("--invariant", "[] true", "use --ltl or --ctl"),
        ("--ctl", "[] true", "needs a path quantifier"),
        ("--ltl", "AG true", "use --ctl"),
        ("--reach", "count(semaphore)", "expected a condition, found a number"),
        ("--reach", "semaphore > 0", "count(semaphore)"),
        ("--reach", "count(semaphore) * count(semaphore) > 0", "multiplied by a constant"),
        ("--reach", "9223372036854775807 * count(semaphore) > 0", "overflow"),
        ("--reach", "exists(i in 1..999999999999: true)", "expands past the limit"),
        ("--reach", "dedlock", "did you mean `deadlock`?"),
    ];
    for (kind, property, message) in cases {
        eosym(&["check", "specs/mutex.eos", kind, property])
            .exits(2)
            .says(&[message, "property:1:"]);
    }
}

#[test]
fn a_verdict_stands_when_its_lasso_is_too_long_to_write() {
    // A clock turns rings of coprime lengths, so a marking repeats only after 180,180 steps.
    let ring = |(phase, n): (usize, usize)| {
        let next = (phase + 1) % 6;
        format!(
            "for i in 0..{n} - 1 {{ place r({n}, i) trans t({n}, i) : c({phase}) + r({n}, i) -> c({next}) + r({n}, (i + 1) % {n}) }} place c({phase})\n"
        )
    };
    let sizes = [2, 3, 5, 7, 11, 13];
    let rings: String = sizes.into_iter().enumerate().map(ring).collect();
    let text = format!(
        "system {{ {rings} }} init c(0){}",
        sizes.map(|n| format!(" + r({n}, 0)")).concat()
    );
    let report = on_text("check", text, &["--ltl", "<> deadlock", "--json"])
        .exits(1)
        .says(&["there is no trace"])
        .json();
    assert_eq!((&report["states"], report.get("trace")), (&json!(6), None));
}

#[test]
fn the_name_of_a_property_is_not_taken_for_a_condition() {
    let text = "system { place p } property safe: invariant true  measure load: mean(count(p))
        for i in 1..2 { property low(i): invariant count(p) < i }";
    for (args, words) in [
        (["--invariant", "safe"], ["`safe` is a property", "`eosym check FILE safe` checks it"]),
        (["--bound", "safe"], ["`safe` is a property", "`eosym check FILE safe` checks it"]),
        (
            ["--ltl", "G low(2)"],
            ["`low(2)` is a property", "`eosym check FILE 'low(2)'` checks it"],
        ),
        (["--reach", "load > 0"], ["`load` is a measure", "`eosym measure FILE load`"]),
    ] {
        assert!(!on_text("check", text, &args).exits(2).says(&words).err.contains("did you mean"));
    }
    on_text("measure", text, &["safe"]).exits(2).says(&["`safe` is a property"]);
}
