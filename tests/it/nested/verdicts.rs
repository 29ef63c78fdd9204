//! Invariants and reachability, with conditions that look inside net-tokens.

use std::collections::BTreeSet;

use eosym::{Property, Verdict, check};
use fastrand::Rng;

use super::oracle::{Case, Marking, Token, act, cases, count_everywhere, covers, token_covers};
use super::replay;
use crate::oracle::bag;
use crate::support::{SYMMETRIES, options, parse};

struct Condition {
    text: String,
    /// Its truth in each marking of the full space.
    truth: Vec<bool>,
}

/// A marking that this one covers.
fn thinned(random: &mut Rng, marking: &Marking) -> Marking {
    bag(marking.iter().map(|(Token { place, inside }, &count)| {
        let kept = if random.u8(..4) == 0 { 0 } else { random.u32(1..=count) };
        (Token { place: *place, inside: thinned(random, inside) }, kept)
    }))
}

/// Half of the conditions are summed or joined over an orbit, so that they keep some symmetry.
fn condition(random: &mut Rng, Case { system, space, automorphisms }: &Case) -> Condition {
    let group = &automorphisms[..if random.bool() { automorphisms.len() } else { 1 }];
    let orbit =
        |marking: &Marking| BTreeSet::from_iter(group.iter().map(|perm| act(perm, marking)));
    let any =
        |name: &str, set: BTreeSet<Marking>, fits: fn(&Marking, &Marking) -> bool| Condition {
            text: Vec::from_iter(set.iter().map(|m| format!("{name}({})", system.show(m))))
                .join(" or "),
            truth: space.markings.iter().map(|m| set.iter().any(|own| fits(m, own))).collect(),
        };
    let sample = random.choice(&space.markings).unwrap();
    let equals_sample = |terms: Vec<String>, value: &dyn Fn(&Marking) -> u32| Condition {
        text: format!("{} == {}", terms.join(" + "), value(sample)),
        truth: space.markings.iter().map(|marking| value(marking) == value(sample)).collect(),
    };
    let part = thinned(random, sample);
    match (random.u8(..4), part.keys().next()) {
        (0, _) => any("marking", orbit(sample), Marking::eq),
        (1, _) => any("covers", orbit(&part), covers),
        (2, Some(token)) => {
            let patterns =
                orbit(&bag([(token.clone(), 1)])).into_iter().flat_map(Marking::into_keys);
            let patterns = Vec::from_iter(patterns);
            let terms = patterns.iter().map(|token| format!("count({})", system.show_token(token)));
            equals_sample(terms.collect(), &|marking| {
                let fitting = |token| patterns.iter().filter(|p| token_covers(token, p)).count();
                marking.iter().map(|(token, count)| count * fitting(token) as u32).sum()
            })
        }
        _ => {
            let place = random.usize(system.places_of(0).len()..system.places.len());
            let places = BTreeSet::from_iter(group.iter().map(|perm| perm[place]));
            let terms = places.iter().map(|&p| format!("count(N{}.p{p})", system.places[p].net));
            equals_sample(terms.collect(), &|m| count_everywhere(m, &|p| places.contains(&p)))
        }
    }
}

#[test]
fn verdicts_agree_and_traces_are_shortest_real_runs() {
    let (mut random, mut checks) = (Rng::with_seed(9), 0);
    let (mut far, mut never, mut reduced) = (0, 0, 0);
    for case @ Case { system, space, .. } in cases() {
        let eos = parse(&system.text());
        let mut goal = condition(&mut random, case);
        if goal.truth[0] || random.bool() {
            let (other, negated) = (condition(&mut random, case), goal.truth[0]);
            let sign = if negated { "not " } else { "" };
            goal.text = format!("{sign}({}) and ({})", goal.text, other.text);
            goal.truth.iter_mut().zip(other.truth).for_each(|(a, b)| *a = *a != negated && b);
        }
        let nearest = goal.truth.iter().position(|&holds| holds).map(|at| space.depths[at]);
        let (property, holds) = if random.bool() {
            (Property::reach(&eos, &goal.text), nearest.is_some())
        } else {
            (Property::invariant(&eos, &format!("not ({})", goal.text)), nearest.is_none())
        };
        let property = property.unwrap_or_else(|error| panic!("{error}"));
        for symmetry in SYMMETRIES {
            let context = format!("{symmetry:?} {}\n{}", goal.text, system.text());
            let outcome = check(&eos, &property, &options(symmetry))
                .unwrap_or_else(|error| panic!("{error}\n{context}"));
            let verdict = if holds { Verdict::Holds } else { Verdict::Fails };
            let length = outcome.trace.as_ref().map(|trace| trace.steps.len());
            assert_eq!((outcome.verdict, length), (verdict, nearest), "{context}");
            if let Some(trace) = &outcome.trace {
                let (_, markings) = replay(system, &eos, trace);
                let end = space.markings.iter().position(|m| Some(m) == markings.last());
                assert!(goal.truth[end.unwrap()], "{context}");
            }
            checks += 1;
            far += usize::from(nearest > Some(1));
            never += usize::from(nearest.is_none());
            reduced += usize::from(outcome.group_order > 1u32.into());
        }
    }
    assert!(
        [far, never, reduced].iter().all(|&count| count > checks / 10),
        "{far}, {never} and {reduced} of {checks}"
    );
}
