//! The automorphisms of Definition 5, by trying every permutation.

use std::collections::BTreeSet;

use eosym::Symmetry;

use super::{Bag, Event, Marking, System, Trigger, bag};

pub fn rename(perm: &[usize], places: &Bag<usize>) -> Bag<usize> {
    bag(places.iter().map(|(&place, &k)| (perm[place], k)))
}

pub fn act(perm: &[usize], marking: &Marking) -> Marking {
    bag(marking.iter().map(|((place, inner), &k)| ((perm[*place], rename(perm, inner)), k)))
}

/// Extends `chosen` to bijections of `0..size` whose every prefix `fits`, until `found` says stop.
pub fn bijections(
    size: usize,
    chosen: &mut Vec<usize>,
    fits: &dyn Fn(&[usize]) -> bool,
    found: &mut dyn FnMut(&[usize]) -> bool,
) -> bool {
    if chosen.len() == size {
        return found(chosen);
    }
    (0..size).any(|image| {
        let fresh = !chosen.contains(&image);
        chosen.push(image);
        let stop = fresh && fits(chosen) && bijections(size, chosen, fits, found);
        chosen.pop();
        stop
    })
}

impl System {
    /// The distinct actions of the automorphisms on places.
    pub fn automorphisms(&self) -> Vec<Vec<usize>> {
        let (events, kind) = (self.events(), |place: usize| (self.owner(place), self.types[place]));
        let mut group = Vec::new();
        bijections(
            self.types.len(),
            &mut Vec::new(),
            &|perm| kind(perm.len() - 1) == kind(perm[perm.len() - 1]),
            &mut |perm| {
                group.extend(self.extends_to_transitions(perm, &events).then(|| perm.to_vec()));
                false
            },
        );
        group
    }

    fn extends_to_transitions(&self, places: &[usize], events: &BTreeSet<Event>) -> bool {
        let fits = |map: &[usize]| {
            let last = map.len() - 1;
            let (from, to) = (&self.transitions[last], &self.transitions[map[last]]);
            let image = |(trigger, step): &Event| {
                let trigger = match *trigger {
                    Trigger::Transition(t) => Trigger::Transition(*map.get(t)?),
                    Trigger::Idle(p) => Trigger::Idle(places[p]),
                };
                step.keys().all(|&t| t <= last).then(|| (trigger, rename(map, step)))
            };
            from.net == to.net
                && from.arcs.each_ref().map(|arcs| rename(places, arcs)) == to.arcs
                && events.iter().filter_map(image).all(|image| events.contains(&image))
        };
        bijections(self.transitions.len(), &mut Vec::new(), &fits, &mut |_| true)
    }
}

/// One of the contract's four equivalences.
pub struct Equivalence {
    pub group: Vec<Vec<usize>>,
    /// The automorphisms that may be applied to a single net-token.
    pub token_wise: Vec<Vec<usize>>,
}

impl Equivalence {
    pub fn new(system: &System, automorphisms: &[Vec<usize>], symmetry: Symmetry) -> Self {
        let mut group = automorphisms.to_vec();
        match symmetry {
            Symmetry::Off => group.truncate(1),
            Symmetry::Initial => group.retain(|perm| act(perm, &system.initial) == system.initial),
            _ => {}
        }
        let mut token_wise = Vec::new();
        for net in (0..system.nets).filter(|_| symmetry == Symmetry::Tokens) {
            let taken = |(trigger, _): &Event| -> u32 {
                system.outer_arcs(*trigger)[0]
                    .iter()
                    .filter(|(p, _)| system.types[**p] == Some(net))
                    .map(|(_, k)| k)
                    .sum()
            };
            if system.events().iter().all(|event| taken(event) <= 1) {
                let inside = |perm: &&Vec<usize>| {
                    (0..perm.len()).all(|p| perm[p] == p || system.owner(p) == Some(net))
                };
                token_wise.extend(group[1..].iter().filter(inside).cloned());
            }
        }
        Self { group, token_wise }
    }

    pub fn least(&self, marking: &Marking) -> Marking {
        let least_inner = |inner: Bag<usize>| {
            self.token_wise.iter().map(|perm| rename(perm, &inner)).fold(inner.clone(), Ord::min)
        };
        let image = |perm: &Vec<usize>| {
            bag(act(perm, marking)
                .into_iter()
                .map(|((place, inner), k)| ((place, least_inner(inner)), k)))
        };
        self.group.iter().map(image).min().unwrap()
    }
}
