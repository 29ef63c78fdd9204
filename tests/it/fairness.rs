//! Fairness, liveness and quantified formulas under symmetry, against the full space.

use std::collections::BTreeSet;

use eosym::{Eos, Fairness, Marking, Outcome, Property, Symmetry, Trace, Verdict, check};
use fastrand::Rng;

use crate::oracle::random::scaled;
use crate::oracle::{Rule, systems};
use crate::support::{SYMMETRIES, engine, options, parse, spec};

fn decide(eos: &Eos, property: &Property, symmetry: Symmetry) -> Outcome {
    check(eos, property, &options(symmetry)).unwrap()
}

/// Processes in a clique or on a ring. Each step leaves its own mark on `last`, so that a formula can
/// say which has fired.
fn processes(random: &mut Rng, is_marked: bool) -> (String, usize) {
    let (count, steps, is_ring) = (random.usize(2..4), random.usize(3..5), random.bool());
    let mut text = String::new();
    for step in 0..steps {
        let (from, to) =
            if step < 3 { (step, (step + 1) % 3) } else { (random.usize(..3), random.usize(..3)) };
        let other = format!("s{}((i + 1) % N)", random.usize(..3));
        let all = format!("sum(j in 0..N - 1: s{}(j))", (from + 1) % 3);
        let guard = match random.u8(..3) {
            0 => format!("inhibit {}", if is_ring { other } else { all }),
            _ => String::new(),
        };
        text += &match is_marked {
            false => format!("trans t{step}(i) : s{from}(i) -> s{to}(i) {guard}\n"),
            true => format!(
                "for k in 0..{steps}*N {{ trans t{step}(i, k) : s{from}(i) + last(k) -> s{to}(i) + last({step}*N + i) {guard} }}\n"
            ),
        };
    }
    let system = format!(
        "param N = {count}  system {{ for k in 0..{steps}*N {{ place last(k) }}
           for i in 0..N - 1 {{ place s0(i), s1(i), s2(i)\n{text} }} }}
         init sum(i in 0..N - 1: s0(i)) + last({steps}*N)"
    );
    (system, steps)
}

/// The transitions that each marking of a real loop enables, and those that the loop fires.
fn loop_of(eos: &Eos, trace: &Trace) -> (Vec<BTreeSet<String>>, BTreeSet<String>) {
    let (plain, start) = (engine(eos, Symmetry::Off), trace.loop_start.expect("a lasso"));
    let names = |mode: &eosym::Mode| {
        Vec::from_iter(
            eos.transitions_in(mode.event.unwrap()).iter().map(|&t| eos.show_transition(t)),
        )
    };
    let markings: Vec<&Marking> = trace.markings().collect();
    assert_eq!((markings[0], markings[start]), (eos.initial(), trace.last()));
    for (from, step) in markings.iter().zip(&trace.steps) {
        assert!(plain.step(from).unwrap().contains(step), "{step:?} is no real step");
    }
    let enabled =
        |marking: &&Marking| plain.step(marking).unwrap().iter().flat_map(names).collect();
    (
        markings[start..].iter().map(enabled).collect(),
        trace.steps[start..].iter().flat_map(names).collect(),
    )
}

fn assert_fair(eos: &Eos, trace: &Trace, fairness: Fairness) {
    let (enabled, fired) = loop_of(eos, trace);
    for name in enabled.iter().flatten().filter(|name| !fired.contains(*name)) {
        let rests = enabled.iter().any(|own| !own.contains(name));
        assert!(fairness == Fairness::Weak && rests, "the loop is unfair to {name}");
    }
}

const CLAIMS: [&str; 4] = [
    "[] (count(s1(0)) > 0 -> <> count(s2(0)) > 0)",
    "forall(i in 0..N - 1: [] <> count(s0(i)) > 0)",
    "[] <> sum(i in 0..N - 1: count(s2(i))) > 0",
    "<> [] sum(i in 0..N - 1: count(s1(i))) < 2",
];

