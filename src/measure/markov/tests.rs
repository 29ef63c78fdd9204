//! The work that the solvers take on independent queues, whose values are known.

use super::direct::Plan;
use super::iterative::ByLevels;
use super::substochastic::Substochastic;
use super::{Effort, Monitor, Rates, Settings};
use crate::base::{Meter, Work};
use crate::fire::Wide;

/// The rates at which jobs come and go.
type Queue = (f64, f64);

const STIFF: [Queue; 3] = [(900.0, 1000.0), (1.0, 1.01), (1e-3, 2e-3)];

/// Each queue has so many lengths, and its length is a digit of the state.
fn grid(queues: &[Queue], lengths: usize) -> Rates {
    let (mut rates, mut row) = (Rates::default(), Vec::new());
    for state in 0..lengths.pow(queues.len() as u32) {
        for (&(come, go), digit) in queues.iter().zip(0..) {
            let one = lengths.pow(digit);
            if state / one % lengths + 1 < lengths {
                row.push(((state + one) as u32, come.into()));
            }
            if state / one % lengths > 0 {
                row.push(((state - one) as u32, go.into()));
            }
        }
        rates.push_row(&mut row);
    }
    rates
}

fn chance_of_length((come, go): Queue, lengths: usize, length: usize) -> Wide {
    let weight = |length: usize| Wide::from(come / go).pow(length as u64);
    weight(length) / (0..lengths).map(weight).sum()
}

fn is_near(found: Wide, wanted: Wide, error: f64) -> bool {
    found.distance(wanted) <= wanted * error.into()
}

/// The result of a solve, and its work for each rate of the chain.
fn counted<T>(rates: &Rates, solve: impl FnOnce(Effort) -> T) -> (T, Work) {
    let monitor = Monitor { budget: Default::default(), progress: Default::default() };
    let meter = Meter::default();
    let result = solve(Effort::unlimited(&monitor, &meter));
    (result, meter.spent() / rates.targets.len() as Work)
}

#[test]
fn a_mean_over_fast_and_slow_switches_takes_linear_work() {
    for size in [12, 14] {
        let speed = |switch: u32| f64::from(switch + 1) * if switch < 6 { 1.0 } else { 1e-6 };
        let switches =
            Vec::from_iter((0..size).map(|at| (speed(at), speed(at) + speed(at / 6 * 6))));
        let rates = grid(&switches, 2);
        let is_on =
            Vec::from_iter((0..rates.len()).map(|state| f64::from((state >> 7) as u32 % 2).into()));
        let (means, work) = counted(&rates, |effort| {
            let durations = vec![Wide::ONE; rates.len()];
            rates.long_run_means(&[is_on], &durations, Settings::new(1e-7, effort)).unwrap()
        });
        assert!(means[0].relative < 1e-6);
        assert!(is_near(means[0].value, chance_of_length(switches[7], 2, 1), means[0].relative));
        assert!(work < 1200, "{size}: {work}");
    }
}

#[test]
fn aggregation_proves_what_elimination_finds_where_runs_take_1e11_steps() {
    let rates = grid(&STIFF, 12);
    let mut leaks = vec![Wide::ZERO; rates.len()];
    leaks[rates.len() - 1] = Wide::ONE;
    let (system, gains) =
        (Substochastic { rates: &rates, leaks: &leaks }, [vec![Wide::ONE; rates.len()]]);
    let (found, work) =
        counted(&rates, |effort| system.solve_by_levels(&gains, 1e-7, effort).unwrap());
    let ByLevels::Tried(Some(found)) = found else { panic!("no proof") };
    let (exact, _) = counted(&rates, |effort| {
        let plan = Plan::new(system, Work::MAX, effort).unwrap().unwrap();
        plan.values(&gains, effort).unwrap().unwrap()
    });
    assert!(found.error <= 1e-7 && work < 3000, "{} after {work}", found.error);
    for (&ours, &theirs) in found.values[0].of_states.iter().zip(&exact.values[0].of_states) {
        assert!(is_near(ours, theirs, found.error + exact.error));
    }
}

#[test]
fn a_distribution_has_its_product_form_and_takes_little_work() {
    // The chances of the last two lie far below the range of `f64`.
    let cases: [(&[Queue], usize, Work); 4] = [
        (&STIFF, 10, 800),
        (&STIFF[1..], 60, 800),
        (&[(1e-20, 1.0), (1.0, 1e-15)], 30, 800),
        (&[(1.0, 3.0)], 5000, 150),
    ];
    for (queues, lengths, most) in cases {
        let rates = grid(queues, lengths);
        let (shares, work) = counted(&rates, |effort| {
            rates.distribution(&vec![false; rates.len()], effort).unwrap()
        });
        for (state, share) in shares.into_iter().enumerate() {
            let chance = |(&queue, digit)| {
                chance_of_length(queue, lengths, state / lengths.pow(digit) % lengths)
            };
            if queues.len() > 1 || state % 500 == 0 {
                assert!(
                    is_near(share, queues.iter().zip(0..).map(chance).product(), 1e-10),
                    "{state}"
                );
            }
        }
        assert!(work < most, "{queues:?}: {work}");
    }
}
