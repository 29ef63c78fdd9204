//! Verdicts on a part of a space that is large enough for early tries, against the naive checker on
//! the whole.

use std::num::NonZeroUsize;
use std::time::Duration;

use eosym::{Property, Symmetry, Verdict, check_all};
use fastrand::Rng;

use crate::oracle::logic::{Formula, Graph, Shape};
use crate::support::{options, parse};

/// Three counters go from 0 to one less than this. The first can be set back from 3 to 0 while the
/// second is 0, which makes cycles. The last marking is dead, and so is one near the start.
const SIDE: usize = 34;

fn counter(marking: usize, which: u32) -> usize {
    marking / SIDE.pow(which) % SIDE
}

fn spec() -> String {
    let top = SIDE - 1;
    format!(
        "system {{ place run  for i in 0..2 {{ place c(i)
             trans up(i) : run -> run + c(i) inhibit {top}*c(i) }}
           trans back : run + 3*c(0) -> run inhibit 4*c(0) + c(1)
           trans halt : run + 2*c(2) -> 2*c(2) inhibit 3*c(2) + c(0) + c(1) }}
         init run"
    )
}

/// The node after all the others is the one that `halt` leads to.
fn full_graph() -> Graph {
    let (halted, before_halt) = (SIDE.pow(3), 2 * SIDE.pow(2));
    let successors = |marking: usize| {
        let rising = (0..3).filter(|&which| counter(marking, which) < SIDE - 1);
        let mut next = Vec::from_iter(rising.map(|which| marking + SIDE.pow(which)));
        if counter(marking, 0) == 3 && counter(marking, 1) == 0 {
            next.push(marking - 3);
        }
        if marking == before_halt {
            next.push(halted);
        }
        if next.is_empty() { vec![marking] } else { next }
    };
    Graph {
        marking: (0..halted).chain([before_halt]).collect(),
        next: (0..halted).map(successors).chain([vec![halted]]).collect(),
    }
}

fn random_formula(random: &mut Rng, size: usize) -> Formula {
    if size == 0 {
        let (which, least) = (random.u32(..3), [1, 2, 4, 20, SIDE - 1][random.usize(..5)]);
        let truth = (0..SIDE.pow(3)).map(|marking| counter(marking, which) >= least).collect();
        return Formula {
            text: format!("count(c({which})) >= {least}"),
            shape: Shape::Atom(truth),
        };
    }
    let not = |shape| Shape::Not(Box::new(shape));
    let always = Shape::Atom(vec![true; SIDE.pow(3)]);
    let (Formula { text, shape }, all) = (random_formula(random, size - 1), random.bool());
    let paths = if all { "A" } else { "E" };
    let (text, shape) = match random.u8(..5) {
        0 => (format!("not ({text})"), not(shape)),
        1 => (format!("{paths}X ({text})"), Shape::Next(all, Box::new(shape))),
        2 => (format!("{paths}F ({text})"), Shape::Until(all, Box::new([always, shape]))),
        3 => {
            let escape = Shape::Until(!all, Box::new([always, shape]));
            (format!("{paths}G (not ({text}))"), not(escape))
        }
        _ => {
            let way = random_formula(random, 0);
            let until = Shape::Until(all, Box::new([not(way.shape), shape]));
            (format!("{paths}((not {}) U ({text}))", way.text), until)
        }
    };
    Formula { text, shape }
}

#[test]
fn ctl_on_a_growing_space_agrees_under_random_limits_and_any_thread_count() {
    let (eos, graph, mut random) = (parse(&spec()), full_graph(), Rng::with_seed(21));
    let (mut early, mut open) = (0, 0);
    for round in 0..12 {
        let formulas = Vec::from_iter((1..=3).map(|size| random_formula(&mut random, size)));
        let texts = Vec::from_iter(formulas.iter().map(|formula| &formula.text));
        let properties =
            Vec::from_iter(texts.iter().map(|text| Property::ctl(&eos, text).unwrap()));
        let mut options = options(Symmetry::Off);
        match round % 4 {
            0 => options.limits.max_states = Some(random.u64(10_000..39_000)),
            1 => options.limits.max_depth = Some(random.u64(30..90)),
            2 => options.limits.timeout = Some(Duration::from_millis(random.u64(1..60))),
            _ => {}
        }
        let [alone, shared] = [1, 3].map(|threads| {
            options.threads = NonZeroUsize::new(threads);
            check_all(&eos, &properties, &options).unwrap()
        });
        for ((formula, alone), shared) in formulas.iter().zip(alone).zip(shared) {
            let context = format!("{} {:?}", formula.text, options.limits);
            let wrong = if graph.ctl(&formula.shape)[0] { Verdict::Fails } else { Verdict::Holds };
            assert!(alone.verdict != wrong && shared.verdict != wrong, "{context}");
            if options.limits.timeout.is_none() {
                assert_eq!(alone.verdict, shared.verdict, "{context}");
                assert_eq!(alone.counts.states, shared.counts.states, "{context}");
            }
            match alone.verdict {
                Verdict::Unknown => open += 1,
                _ => early += usize::from(!alone.complete),
            }
        }
    }
    assert!(early > 10 && open > 0, "{early} early, {open} open");
}
