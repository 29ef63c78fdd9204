//! Groups, representatives and the reduced search.

use std::collections::BTreeSet;

use eosym::{Canon, Engine, Error, Symmetry};

use super::oracle::{Case, Equivalence, Mode, act, cases};
use super::{EventName, firing, for_engine, for_oracle};
use crate::support::{SYMMETRIES, options, parse};

#[test]
fn the_reduced_search_finds_exactly_the_classes_of_the_full_one() {
    for case @ Case { system, space, automorphisms } in cases() {
        for symmetry in SYMMETRIES {
            let context = format!("{symmetry:?}\n{}", system.text());
            let equivalence = Equivalence::new(system, automorphisms, symmetry);
            let (engine, wanted) = (case.engine(symmetry), space.quotient(&equivalence));
            assert_eq!(*engine.group().order(), equivalence.group.len().into(), "{context}");

            let found = engine.explore().unwrap();
            let (eos, counts) = (engine.eos(), found.counts());
            // These systems are bounded, so none may be called unbounded.
            assert_eq!(counts.stopped, None, "{context}");
            let lists = [
                (Vec::from_iter(found.classes().unwrap()), &wanted.classes),
                (Vec::from_iter(found.deadlocks().unwrap()), &wanted.deadlocks),
            ];
            for (found, wanted) in lists {
                let found: Vec<_> = found.iter().map(|marking| eos.show(marking)).collect();
                assert_eq!(
                    found,
                    Vec::from_iter(wanted.iter().map(|m| system.show(m))),
                    "{context}"
                );
            }
            let most = space.markings.iter().map(|m| m.values().sum::<u32>()).max().unwrap();
            assert_eq!(
                [counts.edges, counts.depth, counts.max_per_marking],
                [wanted.edges as u64, wanted.depth as u64, most.into()],
                "{context}"
            );
            let unfolds = matches!(symmetry, Symmetry::Off | Symmetry::Initial);
            assert_eq!(counts.markings, unfolds.then(|| space.markings.len().into()), "{context}");
            assert_eq!(counts.firings, unfolds.then(|| space.firings().into()), "{context}");
        }
    }
}

#[test]
fn every_exact_strategy_gives_the_least_marking_and_the_same_classes() {
    let mut random = fastrand::Rng::with_seed(4);
    for Case { system, space, automorphisms } in
        cases().iter().filter(|c| c.automorphisms.len() > 1)
    {
        let (eos, symmetry) = (parse(&system.text()), SYMMETRIES[random.usize(1..4)]);
        let equivalence = Equivalence::new(system, automorphisms, symmetry);
        let classes = space.quotient(&equivalence).classes;
        for &canon in Canon::ALL {
            let context = format!("{canon:?} {symmetry:?}\n{}", system.text());
            let mut options = options(symmetry);
            options.canon = canon;
            let engine = match Engine::new(&eos, &options) {
                Err(Error::NotApplicable { .. }) if canon == Canon::Sort => continue,
                engine => engine.unwrap_or_else(|error| panic!("{error}\n{context}")),
            };
            for _ in 0..3 {
                let marking = random.choice(&space.markings).unwrap();
                let image = act(random.choice(&equivalence.group).unwrap(), marking);
                let (image, least) = (for_engine(&eos, system, &image), equivalence.least(marking));
                let found = engine.representative(&image).unwrap();
                if canon == Canon::Descent {
                    assert_eq!(equivalence.least(&for_oracle(&found)), least, "{context}");
                } else {
                    assert_eq!(eos.show(&found), system.show(&least), "{context}");
                }
                if canon == Canon::Egraph {
                    let steps = engine.explain(&image).unwrap();
                    assert_eq!(
                        steps.last().map_or(&image, |step| &step.result),
                        &found,
                        "{context}"
                    );
                }
            }
            if canon != Canon::Descent {
                let found = engine.explore().unwrap().classes().unwrap().map(|m| for_oracle(&m));
                assert_eq!(Vec::from_iter(found), Vec::from_iter(classes.clone()), "{context}");
            }
        }
    }
}

#[test]
fn symbolic_steps_are_one_mode_for_each_orbit_of_the_stabiliser() {
    let mut saved = 0;
    for case @ Case { system, space, automorphisms } in cases() {
        let engine = case.engine(Symmetry::Net);
        let eos = engine.eos();
        for (marking, modes) in space.markings.iter().zip(&space.modes).take(4) {
            let context = format!("at {}\n{}", system.show(marking), system.text());
            let orbit = |mode: &Mode| {
                let stabiliser = automorphisms.iter().filter(|perm| act(perm, marking) == *marking);
                stabiliser
                    .map(|perm| [act(perm, &mode.lambda), act(perm, &mode.rho)])
                    .min()
                    .unwrap()
            };
            let found = engine.step_symbolic(&for_engine(eos, system, marking)).unwrap();
            let found: Vec<_> = found.iter().map(|mode| firing(eos, mode)).collect();
            for (name, mode) in &found {
                let same = |(event, own): &(usize, Mode)| {
                    own == mode && EventName::of(&space.events[*event]) == *name
                };
                assert!(modes.iter().any(same), "{name:?} has no {mode:?} {context}");
            }
            let orbits: BTreeSet<_> = modes.iter().map(|(_, mode)| orbit(mode)).collect();
            let kept: BTreeSet<_> = found.iter().map(|(_, mode)| orbit(mode)).collect();
            assert_eq!(kept, orbits, "{context}");
            // Where λ and ρ tell the event, the orbits on modes are those on their sides.
            if BTreeSet::from_iter(modes.iter().map(|(_, mode)| mode)).len() == modes.len() {
                assert_eq!(found.len(), orbits.len(), "{context}");
                saved += usize::from(found.len() < modes.len());
            }
        }
    }
    assert!(saved > 10, "{saved}");
}
