//! The public successor function, against the interpreter's modes and brute force.

use std::collections::{BTreeMap, BTreeSet};

use eosym::{
    Engine, Eos, Error, EventId, Firing, Marking, NetToken, PlaceId, Stop, Successors, Symmetry,
};

use crate::edits::{self, read, requiring};
use crate::nested::oracle::cases;
use crate::samples;
use crate::support::{engine, options, parse, spec, with_rules};

type Target = (Option<EventId>, Marking);

/// A random system, and which of its places are typed. The oracles number places as eosym does.
struct Sample {
    text: String,
    typed: Vec<bool>,
}

fn two_level_samples() -> Vec<Sample> {
    let sample = |(system, _): &(crate::oracle::System, _)| Sample {
        text: system.text(),
        typed: system.types.iter().map(Option::is_some).collect(),
    };
    samples::two_level().iter().map(sample).collect()
}

fn samples() -> impl Iterator<Item = Sample> {
    let deep = cases().iter().step_by(10).map(|case| Sample {
        text: case.system.text(),
        typed: case.system.places.iter().map(|place| place.holds.is_some()).collect(),
    });
    two_level_samples().into_iter().chain(deep)
}

fn some_markings(engine: &Engine) -> Vec<Marking> {
    engine.explore().unwrap().classes().unwrap().take(8).collect()
}

/// The edges out of a marking with their multiplicities, ascending.
fn edges(successors: &mut Successors, marking: &Marking) -> Vec<(Target, u64)> {
    let state = successors.state(marking).unwrap();
    let mut edges = Vec::new();
    for edge in successors.edges(&state).unwrap() {
        let next = successors.marking(&edge.next).unwrap();
        assert_eq!(successors.state(&next).unwrap(), edge.next, "a marking has one state");
        edges.push(((edge.event, next), edge.multiplicity as u64));
    }
    edges.sort();
    edges
}

impl Sample {
    /// The subsets of a marking's net-tokens, taken as individuals, that make up those of `lambda`.
    fn ways_to_take(&self, lambda: &Marking, marking: &Marking) -> u64 {
        let individuals = |bag: &Marking| -> Vec<NetToken> {
            let tokens = bag.iter().filter(|(token, _)| self.typed[token.place.index()]);
            tokens.flat_map(|(token, count)| vec![token.clone(); count as usize]).collect()
        };
        let (present, wanted) = (individuals(marking), individuals(lambda));
        let is_wanted = |subset: &u32| {
            let members = present.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
            members.map(|(_, token)| token).eq(&wanted)
        };
        (0..1 << present.len()).filter(is_wanted).count() as u64
    }

    /// The edges that the interpreter's modes stand for.
    fn modes(&self, engine: &Engine, marking: &Marking) -> Vec<(Target, u64)> {
        let edge = |mode: eosym::Mode| {
            ((mode.event, mode.successor), self.ways_to_take(&mode.lambda, marking))
        };
        let mut edges = Vec::from_iter(engine.step(marking).unwrap().into_iter().map(edge));
        edges.sort();
        edges
    }
}

#[test]
fn there_is_one_edge_for_each_mode_with_the_ways_to_take_its_tokens() {
    let mut multiple = 0;
    for sample in samples() {
        for firing in [Firing::All, Firing::Interpreted] {
            let mut options = options(Symmetry::Off);
            options.firing = firing;
            let engine = Engine::new(&parse(&sample.text), &options).unwrap();
            let mut successors = engine.successors().unwrap();
            for marking in some_markings(&engine) {
                let wanted = sample.modes(&engine, &marking);
                // What a token can do is kept when it is met for the second time.
                for _ in 0..2 {
                    assert_eq!(edges(&mut successors, &marking), wanted, "{}", sample.text);
                }
                multiple += wanted.iter().filter(|(_, ways)| *ways > 1).count();
            }
        }
    }
    assert!(multiple > 20, "{multiple}");
}

#[test]
fn under_edited_rules_the_edges_lead_where_the_modes_do() {
    let samples = two_level_samples();
    let mut samples = samples.iter().cycle();
    for file in edits::two_level() {
        let mut options = with_rules(Symmetry::Off, &read(&file));
        options.limits.max_depth = Some(1);
        for sample in samples.by_ref().take(2) {
            let engine = Engine::new(&parse(&sample.text), &options).unwrap();
            let mut successors = engine.successors().unwrap();
            for marking in some_markings(&engine) {
                let both = [edges(&mut successors, &marking), sample.modes(&engine, &marking)];
                let [found, wanted] =
                    both.map(|all| BTreeSet::from_iter(all.into_iter().map(|e| e.0)));
                assert!(found == wanted, "{file}\n{}", sample.text);
            }
        }
    }
}

#[test]
fn symbolic_edges_reach_every_class_that_the_modes_reach() {
    for sample in samples() {
        let engine = engine(&parse(&sample.text), Symmetry::Tokens);
        let mut successors = engine.successors().unwrap();
        let classes = |edges: Vec<(Target, u64)>| -> BTreeSet<Marking> {
            edges.iter().map(|((_, next), _)| engine.representative(next).unwrap()).collect()
        };
        for marking in some_markings(&engine).iter().take(2) {
            let found = classes(edges(&mut successors, marking));
            assert!(found == classes(sample.modes(&engine, marking)), "{}", sample.text);
        }
    }
}

