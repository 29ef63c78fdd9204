//! `compare` catches broken promises, also on orbits that are too large for the e-graph's audit.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use eosym::{Canon, Comparison, Custom, Engine, Eos, Group, Guarantee, Marking, Options, Stop};

use super::{broken, example};
use crate::support::spec;

/// The strategy alone, so that no other can disagree with it.
fn compared(eos: &Eos, custom: Custom, options: &Options) -> Comparison {
    Comparison::of(eos, options, &[], &[custom], NonZeroUsize::MIN).unwrap()
}

#[track_caller]
fn assert_fault(comparison: &Comparison, words: &str) {
    let fault = comparison.rows()[0].fault().unwrap_or_else(|| panic!("{comparison}"));
    assert!(fault.contains(words) && !comparison.agrees(), "{fault}");
}

/// Asserts that a search under these options gets past the audit.
#[track_caller]
fn assert_escapes_audit(eos: &Eos, custom: &Custom, options: &Options) {
    let mut options = options.clone();
    options.custom = Some(custom.clone());
    assert!(Engine::new(eos, &options).unwrap().explore().unwrap().markings_skipped() > 0);
}

fn with_few_states() -> Options {
    let mut options = Options::default();
    options.limits.max_states = Some(20);
    options.limits.timeout = Some(Duration::from_secs(600));
    options
}

#[test]
fn a_strategy_that_does_nothing_is_caught_although_it_runs_out_of_time() {
    let eos = spec("mutex", &[("N", 8)]);
    for milliseconds in [0, 1, 20] {
        let mut options = with_few_states();
        options.limits.timeout = Some(Duration::from_millis(milliseconds));
        let idle = |guarantee| broken::idle(guarantee, Duration::from_millis(5));
        assert_fault(&compared(&eos, idle(Guarantee::Least), &options), "but the least is");
        assert_fault(&compared(&eos, idle(Guarantee::Exact), &options), "but the equivalent");
    }
}

#[test]
fn sorting_all_keys_of_a_torus_is_caught() {
    let sort_all = broken::sort_all(Guarantee::Exact);
    let small = compared(&spec("torus", &[]), sort_all.clone(), &Options::default());
    assert_fault(&small, "in another class");
    let (large, options) = (spec("torus", &[("SIDE", 8)]), with_few_states());
    assert_escapes_audit(&large, &sort_all, &options);
    assert_fault(&compared(&large, sort_all, &options), "in another class");
}

#[test]
fn a_strategy_that_is_wrong_only_on_what_it_never_stores_is_caught() {
    let is_critical =
        |group: &Group, marking: &Marking| group.eos().show(marking).contains("critical");
    let (eos, restarting) = (spec("mutex", &[("N", 40)]), broken::restarting(is_critical));
    let options = with_few_states();
    assert_escapes_audit(&eos, &restarting, &options);
    assert_fault(&compared(&eos, restarting, &options), "in another class");
}

#[test]
fn a_packed_strategy_that_is_wrong_only_in_a_search_is_caught() {
    let (eos, options) = (spec("ring", &[("N", 60)]), with_few_states());
    assert_escapes_audit(&eos, &broken::lazy_in_search(), &options);
    assert_fault(&compared(&eos, broken::lazy_in_search(), &options), "but the equivalent");
}

#[test]
fn an_honest_strategy_is_tested_on_all_that_it_saw_or_the_table_says_so() {
    let (ring, options) = (spec("ring", &[]), with_few_states());
    let stopped = compared(&ring, example::enumerate(), &options);
    let row = &stopped.rows()[0];
    assert_eq!((row.stop(), row.classes_tested()), (Some(Stop::MaxStates), 20));
    assert!(stopped.agrees() && !stopped.to_string().contains("was tested on"));

    // This strategy cancels the comparison when it is made for the test, which is the second time.
    let options = Options::default();
    let (cancel, made) = (options.limits.cancel.clone(), AtomicBool::new(false));
    let cancelling = Custom::on_markings("cut short", move |group| {
        cancel.store(made.swap(true, Relaxed), Relaxed);
        Canon::Chain.strategy(group)
    });
    let table = compared(&ring, cancelling, &options).to_string();
    assert!(table.contains("`cut short` was tested on 0 of its 30 states"), "{table}");
}