#[test]
fn fair_verdicts_are_those_of_the_formula_written_out() {
    let (mut cases, mut changed) = (0, 0);
    for seed in 0..scaled(9) as u64 {
        let [(text, steps), (marked, _)] =
            [false, true].map(|own| processes(&mut Rng::with_seed(seed), own));
        let (eos, marked) = (parse(&text), parse(&marked));
        for (claim, fairness) in
            CLAIMS.iter().flat_map(|own| [(own, Fairness::Weak), (own, Fairness::Strong)])
        {
            // In a dead marking nothing is enabled, so that a stale mark does no harm.
            let each = (0..steps).map(|step| {
                let enabled = format!("exists(k in 0..{steps}*N: enabled(t{step}(i, k)))");
                let fires = format!("[] <> count(last({step}*N + i)) > 0");
                match fairness {
                    Fairness::Weak => {
                        format!("[] <> (not {enabled} or count(last({step}*N + i)) > 0)")
                    }
                    _ => format!("([] <> {enabled} -> {fires})"),
                }
            });
            if fairness == Fairness::Strong && !text.starts_with("param N = 2") {
                continue;
            }
            let written = format!(
                "forall(i in 0..N - 1: {}) -> ({claim})",
                Vec::from_iter(each).join(" and ")
            );
            let wanted =
                decide(&marked, &Property::ltl(&marked, &written).unwrap(), Symmetry::Off).verdict;
            let property = Property::ltl(&eos, claim).unwrap();
            changed += usize::from(decide(&eos, &property, Symmetry::Off).verdict != wanted);
            cases += 1;
            for symmetry in [Symmetry::Off, Symmetry::Net] {
                let outcome = decide(&eos, &property.clone().fair(fairness), symmetry);
                assert_eq!(outcome.verdict, wanted, "{fairness:?} {symmetry:?} {claim}\n{text}");
                assert_eq!(outcome.trace.is_some(), wanted == Verdict::Fails);
                outcome.trace.iter().for_each(|trace| assert_fair(&eos, trace, fairness));
            }
        }
    }
    assert!(changed > cases / 10 && changed < cases * 9 / 10, "{changed} of {cases}");
}

#[test]
fn assumptions_for_each_process_mean_what_the_automaton_makes_of_them() {
    let mut reduced = 0;
    for seed in 100..100 + scaled(30) as u64 {
        let (text, _) = processes(&mut Rng::with_seed(seed), false);
        let (eos, state) = (parse(&text), seed % 3);
        for claim in CLAIMS {
            let read = |next| {
                let text = format!(
                    "forall(i in 0..N - 1: [] <> {next} count(s{state}(i)) > 0) -> ({claim})"
                );
                Property::ltl(&eos, &text).unwrap()
            };
            // `[] <> X p` says what `[] <> p` does, in a form that only the automaton knows.
            let (outcome, wanted) =
                (decide(&eos, &read(""), Symmetry::Net), decide(&eos, &read("X"), Symmetry::Off));
            assert_eq!(outcome.verdict, wanted.verdict, "{claim}\n{text}");
            reduced += usize::from(outcome.group_order > 1u32.into());
            let Some(trace) = &outcome.trace else { continue };
            loop_of(&eos, trace);
            for place in (0..3).filter_map(|i| eos.place(&format!("s{state}({i})"))) {
                let mut cycle = trace.markings().skip(trace.loop_start.unwrap());
                assert!(cycle.any(|marking| marking.elements().any(|token| token.place == place)));
            }
        }
    }
    assert!(reduced > 30, "{reduced}");
}

