//! Stiff and large chains whose values have closed forms.

use eosym::{Eos, Options, Symmetry};

use super::{assert_values, chain};
use crate::support::{is_near, options, parse};

/// Machines that fail and are mended on their own, each with its two rates.
pub(super) fn machines(rates: &[(f64, f64)]) -> Eos {
    let machine = |((fail, mend), i): (&(f64, f64), usize)| {
        format!("system {{ place up({i}), down({i})  trans fail({i}) : up({i}) -> down({i}) rate {fail:e}
            trans mend({i}) : down({i}) -> up({i}) rate {mend:e} }} init up({i})\n")
    };
    let all = String::from_iter(rates.iter().zip(1..).map(machine));
    parse(&format!("{all} define broken = sum(i in 1..{}: count(down(i)))", rates.len()))
}

#[test]
fn means_of_independent_machines_whose_rates_lie_far_apart() {
    let mut random = fastrand::Rng::with_seed(15);
    for (size, orders) in [(3, 12.0), (6, 9.0), (10, 1.0), (10, 4.0), (10, 7.0), (11, 3.0)] {
        let mut rate = || 10f64.powf(1.0 - orders * random.f64());
        let rates = Vec::from_iter((0..size).map(|_| (rate(), rate())));
        let down = |time: f64| {
            rates
                .iter()
                .map(move |(fail, mend)| -fail / (fail + mend) * (-(fail + mend) * time).exp_m1())
        };
        let (all, late) = (format!("broken == {size}"), if size < 10 { 1e9 } else { 20.0 });
        assert_values(
            &machines(&rates),
            &Options::default(),
            &[
                ("mean(broken)", down(f64::INFINITY).sum()),
                (&format!("mean({all})"), down(f64::INFINITY).product()),
                (&format!("mean({all} at 0.001)"), down(0.001).product()),
                (&format!("mean(broken at {late})"), down(late).sum()),
                (
                    "mean(count(down(1)) - count(down(2)))",
                    down(f64::INFINITY).take(2).reduce(|a, b| a - b).unwrap(),
                ),
            ],
        );
    }
}

#[test]
fn the_time_until_all_machines_are_down_may_be_astronomical() {
    for fail in [0.5, 1e-2, 1e-6] {
        // The time from k broken machines to k + 1 follows from that for one less.
        let step = |time: &mut f64, k: u32| {
            *time = (1.0 + f64::from(k) * *time) / (f64::from(10 - k) * fail);
            Some(*time)
        };
        let wanted =
            [("time(broken == 10)", (0..10).scan(0.0, step).sum()), ("chance(broken == 10)", 1.0)];
        for symmetry in [Symmetry::Off, Symmetry::Net] {
            assert_values(&machines(&[(fail, 1.0); 10]), &options(symmetry), &wanted);
        }
    }
}

#[test]
fn a_run_may_end_in_one_of_several_components() {
    let eos = parse(
        "system { place start, left, a, b, stuck
           trans wait : start -> start rate 5
           trans go_left : start -> left rate 1e-9   trans back : left -> start rate 1000
           trans enter : left -> a rate 1000         trans halt : start -> stuck rate 1.5e-9
           trans ab : a -> b rate 1                  trans ba : b -> a rate 3 } init start",
    );
    assert_values(
        &eos,
        &Options::default(),
        &[
            ("chance(deadlock)", 0.75),
            ("mean(count(b))", 0.25 * 0.25),
            ("mean(throughput(ab) + 2*count(stuck))", 0.25 * 0.75 + 1.5),
            ("mean(throughput(wait) at 0)", 5.0),
            ("mean(count(start))", 0.0),
            ("mean(throughput(ab) - throughput(ba))", 0.0),
            ("time(deadlock)", f64::INFINITY),
            ("time(count(start) == 1)", 0.0),
            ("chance(count(start) == 2)", 0.0),
            ("chance(deadlock within 0)", 0.0),
            ("chance(count(start) == 0 within 4e8)", -(-1f64).exp_m1()),
        ],
    );
}

