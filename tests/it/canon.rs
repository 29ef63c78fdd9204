//! The strategies on groups that are too large for brute force, and of other shapes.

use std::num::NonZeroUsize;
use std::sync::Arc;

use eosym::{
    BigUint, Canon, Engine, Eos, Error, Firing, Guarantee, Marking, Result, Strategy, Symmetry,
    conformance,
};

use crate::support::{classes, counts, engine, eosym, options, parse, spec};

fn factorial(n: u32) -> BigUint {
    (1..=n).map(BigUint::from).product()
}

/// Cells that switch on, in a group that permutes rows and columns.
fn grid(rows: u32, columns: u32, tokens: u32) -> Eos {
    parse(&format!(
        "system {{ place fuel
           for r in 1..{rows} {{ for c in 1..{columns} {{
             place cell(r, c)
             trans light(r, c) : fuel -> cell(r, c) inhibit cell(r, c)
           }} }}
           for r in 1..{rows} {{ trans row(r) : sum(c in 1..{columns}: cell(r, c)) -> {columns}*fuel }}
           for c in 1..{columns} {{ trans column(c) : 0 -> 0 inhibit fuel + sum(r in 1..{rows}: cell(r, c)) }}
         }} init {tokens}*fuel"
    ))
}

/// A recipe with `n` parallel branches. With `joined`, an event takes two cooks.
fn branches(n: u32, joined: bool) -> Eos {
    let join = if joined { "trans meet : 2*kitchen -> 0 inhibit kitchen" } else { "" };
    parse(&format!(
        "net R {{ for i in 1..{n} {{ place todo(i), done(i)  trans work(i) : todo(i) -> done(i) }} }}
         system {{ place kitchen : R  {join} }} init 2*kitchen[sum(i in 1..{n}: todo(i))]"
    ))
}

/// The same system with its places declared in a random order.
fn shuffled(eos: &Eos, seed: u64) -> Eos {
    let text = engine(eos, Symmetry::Off).export(eosym::Format::Eos).unwrap();
    let mut lines: Vec<&str> = text.lines().collect();
    for places in lines.chunk_by_mut(|a, b| a.starts_with("  place") && b.starts_with("  place")) {
        fastrand::Rng::with_seed(seed).shuffle(places);
    }
    parse(&lines.join("\n"))
}

#[test]
fn a_product_acting_on_a_grid_has_the_known_number_of_classes() {
    // Binary matrices up to row and column permutations: OEIS A028657.
    for (rows, columns, known) in [(3, 3, 36), (3, 4, 87), (4, 4, 317)] {
        let found = counts(&grid(rows, columns, rows * columns), &options(Symmetry::Initial));
        assert_eq!(
            (found.states, found.markings),
            (known, Some(BigUint::from(2u32).pow(rows * columns)))
        );
    }
}

#[test]
fn a_large_grid_is_counted_without_listing_its_group() {
    let eos = grid(9, 8, 4);
    let engine = engine(&eos, Symmetry::Initial);
    assert_eq!(*engine.group().order(), factorial(9) * factorial(8));
    let found = engine.explore().unwrap().counts().clone();
    // Bipartite graphs with 0 to 4 edges and no isolated vertices, and the subsets of 72 cells.
    assert_eq!(
        (found.states, found.markings),
        (1 + 1 + 3 + 6 + 16, Some((1u32 + 72 + 2556 + 59_640 + 1_028_790).into()))
    );
    assert_eq!(classes(&engine).len(), 27);
}

#[test]
fn a_large_group_inside_the_net_tokens_is_exact() {
    let token_wise = counts(&branches(25, false), &options(Symmetry::Tokens));
    assert_eq!(token_wise.states, 26 * 27 / 2);
    // With a join, a class is the number of branches done by neither, both, and each cook alone.
    let joined = counts(&branches(8, true), &options(Symmetry::Initial));
    let wanted = (0..=8u64).flat_map(|a| (0..=a.min(8 - a)).map(move |b| 9 - a - b)).sum();
    assert_eq!((joined.states, joined.markings), (wanted, Some((256u32 * 257 / 2).into())));
}

