//! Checks that the random systems are worth having: each feature must be at work in enough of them.

use std::collections::{BTreeMap, BTreeSet};

use eosym::Symmetry;

use super::events::{EventArc, EventPool, MARKING};
use super::{Case, Equivalence, Event, Pool, SYSTEM, Step, System, Transition, cases};
use crate::oracle::{Bag, Trigger, bag};

/// The name of each feature, and whether it is there.
type Features = Vec<(&'static str, bool)>;

/// The system net, the nets between, and the net that holds only black tokens.
fn levels(system: &System) -> [std::ops::Range<usize>; 3] {
    [SYSTEM..1, 1..system.nets - 1, system.nets - 1..system.nets]
}

pub fn of_event(system: &System, event: &Event, resolved: &Step) -> Features {
    [of_calls(system, event), of_pools(resolved)].concat()
}

fn of_calls(system: &System, event: &Event) -> Features {
    let transition = system.transition(event.trigger);
    let given: Vec<Pool> = transition.on.iter().flat_map(|on| on.carried.clone()).collect();
    let carried = || event.calls.keys().flat_map(|(_, carried, _)| carried);
    let is_idle = |event: &Event| matches!(event.trigger, Trigger::Idle(_));
    let mut called = event.calls.keys().map(|(.., called)| called);
    let arcs = transition.pools_on_arcs();
    let mut features = vec![
        ("carried pool", carried().any(|pool| arcs.contains(pool))),
        (
            "carried with no arc",
            carried().any(|pool| !arcs.contains(pool) && !given.contains(pool)),
        ),
        ("passed on", carried().any(|pool| given.contains(pool))),
        ("called twice", transition.sync.values().any(|&copies| copies > 1)),
        ("on and sync", transition.on.is_some() && !transition.sync.is_empty()),
        ("autonomous at depth", is_idle(event) && called.clone().any(is_idle)),
    ];
    features.extend(called.by_ref().flat_map(|called| of_calls(system, called)));
    features
}

fn of_pools(event: &Step) -> Features {
    fn depth(step: &Step) -> usize {
        1 + step.calls.iter().map(depth).max().unwrap_or(0)
    }
    let hosts = |pool, arcs: fn(&Step) -> &Vec<EventArc>| -> Vec<EventPool> {
        let of =
            |step: &Step| vec![step.host; arcs(step).iter().filter(|a| a.1 == Some(pool)).count()];
        event.all().into_iter().flat_map(of).collect()
    };
    let mut features = vec![("four levels", depth(event) == 4)];
    let mut taken_types = BTreeSet::new();
    for pool in event.pools().into_iter().skip(1) {
        let (from, to) = (hosts(pool, |step| &step.pre), hosts(pool, |step| &step.post));
        let inner = |hosts: &[EventPool]| hosts.iter().filter(|&&host| host != MARKING).count();
        let several = |hosts: &[EventPool]| hosts.iter().any(|host| *host != hosts[0]);
        features.extend([
            ("rendezvous", !from.is_empty() && !taken_types.insert(pool.0)),
            ("taken from two hosts", several(&from)),
            ("put into two hosts", several(&to)),
            ("change of level", from.iter().any(|a| to.iter().any(|b| a.0 != b.0))),
            ("inner creation", from.is_empty() && inner(&to) > 0),
            ("inner destruction", to.is_empty() && inner(&from) > 0),
            ("inner split", !from.is_empty() && inner(&to) > 1),
            ("inner join", !to.is_empty() && inner(&from) > 1),
        ]);
    }
    features
}

/// The levels whose inhibitor arcs stop some firing.
fn of_inhibitors(Case { system, space, .. }: &Case) -> Features {
    let stop = |nets: std::ops::Range<usize>| {
        let mut free = system.clone();
        free.transitions
            .iter_mut()
            .filter(|t| nets.contains(&t.net))
            .for_each(|t| t.inhibit.clear());
        space.events.iter().any(|event| {
            let (with, without) = (system.resolve(event), free.resolve(event));
            with != without && space.markings.iter().any(|m| with.modes(m) != without.modes(m))
        })
    };
    ["outer inhibitor", "middle inhibitor", "inner inhibitor"]
        .into_iter()
        .zip(levels(system).map(stop))
        .collect()
}

fn of_symmetry(Case { system, space, automorphisms }: &Case) -> Features {
    let classes = |group: &[Vec<usize>], symmetry| {
        space.quotient(&Equivalence::new(system, group, symmetry)).classes.len()
    };
    let moved = |perm: &[usize]| -> BTreeSet<usize> {
        (0..perm.len()).filter(|&p| perm[p] != p).map(|p| system.places[p].net).collect()
    };
    let reduces = |nets: std::ops::Range<usize>| {
        let inside = |perm: &&Vec<usize>| moved(perm).iter().all(|net| nets.contains(net));
        let group: Vec<_> = automorphisms.iter().filter(inside).cloned().collect();
        classes(&group, Symmetry::Net) < space.markings.len()
    };
    let is_coupled = |perm: &Vec<usize>| {
        moved(perm).into_iter().any(|net| {
            let own = |p: usize| if system.places[p].net == net { perm[p] } else { p };
            !automorphisms.contains(&(0..perm.len()).map(own).collect())
        })
    };
    let renames = |perm: &Vec<usize>| {
        let arcs = |t: &Transition, place: &dyn Fn(usize) -> usize| -> [Bag<_>; 2] {
            [&t.pre, &t.post].map(|arcs| bag(arcs.iter().map(|(a, &k)| ((place(a.0), a.1), k))))
        };
        let own: Vec<_> = system.transitions.iter().map(|t| arcs(t, &|p| p)).collect();
        system.transitions.iter().any(|t| !own.contains(&arcs(t, &|p| perm[p])))
    };
    let [initial, net, tokens] =
        [Symmetry::Initial, Symmetry::Net, Symmetry::Tokens].map(|s| classes(automorphisms, s));
    let by_level = ["outer symmetry", "middle symmetry", "inner symmetry"];
    let mut features: Features = by_level.into_iter().zip(levels(system).map(reduces)).collect();
    features.extend([
        ("symmetric start", initial < space.markings.len()),
        ("token-wise symmetry", tokens < net),
        ("coupled symmetry", automorphisms.iter().any(is_coupled)),
        ("symmetry up to names", automorphisms.iter().any(renames)),
    ]);
    features
}

#[test]
fn each_feature_is_at_work_in_enough_random_systems() {
    let mut counts = BTreeMap::<&str, usize>::new();
    for case @ Case { system, space, .. } in cases() {
        let fired: BTreeSet<usize> =
            space.modes.iter().flatten().map(|(event, _)| *event).collect();
        let mut features = [of_inhibitors(case), of_symmetry(case)].concat();
        for event in fired.into_iter().map(|event| &space.events[event]) {
            features.push(("event line", system.lines.iter().any(|l| Event::of_line(l) == *event)));
            features.extend(of_event(system, event, &system.resolve(event)));
        }
        for (name, is_there) in BTreeSet::from_iter(features) {
            *counts.entry(name).or_default() += usize::from(is_there);
        }
    }
    assert!(counts.values().all(|&count| count >= cases().len() / 40), "{counts:#?}");
}
