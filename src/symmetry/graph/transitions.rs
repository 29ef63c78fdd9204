//! What an automorphism does to the transitions, told from what it does to the places.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::coloured::{Graph, Vertex};
use crate::base::mix;
use crate::net::{Arcs, Eos, Event, EventId, Perm, PlaceId, Transition, TransitionId};

/// Knows each transition by a hash of its arcs, guard and rank, and the arcs of its events. Where two have the same,
/// the places cannot tell what happens to them, and the group must fix both.
pub(crate) struct TransitionAction<'e> {
    eos: &'e Eos,
    hashes: Vec<u64>,
    unique: FxHashMap<u64, TransitionId>,
    is_fixed: Vec<bool>,
    touching: OnceLock<Vec<Vec<Part>>>,
}

impl<'e> TransitionAction<'e> {
    pub fn new(eos: &'e Eos) -> Self {
        let mut hashes = vec![0u64; eos.transitions.len()];
        for part in Part::all(eos) {
            let share = part.hash(eos, &Perm::default());
            part.each_transition(eos, &mut |id| {
                hashes[id.index()] = hashes[id.index()].wrapping_add(share);
            });
        }
        let mut uses = FxHashMap::<u64, usize>::default();
        hashes.iter().for_each(|&hash| *uses.entry(hash).or_default() += 1);
        let is_fixed = hashes.iter().map(|hash| uses[hash] > 1).collect();
        let unique =
            hashes.iter().copied().zip(eos.all_transitions()).filter(|(hash, _)| uses[hash] == 1);
        Self { eos, unique: unique.collect(), hashes, is_fixed, touching: OnceLock::new() }
    }

    /// Leaves the graph only the automorphisms that [`TransitionAction::images`] can follow.
    pub fn draw(&self, graph: &mut Graph) {
        for (&is_fixed, vertex) in self.is_fixed.iter().zip(graph.places as Vertex..) {
            if is_fixed {
                graph.fix(vertex);
            }
        }
    }

    /// The image of each transition.
    pub fn images(&self, perm: &Perm) -> Vec<TransitionId> {
        let mut images = Vec::from_iter(self.eos.all_transitions());
        self.moves(perm).for_each(|(id, image)| images[id.index()] = image);
        images
    }

    /// Pairs of a transition and its image, in any order. Those that are left out are fixed. A large group
    /// has many generators that move few places, so only what touches those is hashed again.
    pub fn moves(&self, perm: &Perm) -> impl Iterator<Item = (TransitionId, TransitionId)> {
        let touching = self.touching.get_or_init(|| parts_by_place(self.eos));
        let mut parts = Vec::from_iter(perm.support().flat_map(|place| &touching[place.index()]));
        parts.sort_unstable();
        parts.dedup();
        let mut hashes = FxHashMap::default();
        for part in parts {
            let change =
                part.hash(self.eos, perm).wrapping_sub(part.hash(self.eos, &Perm::default()));
            part.each_transition(self.eos, &mut |id| {
                let hash = hashes.entry(id).or_insert(self.hashes[id.index()]);
                *hash = hash.wrapping_add(change);
            });
        }
        let movable = hashes.into_iter().filter(|(id, _)| !self.is_fixed[id.index()]);
        movable.map(|(id, hash)| (id, self.unique[&hash]))
    }
}

/// The hash of a transition is a sum, over the transition itself and the events that it fires in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Transition(TransitionId),
    Event(EventId),
}

impl Part {
    fn all(eos: &Eos) -> impl Iterator<Item = Self> {
        eos.all_transitions().map(Self::Transition).chain(eos.events().map(Self::Event))
    }

    /// Calls `f` with each transition whose hash it is a part of.
    fn each_transition(self, eos: &Eos, f: &mut impl FnMut(TransitionId)) {
        match self {
            Self::Transition(id) => f(id),
            Self::Event(id) => eos.event(id).part.each_transition(f),
        }
    }

    /// The hash of its image.
    fn hash(self, eos: &Eos, perm: &Perm) -> u64 {
        let hash = |arcs: &Arcs| {
            let bags = arcs.bags().into_iter().zip(0..);
            let arcs = bags.flat_map(|(bag, kind)| bag.iter().map(move |arc| (arc, kind)));
            let each = arcs.map(|((&place, weight), kind)| {
                mix(mix(u64::from(perm.image(place).0) << 2 | kind) ^ u64::from(weight))
            });
            each.fold(0, u64::wrapping_add)
        };
        match self {
            Self::Transition(id) => {
                let Transition { arcs, guard, rank, .. } = eos.transition(id);
                let guard = guard.renamed(&|place| perm.image(place));
                hash(arcs).wrapping_add(mix(FxBuildHasher.hash_one((guard, rank))))
            }
            Self::Event(id) => {
                let Event { outer, inner, .. } = eos.event(id);
                mix(hash(outer).wrapping_add(hash(inner)))
            }
        }
    }
}

/// For each place, the parts whose hashes depend on it.
fn parts_by_place(eos: &Eos) -> Vec<Vec<Part>> {
    let mut touching = vec![Vec::new(); eos.places().len()];
    for part in Part::all(eos) {
        let add = |place: PlaceId| touching[place.index()].push(part);
        match part {
            Part::Transition(id) => {
                let Transition { arcs, guard, .. } = eos.transition(id);
                arcs.places().chain(guard.places()).for_each(add);
            }
            Part::Event(id) => {
                let Event { outer, inner, .. } = eos.event(id);
                outer.places().chain(inner.places()).for_each(add);
            }
        }
    }
    touching
}
