//! What `--times` and `--sweep` read, and what is reported when a part of the work fails.

use serde_json::{Value, json};

use crate::support::{Folder, Ran, eosym, is_near, on_text};

const QUEUE: &str = "tests/faults/queue.eos";

fn queue(args: &[&str]) -> Ran {
    eosym(&[&["measure", QUEUE, "mean(count(q))"], args].concat())
}

/// A key of each object of a list.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|object| object[key].clone()).collect()
}

fn points_in(plot: &str) -> usize {
    std::fs::read_to_string(plot).unwrap().matches("<circle").count()
}

#[test]
fn a_sweep_may_start_at_the_rate_zero() {
    let report = queue(&["--sweep", "L=0..2:0.5", "--json"]).exits(0).json();
    assert_eq!(column(&report["sweep"], "states"), json!([1, 9, 9, 9, 9]));
    for (point, rate) in report["sweep"].as_array().unwrap().iter().zip([0.0, 0.5, 1.0, 1.5, 2.0]) {
        // The chances of a birth-death chain are in proportion to the products of its rates' ratios.
        let weight = |jobs: u8| (1..=jobs).map(|k| rate / f64::from(k.min(3))).product::<f64>();
        let jobs: f64 = (0..=8).map(|jobs| f64::from(jobs) * weight(jobs)).sum();
        let wanted = jobs / (0..=8).map(weight).sum::<f64>();
        assert!(is_near(point["results"][0]["value"].as_f64().unwrap(), wanted, 1e-6), "{point}");
    }
}

#[test]
fn a_number_that_would_be_misread_is_refused() {
    let many = format!("K={}", ["1..9999"; 15_000].join(","));
    for (args, words) in [
        (["--times", "0..1,000"], "`000` is no value"),
        (["--times", "0,05"], "`05` is no value"),
        (["--sweep", "K=1,000..2,000"], "`000` is no value"),
        (["--sweep", "L=0,5..2,5"], "0.5 for 0,5"),
        (["--times", "0..1:0,5"], "0.5 for 0,5"),
        (["--times", "0..1 000"], "digits are not grouped"),
        (["--times", "0...5"], "three dots"),
        (["--times", "1,,2"], "missing"),
        (["--times", "1e-400"], "no decimal between"),
        (["--times", "1..1.00000000000001"], "must differ"),
        (["--sweep", "K=3..2"], "is empty"),
        (["--sweep", "L=-1e308..1e308"], "no longer than"),
        (["--sweep", &many], "more than 10000"),
        (["-D", "K=1,000"], "digits are not grouped"),
        (["-D", "L=0,5"], "a decimal has a point"),
        (["-D", "L=1e-400"], "no decimal between"),
    ] {
        assert_eq!(queue(&args).exits(2).says(&[words]).out, "");
    }
}

#[test]
fn a_series_says_what_it_leaves_out_or_may_have_misread() {
    for (values, wanted, warning) in [
        ("-0.3..0.1:0.1", json!([-0.3, -0.2, -0.1, 0.0, 0.1]), None),
        ("1..2,5", json!([1, 2, 5]), None),
        ("100,250", json!([100, 250]), None),
        ("1..10:4", json!([1, 5, 9]), Some("stop at 9")),
        ("0..0.9999999999:0.5", json!([0.0, 0.5]), Some("stop at 0.5")),
        ("0..1,500", json!([0, 1, 500]), Some("`1,500` is read as two")),
        ("0..4:2,5", json!([0, 2, 4, 5]), Some("`2,5` is read as two")),
        ("0,5,1,5", json!([0, 5, 1, 5]), Some("`0,5` is read as two")),
    ] {
        let report = queue(&["--sweep", &format!("T={values}"), "--json"]).exits(0).json();
        assert_eq!(column(&report["sweep"], "value"), wanted);
        let said = report["warnings"].to_string();
        assert!(warning.map_or(said == "[]", |words| said.contains(words)), "{values}: {said}");
    }
    queue(&["mean(count(q) < 17/2)"]).exits(0).says(&["remainder"]);
    queue(&["--times", "0..2,5"]).exits(0).says(&["`2,5` is read as two"]);
    queue(&["-D", "K=2", "--sweep", "K=3,4"]).exits(0).says(&["-D K=2 is ignored"]);
    queue(&["mean(count(q) at 7)", "--times", "1"]).exits(0).says(&["replaces the time"]);
}