#[test]
fn a_long_queue_and_a_closed_network_have_their_product_forms() {
    let queue = parse(
        "system { place free, jobs  trans come : free -> jobs rate 0.9  trans go : jobs -> free } init 2000*free",
    );
    let full = 0.1 * 0.9f64.powi(2000);
    assert_values(
        &queue,
        &Options::default(),
        &[("mean(count(jobs))", 9.0), ("mean(count(free) == 0)", full)],
    );
    let ring = parse(
        "system { for i in 0..3 { place at_(i)  trans serve(i) : at_(i) -> at_((i + 1) % 4) rate (1 + i*i*i) } } init 25*at_(3)",
    );
    // Buzen's convolution gives the normalising constant for each number of jobs.
    let mut constants = [0.0; 26];
    constants[0] = 1.0;
    for rate in [1.0, 2.0, 9.0, 28.0] {
        (1..26).for_each(|jobs| constants[jobs] += constants[jobs - 1] / rate);
    }
    assert_values(
        &ring,
        &Options::default(),
        &[
            ("mean(throughput(serve(2)))", constants[24] / constants[25]),
            ("mean(count(at_(3)) == 25)", 28f64.powi(-25) / constants[25]),
        ],
    );
}

#[test]
fn a_curve_has_the_values_of_its_single_times() {
    let (eos, times) = (machines(&[(0.3, 2.0); 9]), [5.0, 0.0, 0.01, 700.0]);
    let curve =
        chain(&eos, &["mean(broken)"], &options(Symmetry::Off)).unwrap().curve(0, &times).unwrap();
    for (time, found) in times.into_iter().zip(curve) {
        assert!(
            is_near(found.unwrap(), -9.0 * 0.3 / 2.3 * (-2.3 * time).exp_m1(), 1e-6),
            "{time}: {found:?}"
        );
    }
}

#[test]
fn a_value_below_the_range_of_numbers_counts_as_zero_and_spoils_no_other() {
    let queue = |size, rate| {
        parse(&format!(
            "system {{ place a, b  trans up : a -> b rate {rate}  trans down : b -> a }} init {size}*a"
        ))
    };
    let curve = chain(&queue(200, 2.0), &["chance(count(a) == 0)"], &Options::default())
        .unwrap()
        .curve(0, &[0.0, 2.0, 1e4]);
    assert!(matches!(curve.unwrap()[..], [Some(0.0), Some(0.0), Some(0.999_999..)]));
    for text in
        ["mean(count(a) == 0)", "mean(count(a) == 0 at 1e9)", "chance(count(a) == 0 within 1)"]
    {
        let value = chain(&queue(20, 1e-20), &[text], &Options::default()).unwrap().value(0);
        assert_eq!(value.unwrap(), 0.0, "{text}");
    }
}

#[test]
fn runs_may_stay_for_ages_in_each_of_several_groups_of_states() {
    let bistable = parse(
        "system { place free, job  trans come : free -> job rate 2  trans go : job -> free
           trans rush : job -> free inhibit 30*job rate 10 } init 2000*free",
    );
    assert_values(&bistable, &Options::default(), &[("mean(count(job))", 1999.0)]);
    let modes = parse(
        "system { for k in 0..5 { place m(k)  trans switch(k) : m(k) -> m((k + 1) % 6) rate 1e-12*(k + 1) }
           for i in 1..4 { place u(i), d(i)  trans f(i) : u(i) -> d(i) rate i servers all  trans g(i) : d(i) -> u(i) rate 1.5 servers all } }
         init m(0) + sum(i in 1..4: 4*u(i))",
    );
    assert_values(
        &modes,
        &Options::default(),
        &[("mean(count(m(0)))", 1.0 / 2.45), ("time(count(m(3)) > 0)", 1e12 * 11.0 / 6.0)],
    );
}

#[test]
fn grids_of_fast_and_slow_queues_have_the_values_of_each_queue_alone() {
    let loader = eosym::Loader::default().define("ROOM", 12);
    let weights = (0..=12).map(|jobs| 0.98f64.powi(jobs));
    let jobs = weights.clone().zip(0..).map(|(weight, jobs)| weight * f64::from(jobs));
    // The time from k jobs to k + 1 follows from that for one less.
    let step = |time: &mut f64, _| {
        *time = (1000.0 + *time) / 0.7;
        Some(*time)
    };
    let wanted = [
        ("mean(count(jobs(2)))", jobs.sum::<f64>() / weights.sum::<f64>()),
        ("time(count(jobs(1)) == 12)", (0..12).scan(0.0, step).sum()),
    ];
    assert_values(
        &loader.load("benches/systems/queues.eos").unwrap(),
        &Options::default(),
        &wanted,
    );
}
