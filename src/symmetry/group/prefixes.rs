//! The stabilisers of the prefixes of markings, which `image/minimal.rs` walks down.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cache::SharedCache;
use crate::net::{Perm, PlaceId};
use crate::term::{Elem, Nested};

/// The stabilisers met so far, up to 10,000 of them. Markings of one system share many prefixes.
pub(crate) type Stabilisers = SharedCache<Prefix, Arc<PrefixStabiliser>, 10_000>;

/// The settled front of a minimal image.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Prefix {
    /// The whole tokens that the marking starts with.
    pub settled: Nested,
    /// The net-tokens that are begun, each inside the one before, with the part that is settled.
    pub open: Vec<Elem>,
}

/// The stabiliser of a prefix.
pub(crate) struct PrefixStabiliser {
    pub generators: Vec<Perm>,
    /// Whether it has under a hundred elements, so that equality alone keeps the candidates few.
    pub is_small: bool,
    /// A Schreier tree for each orbit, rooted at its least place. Each other place has an entry.
    descents: FxHashMap<PlaceId, Descent>,
}

struct Descent {
    /// The least place of the orbit.
    root: PlaceId,
    /// The inverse of a generator, which takes the place one step towards the root.
    step: Arc<Perm>,
}

impl PrefixStabiliser {
    /// `log_order` is an upper bound on the decimal logarithm of the order.
    pub fn new(generators: Vec<Perm>, log_order: f64) -> Self {
        let mut arcs: Vec<(PlaceId, PlaceId, Arc<Perm>)> = Vec::new();
        for generator in &generators {
            let back = Arc::new(generator.inverse());
            arcs.extend(generator.moves().iter().map(|&(from, to)| (from, to, back.clone())));
        }
        arcs.sort_by_key(|&(from, ..)| from);
        let mut descents = FxHashMap::default();
        for &(root, ..) in &arcs {
            if descents.contains_key(&root) {
                continue;
            }
            let mut open = VecDeque::from([root]);
            while let Some(place) = open.pop_front() {
                let from_here = arcs[arcs.partition_point(|&(from, ..)| from < place)..].iter();
                for (_, to, back) in from_here.take_while(|(from, ..)| *from == place) {
                    if *to != root && !descents.contains_key(to) {
                        descents.insert(*to, Descent { root, step: back.clone() });
                        open.push_back(*to);
                    }
                }
            }
        }
        Self { generators, is_small: log_order < 2.0, descents }
    }

    /// The least place in the orbit of `place`.
    pub fn least(&self, place: PlaceId) -> PlaceId {
        self.descents.get(&place).map_or(place, |descent| descent.root)
    }

    /// An element that takes `place` to the least of its orbit.
    pub fn to_least(&self, mut place: PlaceId) -> Perm {
        let mut perm = Perm::default();
        while let Some(Descent { step, .. }) = self.descents.get(&place) {
            (perm, place) = (perm.then(step), step.image(place));
        }
        perm
    }
}