#[test]
fn a_tiny_value_is_zero_and_says_so() {
    let wear =
        |args: &[&str]| eosym(&[&["measure", "tests/faults/wear.eos"], args].concat()).exits(0);
    assert!(wear(&["mean(count(up) at 100)"]).out.ends_with("  0 (below 1e-250)\n"));
    let result = &wear(&["mean(count(up) at 100)", "--json"]).json()["results"][0];
    assert_eq!((&result["value"], &result["below"]), (&json!(0.0), &json!(1e-250)));

    let folder = Folder::new();
    let curve = ["mean(count(up))", "--times", "90,100,1e9", "--plot", &folder.path("tail.svg")];
    let result = &wear(&[&curve[..], &["--json"]].concat()).json()["results"][0];
    assert!(is_near(result["values"][0].as_f64().unwrap(), (-540f64).exp(), 1e-6));
    assert_eq!(result["below"], json!([null, 1e-250, 1e-250]));
    assert_eq!(points_in(curve[4]), 3);
    let printed = wear(&[&curve[..], &["--csv"]].concat()).says(&["below 1e-250"]).out;
    assert!(printed.ends_with("\n100,0\n1000000000,0\n"), "{printed}");

    let balance = ["measure", "tests/faults/cancel.eos", "mean(count(x) - count(y))"];
    assert!(eosym(&balance).exits(0).out.ends_with("0 (below 1e-13)\n"));
}

#[test]
fn a_bad_value_or_a_limit_ends_only_its_own_row() {
    let folder = Folder::new();
    let plot = folder.path("rest.svg");
    let args = ["--sweep", "K=1,-1,50,2", "--max-states", "9", "--plot", &plot];
    let printed = queue(&args).exits(2).says(&["K=-1 has no results", "K=50 has no results"]).out;
    assert_eq!(
        printed,
        "K   states  group order  mean(count(q))\n\
         1   2       1            0.7142857\n\
         -1  -       -            error\n\
         50  -       -            unknown\n\
         2   3       1            1.320755\n"
    );
    assert_eq!(points_in(&plot), 2);
    let printed = queue(&[&args[..], &["--csv"]].concat()).exits(2).out;
    assert!(printed.ends_with("\n-1,,,\n50,,,\n2,3,1,1.320754717\n"), "{printed}");
    let report = queue(&[&args[..], &["--json"]].concat()).exits(2).json();
    assert_eq!(column(&report["sweep"], "complete"), json!([true, false, false, true]));
    assert_eq!(column(&report["sweep"], "stopped"), json!([null, null, "max-states", null]));
    assert!(report["sweep"][1]["error"].is_string() && report["complete"] == false, "{report}");
    queue(&["--sweep", "K=50,2", "--max-states", "9"]).exits(3);
}

#[test]
fn a_measure_that_fails_takes_no_other_with_it() {
    let ring = "param N = 1  system { for i in 0..N { place p(i)  trans t(i) : p(i) -> p((i + 1) % (N + 1)) } } init p(0)";
    let args = ["mean(count(p(3)))", "mean(count(p(0)))", "--sweep", "N=1,3", "--csv"];
    let printed = on_text("measure", ring, &args).exits(2).says(&["p(3)"]).out;
    assert!(printed.ends_with("\n1,2,1,,0.5\n3,4,1,0.25,0.25\n"), "{printed}");

    let source = "system { place jobs  trans come : 0 -> jobs rate 2 } init 0";
    let args = ["time(count(jobs) == 3)", "mean(count(jobs))", "time(count(jobs) == 1)", "--json"];
    let report = on_text("measure", source, &args).exits(3).json();
    assert_eq!(column(&report["results"], "value"), json!([1.5, null, 0.5]));
    assert_eq!(column(&report["results"], "stopped"), json!([null, "unbounded", null]));
}

