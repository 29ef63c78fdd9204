//! Orbits on things that are made of places, such as events.

use rustc_hash::FxHashMap;

use super::Partition;
use crate::net::{Perm, PlaceId};

/// A list that the group permutes. Each member is a set of labelled places.
pub(crate) struct Family<L> {
    members: Vec<Vec<(PlaceId, L)>>,
    /// The first of the members that equal each one.
    first: FxHashMap<Vec<(PlaceId, L)>, usize>,
    touching: FxHashMap<PlaceId, Vec<usize>>,
    equal: Partition,
}

impl<L: Copy + Ord + std::hash::Hash> Family<L> {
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
            for &index in
                generator.support().filter_map(|place| self.touching.get(&place)).flatten()
            {
                image.clear();
                image.extend(
                    self.members[index]
                        .iter()
                        .map(|&(place, label)| (generator.image(place), label)),
                );
                image.sort_unstable();
                self.first.get(&image).into_iter().for_each(|&other| orbits.join(index, other));
            }
        }
        orbits
    }
}
