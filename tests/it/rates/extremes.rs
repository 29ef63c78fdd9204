//! Rates, chances and rewards at and beyond the ends of `f64`, and terms that cancel.

use eosym::{Eos, Error, Options, Stop, Symmetry};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::solvers::machines;
use super::{assert_values, chain};
use crate::support::{is_near, on_text, options, parse};

fn fault(name: &str) -> Eos {
    Eos::load(format!("tests/faults/{name}.eos")).unwrap()
}

fn value(eos: &Eos, text: &str) -> Option<f64> {
    match chain(eos, &[text], &Options::default()).unwrap().value(0) {
        Err(Error::Stopped(Stop::Accuracy)) => None,
        value => Some(value.unwrap()),
    }
}

/// By expansion along the first row.
fn determinant(rows: &[Vec<BigInt>]) -> BigInt {
    let Some((first, rest)) = rows.split_first() else { return 1.into() };
    let mut sum = BigInt::zero();
    for (column, entry) in first.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
        let mut minor = rest.to_vec();
        minor.iter_mut().for_each(|row| _ = row.remove(column));
        let term = entry * determinant(&minor);
        sum += if column % 2 == 0 { term } else { -term };
    }
    sum
}

/// What `measure` must say of an exact quotient: 0 if it is tiny, and nothing if it is beyond `f64`.
fn as_reported(dividend: BigInt, divisor: BigInt) -> Option<f64> {
    let scaled = dividend.abs() * BigInt::from(10).pow(400) / divisor.abs();
    let value: f64 = format!("{scaled}e-400").parse().unwrap();
    match value {
        f64::INFINITY => None,
        ..1e-250 => Some(0.0),
        _ => Some(value),
    }
}

#[test]
fn random_chains_with_rates_from_1e_minus_300_to_1e300_agree_with_cramers_rule() {
    const SIZE: usize = 5;
    let (mut random, mut kinds) = (fastrand::Rng::with_seed(21), [0; 3]);
    for round in 0..32 {
        // The negated generator of an irreducible chain, in units of 1e-300.
        let (mut matrix, mut text) = (vec![vec![BigInt::zero(); SIZE]; SIZE], String::new());
        let (centre, spread) = [(0, 300), (-250, 50), (250, 50), (0, 120)][round % 4];
        for (from, to) in (0..SIZE * SIZE).map(|pair| (pair / SIZE, pair % SIZE)) {
            if from != to && (to == (from + 1) % SIZE || random.u8(..3) == 0) {
                let (digit, exponent) = (random.u8(2..10), centre + random.i32(-spread..spread));
                text += &format!(
                    "trans t({from}, {to}) : s({from}) -> s({to}) rate {digit}e{exponent}\n"
                );
                let rate = BigInt::from(10).pow((exponent + 300) as u32) * digit;
                matrix[from][from] += &rate;
                matrix[from][to] -= rate;
            }
        }
        let eos = parse(&format!("system {{ for i in 0..4 {{ place s(i) }} {text} }} init s(0)"));
        let without = |state: usize| {
            let mut minor = matrix.clone();
            minor.remove(state);
            minor.iter_mut().for_each(|row| _ = row.remove(state));
            minor
        };
        // By the matrix-tree theorem, the long-run chance of a state is in proportion to its minor.
        let weights = Vec::from_iter((0..SIZE).map(|state| determinant(&without(state))));
        let mut with_ones = without(SIZE - 1);
        with_ones.iter_mut().for_each(|row| row[0] = BigInt::from(10).pow(300));
        let flow = &weights[2] * &matrix[2][3] / BigInt::from(10).pow(300);
        let total: BigInt = weights.iter().sum();
        for (measure, wanted) in [
            ("mean(count(s(3)))", as_reported(weights[3].clone(), total.clone())),
            ("mean(throughput(t(2, 3)))", as_reported(flow, total)),
            ("time(count(s(4)) > 0)", as_reported(determinant(&with_ones), weights[4].clone())),
        ] {
            let found = value(&eos, measure);
            let agree = found.zip(wanted).map_or(found == wanted, |(a, b)| is_near(a, b, 1e-6));
            assert!(agree, "{measure} is {found:?}, not {wanted:?}\n{text}");
            kinds[wanted.map_or(0, |wanted| if wanted == 0.0 { 1 } else { 2 })] += 1;
        }
    }
    assert!(kinds.iter().all(|&count| count > 0), "{kinds:?}");
}

