//! Rates, lumping and simulation.

use std::collections::BTreeMap;

use eosym::{Chain, Eos, Firing, Measure, Simulator, Symmetry};

use super::for_oracle;
use super::oracle::{Case, Speeds, System, cases};
use crate::support::{SYMMETRIES, is_near, options, parse};

/// Speeds that depend only on a transition's shape keep the planted symmetry. Others break some of it.
fn speeds(system: &System, keep_symmetry: bool) -> Speeds {
    let speed = |(id, own): (usize, &super::oracle::Transition)| {
        let shape =
            own.net + own.pre.len() + 2 * own.post.len() + if keep_symmetry { 0 } else { id / 2 };
        ([0.5, 1.0, 3.0, 0.02][shape % 4], [2, 1, 9][shape % 3])
    };
    system.transitions.iter().enumerate().map(speed).collect()
}

#[test]
fn the_rates_out_of_each_marking_are_those_of_individual_tokens() {
    for (number, Case { system, space, .. }) in cases().iter().enumerate() {
        let (speeds, mut options) = (speeds(system, false), options(Symmetry::Off));
        options.firing = if number % 3 == 0 { Firing::Interpreted } else { Firing::All };
        let eos = parse(&system.text_with(&speeds));
        let (chain, markings) = Chain::with_markings(&eos, &[], &options).unwrap();
        let markings = Vec::from_iter(markings.iter().map(for_oracle));
        let steps = Vec::from_iter(space.events.iter().map(|event| system.resolve(event)));
        assert_eq!(markings.len(), space.markings.len());
        for (state, marking) in markings.iter().enumerate() {
            let mut wanted = BTreeMap::<usize, f64>::new();
            for (next, rate) in steps.iter().flat_map(|step| system.rates(&speeds, step, marking)) {
                *wanted
                    .entry(markings.iter().position(|own| *own == next).unwrap())
                    .or_default() += rate;
            }
            wanted.remove(&state);
            let found = Vec::from_iter(chain.rates_from(state));
            let agree = found.len() == wanted.len()
                && found.iter().zip(&wanted).all(|(a, b)| a.0 == *b.0 && is_near(a.1, *b.1, 1e-12));
            assert!(
                agree,
                "{found:?}, not {wanted:?}, from {}\n{}",
                system.show(marking),
                system.text_with(&speeds)
            );
        }
    }
}

/// Measures that are symmetric, and then some that name one place and one transition.
fn measures(system: &System, eos: &Eos) -> [Vec<Measure>; 2] {
    let within = |net: usize| if net == 0 { String::new() } else { format!("N{net}.") };
    let count = |place: usize| format!("count({}p{place})", within(system.places[place].net));
    let flow = |id: usize| format!("throughput({}t{id})", within(system.transitions[id].net));
    let tokens = Vec::from_iter((0..system.places.len()).map(count)).join(" + ");
    let flows = Vec::from_iter((0..system.transitions.len()).map(flow)).join(" + ");
    let (last, initial) = (count(system.places.len() - 1), system.show(&system.initial));
    let symmetric = [
        format!("mean({tokens} at 0.7)"),
        format!("mean({tokens})"),
        format!("mean({flows})"),
        "time(deadlock)".into(),
    ];
    let special = [
        format!("chance({last} > 0 within 1.5)"),
        format!("mean({} + 0.5*{last})", flow(0)),
        format!("chance(not marking({initial}) and {last} > 0)"),
    ];
    [&symmetric[..], &special]
        .map(|texts| texts.iter().map(|text| Measure::parse(eos, text).unwrap()).collect())
}

#[test]
fn the_lumped_chain_gives_the_values_of_the_full_one() {
    let (mut lumped, mut token_wise) = (0, 0);
    for (number, Case { system, .. }) in cases().iter().enumerate() {
        let text = system.text_with(&speeds(system, number % 4 > 0));
        let eos = parse(&text);
        for measures in measures(system, &eos) {
            let chains =
                SYMMETRIES.map(|symmetry| Chain::new(&eos, &measures, &options(symmetry)).unwrap());
            for (at, measure) in measures.iter().enumerate() {
                let values = chains.each_ref().map(|chain| chain.value(at).unwrap());
                assert!(
                    values.iter().all(|&own| is_near(own, values[0], 1e-6)),
                    "{}: {values:?}\n{text}",
                    measure.name()
                );
            }
            let [full, _, net, tokens] = chains.map(|chain| chain.counts().states);
            (lumped, token_wise) =
                (lumped + usize::from(net < full), token_wise + usize::from(tokens < net));
        }
    }
    assert!(lumped > 20 && token_wise > 0, "{lumped} {token_wise}");
}

#[test]
fn simulation_agrees_with_the_solver() {
    let (mut misses, mut all) = (Vec::new(), 0);
    for (seed, Case { system, .. }) in (0..).zip(cases().iter().step_by(2)) {
        let eos = parse(&system.text_with(&speeds(system, false)));
        let timed = measures(system, &eos).map(|own| own[0].clone());
        let chain = Chain::new(&eos, &timed, &options(Symmetry::Tokens)).unwrap();
        let simulator = Simulator::new(&eos, &options(Symmetry::Off)).unwrap();
        for (at, measure) in timed.iter().enumerate() {
            let (exact, estimate) =
                (chain.value(at).unwrap(), simulator.estimate(measure, 300, seed).unwrap());
            let (miss, reach) =
                ((estimate.value - exact).abs(), (estimate.high - estimate.low) / 2.0);
            assert!(
                miss <= 2.5 * reach + 0.02,
                "{}: {estimate:?}, not {exact}\n{}",
                measure.name(),
                system.text()
            );
            if estimate.value.fract() != 0.0 {
                all += 1;
                if !(estimate.low..=estimate.high).contains(&exact) {
                    misses.push((estimate, exact));
                }
            }
        }
        super::replay(system, &eos, &simulator.run(seed, 12, None).unwrap().trace);
    }
    assert!(all > 30 && 100 * misses.len() <= 15 * all, "of {all}: {misses:#?}");
}
