//! The e-graph's audit at the start of each search.

use std::num::NonZeroUsize;
use std::time::Duration;

use eosym::{
    Canon, Chain, Custom, Engine, Eos, Error, Guarantee, Marking, Measure, Options, Property,
    Subgroup, Symmetry, check,
};
use serde_json::json;

use super::{Backwards, broken, with_custom};
use crate::support::{MORE_SPECS, SPECS, eosym, options, spec};

/// The markings that were audited, and those that were skipped.
fn coverage(eos: &Eos, options: &Options) -> [u64; 2] {
    let engine = Engine::new(eos, options).unwrap();
    let space = engine.explore().unwrap();
    [space.markings_audited(), space.markings_skipped()]
}

#[track_caller]
fn assert_stops(eos: &Eos, custom: Custom, words: &str) {
    let engine = Engine::new(eos, &with_custom(Symmetry::Tokens, custom)).unwrap();
    let Err(Error::Unsound(fault)) = engine.explore() else { panic!("the search went on") };
    assert!(fault.contains("` takes `") && fault.contains(words), "{fault}");
}

#[test]
fn a_default_explore_reports_what_the_e_graph_has_audited() {
    let audit = |args: &[&str]| {
        eosym(&[&["explore", "--json"], args].concat()).exits(0).json()["audit"].clone()
    };
    let kitchen = eosym(&["compare", "specs/kitchen.eos", "--only=auto", "--json"]).json();
    let calls = kitchen["strategies"][0]["calls"].as_u64().unwrap();
    assert_eq!(audit(&["specs/kitchen.eos"]), json!({"audited": 1 + calls, "skipped": 0}));
    let nothing = json!({"audited": 0, "skipped": 0});
    assert_eq!(audit(&["specs/kitchen.eos", "--symmetry=off"]), nothing);
}

#[test]
fn each_shipped_spec_is_audited_alike_on_any_number_of_threads() {
    for name in SPECS.iter().chain(&MORE_SPECS) {
        let (eos, mut options) = (spec(name, &[]), Options::default());
        let [alone, shared] = [1, 3].map(|threads| {
            options.threads = NonZeroUsize::new(threads);
            coverage(&eos, &options)
        });
        assert_eq!(alone, shared, "{name}");
        let has_symmetry = !Engine::new(&eos, &options).unwrap().group().generators().is_empty();
        assert_eq!(alone[0] > 1, has_symmetry, "{name}");
    }
}

#[test]
fn each_built_in_strategy_is_audited() {
    for &canon in Canon::ALL {
        let mut options = options(Symmetry::Net);
        options.canon = canon;
        assert!(coverage(&spec("mutex", &[]), &options)[0] > 1, "{canon:?}");
    }
}

#[test]
fn orbits_past_the_budget_are_skipped() {
    let mut options = Options::default();
    options.limits.max_states = Some(100);
    // The initial marking is its whole orbit, and the next has one member for each process.
    let [audited, skipped] = coverage(&spec("mutex", &[("N", 50)]), &options);
    assert!(audited > 0 && skipped > 50 && audited + skipped == 64, "{audited} and {skipped}");
    assert_eq!(coverage(&spec("mutex", &[("N", 200)]), &options), [0, 64]);
}

#[test]
fn a_strategy_that_leaves_its_class_stops_the_search() {
    let torus = spec("torus", &[]);
    assert_stops(&torus, broken::sort_all(Guarantee::Exact), "in another class");
    assert_stops(&torus, broken::sort_all(Guarantee::Inexact), "in another class");
    let empty = broken::on_markings(Guarantee::Least, |_, _| Ok(Marking::new()));
    assert_stops(
        &spec("kitchen", &[]),
        empty,
        "takes `S(1)[p0]` to `0`, which is in another class",
    );
    let restarting = broken::restarting(|_, _| true);
    assert_stops(&spec("mutex", &[]), restarting, "in another class");
}

#[test]
fn a_strategy_that_breaks_its_guarantee_stops_the_search() {
    let ring = spec("ring", &[]);
    let idle = |guarantee| broken::idle(guarantee, Duration::ZERO);
    assert_stops(&ring, idle(Guarantee::Least), "but the least is");
    assert_stops(&ring, idle(Guarantee::Exact), "but the equivalent");
    assert_stops(&ring, broken::lazy_in_search(), "but the equivalent");
    let backwards = |factor: &Subgroup| Ok(Backwards(factor.elements()?.into()));
    let boastful = Custom::on_packed_states("mine", Guarantee::Least, backwards);
    assert_stops(&ring, boastful, "but the least is");
    let honest = with_custom(Symmetry::Tokens, idle(Guarantee::Inexact));
    assert!(coverage(&ring, &honest)[0] > 1);
}

#[test]
fn a_result_whose_net_tokens_are_not_least_stops_the_search() {
    let turning = broken::on_markings(Guarantee::Inexact, |group, marking| {
        let turned = group.eos().show(marking).replace("p1 + p4", "p2 + p3");
        group.eos().marking(&turned)
    });
    assert_stops(&spec("kitchen", &[]), turning, "not normalised");
}

#[test]
fn checks_and_measures_are_audited_too() {
    let options = with_custom(Symmetry::Tokens, broken::restarting(|_, _| true));
    let (mutex, batches) = (spec("mutex", &[]), spec("batches", &[]));
    let liveness = Property::ctl(&mutex, "AG EF not deadlock").unwrap();
    for property in [Property::deadlock_free(), liveness] {
        assert!(matches!(check(&mutex, &property, &options), Err(Error::Unsound(_))));
    }
    let measure = Measure::parse(&batches, "mean(count(shelf))").unwrap();
    assert!(matches!(Chain::new(&batches, &[measure], &options), Err(Error::Unsound(_))));
}