#[test]
fn the_unit_of_time_changes_no_chance() {
    let floor = [("mean(count(room) == 0)", 9e-241), ("mean(1e100*(count(room) == 0))", 9e-141)];
    assert_values(&fault("floor"), &Options::default(), &floor);
    // So many machines are solved by iteration.
    for unit in [1e-250, 1.0, 1e250] {
        let rates = Vec::from_iter((1..=10).map(|i| (f64::from(i) * 1e-22 * unit, unit)));
        let all_down = 3_628_800e-220;
        let soon = format!("mean(broken == 10 at {:e})", 1.0 / unit);
        let wanted = [
            ("mean(broken == 10)", all_down),
            ("mean(throughput(mend(1)) / 1e-22)", unit),
            (&soon, all_down * (-(-1f64).exp_m1()).powi(10)),
        ];
        assert_values(&machines(&rates), &Options::default(), &wanted);
    }
}

#[test]
fn a_great_factor_does_not_magnify_what_has_underflowed() {
    let wanted = [
        ("mean(1e100*count(up) at 120)", (100.0 * 10f64.ln() - 720.0).exp()),
        ("mean(1e100*count(up) at 1000)", 0.0),
        ("mean(1e-100*count(down) at 1e-100)", 6e-200),
        ("mean(count(down) at 1e300)", 1.0),
    ];
    assert_values(&fault("wear"), &Options::default(), &wanted);
    // The chance is near 1e-328, which iteration cannot resolve beside the others.
    let rates = Vec::from_iter((1..=9).map(|i| (f64::from(i) * 1e-37, 1.0)));
    let found = value(&machines(&rates), "mean(1e100*(broken == 9))");
    assert!(found.is_none_or(|found| is_near(found, 362_880e-233, 1e-6)), "{found:?}");
}

#[test]
fn a_slow_event_beside_a_fast_one_is_not_lost_at_a_late_time() {
    let eos = parse(
        "system { place a, b, up, down  trans ab : a -> b rate 1e200  trans ba : b -> a rate 3e200
           trans fail : up -> down rate 1e-200 } init a + up",
    );
    let wanted = [("mean(count(up) at 2e200)", (-2f64).exp()), ("mean(count(b) at 1e200)", 0.25)];
    assert_values(&eos, &Options::default(), &wanted);
}

#[test]
fn terms_cancel_exactly() {
    let wanted = [
        ("mean(1e12*count(a) + 0.3*count(x) - 1e12*count(b))", 0.15),
        ("mean(1e90*count(a) - 0.3*count(x) - 1e90*count(b) at 50)", -0.15),
        ("mean(0.1*count(a) + 0.2*count(b) - 0.3*count(c) + 1e-30*count(x))", 5e-31),
        ("mean(1e-30*count(a) + 2e-30*count(c) - 3e-30*count(b) + 1e-60*count(x))", 5e-61),
        ("mean(count(a)/0.7 - 10*count(b)/7 + count(x)/1e30)", 5e-31),
        ("mean(1.000000000001*count(a) - count(b))", 1e-12),
        ("mean((0.1 + 0.2)*count(a) - 0.3*count(b))", 0.0),
    ];
    assert_values(&fault("cancel"), &Options::default(), &wanted);
    for size in [3, 10, 49, 98, 103, 107, 1_000_003] {
        let eos = parse(&format!("system {{ place a, b }} init {size}*a + b"));
        let tiny = format!("mean(1 - count(a)/{size} + 1e-30*count(b))");
        let undone = format!("mean(count(b)/{size}*{size} - 1)");
        assert_values(&eos, &Options::default(), &[(&tiny, 1e-30), (&undone, 0.0)]);
    }
}

#[test]
fn a_difference_that_is_lost_in_its_sides_is_unknown() {
    for text in [
        "mean(1e12*count(x) + 0.3 - 1e12*count(y))",
        "mean(1e30*count(x) + 0.3 - 1e30*count(y))",
        "mean(1e30*throughput(t) + 0.3 - 1e30*count(x))",
        "mean(1.000000000001*count(x) - count(y))",
        "mean(count(x) - count(y) at 13)",
    ] {
        assert_eq!(value(&fault("cancel"), text), None, "{text}");
    }
}

