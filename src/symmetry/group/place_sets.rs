//! Orbits on places, and on sets of places such as the arcs of events.

use rustc_hash::FxHashMap;

use crate::base::Partition;
use crate::net::{Perm, PlaceId};

/// The orbits of so many places, by their indices.
pub(crate) fn orbits(places: usize, generators: &[Perm]) -> Partition {
    let mut orbits = Partition::new(places);
    generators.iter().flat_map(Perm::moves).for_each(|(a, b)| orbits.join(a.index(), b.index()));
    orbits
}

/// A list of sets of labelled places, which a group permutes through their places.
pub(crate) struct PlaceSets<L> {
    members: Vec<Vec<(PlaceId, L)>>,
    /// The first of the members that equal each one.
    first: FxHashMap<Vec<(PlaceId, L)>, usize>,
    /// For each place, the members that have it. A generator can move only the members that its
    /// places touch.
    touching: FxHashMap<PlaceId, Vec<usize>>,
    /// The members, with the equal ones joined.
    equal: Partition,
}

impl<L: Copy + Ord + std::hash::Hash> PlaceSets<L> {
    pub fn new(mut members: Vec<Vec<(PlaceId, L)>>) -> Self {
        let (mut first, mut touching) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        let mut equal = Partition::new(members.len());
        for (index, member) in members.iter_mut().enumerate() {
            member.sort_unstable();
            equal.join(index, *first.entry(member.clone()).or_insert(index));
            member.iter().for_each(|(place, _)| touching.entry(*place).or_default().push(index));
        }
        Self { members, first, touching, equal }
    }

    /// The orbits on the members' indices. Equal members share one.
    pub fn orbits(&self, generators: &[Perm]) -> Partition {
        let mut orbits = self.equal.clone();
        let mut image = Vec::new();
        for generator in generators {
            let touched = generator.support().filter_map(|place| self.touching.get(&place));
            for &index in touched.flatten() {
                image.clear();
                let member = self.members[index].iter();
                image.extend(member.map(|&(place, label)| (generator.image(place), label)));
                image.sort_unstable();
                if let Some(&other) = self.first.get(&image) {
                    orbits.join(index, other);
                }
            }
        }
        orbits
    }
}
