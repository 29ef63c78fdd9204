//! The engine against brute force, on seeded random systems with planted symmetry.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use eosym::{Canon, Engine, Error, Firing, Symmetry};

use crate::oracle::{self, Equivalence, Rule, act, show, systems};
use crate::support::{SYMMETRIES, classes, counts, engine, options, parse, with_rules};

#[test]
fn the_interpreter_finds_the_modes_of_the_enabling_predicate() {
    for rule in Rule::ALL {
        let options = with_rules(Symmetry::Off, &rule.load());
        for (system, space) in systems(0, 60, rule) {
            let eos = parse(&system.text());
            let engine = Engine::new(&eos, &options).unwrap();
            let events: BTreeSet<_> = eos.events().map(|event| eos.show_event(event)).collect();
            assert_eq!(
                events,
                system.events().iter().map(|event| system.show_event(event)).collect()
            );
            for (marking, modes) in space.markings.iter().zip(&space.modes).take(25) {
                let wanted = modes.iter().map(|m| {
                    (system.show_event(&m.event), [&m.lambda, &m.rho, &m.successor].map(show))
                });
                let found = engine.step(&eos.marking(&show(marking)).unwrap()).unwrap();
                let found = found.iter().map(|m| {
                    (eos.show_firing(m), [&m.lambda, &m.rho, &m.successor].map(|m| eos.show(m)))
                });
                assert_eq!(
                    found.collect::<BTreeSet<_>>(),
                    wanted.collect(),
                    "{rule:?} at {}\n{}",
                    show(marking),
                    system.text()
                );
            }
        }
    }
}

#[test]
fn the_reduced_search_finds_exactly_the_classes_of_the_full_one() {
    let (mut symmetric, mut token_wise) = (0, 0);
    for rule in Rule::ALL {
        let rules = rule.load();
        for (system, space) in systems(100_000, if rule == Rule::Eos { 200 } else { 40 }, rule) {
            let (text, group) = (system.text(), system.automorphisms());
            let eos = parse(&text);
            for symmetry in SYMMETRIES {
                let equivalence = Equivalence::new(&system, &group, symmetry);
                let least: Vec<_> =
                    space.markings.iter().map(|marking| equivalence.least(marking)).collect();
                let pairs = space
                    .successors
                    .iter()
                    .zip(&least)
                    .flat_map(|(next, from)| next.iter().map(move |&to| (from, to)));
                let edges: BTreeSet<_> = pairs.map(|(from, to)| (from, &least[to])).collect();
                let dead: BTreeSet<_> = least
                    .iter()
                    .zip(&space.successors)
                    .filter(|(_, next)| next.is_empty())
                    .map(|(m, _)| m)
                    .collect();
                let wanted: Vec<String> =
                    least.iter().collect::<BTreeSet<_>>().into_iter().map(show).collect();

                let engine = Engine::new(&eos, &with_rules(symmetry, &rules)).unwrap();
                let found = engine.explore().unwrap();
                let (counts, context) = (found.counts(), format!("{rule:?} {symmetry:?}\n{text}"));
                assert_eq!(*engine.group().order(), equivalence.group.len().into(), "{context}");
                assert_eq!(
                    found.classes().unwrap().map(|m| eos.show(&m)).collect::<Vec<_>>(),
                    wanted,
                    "{context}"
                );
                assert!(
                    found.deadlocks().unwrap().map(|m| eos.show(&m)).eq(dead.into_iter().map(show)),
                    "{context}"
                );
                assert_eq!((counts.stopped, counts.edges), (None, edges.len() as u64), "{context}");
                let is_first = |&at: &usize| !least[..at].contains(&least[at]);
                assert_eq!(
                    counts.depth,
                    space.depths[(0..least.len()).rfind(is_first).unwrap()] as u64
                );
                assert_eq!(
                    counts.max_per_marking,
                    space.markings.iter().map(|m| m.values().sum::<u32>() as u64).max().unwrap()
                );
                let unfolds = matches!(symmetry, Symmetry::Off | Symmetry::Initial);
                assert_eq!(
                    counts.markings,
                    unfolds.then(|| space.markings.len().into()),
                    "{context}"
                );
                assert_eq!(counts.firings, unfolds.then(|| space.firings().into()), "{context}");
                symmetric +=
                    usize::from(symmetry == Symmetry::Initial && wanted.len() < least.len());
                token_wise += usize::from(!equivalence.token_wise.is_empty());
            }
        }
    }
    assert!(
        symmetric > 40 && token_wise > 20,
        "too few systems have symmetry: {symmetric}, {token_wise}"
    );
}