#[test]
fn a_token_may_hold_thousands() {
    for size in [600, 2000] {
        let eos = parse(&format!(
            "net N {{ place a }} system {{ place p, q, r : N  trans split : p -> q + r rate 4 }} init p[{size}*a]"
        ));
        let middle = (1..=size / 2).map(|k| f64::from(size / 2 + k) / f64::from(4 * k)).product();
        let wanted = [
            ("time(deadlock)", 0.25),
            ("chance(deadlock within 0.5)", -(-2f64).exp_m1()),
            (&format!("chance(count(q[{0}*a]) + count(r[{0}*a]) == 2)", size / 2), middle),
            (&format!("chance(count(q[{size}*a]) > 0)"), 0.5f64.powi(size)),
        ];
        let texts = wanted.map(|(text, _)| text);
        let chain = chain(&eos, &texts, &Options::default()).unwrap();
        for (at, (text, wanted)) in wanted.into_iter().enumerate() {
            assert!(is_near(chain.value(at).unwrap(), wanted, 1e-6), "{text}");
        }
    }
}

#[test]
fn a_mode_too_rare_for_f64_still_decides_the_long_run() {
    // The run is trapped once all of 1,100 tokens go one way.
    let eos = parse(
        "net N { place a  trans all : 1100*a -> 0 on all }
         system { place p, q, r, gone : N
           trans split : p -> q + r  trans join : q + r -> p  trans trap : q -> gone sync N.all }
         init p[1100*a]",
    );
    let wanted = [("mean(count(gone))", 1.0), ("chance(deadlock)", 1.0)];
    assert_values(&eos, &options(Symmetry::Off), &wanted);
    assert_eq!(value(&eos, "time(deadlock)"), None);
}

#[test]
fn a_product_of_rates_may_leave_the_range_of_f64() {
    let race = |rate: &str| {
        format!(
            "net N {{ place a  trans one : a -> a on one rate {rate}  trans two : a -> a on two rate 3*{rate} }}
             system {{ place p, left, right : N
               trans l : p -> left sync N.one rate {rate}  trans r : p -> right sync N.two rate {rate} }}
             init p[a]"
        )
    };
    for (rate, time) in [("1e200", Some(0.0)), ("1e-200", None), ("1e-100", Some(2.5e199))] {
        let eos = parse(&race(rate));
        assert_values(&eos, &Options::default(), &[("chance(count(left) > 0)", 0.25)]);
        let found = value(&eos, "time(deadlock)");
        assert!(found.zip(time).map_or(found == time, |(a, b)| is_near(a, b, 1e-6)), "{found:?}");
    }
    let slow = [("chance(deadlock within 1e300)", 4e-100)];
    assert_values(&parse(&race("1e-200")), &Options::default(), &slow);
    let args = ["--runs", "400", "chance(count(left) > 0 within 1e-300)", "--json"];
    let result = &on_text("simulate", race("1e200"), &args).exits(0).json()["results"][0];
    assert!(
        result["low"].as_f64() < Some(0.25) && result["high"].as_f64() > Some(0.25),
        "{result}"
    );

    // There are over 1e600 ways to take half of 2,000 tokens.
    let eos = parse(
        "net N { place a  trans t : 0 -> 0 on c rate 1e-300 }
         system { place p, q : N  trans take : 1000*p -> q inhibit q sync N.c rate 1e-300 } init 2000*p[]",
    );
    let ways: BigInt = (1..=1000).fold(1.into(), |ways: BigInt, k| ways * (1000 + k) / k);
    let rate = (ways / BigInt::from(10).pow(580)).to_f64().unwrap() / 1e20;
    assert_values(&eos, &Options::default(), &[("time(deadlock)", 1.0 / rate)]);
}

#[test]
fn what_only_a_rate_of_zero_leads_to_is_no_part_of_the_chain() {
    let eos = parse(
        "system { place jobs  trans come : 0 -> jobs rate 0  trans go : jobs -> 0 rate 2 } init 3*jobs",
    );
    let found = chain(&eos, &["time(count(jobs) == 0)", "mean(count(jobs))"], &Options::default());
    let found = found.unwrap();
    assert_eq!((found.counts().states, found.value(0).unwrap()), (4, 1.5));
    let stuck = on_text("simulate", "system { place a  trans t : a -> 0 rate 0 } init a", &[]);
    assert!(stuck.exits(0).out.ends_with("enables only events of rate 0.\n"));

    // Only the event of rate 0 tells the two places of the object net apart, or joins two tokens.
    for never in
        ["trans never : p -> p sync N.left rate 0", "trans never : 2*p -> p sync N.both rate 0"]
    {
        let eos = parse(&format!(
            "net N {{ place s, l, r  trans sl : s -> l  trans sr : s -> r
               trans tl : l -> l on left  trans tr : r -> r on right  trans lr : l + r -> 0 on both }}
             system {{ place p : N  {never} }} init 2*p[s]"
        ));
        let wanted = if never.contains("left") { 0.25 } else { 0.5 };
        assert_values(&eos, &Options::default(), &[("chance(deadlock)", wanted)]);
    }
}
