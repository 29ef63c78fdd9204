//! A group on points, as symmetric groups on *swap classes* and a smaller group that permutes the
//! classes.
//!
//! Two points are in one class if the group holds the transposition of just those two. The
//! symmetric groups of the classes form a normal subgroup, and only the quotient needs a stabiliser
//! chain. So with 400 clients, no chain for the 400! ways is built.

use num_bigint::BigUint;

use crate::base::{Budget, Partition, Result, index_type};
use crate::net::{Perm, PlaceId};
use crate::symmetry::chain::{StabiliserChain, moved_places};

index_type! {
    /// One of the places whose images decide those of all others.
    pub(crate) Point
}

pub(crate) struct SwapClasses {
    /// The points of each class, ascending. The classes that the group moves as a whole come first.
    pub members: Vec<Vec<Point>>,
    /// The position of each point's class.
    pub of_point: Vec<usize>,
    /// How the group moves the classes.
    pub chain: StabiliserChain,
}

impl SwapClasses {
    /// The generators act on the numbers of the points, and give a group of this order. A swap that
    /// is missed only costs time.
    pub(super) fn new(
        points: usize,
        generators: &[Perm],
        order: &BigUint,
        budget: &Budget,
    ) -> Result<Self> {
        let mut partition = joined_by_swaps(points, generators);
        let mut sets = partition.sets();
        // A `Perm` acts only on places, so here a `PlaceId` holds the number of a point.
        let on_leaders = |generator: &Perm| {
            let mut leader = |place: PlaceId| PlaceId::new(partition.find(place.index()));
            let mut moves = generator.moves().to_vec();
            moves.retain(|&(from, _)| leader(from) == from);
            Perm::from_pairs(moves.into_iter().map(|(from, to)| (from, leader(to))))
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
        let chain = StabiliserChain::of_order(&outer, &(order / inside), budget)?;
        let members = sets.into_iter().map(|set| set.into_iter().map(Point::new).collect());
        Ok(Self { members: members.collect(), of_point, chain })
    }
}

/// The classes that the generators show. A generator gives a swap if it is a transposition, or is one apart
/// from what it does within the classes so far.
fn joined_by_swaps(points: usize, generators: &[Perm]) -> Partition {
    let mut movers = vec![Vec::new(); points];
    for generator in generators {
        generator.support().for_each(|point| movers[point.index()].push(generator));
    }
    let mut shortest_first = Vec::from_iter(generators);
    shortest_first.sort_by_key(|generator| generator.moves().len());
    let mut classes = Partition::new(points);
    for generator in shortest_first {
        let mut crossing = generator.moves().to_vec();
        crossing.retain(|(from, to)| classes.find(from.index()) != classes.find(to.index()));
        let mut swaps = match crossing[..] {
            [(a, b), back] if back == (b, a) => vec![(a, b)],
            _ => continue,
        };
        // With a swap, the group holds the swap of its two images under any element.
        while let Some((a, b)) = swaps.pop() {
            if classes.find(a.index()) != classes.find(b.index()) {
                classes.join(a.index(), b.index());
                let movers = movers[a.index()].iter().chain(&movers[b.index()]);
                swaps.extend(movers.map(|mover| (mover.image(a), mover.image(b))));
            }
        }
    }
    classes
}
