//! Proofs that a system is unbounded.

use std::collections::BTreeSet;
use std::time::Duration;

use eosym::{Engine, Stop};

use super::oracle::{Event, Marking, System, covers, oversized};
use super::replay;
use crate::oracle::random::scaled;
use crate::support::{SYMMETRIES, counts, options, parse};

/// Whether the `events` between `markings` can fire again from the last of them, `rounds` times
/// over, with each marking covering that of the round before and each round adding something.
fn repeats(system: &System, events: &[Event], markings: &[Marking], rounds: usize) -> bool {
    let (first, last) = (&markings[0], &markings[events.len()]);
    if first == last || !covers(last, first) {
        return false;
    }
    let mut runs = BTreeSet::from([vec![last.clone()]]);
    for (event, earlier) in events.iter().zip(&markings[1..]).filter(|_| rounds > 0) {
        let step = system.resolve(event);
        let mut ends = BTreeSet::new();
        for run in std::mem::take(&mut runs) {
            for next in step.modes(&run[run.len() - 1]).into_iter().map(|mode| mode.successor) {
                if covers(&next, earlier) && ends.insert(next.clone()) {
                    runs.insert([&run[..], &[next]].concat());
                }
            }
        }
    }
    rounds == 0 || runs.iter().any(|run| repeats(system, events, run, rounds - 1))
}

/// Whether no event has an inhibitor arc, or a pool that must be left empty.
fn is_monotone(system: &System) -> bool {
    system.events().iter().map(|event| system.resolve(event)).all(|event| {
        let steps = event.all();
        let is_put = |pool| steps.iter().flat_map(|step| &step.post).any(|arc| arc.1 == Some(pool));
        let mut taken = steps.iter().flat_map(|step| &step.pre).filter_map(|arc| arc.1);
        steps.iter().all(|step| step.inhibit.is_empty()) && taken.all(is_put)
    })
}

#[test]
fn a_pumping_run_can_be_repeated() {
    let mut proved = 0;
    for (index, system) in oversized().take(scaled(30)).enumerate() {
        let (eos, mut options) = (parse(&system.text()), options(SYMMETRIES[index % 4]));
        // A rule that is not monotone can leave an endless search with no proof, and a limit on
        // states would turn the attempt off.
        let patience = if is_monotone(&system) { 5000 } else { 50 };
        options.limits.timeout = Some(Duration::from_millis(patience));
        let Some(trace) = Engine::new(&eos, &options)
            .and_then(|engine| Ok(engine.explore()?.pumping_run().cloned()))
            .unwrap_or_else(|error| match error {
                eosym::Error::Stopped(Stop::Timeout) => None,
                _ => panic!("{error}\n{}", system.text()),
            })
        else {
            continue;
        };
        let (events, markings) = replay(&system, &eos, &trace);
        let pumps = |from: usize| repeats(&system, &events[from..], &markings[from..], 2);
        assert!((0..events.len()).rev().any(pumps), "{}", system.text());
        proved += 1;
    }
    assert!(proved >= 3, "{proved}");
}

/// Three levels. `inner` is the innermost net's transitions, and `middle` those of the net above.
fn stopped(inner: &str, middle: &str) -> Option<Stop> {
    let eos = parse(&format!(
        "net A {{ place a {inner} }} net B {{ place s  place b : A {middle} }}
         system {{ place p : B }} init p[b]"
    ));
    counts(&eos, &eosym::Options::default()).stopped
}

#[test]
fn growth_at_any_level_is_found() {
    assert_eq!(stopped("trans grow : 0 -> a", ""), Some(Stop::Unbounded));
    assert_eq!(stopped("", "trans split : b -> 2*b"), Some(Stop::Unbounded));
}

#[test]
fn covering_is_not_taken_for_unboundedness_where_the_rule_is_not_monotone() {
    assert_eq!(stopped("trans grow : 0 -> a inhibit 40*a", ""), None);
    assert_eq!(stopped("", "trans split : b -> 2*b inhibit 40*b"), None);
    // The inner token can be removed only while it is empty, and the next one is not.
    let lossy = "trans drop : b -> s  trans make : s -> b sync A.put";
    assert_eq!(stopped("trans put : 0 -> a on put", lossy), None);
}
