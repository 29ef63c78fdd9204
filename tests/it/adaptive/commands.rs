//! The other commands on adaptive systems, and sweeps.

use eosym::{Builder, Symmetry};
use serde_json::json;

use crate::support::{Folder, counts, eosym, is_near, on_text, options};

#[test]
fn growth_is_a_proof_of_unboundedness_only_if_no_guard_and_no_rank_can_end_it() {
    for (clauses, states) in [
        ("when count(q) < 90", Some(91)),
        ("trans flush : 90*q -> 0 immediate", Some(91)),
        ("trans flush : q -> 0 when count(q) >= 90 priority 1", Some(91)),
        ("when count(q) + count(k) > 0 or count(k) == 0", None),
        ("trans start : q + k -> 0 immediate", None),
    ] {
        let text = format!("system {{ place q, k  trans arrive : 0 -> q {clauses} }} init 0");
        let report = on_text("explore", text, &["--json"]).json();
        match states {
            Some(states) => {
                assert_eq!((&report["states"], &report["complete"]), (&json!(states), &json!(true)))
            }
            None => assert_eq!(report["stopped"], "unbounded", "{clauses}"),
        }
    }
}

#[test]
fn a_guard_outside_a_net_token_limits_how_that_may_be_permuted() {
    let order = |guard: &str| {
        let text = format!(
            "net N {{ place a, b  trans t : a -> b  trans u : b -> a }}
             system {{ place p : N  trans look : 0 -> 0 when {guard} }} init 2*p[a]"
        );
        let report = on_text("info", text, &["--json"]).exits(0).json();
        (report["group_order"].clone(), report["nets"][0]["token_wise"].clone())
    };
    assert_eq!(order("count(N.a) + count(N.b) == 2"), (json!("2"), json!(true)));
    assert_eq!(order("count(N.a) == 2 or count(N.b) == 2"), (json!("2"), json!(false)));
    assert_eq!(order("count(N.a) == 2"), (json!("1"), json!(false)));
}

#[test]
fn a_disabled_transition_is_explained_by_its_guard_or_by_what_outranks_it() {
    let why = |marking, transition| {
        eosym(&["step", "specs/repair.eos", marking, "--why", transition]).exits(0).out
    };
    assert!(why("floor[worn]", "recall").contains("`count(floor[good])` is 0"));
    assert!(why("floor[good] + check[good]", "wear").contains("goes first, since it is immediate"));
    assert!(
        why("queue[worn] + queue[dead]", "Machine.isWorn")
            .contains("its priority is 1, and this one's is 0")
    );
}

#[test]
fn a_changed_guard_or_priority_is_a_difference() {
    let (folder, old) = (Folder::new(), std::fs::read_to_string("specs/repair.eos").unwrap());
    for (from, to, code) in [
        ("[good]) >= 1", "[good]) > 0", 0),
        ("[good]) >= 1", "[good]) >= 2", 1),
        ("  priority 1", "", 1),
    ] {
        eosym(&["diff", "specs/repair.eos", &folder.write("new.eos", old.replace(from, to))])
            .exits(code);
    }
}

#[test]
fn pnml_carries_guards_ranks_and_rates_and_untimed_leaves_the_timing_out() {
    let text = r#"system { place p, "<q>", r
        trans a : p -> "<q>"  when count(r) < 2  rate 1 + count(r) / 2
        trans b : "<q>" -> p + r  immediate priority 3 weight 3
        trans c : "<q>" -> p  immediate priority 3
        trans d : "<q>" -> 0  immediate
        trans e : r -> 0  priority -1 } init p"#;
    let pnml =
        on_text("export", text, &["--to=pnml"]).exits(0).says(&["outside the PNML standard"]).out;
    let as_eos = |text: &str| on_text("export", text, &["--to=eos"]).exits(0).out;
    assert_eq!(as_eos(&pnml), as_eos(text));
    let deadlocks = |more: &[&str]| {
        on_text("explore", &pnml, &[more, &["--json"]].concat()).exits(0).json()["deadlocks"]
            .clone()
    };
    assert_eq!((deadlocks(&[]), deadlocks(&["--untimed"])), (json!(0), json!(1)));
    on_text("measure", &pnml, &["--untimed", "mean(1)"]).exits(2).says(&["without its timing"]);
}