#[test]
fn object_transitions_count_for_fairness_and_liveness_under_every_symmetry() {
    let (mut live, mut unfair) = (0, 0);
    let shipped = ["kitchen-coupled", "peers", "ferry", "agents"].map(|name| spec(name, &[]));
    for eos in systems(1_600_000, 60, Rule::Eos).map(|own| parse(&own.0.text())).chain(shipped) {
        let graph = engine(&eos, Symmetry::Off).explore().unwrap().graph().unwrap();
        let fires = |class: &eosym::Class, id| {
            class.edges.iter().any(|edge| eos.transitions_in(edge.0.event.unwrap()).contains(&id))
        };
        let can_fire_from = |id| {
            let mut able = Vec::from_iter(graph.iter().map(|class| fires(class, id)));
            while let Some(class) = graph
                .iter()
                .find(|own| !able[own.number] && own.edges.iter().any(|edge| able[edge.1]))
            {
                able[class.number] = true;
            }
            able
        };
        let failing = |fails: fn(Vec<bool>) -> bool| {
            Vec::from_iter(
                eos.all_transitions()
                    .filter(|&id| fails(can_fire_from(id)))
                    .map(|id| eos.show_transition(id)),
            )
        };
        let (not_live, dead) =
            (failing(|able| able.contains(&false)), failing(|able| !able.contains(&true)));
        live += usize::from(not_live.is_empty());
        let settles = Property::ltl(&eos, "<> deadlock").unwrap();
        for symmetry in SYMMETRIES {
            for (property, wanted) in
                [(Property::live(), &not_live), (Property::quasi_live(), &dead)]
            {
                let outcome = decide(&eos, &property, symmetry);
                assert_eq!(
                    (&outcome.transitions, outcome.verdict == Verdict::Holds),
                    (wanted, wanted.is_empty())
                );
            }
            for fairness in [Fairness::Weak, Fairness::Strong] {
                let [outcome, wanted] = [symmetry, Symmetry::Off]
                    .map(|own| decide(&eos, &settles.clone().fair(fairness), own));
                assert_eq!(outcome.verdict, wanted.verdict);
                outcome.trace.iter().for_each(|trace| assert_fair(&eos, trace, fairness));
                unfair += usize::from(outcome.trace.is_some());
            }
        }
    }
    assert!(live > 3 && unfair > 50, "{live} and {unfair}");
}

#[test]
fn many_fair_processes_keep_their_symmetry() {
    let eos = spec("mutex", &[("N", 20)]);
    let served = "[] (count(waiting(1)) > 0 -> <> count(critical(1)) > 0)";
    let assumed = format!("forall(i in 1..N: [] <> count(idle(i)) > 0) -> {served}");
    let [assumed, served] = [&assumed, served].map(|text| Property::ltl(&eos, text).unwrap());
    for property in [assumed, served.clone().fair(Fairness::Strong)] {
        let outcome = decide(&eos, &property, Symmetry::Tokens);
        // The first process is in one of four states, and the others are counted.
        assert_eq!(
            (outcome.verdict, outcome.counts.states),
            (Verdict::Holds, 3 * 20 * 20 + 20 * 21 / 2)
        );
    }
    let starved = decide(&eos, &served.fair(Fairness::Weak), Symmetry::Tokens);
    assert_fair(&eos, &starved.trace.unwrap(), Fairness::Weak);
}

#[test]
fn one_conjunct_stands_for_its_orbit_only_if_the_initial_marking_allows() {
    let eos = spec("robots", &[]);
    let read = |eos: &Eos, text| Property::ctl(eos, text).unwrap();
    let all =
        read(&eos, "forall(r in 1..ROOMS: AG (count(waiting(r)) > 0 -> EF count(asleep(r)) > 0))");
    let inside =
        read(&eos, "AG forall(r in 1..ROOMS: count(waiting(r)) > 0 -> EF count(asleep(r)) > 0)");
    let one = read(&eos, "AG (count(waiting(1)) > 0 -> EF count(asleep(1)) > 0)");
    let [all, inside, one] = [all, inside, one].map(|own| decide(&eos, &own, Symmetry::Tokens));
    for outcome in [all, inside] {
        assert_eq!(
            (outcome.verdict, outcome.counts.states, outcome.parts),
            (one.verdict, one.counts.states, Some((1, 3)))
        );
    }
    let start = eos.marking("hall[idle] + asleep(1) + asleep(2)").unwrap();
    let eos = eos.with_initial(&start).unwrap();
    let each =
        decide(&eos, &read(&eos, "forall(r in 1..ROOMS: EF count(waiting(r)) > 0)"), Symmetry::Net);
    assert_eq!((each.verdict, each.parts), (Verdict::Fails, Some((2, 3))));
    let some = decide(
        &eos,
        &read(&eos, "exists(r in 1..ROOMS: AG count(waiting(r)) == 0)"),
        Symmetry::Net,
    );
    assert_eq!(some.verdict, Verdict::Holds);
}