#[test]
fn the_strategies_agree_on_groups_of_many_shapes_in_any_order_of_places() {
    let coupled = parse(
        "net R { place start  for i in 1..4 { place hub(i)  trans go(i) : start -> hub(i) on at_(i)
                   for j in 1..2 { place leaf(i, j)  trans down(i, j) : hub(i) -> leaf(i, j) } } }
         system { for i in 1..4 { place s(i) : R  trans own(i) : s(i) -> s(i) sync R.at_(i) } }
         init s(1)[start] + s(1)[hub(2)] + s(2)[start] + s(3)[hub(3)]",
    );
    let systems = [
        spec("mutex", &[("N", 6)]),
        spec("cluster", &[("RACKS", 3), ("SLOTS", 3), ("JOBS", 3)]),
        spec("torus", &[("SIDE", 4), ("COURIERS", 2)]),
        spec("kitchen", &[("STATIONS", 5), ("COOKS", 2)]),
        grid(4, 4, 6),
        branches(5, true),
        branches(5, false),
        coupled,
    ];
    for (seed, eos) in
        (0..).zip(systems).flat_map(|(seed, eos)| [(seed, shuffled(&eos, seed)), (seed, eos)])
    {
        let mut options = options(Symmetry::Tokens);
        options.canon = Canon::Enumerate;
        let reference = Engine::new(&eos, &options).unwrap();
        let space = reference.explore().unwrap();
        let markings: Vec<Marking> = space.classes().unwrap().collect();
        let sample = || markings.iter().step_by(markings.len().div_ceil(12)).cloned();
        for &canon in Canon::ALL {
            options.canon = canon;
            let engine = match Engine::new(&eos, &options) {
                Err(Error::NotApplicable { .. })
                    if canon == Canon::Sort && [2, 4].contains(&seed) =>
                {
                    continue;
                }
                engine => engine.unwrap(),
            };
            let few = if [Canon::Egraph, Canon::Auto].contains(&canon) { 2 } else { usize::MAX };
            conformance(engine.strategy(), engine.group(), sample().take(few)).unwrap();
            if canon != Canon::Descent {
                assert!(
                    sample().take(few).all(|least| engine.representative(&least).unwrap() == least),
                    "{canon:?} on {seed}"
                );
            }
            if ![Canon::Egraph, Canon::Descent].contains(&canon) {
                assert_eq!(
                    engine.explore().unwrap().counts(),
                    space.counts(),
                    "{canon:?} on {seed}"
                );
            }
        }
    }
}

#[test]
fn the_least_marking_is_found_in_a_huge_group_that_sorting_cannot_order() {
    let eos = shuffled(&spec("mutex", &[("N", 30)]), 1);
    let engine = engine(&eos, Symmetry::Net);
    let marking = |waiting: &str, done: &str| {
        let text = format!(
            "semaphore + sum(i in {waiting}: waiting(i)) + sum(i in 11..20: idle(i)) + sum(i in {done}: done(i))"
        );
        eos.marking(&text).unwrap()
    };
    let least = engine.representative(&marking("1..10", "21..30")).unwrap();
    assert_eq!(engine.representative(&marking("21..30", "1..10")).unwrap(), least);
    assert!(engine.group().generators().iter().all(|generator| generator.apply(&least) >= least));
    assert_eq!(engine.explore().unwrap().counts().states, 31 * 31);
}

#[test]
fn symbolic_firing_makes_77_of_8_billion_modes() {
    let eos = spec("forkjoin", &[("WORKERS", 30), ("ITEMS", 12)]);
    assert_eq!(engine(&eos, Symmetry::Tokens).step_symbolic(eos.initial()).unwrap().len(), 77);
}

#[test]
fn symbolic_firing_changes_no_count_where_it_prunes() {
    let paired = parse(
        "net J { place a, b  trans t : a -> b }
         system { place q : J  for w in 1..4 { place x(w), y(w) : J  trans m(w) : x(w) -> y(w) inhibit 2*y(w) }
                  trans fork : q -> sum(w in 1..4: x(w) + y(w)) } init q[4*a]",
    );
    let eos = spec("forkjoin", &[("WORKERS", 6), ("ITEMS", 6)]);
    for eos in [shuffled(&eos, 2), eos, shuffled(&paired, 3), paired] {
        let mut options = options(Symmetry::Initial);
        let symbolic = counts(&eos, &options);
        options.firing = Firing::All;
        assert_eq!(counts(&eos, &options), symbolic);
        assert_eq!(
            Some(counts(&eos, &crate::support::options(Symmetry::Off)).states.into()),
            symbolic.markings
        );
    }
}

