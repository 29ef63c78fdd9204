//! Events, modes and the rule files.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use eosym::{Engine, Firing, Rules, Symmetry};

use super::oracle::{Case, Marking, Token, cases, covers};
use super::{EventName, firing, for_engine, for_oracle};
use crate::oracle::{Rule, bag, systems};
use crate::support::{SPECS, SYMMETRIES, classes, counts, options, parse, spec, with_rules};

#[test]
fn the_events_are_those_of_the_definition() {
    for Case { system, space, .. } in cases() {
        let eos = parse(&system.text());
        let mut found: Vec<_> = eos.events().map(|e| EventName::new(&eos.show_event(e))).collect();
        let mut wanted: Vec<_> = space.events.iter().map(EventName::of).collect();
        found.sort();
        wanted.sort();
        assert_eq!(found, wanted, "{}", system.text());
    }
}

#[test]
fn markings_are_read_printed_and_ordered_at_every_level() {
    for Case { system, space, .. } in cases() {
        let eos = parse(&system.text());
        let sorted = BTreeSet::from_iter(&space.markings);
        let read: Vec<_> = sorted.iter().map(|marking| for_engine(&eos, system, marking)).collect();
        assert!(read.is_sorted(), "{}", system.text());
        for (found, wanted) in read.iter().zip(sorted) {
            assert_eq!((eos.show(found), &for_oracle(found)), (system.show(wanted), wanted));
        }
    }
}

#[test]
fn the_interpreter_finds_the_modes_of_the_definition() {
    for case @ Case { system, space, .. } in cases() {
        let engine = case.engine(Symmetry::Off);
        let eos = engine.eos();
        for (marking, modes) in space.markings.iter().zip(&space.modes).take(12) {
            let found = engine.step(&for_engine(eos, system, marking)).unwrap();
            let mut found: Vec<_> = found.iter().map(|mode| firing(eos, mode)).collect();
            let named = |(event, mode): (usize, _)| (EventName::of(&space.events[event]), mode);
            let mut wanted: Vec<_> = modes.iter().cloned().map(named).collect();
            found.sort();
            wanted.sort();
            assert_eq!(found, wanted, "at {}\n{}", system.show(marking), system.text());
        }
    }
}

#[test]
fn compiled_rules_equal_interpreted_ones_on_any_number_of_threads() {
    for (index, Case { system, .. }) in cases().iter().enumerate() {
        let (eos, mut options) = (parse(&system.text()), options(SYMMETRIES[index % 4]));
        let mut search = |firing, threads| {
            (options.firing, options.threads) = (firing, NonZeroUsize::new(threads));
            let engine = Engine::new(&eos, &options).unwrap();
            let space = engine.explore().unwrap();
            (space.counts().clone(), Vec::from_iter(space.classes().unwrap().map(|m| eos.show(&m))))
        };
        let wanted = search(Firing::Interpreted, 1);
        for (round, firing) in [Firing::Symbolic, Firing::All].into_iter().enumerate() {
            let threads = 1 + (index / 4 + round) % 3;
            assert_eq!(search(firing, threads), wanted, "{firing:?} {threads}\n{}", system.text());
        }
    }
}

#[test]
fn on_two_levels_the_nested_rule_is_the_papers() {
    let both = ["eos", "nested"].map(|name| with_rules(Symmetry::Off, &Rules::load(name).unwrap()));
    let small = [("COURIERS", 2)];
    let shipped = SPECS.map(|name| spec(name, if name == "torus" { &small } else { &[] }));
    let random = systems(2_000_000, 60, Rule::Eos).map(|(system, _)| parse(&system.text()));
    for eos in shipped.into_iter().chain(random) {
        let [paper, nested] = both.each_ref().map(|options| Engine::new(&eos, options).unwrap());
        assert_eq!(counts(&eos, &both[1]), counts(&eos, &both[0]));
        assert_eq!(classes(&nested), classes(&paper));
        for marking in paper.explore().unwrap().classes().unwrap().take(40) {
            let edges = |engine: &Engine| -> BTreeSet<_> {
                engine.step(&marking).unwrap().iter().map(|mode| firing(&eos, mode)).collect()
            };
            assert_eq!(edges(&nested), edges(&paper), "at {}", eos.show(&marking));
        }
    }
}

#[test]
fn a_two_level_rule_file_is_refused_where_it_cannot_express_the_system() {
    for name in ["teams", "peers"] {
        for rule in Rule::ALL {
            let file = format!("specs/{name}.eos");
            crate::support::eosym(&["explore", &file, "--rules", &rule.name()])
                .exits(2)
                .says(&["nested"]);
            let refusal = Engine::new(&spec(name, &[]), &with_rules(Symmetry::Off, &rule.load()));
            assert!(refusal.is_err(), "{rule:?} on {name}");
        }
    }
}

#[test]
fn the_covering_order_is_an_injection_at_every_level() {
    /// Each level has two places, and the last holds black tokens.
    fn marking(random: &mut fastrand::Rng, level: usize, most: usize) -> Marking {
        let size = if level < 3 { random.usize(..=most) } else { 0 };
        bag((0..size).map(|_| {
            let place = 2 * level + usize::from(random.u8(..5) == 0);
            (Token { place, inside: marking(random, level + 1, most) }, random.u32(1..=2))
        }))
    }
    fn text(marking: &Marking, empty: &str) -> String {
        crate::oracle::sum(marking, empty, |Token { place, inside }| match place {
            4.. => format!("p{place}"),
            _ => format!("p{place}[{}]", text(inside, "")),
        })
    }
    let eos =
        parse("net B { place p2, p3 : A } net A { place p4, p5 } system { place p0, p1 : B }");
    let (mut random, mut held) = (fastrand::Rng::with_seed(8), 0);
    for _ in 0..2000 {
        let (small, large) = (marking(&mut random, 0, 2), marking(&mut random, 0, 4));
        let texts = [&small, &large].map(|marking| text(marking, "0"));
        let [below, above] = texts.each_ref().map(|text| eos.marking(text).unwrap());
        let found = below.is_covered_by(&above);
        assert_eq!(found, covers(&large, &small), "{texts:?}");
        held += usize::from(found && !small.is_empty());
    }
    assert!((100..1200).contains(&held), "{held}");
}