#[test]
fn an_event_depends_only_on_what_it_reads_and_changes_only_what_it_writes() {
    for sample in samples() {
        let engine = engine(&parse(&sample.text), Symmetry::Off);
        let (successors, markings) = (engine.successors().unwrap(), some_markings(&engine));
        let part = |marking: &Marking, places: &[PlaceId]| {
            let inside = marking.iter().filter(|(token, _)| places.contains(&token.place));
            Marking::from_counts(inside.map(|(token, count)| (token.clone(), count))).unwrap()
        };
        // For each event and each content of the places that it reads, what it takes and makes.
        let mut known = BTreeMap::new();
        for marking in &markings {
            let modes = engine.step(marking).unwrap();
            for event in engine.eos().events() {
                let (reads, writes) = (successors.reads(event), successors.writes(event));
                let own = modes.iter().filter(|mode| mode.event == Some(event));
                let own = Vec::from_iter(own.map(|mode| [mode.lambda.clone(), mode.rho.clone()]));
                let writes = writes.expect("a shipped rule is compiled");
                for side in own.iter().flatten() {
                    assert!(part(side, &writes) == *side, "{}", sample.text);
                }
                let read = part(marking, &reads.expect("a shipped rule is local"));
                let earlier = known.entry((event, read)).or_insert_with(|| own.clone());
                assert!(*earlier == own, "{}", sample.text);
            }
        }
    }
}

#[test]
fn an_event_reads_and_writes_no_more_than_its_arcs() {
    let eos = parse(
        "net N { place x } system { place a, b, c, d place p, q : N trans t : a + p -> q + b inhibit c }",
    );
    let event = eos.events().next().unwrap();
    let names = |places: Option<Vec<PlaceId>>| {
        places.map(|places| Vec::from_iter(places.iter().map(|&p| eos.show_place(p))).join(" "))
    };
    let shipped = engine(&eos, Symmetry::Off);
    let successors = shipped.successors().unwrap();
    assert_eq!(names(successors.reads(event)).unwrap(), "a c p");
    assert_eq!(names(successors.writes(event)).unwrap(), "a b p q");

    let options = with_rules(Symmetry::Off, &read(&requiring("", "size(Mu) < 5")));
    let global = Engine::new(&eos, &options).unwrap();
    assert_eq!(names(global.successors().unwrap().reads(event)), None);
}

#[test]
fn a_state_of_another_successor_function_is_an_error() {
    let engine = engine(&spec("ferry", &[]), Symmetry::Off);
    let (mut own, mut other) = (engine.successors().unwrap(), engine.successors().unwrap());
    let state = own.state(engine.eos().initial()).unwrap();
    assert_eq!(&own.marking(&state).unwrap(), engine.eos().initial());
    assert!(matches!(other.edges(&state), Err(Error::Unsupported(_))));
    assert!(matches!(other.marking(&state), Err(Error::Unsupported(_))));
    assert!(own.state(spec("kitchen", &[]).initial()).is_err());
}

#[test]
fn edges_that_overflow_are_an_error_and_not_a_shorter_list() {
    let eos = Eos::load("tests/faults/search/overflow-sibling.eos").unwrap();
    let engine = engine(&eos, Symmetry::Off);
    let mut successors = engine.successors().unwrap();
    let state = successors.state(eos.initial()).unwrap();
    assert!(matches!(successors.edges(&state), Err(Error::Stopped(Stop::Overflow))));
}

#[test]
fn under_edited_rules_there_is_still_one_edge_for_each_mode() {
    let sample = Sample {
        text: "net N { place a } system { place p, q : N trans t : p -> q trans u : q -> p } init 3*p[a]"
            .into(),
        typed: vec![true, true],
    };
    let twice = crate::rules::edited(
        "var Other : Event . var Others : Set .",
        "/\\ Lambda U Ls",
        "/\\ Other U Others := events(Os) /\\ Lambda U Ls",
    );
    let mut differing = Vec::new();
    for file in edits::two_level().into_iter().chain([twice]) {
        let options = with_rules(Symmetry::Off, &read(&file));
        let engine = Engine::new(&parse(&sample.text), &options).unwrap();
        let initial = engine.eos().initial();
        let both =
            [edges(&mut engine.successors().unwrap(), initial), sample.modes(&engine, initial)];
        let [found, wanted] = both.map(|all| Vec::from_iter(all.iter().map(|edge| edge.1)));
        if found != wanted {
            differing.push(format!(
                "{found:?} for {wanted:?}\n{}",
                &file[file.find("  crl").unwrap()..]
            ));
        }
    }
    assert!(differing.is_empty(), "{}", differing.join("\n"));
}

#[test]
fn a_multiplicity_is_exact_while_a_float_can_hold_it() {
    let eos = parse("net N { place a } system { place p : N trans t : 26*p -> 0 } init 56*p[]");
    let engine = engine(&eos, Symmetry::Off);
    let choices = (1..=26).fold(1, |ways, k| ways * (56 - k + 1) / k);
    assert_eq!(edges(&mut engine.successors().unwrap(), eos.initial())[0].1, choices);
}