#[test]
fn the_builder_has_the_clauses_and_keeps_a_text_within_its_clause() {
    let mut builder = Builder::default();
    builder
        .system()
        .place("q")
        .transition("arrive")
        .puts("q", 1)
        .when("count(q) < 9 # few")
        .rate_by("1 + count(q)");
    builder.system().transition("flush").takes("q", 3).immediate().priority(2);
    assert_eq!(counts(&builder.build().unwrap(), &options(Symmetry::Off)).states, 4);
    builder.system().transition("odd").when("true) trans more : 0 -> q when (true");
    assert!(builder.build().is_err());
}

#[test]
fn a_sweep_of_checks_has_a_row_for_each_pair_of_values() {
    let text = "param N = 1  param K = 1
        system { place p, q  trans t : K*p -> q } init N*p
        property fires: quasi_live  property most: bound count(q)";
    let (folder, sweeps) = (Folder::new(), ["--sweep=N=1,4", "--sweep=K=1..2"]);
    let plot = folder.path("plot.svg");
    let csv =
        on_text("check", text, &[&sweeps[..], &["--csv", "--plot", &plot]].concat()).exits(1).out;
    assert_eq!(csv, "N,K,fires,most\n1,1,holds,1\n1,2,fails,0\n4,1,holds,4\n4,2,holds,2\n");
    assert!(std::fs::read_to_string(plot).unwrap().contains("K=2"));
    let report = on_text("check", text, &["--sweep=N=2..3", "--json"]).exits(0).json();
    assert_eq!(
        (&report["param"], &report["sweep"][1]["results"][1]["value"]),
        (&json!("N"), &json!(3))
    );
    let report = on_text("measure", text, &[&sweeps[..], &["time(deadlock)", "--json"]].concat())
        .exits(0)
        .json();
    assert_eq!(
        (&report["params"], &report["sweep"][3]["values"]),
        (&json!(["N", "K"]), &json!([4, 2]))
    );
    assert!(is_near(report["sweep"][3]["results"][0]["value"].as_f64().unwrap(), 2.0, 1e-6));
    on_text("check", text, &["--sweep=N=1", "--sweep=N=2"]).exits(2).says(&["twice"]);
    on_text("check", text, &["--sweep=N=1,-1"]).exits(2).says(&["N=-1 has no results"]);
}

#[test]
fn the_distribution_gives_the_means() {
    let args =
        ["measure", "specs/repair.eos", "--distribution", "mean(count(floor) == 0)", "--json"];
    let report = eosym(&args).exits(0).json();
    let classes = report["distribution"].as_array().unwrap();
    let share = |test: fn(&str) -> bool| {
        let chosen = classes.iter().filter(|class| test(class["marking"].as_str().unwrap()));
        chosen.map(|class| class["probability"].as_f64().unwrap()).sum::<f64>()
    };
    assert_eq!(classes.len() as u64 + report["vanishing"].as_u64().unwrap(), report["states"]);
    assert!(is_near(share(|_| true), 1.0, 1e-12));
    assert!(is_near(
        share(|marking| !marking.contains("floor")),
        report["results"][0]["value"].as_f64().unwrap(),
        1e-6
    ));
}

#[test]
fn a_timeout_ends_a_sweep_of_checks_even_if_another_limit_comes_first_in_its_row() {
    // The automaton of `slow` has exponentially many states.
    let text = "param N = 1
        system { place q  trans more : 0 -> q  inhibit 99*q  for i in 1..40 { place a(i)  trans t(i) : a(i) -> 0 } }
        init 0
        property wide: bound count(q)
        property slow: ltl exists(i in 1..40: [] (count(a(i)) == 0 U X count(a(i)) == 2))";
    let args = ["--sweep=N=1..3", "--max-states=20", "--timeout=2", "--json"];
    let report = on_text("check", text, &args).exits(3).says(&["time limit"]).json();
    let [row] = &report["sweep"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(row["results"][0]["stopped"], "max-states", "{report}");
    assert_eq!(row["results"][1]["stopped"], "timeout", "{report}");
    assert_eq!((&report["stopped"], &report["complete"]), (&json!("timeout"), &json!(false)));
}