#[test]
fn a_time_limit_keeps_the_early_part_of_a_curve_and_the_quick_measures() {
    // The chain is too large to be squared, and too slow to settle.
    let slow = "param N = 1  system { place a, b, lit, dark  trans ab : a -> b rate 1e-12
        trans down : lit -> dark  trans up : dark -> lit } init N*a + lit";
    let (folder, limit) = (Folder::new(), ["--timeout", "3", "--json"]);
    let plot = folder.path("early.svg");
    let args = [
        "mean(count(b) - count(lit))",
        "--times",
        "1e14,1",
        "--sweep",
        "N=1,1100,2",
        "--plot",
        &plot,
    ];
    let report = on_text("measure", slow, &[&args[..], &limit].concat()).exits(3).json();
    assert_eq!(
        (&report["stopped"], report["sweep"].as_array().unwrap().len()),
        (&json!("timeout"), 2)
    );
    let values = &report["sweep"][1]["results"][0]["values"];
    let wanted = -(1.0 + (-2f64).exp()) / 2.0;
    assert!(values[0].is_null() && is_near(values[1].as_f64().unwrap(), wanted, 1e-6), "{report}");
    assert_eq!(points_in(&plot), 3);

    let args = ["-D", "N=1100", "mean(count(b) + count(lit) at 1e14)", "mean(count(b))"];
    let report = on_text("measure", slow, &[&args[..], &limit].concat()).exits(3).json();
    assert_eq!(column(&report["results"], "value"), json!([null, 1100.0]));
}

#[test]
fn a_plot_is_only_written_as_svg() {
    let folder = Folder::new();
    for name in ["x.pdf", "x.png"] {
        let args = ["--sweep", "K=1,2", "--plot", &folder.path(name)];
        queue(&args).exits(2).says(&["must end in .svg"]);
        eosym(&[&["compare", QUEUE], &args[..]].concat()).exits(2).says(&["must end in .svg"]);
    }
    assert!(folder.files().is_empty());
}

#[test]
fn a_plot_takes_values_of_any_size() {
    let folder = Folder::new();
    let plot = folder.path("sizes.svg");
    for (measure, sweep) in [
        ("mean(count(q))", "L=1e-240,3e-240"),
        ("time(count(q) == 1)", "L=1e-307,1e-300"),
        ("time(count(q) == 1)", "L=1e300,1.7e308"),
        ("mean(count(q) - 1e100)", "L=1,2"),
    ] {
        eosym(&["measure", QUEUE, measure, "--sweep", sweep, "--plot", &plot, "--timeout", "20"])
            .exits(0);
        assert_eq!(points_in(&plot), 2, "{sweep}");
    }
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers() {
    let source = std::fs::read_to_string("tests/faults/csv-formula.eos").unwrap();
    let source = source + "measure \"1-2\": chance(deadlock)";
    let printed =
        on_text("measure", source, &["--times", "1", "--sweep", "K=-1", "--csv"]).exits(0).out;
    let (head, row) = printed.trim_end().split_once('\n').unwrap();
    assert_eq!(head, "K,states,group order,time,'=1+1,'@SUM(A1)</text><script>&,'-2+3,'1-2");
    let numbers = Vec::from_iter(row.split(',').map(|cell| cell.parse::<f64>().unwrap()));
    assert!(numbers[0] == -1.0 && is_near(numbers[6], 2.0 / 1f64.exp() - 1.0, 1e-6), "{row}");
}

#[test]
fn a_huge_group_order_fits_the_tables() {
    let wide =
        "param N = 70  system { for i in 1..N { place idle(i) } place a  trans t : a -> 0 } init a";
    for args in [&["time(deadlock)"][..], &["time(deadlock)", "--sweep", "N=70"]] {
        assert!(on_text("measure", wide, args).exits(0).out.contains("1.1978...e100 (101 digits)"));
    }
}
