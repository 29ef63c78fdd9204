//! The intervals of `simulate --runs`, and what it reports at a limit.

use eosym::{Measure, Options, Simulator};
use serde_json::Value;

use crate::support::{is_near, on_text, parse};

/// At the time 1, `jobs` is Poisson with the mean 4, and `rare` has hardly ever come.
const SOURCE: &str = "system { place jobs, rare, a, b
  trans come : 0 -> jobs rate 4  trans strike : 0 -> rare rate 1e-6 } init a + b";

fn estimates(measures: &[&str]) -> Value {
    on_text("simulate", SOURCE, &[&["--runs", "300", "--json"], measures].concat()).exits(0).json()
}

fn interval(result: &Value) -> [f64; 3] {
    ["low", "value", "high"].map(|key| result[key].as_f64().unwrap())
}

#[test]
fn an_interval_scales_and_shifts_with_its_measure() {
    let report = estimates(&[
        "mean(count(jobs) at 1)",
        "mean(1e-200*count(jobs) at 1)",
        "mean(1e100*count(jobs) at 1)",
        "mean(1e20*count(a) + count(jobs) - 1e20*count(b) at 1)",
    ]);
    let results = report["results"].as_array().unwrap();
    let plain = interval(&results[0]);
    assert!(plain[0] < 4.0 && 4.0 < plain[2], "{report}");
    for (result, factor) in results[1..].iter().zip([1e-200, 1e100, 1.0]) {
        let mut ends = interval(result).into_iter().zip(plain);
        assert!(ends.all(|(found, plain)| is_near(found, factor * plain, 1e-9)), "{report}");
    }
    let args = ["--runs", "300", "mean(1e9 + count(jobs) at 1)"];
    let printed = on_text("simulate", SOURCE, &args).exits(0).out;
    let numbers = Vec::from_iter(printed.split_whitespace().filter_map(|x| x.parse::<f64>().ok()));
    let [.., low, high] = numbers[..] else { panic!("{printed}") };
    assert!(
        (low - 1e9 - plain[0]).abs() < 0.01 && (high - 1e9 - plain[2]).abs() < 0.01,
        "{printed}"
    );
}

#[test]
fn runs_that_all_agree_prove_nothing_of_a_rare_value() {
    let report = estimates(&[
        "mean(1e9*count(rare) at 1)",
        "mean(5 + 1e9*count(rare) at 1)",
        "mean(1e9*(count(rare) > 0) at 1)",
        "mean(5*count(a) at 0)",
    ]);
    let results = report["results"].as_array().unwrap();
    for result in &results[..2] {
        assert!(result["low"].is_null() && result["high"].is_null(), "{report}");
    }
    assert!(report["warnings"].to_string().contains("has no interval"), "{report}");
    // With no hit in n runs, Wilson's interval ends at z² / (n + z²).
    assert!(is_near(interval(&results[2])[2], 1e9 * 3.841_459 / 303.841_459, 1e-6), "{report}");
    assert!(interval(&results[3]).iter().all(|&end| is_near(end, 5.0, 1e-12)), "{report}");
}

#[test]
fn a_limit_keeps_the_runs_that_were_made() {
    let measures = ["mean(count(jobs) at 1e15)", "mean(count(jobs) at 1)"];
    let args = [&["--runs", "1000000000", "--timeout", "2", "--json"], &measures[..]].concat();
    let report = on_text("simulate", SOURCE, &args).exits(3).says(&["time limit"]).json();
    assert_eq!((&report["complete"], &report["stopped"]), (&false.into(), &"timeout".into()));
    let (endless, quick) = (&report["results"][0], &report["results"][1]);
    assert!(endless["value"].is_null() && endless["runs"] == 0, "{report}");
    let args = ["--runs", &quick["runs"].to_string(), "--json", measures[1]];
    let alone = on_text("simulate", SOURCE, &args).exits(0).json();
    assert_eq!(interval(quick), interval(&alone["results"][0]));
}

#[test]
fn an_overflow_ends_only_the_measure_that_meets_it() {
    let source = "system { place heap  trans pile : 0 -> 1000000000*heap } init 0";
    let args = ["--runs", "50", "mean(count(heap) at 3)", "chance(count(heap) > 0 within 1)"];
    let printed = on_text("simulate", source, &args).exits(3).says(&["overflow"]).out;
    let lines = Vec::from_iter(printed.lines());
    assert!(lines[1].contains("unknown") && lines[2].contains(" to ") && lines[2].ends_with("50"));
}

#[test]
fn the_intervals_of_three_runs_hold_the_mean_nineteen_times_in_twenty() {
    let eos = parse(SOURCE);
    let (simulator, jobs) = (Simulator::new(&eos, &Options::default()), "mean(count(jobs) at 1)");
    let (simulator, jobs) = (simulator.unwrap(), Measure::parse(&eos, jobs).unwrap());
    let estimates = (0..400).map(|seed| simulator.estimate(&jobs, 3, seed).unwrap());
    let hits = estimates.filter(|estimate| (estimate.low..=estimate.high).contains(&4.0)).count();
    assert!((368..=396).contains(&hits), "{hits}");
}

#[test]
fn arithmetic_is_done_on_intervals_that_hold_all_at_once() {
    let (few, many) = ("chance(count(jobs) > 4 within 1)", "mean(count(jobs) at 1)");
    let report = estimates(&[
        few,
        &format!("1 - {few}"),
        many,
        &format!("2 * {many} * mean(1 at 1)"),
        &format!("{many} / ({many} - 4)"),
    ]);
    let of = |at: usize| interval(&report["results"][at]);
    assert_eq!(of(1), [1.0 - of(0)[2], 1.0 - of(0)[1], 1.0 - of(0)[0]]);
    // With 299 degrees of freedom, Student's quantiles for 95% and 97.5% are 1.9679 and 2.2527.
    let widening = (of(3)[2] - of(3)[0]) / (of(2)[2] - of(2)[0]);
    assert!(is_near(widening, 2.0 * 2.2527 / 1.9679, 1e-4), "{report}");
    assert!(report["results"][4]["low"].is_null(), "{report}");
    assert!(report["warnings"].to_string().contains("divides by what may be 0"), "{report}");

    let simulate = |measure: &str| on_text("simulate", SOURCE, &["--runs=20", measure]);
    simulate(&format!("{many} / mean(count(rare) at 1)")).exits(3).says(&["an average of 0"]);
    simulate(&format!("{many} / mean(count(a))")).exits(2).says(&["a part with no time"]);
}

#[test]
fn the_interval_of_a_quotient_holds_its_value_at_least_nineteen_times_in_twenty() {
    let eos = parse(SOURCE);
    let simulator = Simulator::new(&eos, &Options::default()).unwrap();
    // The integral of 4t from 0 to 1 is 2, and 8 jobs come until the time 2.
    let text = "total(count(jobs) within 1) / total(throughput(come) within 2)";
    let quotient = Measure::parse(&eos, text).unwrap();
    let estimates = (0..100).map(|seed| simulator.estimate(&quotient, 40, seed).unwrap());
    let hits = estimates
        .filter(|found| (0.0..0.25).contains(&found.low) && (0.25..0.6).contains(&found.high));
    assert!(hits.count() >= 95);
}
