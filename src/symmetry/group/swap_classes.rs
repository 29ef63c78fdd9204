//! A group of points as free permutations within classes, and a smaller group that moves the classes.

use num_bigint::BigUint;

use super::chain::{Chain, moved_places};
use super::{Partition, Point};
use crate::base::{Budget, Result};
use crate::net::{Perm, PlaceId};

/// The group holds every permutation of the points of one class that fixes all other points. So
/// with 400 clients, no table of the 400! ways is needed.
pub(crate) struct Classes {
    /// Each ascending. Those that the group moves as a whole come first.
    pub members: Vec<Vec<Point>>,
    /// The position of each point's class.
    pub of_point: Vec<usize>,
    /// How the group moves the classes.
    pub chain: Chain,
}

impl Classes {
    /// The generators act on the numbers of the points, and give a group of this order.
    pub(super) fn new(
        points: usize,
        generators: &[Perm],
        order: &BigUint,
        budget: &Budget,
    ) -> Result<Self> {
        let swaps = generators.iter().filter(|generator| generator.moves().len() == 2);
        let mut swaps = Vec::from_iter(swaps.map(|swap| swap.moves()[0]));
        let classes = Self::of_swaps(points, generators, swaps.clone(), order, budget)?;
        // The group may hold a swap that is no generator.
        let (known, single) = (swaps.len(), |class: usize| classes.members[class].len() == 1);
        for level in classes.chain.levels().iter().filter(|level| single(level.orbit[0])) {
            let [base, others @ ..] = &level.orbit[..] else { continue };
            let is_swapped = |other: &&usize| {
                let (a, b) = (PlaceId::new(*base), PlaceId::new(**other));
                classes.chain.contains(&Perm::from_pairs([(a, b), (b, a)]))
            };
            let point = |class: usize| PlaceId(classes.members[class][0].0);
            let other = others.iter().take(64).find(is_swapped);
            swaps.extend(other.map(|&other| (point(*base), point(other))));
        }
        match swaps.len() == known {
            true => Ok(classes),
            false => Self::of_swaps(points, generators, swaps, order, budget),
        }
    }

    fn of_swaps(
        points: usize,
        generators: &[Perm],
        mut swaps: Vec<(PlaceId, PlaceId)>,
        order: &BigUint,
        budget: &Budget,
    ) -> Result<Self> {
        // With a swap, the group holds the swap of its two images under any element.
        let mut partition = Partition::new(points);
        while let Some((a, b)) = swaps.pop() {
            if partition.find(a.index()) != partition.find(b.index()) {
                partition.join(a.index(), b.index());
                let images = generators.iter().map(|own| (own.image(a), own.image(b)));
                swaps.extend(images.filter(|&images| images != (a, b)));
            }
        }
        let mut sets = partition.sets();
        let on_leaders = |generator: &Perm| {
            let mut leader = |place: PlaceId| PlaceId::new(partition.find(place.index()));
            let moves =
                generator.moves().iter().map(|&(from, to)| (from, leader(from), leader(to)));
            Perm::from_pairs(moves.filter(|m| m.0 == m.1).map(|(from, _, to)| (from, to)))
        };
        let mut outer = Vec::from_iter(generators.iter().map(on_leaders));
        outer.retain(|generator| !generator.is_identity());
        let moved = moved_places(&outer);
        sets.sort_by_key(|set| moved.binary_search(&PlaceId::new(set[0])).is_err());
        let (mut of_point, mut inside) = (vec![0; points], BigUint::from(1u32));
        for (class, set) in sets.iter().enumerate() {
            set.iter().for_each(|&point| of_point[point] = class);
            (2..=set.len()).for_each(|factor| inside *= factor);
        }
        let class = |leader: PlaceId| PlaceId::new(of_point[leader.index()]);
        let outer = Vec::from_iter(outer.iter().map(|generator| generator.conjugate(class)));
        let chain = Chain::of_order(&outer, &(order / inside), budget)?;
        let members = sets.into_iter().map(|set| set.into_iter().map(Point::new).collect());
        Ok(Self { members: members.collect(), of_point, chain })
    }
}