#[test]
fn caches_symbolic_firing_strategies_and_threads_change_nothing() {
    for (index, (system, _)) in systems(200_000, 90, Rule::Eos).enumerate() {
        let (eos, symmetry) = (parse(&system.text()), SYMMETRIES[1 + index % 3]);
        let mut options = options(symmetry);
        options.firing = Firing::Interpreted;
        let wanted = (counts(&eos, &options), classes(&Engine::new(&eos, &options).unwrap()));
        for (round, &canon) in
            Canon::ALL.iter().filter(|&&canon| canon != Canon::Descent).enumerate()
        {
            options.canon = canon;
            options.firing = [Firing::Symbolic, Firing::All][(index / 3 + round) % 2];
            options.threads = NonZeroUsize::new(1 + (index + round) % 3);
            match Engine::new(&eos, &options) {
                Err(Error::NotApplicable { .. }) if canon == Canon::Sort => {}
                engine => {
                    let space = engine.as_ref().unwrap().explore().unwrap();
                    let found = (
                        space.counts().clone(),
                        space.classes().unwrap().map(|m| eos.show(&m)).collect(),
                    );
                    assert_eq!(
                        found,
                        wanted,
                        "{canon:?} {symmetry:?} {:?}\n{}",
                        options.firing,
                        system.text()
                    );
                }
            }
        }
    }
}

#[test]
fn firing_commutes_with_every_generator() {
    for (system, space) in systems(300_000, 60, Rule::Eos) {
        let eos = parse(&system.text());
        let engine = engine(&eos, Symmetry::Net);
        for marking in
            space.markings.iter().take(10).map(|marking| eos.marking(&show(marking)).unwrap())
        {
            for generator in engine.group().generators() {
                let sides = |mode: eosym::Mode| [mode.lambda, mode.rho, mode.successor];
                let moved = engine
                    .step(&marking)
                    .unwrap()
                    .into_iter()
                    .map(|mode| sides(mode).map(|m| generator.apply(&m)));
                let after = engine.step(&generator.apply(&marking)).unwrap().into_iter().map(sides);
                assert_eq!(moved.collect::<BTreeSet<_>>(), after.collect(), "{}", system.text());
            }
        }
    }
}

#[test]
fn every_exact_strategy_gives_the_least_marking_across_an_orbit() {
    let mut random = fastrand::Rng::with_seed(4);
    for (index, (system, space)) in systems(400_000, 120, Rule::Eos).enumerate() {
        let (eos, symmetry) = (parse(&system.text()), SYMMETRIES[1 + index % 3]);
        let equivalence = Equivalence::new(&system, &system.automorphisms(), symmetry);
        for &canon in Canon::ALL {
            let mut options = options(symmetry);
            options.canon = canon;
            let Ok(engine) =
                Engine::new(&eos, &options).inspect_err(|_| assert_eq!(canon, Canon::Sort))
            else {
                continue;
            };
            for _ in 0..5 {
                let marking = random.choice(&space.markings).unwrap();
                let image = eos
                    .marking(&show(&act(random.choice(&equivalence.group).unwrap(), marking)))
                    .unwrap();
                let (wanted, found) = (
                    eos.marking(&show(&equivalence.least(marking))).unwrap(),
                    engine.representative(&image).unwrap(),
                );
                if canon == Canon::Descent {
                    assert!(wanted <= found, "{}", system.text());
                } else {
                    assert_eq!(
                        eos.show(&found),
                        eos.show(&wanted),
                        "{canon:?} {symmetry:?}\n{}",
                        system.text()
                    );
                }
                if canon == Canon::Egraph {
                    assert_eq!(
                        engine.explain(&image).unwrap().last().map_or(&image, |step| &step.result),
                        &wanted
                    );
                }
            }
        }
    }
}

#[test]
fn renaming_and_reordering_places_keeps_the_classes() {
    let mut random = fastrand::Rng::with_seed(5);
    for (index, (system, _)) in systems(500_000, 100, Rule::Eos).enumerate() {
        let mut order: Vec<usize> = (0..system.types.len()).collect();
        random.shuffle(&mut order);
        // `p3` becomes `zq3`, and is declared somewhere else.
        let rename = |text: &str, from: &str, to: &str| {
            (0..10).fold(text.to_string(), |t, d| {
                t.replace(&format!("{from}{d}"), &format!("{to}{d}"))
            })
        };
        let (eos, other) =
            (parse(&system.text()), parse(&rename(&system.text_in_order(&order), "p", "zq")));
        let (first, second) =
            (engine(&eos, SYMMETRIES[1 + index % 3]), engine(&other, SYMMETRIES[1 + index % 3]));
        let back = |class: &String| {
            first.representative(&eos.marking(&rename(class, "zq", "p")).unwrap()).unwrap()
        };
        let mut mapped: Vec<_> = classes(&second).iter().map(back).collect();
        mapped.sort();
        assert_eq!(
            mapped.iter().map(|m| eos.show(m)).collect::<Vec<_>>(),
            classes(&first),
            "{}",
            system.text()
        );
        assert_eq!(first.explore().unwrap().counts(), second.explore().unwrap().counts());
    }
}

