//! `eosym measure` and `eosym simulate`.

use crate::support::{Folder, eosym, is_near, on_text};

const LAMP: &str = "param R = 0.5
system { place lit, dark  trans fade : lit -> dark rate R } init lit
measure life: time(count(dark) > 0)
measure \"a<b, \\\"c\\\"\": chance(deadlock within 2)
measure never: time(count(dark) > 1)
";

#[test]
fn the_files_measures_as_json() {
    let report = on_text("measure", LAMP, &["--json"]).exits(0).json();
    let results = report["results"].as_array().unwrap();
    assert_eq!(
        (&report["states"], &results[0]["name"], &results[0]["value"]),
        (&2.into(), &"life".into(), &2.0.into())
    );
    assert!(is_near(results[1]["value"].as_f64().unwrap(), 1.0 - (-1f64).exp(), 1e-6));
    assert_eq!(results[2]["value"], "inf");
    let exported = on_text("export", LAMP, &["--to", "eos"]).exits(0).out;
    assert_eq!(on_text("measure", exported, &["--json"]).exits(0).json(), report);
}

#[test]
fn sweeps_and_curves_as_csv_and_as_a_plot() {
    let (folder, sweep) = (Folder::new(), ["--csv", "--sweep", "R=0.1..0.3:0.1,4"]);
    let printed = on_text("measure", LAMP, &[&sweep[..], &["life"]].concat()).exits(0).out;
    assert_eq!(
        printed,
        "R,states,group order,life\n0.1,2,1,10\n0.2,2,1,5\n0.3,2,1,3.333333333\n4,2,1,0.25\n"
    );
    let plot = folder.path("plot.svg");
    let printed =
        on_text("measure", LAMP, &[&sweep[..], &["--times", "0..10", "--plot", &plot]].concat())
            .exits(0)
            .out;
    assert!(
        printed.starts_with(
            "R,states,group order,time,\"a<b, \"\"c\"\"\"\n0.1,2,1,0,0\n0.1,2,1,0.2,0.01980"
        ),
        "{printed}"
    );
    assert_eq!(printed.lines().count(), 1 + 4 * 51);
    let svg = std::fs::read_to_string(plot).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    for wanted in ["a<b, \"c\"", "R=0.3", "time"] {
        assert!(
            document
                .descendants()
                .any(|node| node.text().is_some_and(|text| text.trim() == wanted)),
            "{wanted}"
        );
    }
}

#[test]
fn a_bad_measure_gets_an_error_at_its_place() {
    for (measure, column, words) in [
        ("mean(count(lid))", 23, "no place `lid`"),
        ("chance(deadlock within -1)", 35, "cannot be negative"),
        ("chance(deadlock within 1/0)", 36, "division by zero"),
        ("mean(count(lit) within 1)", 28, "mean(N at T)"),
        ("time(count(lit))", 17, "expected a condition"),
        ("time(throughput(fade) > 0)", 17, "only inside `mean`"),
        ("mean(count(lit) * count(dark))", 30, "by a constant"),
        ("mean(throughput(fad))", 28, "fade"),
        ("chance(<> deadlock)", 19, "temporal operator"),
        ("average(count(lit))", 12, "a measure"),
    ] {
        on_text("info", format!("{LAMP}measure m: {measure}"), &[])
            .exits(2)
            .says(&[&format!(":6:{column}\n"), words]);
    }
    for (args, words) in [
        (&["lif"][..], "did you mean `life`"),
        (&["life", "--times", "0..1"], "has no curve"),
        (&["--times", "5..1"], "must ascend"),
        (&["--times", "-1"], "negative"),
        (&["--sweep", "R=1..1000000"], "more than 10000"),
        (&["--sweep", "Q=1..2"], "`Q`"),
        (&["--sweep", "R=-1"], "cannot be negative"),
        (&["--plot", "x.svg"], "--times or --sweep"),
        (&["--symmetry", "partial"], "only for checks"),
    ] {
        assert_eq!(on_text("measure", LAMP, args).exits(2).says(&[words]).out, "");
    }
    eosym(&["measure", "specs/ring.eos"]).exits(2).says(&["states no measure"]);
}

#[test]
fn no_value_comes_from_part_of_a_chain_or_from_a_solve_that_falls_short() {
    let cut = eosym(&["measure", "specs/production.eos", "--max-states", "100", "--json"])
        .exits(3)
        .json();
    assert_eq!(
        (&cut["complete"], &cut["stopped"], cut.get("results")),
        (&false.into(), &"max-states".into(), None)
    );
    let queue = "system { place free, jobs  trans come : free -> jobs rate 0.001  trans go : jobs -> free } init 200*free";
    let ran =
        on_text("measure", queue, &["time(count(free) == 0)", "mean(count(jobs) > 0)"]).exits(3);
    assert!(ran.out.contains("== 0)  unknown") && ran.out.contains("> 0)   0.001"), "{}", ran.out);
    let slow = [
        "measure",
        "specs/production.eos",
        "-D",
        "LINES=4",
        "chance(count(degraded) == 4 within 1e12)",
        "--timeout",
        "1",
    ];
    eosym(&slow).exits(3).says(&["time limit"]);
}

#[test]
fn a_seed_gives_one_run_however_it_is_fired() {
    let run = |more: &[&str]| {
        eosym(&[&["simulate", "specs/batches.eos", "--steps", "60", "--json"], more].concat())
            .exits(0)
            .json()
    };
    let first = run(&["--seed", "3"]);
    assert_eq!(first, run(&["--seed", "3", "--firing", "interpreted"]));
    assert_ne!(first["trace"], run(&["--seed", "4"])["trace"]);
    let times = Vec::from_iter(
        first["trace"].as_array().unwrap().iter().map(|step| step["time"].as_f64().unwrap()),
    );
    assert!(times.len() == 61 && times.is_sorted() && times[0] == 0.0);
}

#[test]
fn simulation_needs_no_bound() {
    let source = "system { place jobs  trans come : 0 -> jobs rate 4 } init 0";
    assert!(
        on_text("simulate", source, &["--until", "count(jobs) == 300"])
            .exits(0)
            .out
            .ends_with("300*jobs[]\nThe condition holds.\n")
    );
    on_text("simulate", source, &["--until", "deadlock", "--steps", "5"]).exits(3);
    on_text("simulate", LAMP, &["--until", "count(dark) == 2"]).exits(1);
    let report =
        on_text("simulate", source, &["--runs", "2000", "mean(count(jobs) at 5)", "--json"])
            .exits(0)
            .json();
    let [low, high] = ["low", "high"].map(|key| report["results"][0][key].as_f64().unwrap());
    // The count is Poisson, with the mean and the variance 20.
    assert!(is_near(high - low, 2.0 * 1.96 * 0.1, 0.1) && is_near(low, 20.0, 0.03), "{report}");
    on_text("simulate", source, &["--runs", "9", "time(deadlock)"]).exits(2).says(&["has no time"]);
}