#[test]
fn lists_and_partial_results_are_the_same_for_any_thread_count() {
    let eos = spec("kitchen", &[("STATIONS", 3), ("COOKS", 6)]);
    for (symmetry, most) in
        [(Symmetry::Off, None), (Symmetry::Net, None), (Symmetry::Off, Some(20_000))]
    {
        let run = |threads| {
            let mut options = options(symmetry);
            (options.threads, options.limits.max_states) = (NonZeroUsize::new(threads), most);
            (counts(&eos, &options), classes(&Engine::new(&eos, &options).unwrap()))
        };
        assert!(run(1) == run(5), "{symmetry:?}");
    }
}

struct Liar(Guarantee, fn(&Marking) -> Marking);

impl Strategy for Liar {
    fn name(&self) -> &str {
        "liar"
    }

    fn guarantee(&self) -> Guarantee {
        self.0
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        Ok(self.1(marking))
    }
}

#[test]
fn conformance_catches_each_broken_promise() {
    let engine = engine(&spec("ring", &[]), Symmetry::Net);
    let fault = |liar: Liar| {
        let markings = engine.explore().unwrap().classes().unwrap();
        conformance(&liar, &Arc::clone(engine.group()), markings)
            .err()
            .map(|error| error.to_string())
    };
    assert_eq!(fault(Liar(Guarantee::Inexact, Marking::clone)), None);
    assert!(fault(Liar(Guarantee::Exact, Marking::clone)).unwrap().contains("but the equivalent"));
    assert!(fault(Liar(Guarantee::Least, Marking::clone)).unwrap().contains("but the least is"));
    assert!(
        fault(Liar(Guarantee::Inexact, |_| Marking::new())).unwrap().contains("in another class")
    );
}

#[test]
fn descent_is_reported_as_inexact() {
    let ran = eosym(&[
        "explore",
        "specs/torus.eos",
        "--canon",
        "descent",
        "--symmetry",
        "initial",
        "--json",
    ])
    .exits(0)
    .says(&["inexact"]);
    assert_eq!((&ran.json()["exact"], ran.json().get("markings")), (&false.into(), None));
    assert!(eosym(&["explore", "specs/torus.eos", "--canon", "descent"]).out.contains("inexact"));
}

#[test]
fn a_strategy_that_does_not_apply_says_why() {
    eosym(&["explore", "specs/torus.eos", "--canon", "sort"])
        .exits(2)
        .says(&["`sort` does not apply", "order 72"]);
    eosym(&["explore", "specs/mutex.eos", "-DN=20", "--canon", "enumerate"])
        .exits(2)
        .says(&["too many to list"]);
}

#[test]
fn compare_has_a_row_for_every_outcome() {
    let report = eosym(&["compare", "specs/mutex.eos", "-DN=14", "--timeout", "2", "--json"])
        .exits(0)
        .json();
    let row = |name: &str| {
        report["strategies"].as_array().unwrap().iter().find(|row| row["strategy"] == name).unwrap()
    };
    assert_eq!(
        (&row("auto")["states"], &row("sort")["states"], &report["agree"]),
        (&225.into(), &225.into(), &true.into())
    );
    assert_eq!(row("sort")["reduction"].as_f64(), Some(3f64.powi(13) * 17.0 / 225.0));
    assert!(row("sort")["seconds_per_call"].is_f64());
    assert_eq!(
        (&row("enumerate")["status"], &row("descent")["exact"]),
        (&"not-applicable".into(), &false.into())
    );
    let table = eosym(&["compare", "specs/ring.eos", "--timeout", "0"]).exits(3).out;
    // `sort` does not apply, and the row with no symmetry runs out of time too.
    assert_eq!(table.matches("ran out of its time budget").count(), Canon::ALL.len());
}

#[test]
fn an_explanation_replays_from_the_marking_to_its_representative() {
    let eos = spec("torus", &[]);
    let (engine, mut marking) =
        (engine(&eos, Symmetry::Net), eos.marking("cell(2,2)[loaded] + cell(1,2)[tired]").unwrap());
    let (steps, least) =
        (engine.explain(&marking).unwrap(), engine.representative(&marking).unwrap());
    assert!(steps.len() > 1);
    for step in steps {
        assert!(
            engine
                .group()
                .generators()
                .iter()
                .any(|g| *g == step.generator || g.inverse() == step.generator)
        );
        marking = step.generator.apply(&marking);
    }
    assert_eq!(marking, least);
}