#[test]
fn symbolic_steps_are_one_mode_for_each_orbit_of_the_stabiliser() {
    for (system, space) in systems(600_000, 80, Rule::Eos) {
        let (eos, group) = (parse(&system.text()), system.automorphisms());
        let engine = engine(&eos, Symmetry::Net);
        for (marking, modes) in space.markings.iter().zip(&space.modes).take(6) {
            let stabiliser = || group.iter().filter(|perm| act(perm, marking) == *marking);
            let orbit = |lambda, rho| {
                stabiliser()
                    .map(|perm| [lambda, rho].map(|side| show(&act(perm, side))))
                    .min()
                    .unwrap()
            };
            let found = engine.step_symbolic(&eos.marking(&show(marking)).unwrap()).unwrap();
            let is_found = |mode: &&oracle::Mode| {
                let same = |m: &eosym::Mode| {
                    eos.show(&m.lambda) == show(&mode.lambda) && eos.show(&m.rho) == show(&mode.rho)
                };
                found
                    .iter()
                    .any(|m| same(m) && eos.show_firing(m) == system.show_event(&mode.event))
            };
            let all: BTreeSet<_> =
                modes.iter().map(|mode| orbit(&mode.lambda, &mode.rho)).collect();
            let kept: Vec<_> =
                modes.iter().filter(is_found).map(|mode| orbit(&mode.lambda, &mode.rho)).collect();
            assert_eq!(kept.iter().cloned().collect::<BTreeSet<_>>(), all, "{}", system.text());
            // Where λ and ρ tell the event, the orbits on modes are those on their sides.
            if modes.iter().map(|mode| (&mode.lambda, &mode.rho)).collect::<BTreeSet<_>>().len()
                == modes.len()
            {
                assert_eq!(found.len(), all.len(), "at {}\n{}", show(marking), system.text());
            }
        }
    }
}

#[test]
fn the_covering_order_is_an_injection_of_net_tokens() {
    let eos = parse("net N { place p1, p2, p3 } system { place p0 : N }");
    let mut random = fastrand::Rng::with_seed(7);
    let mut marking =
        |most| {
            let size = random.usize(..=most);
            oracle::bag((0..size).map(|_| {
                ((0, oracle::bag((1..4).map(|p| (p, random.u32(..2))))), random.u32(1..=2))
            }))
        };
    let mut held = 0;
    for _ in 0..2000 {
        let (small, large) = (marking(3), marking(5));
        let found =
            eos.marking(&show(&small)).unwrap().is_covered_by(&eos.marking(&show(&large)).unwrap());
        assert_eq!(
            found,
            oracle::logic::covers(&large, &small),
            "{} under {}",
            show(&small),
            show(&large)
        );
        held += usize::from(found);
    }
    assert!((400..1600).contains(&held));
}

#[test]
fn the_projected_net_reaches_the_projection_of_every_marking() {
    for (system, _) in systems(700_000, 60, Rule::Eos) {
        let eos = parse(&system.text());
        let (full, projected) = (engine(&eos, Symmetry::Off), eos.projected().unwrap());
        let (space, flat) = (full.explore().unwrap(), engine(&projected, Symmetry::Off));
        let project = |m: &eosym::Marking| m.pi1().unwrap().plus(&m.pi2().unwrap()).unwrap();
        assert_eq!(projected.initial().pi1().unwrap(), project(eos.initial()));
        // By induction, it is enough that the projected net can follow every step.
        for marking in space.classes().unwrap().take(20) {
            let black = project(&marking)
                .map(|&place| eosym::NetToken { place, marking: eosym::Bag::new() })
                .unwrap();
            let next: BTreeSet<_> =
                flat.step(&black).unwrap().iter().map(|mode| project(&mode.successor)).collect();
            assert!(
                full.step(&marking)
                    .unwrap()
                    .iter()
                    .all(|mode| next.contains(&project(&mode.successor)))
            );
        }
    }
}
