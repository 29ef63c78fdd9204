//! Sweeps, repeats, memory, CSV and plots of `compare`.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use eosym::{Canon, Comparison, Custom, Options, compare};
use serde_json::{Value, json};

use crate::support::{Folder, Ran, eosym, on_text, spec};

fn on_ring(args: &[&str]) -> Ran {
    eosym(&[&["compare", "specs/ring.eos", "--timeout=600"], args].concat())
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_sweep_has_each_value_with_the_chosen_strategies_and_no_symmetry() {
    let report = on_ring(&["--sweep=N=3..5", "--only=sort,auto", "--repeat=3", "--json"]);
    let report = report.exits(0).json();
    assert_eq!((&report["param"], &report["agree"]), (&json!("N"), &json!(true)));
    assert_eq!(column(&report["sweep"], "value"), json!([3, 4, 5]));
    for (point, size) in report["sweep"].as_array().unwrap().iter().zip(3..) {
        assert_eq!(column(&point["strategies"], "strategy"), json!(["auto", "sort"]));
        assert_eq!(point["without_symmetry"]["states"], 3u32.pow(size) - 1);
        let auto = &point["strategies"][0];
        let each = auto["seconds_each"].as_array().unwrap().iter();
        let mut times = Vec::from_iter(each.map(Value::as_f64));
        times.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(times, ["seconds_min", "seconds", "seconds_max"].map(|key| auto[key].as_f64()));
    }
    assert_eq!(report["sweep"][2]["strategies"][0]["states"], 30);
    on_ring(&["--only=quick"]).exits(2).says(&["possible values", "descent"]);
    on_ring(&["--repeat=0"]).exits(2).says(&["1 or more"]);
}

#[test]
fn repeated_strategies_take_turns() {
    let made = Arc::new(Mutex::new(String::new()));
    let custom = ["a", "b"].map(|name| {
        let made = made.clone();
        Custom::on_markings(name, move |group| {
            made.lock().unwrap().push_str(name);
            Canon::Chain.strategy(group)
        })
    });
    let (eos, runs) = (spec("kitchen", &[]), NonZeroUsize::new(3).unwrap());
    let comparison = Comparison::of(&eos, &Options::default(), &[], &custom, runs).unwrap();
    // In the first round, each is made once more for the test of its promise.
    assert_eq!(*made.lock().unwrap(), "aabbabab");
    let row = &comparison.rows()[1];
    let (fastest, slowest) = row.spread().unwrap();
    assert!(row.times().len() == 3 && (fastest..=slowest).contains(&row.time().unwrap()));
    assert!(comparison.to_string().contains("fastest  slowest"));
}

#[test]
fn a_rows_memory_is_its_own() {
    let (eos, mut options) = (spec("ring", &[("N", 6)]), Options::default());
    // The order in which several threads find states changes the room for their parents a little.
    options.threads = NonZeroUsize::new(1);
    let all = compare(&eos, &options, &[]).unwrap();
    let bytes = |name| all.rows().iter().find(|row| row.name() == name).unwrap().bytes().unwrap();
    let alone = Comparison::of(&eos, &options, &[Canon::Graph], &[], NonZeroUsize::MIN).unwrap();
    assert_eq!(alone.rows()[0].bytes(), Some(bytes("graph")));
    let full = all.without_symmetry().bytes().unwrap();
    // `enumerate` adds its list of the group, and the e-graph holds every marking as a term.
    let ascending = [bytes("graph"), bytes("enumerate"), full, bytes("egraph")];
    assert!(ascending.is_sorted_by(|a, b| a < b), "{ascending:?}");
    // No set of 728 markings can do with less than the bits that number them.
    assert!(8 * full > 728 * 9);
}

#[test]
fn a_bad_value_ends_only_itself() {
    let args = ["--sweep=N=3,0.5,4", "--only=auto"];
    let ran = on_ring(&[&args[..], &["--json"]].concat()).exits(2).says(&["N=0.5 has no results"]);
    let sweep = &ran.json()["sweep"];
    assert_eq!(column(sweep, "markings"), json!(["26", null, "80"]));
    assert!(sweep[1]["error"].is_string());
    let summary = on_ring(&[&args[..], &["--summary"]].concat()).exits(2).out;
    let starts = summary.lines().map(|line| Vec::from_iter(line.split_whitespace().take(2)));
    assert!(
        starts.eq([["N", "markings"], ["3", "26"], ["0.5", "error"], ["4", "80"]]),
        "{summary}"
    );
    let unknown = on_ring(&["--sweep=M=1..50"]).exits(2).says(&["`M`"]);
    assert_eq!((&*unknown.out, unknown.err.matches("error").count()), ("", 1));
}

#[test]
fn csv_has_a_line_for_each_value_and_row() {
    let csv = on_ring(&["--sweep=N=4,0.5,5", "--only=auto,sort", "--csv"]).exits(2).out;
    let lines = Vec::from_iter(csv.lines());
    let starts = [
        "N,strategy,exact,status,states,edges,markings,reduction,group_order,runs,seconds,",
        "4,auto,true,complete,",
        "4,sort,true,",
        "4,off,true,complete,80,",
        "0.5,,,error,",
        "5,auto,true,complete,30,90,242,8.066666666666666,10,1,",
        "5,sort,true,not-applicable,,,242,",
        "5,off,true,complete,242,945,242,1.0,1,1,",
    ];
    assert_eq!(lines.len(), starts.len());
    for (line, start) in lines.iter().zip(starts) {
        let unquoted = String::from_iter(line.split('"').step_by(2));
        assert!(line.starts_with(start) && unquoted.split(',').count() == 18, "{line}");
    }
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text() {
    let text = r#"system { place p  trans t : p -> p rate 1 }  init p
        measure "=SUM(1,2)": mean(count(p))"#;
    assert_eq!(on_text("measure", text, &["--csv"]).exits(0).out, "\"'=SUM(1,2)\"\n1\n");
}

#[test]
fn the_plot_names_each_row_with_a_sweep_and_without() {
    let folder = Folder::new();
    let path = folder.path("plot.svg");
    for sweep in [&["--sweep=N=3..5"][..], &[]] {
        on_ring(&[sweep, &["--only=auto,descent", "--repeat=2", "--plot", &path]].concat())
            .exits(0);
        let svg = std::fs::read_to_string(&path).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = Vec::from_iter(document.descendants().filter_map(|n| Some(n.text()?.trim())));
        for word in ["seconds", "bytes", "states", "auto", "descent", "off"] {
            assert!(texts.contains(&word), "{word} is not in {texts:?}");
        }
    }
    // A plot of rows that all ran out of time is empty, and no failure.
    eosym(&["compare", "specs/ring.eos", "--timeout=0", "--sweep=N=3,4", "--plot", &path]).exits(3);
    assert_eq!(on_ring(&["--plot", &folder.path("absent/plot.svg")]).exits(2).out, "");
}
