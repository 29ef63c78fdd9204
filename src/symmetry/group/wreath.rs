//! Recognises iterated wreath products of symmetric groups in a list of generators.
//!
//! If `n` like processes may be permuted freely, the places of each form a *block*, and the group
//! is Sₙ acting on the blocks. If each block has a group `H` of its own inside it, the whole is the
//! wreath product `H ≀ Sₙ`. To canonize under it, canonize within each block and then sort the
//! blocks. Donaldson and Miller use this decomposition in "Exact and approximate strategies for
//! symmetry reduction in model checking". An innermost group may also be any small one, such as the
//! rotations of a ring that each process has. Its elements are then listed.
//!
//! The recognition is a heuristic. A group that it misses is left to a slower method.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::base::{Budget, Partition};
use crate::net::{Perm, PlaceId};
use crate::symmetry::chain::{StabiliserChain, moved_places};

/// Lists of places, all of one length, that the group permutes freely, position by position.
pub(crate) type Blocks = Vec<Vec<PlaceId>>;

/// A wreath product, as the sorts that canonize under it. It is built from swaps that the given
/// generators really generate, so if the orders agree it is their whole group.
#[derive(Clone, Debug)]
pub(crate) struct WreathProduct {
    /// The innermost groups that are not sorted. They are canonized first.
    pub listed: Vec<ListedGroup>,
    /// The sorts to run, inner blocks before the blocks that hold them.
    pub steps: Vec<Blocks>,
    pub order: BigUint,
}

/// A small group inside a block. Its copies in the other blocks have their places in the same order.
#[derive(Clone, Debug)]
pub(crate) struct ListedGroup {
    pub generators: Vec<Perm>,
    pub order: BigUint,
}

/// Groups generators into sets that move disjoint places.
pub(super) fn independent(generators: &[Perm]) -> Vec<Vec<Perm>> {
    let mut partition = Partition::new(generators.len());
    let mut mover = FxHashMap::default();
    for (index, generator) in generators.iter().enumerate() {
        for place in generator.support() {
            partition.join(*mover.entry(place).or_insert(index), index);
        }
    }
    let pick = |set: Vec<usize>| set.into_iter().map(|index| generators[index].clone()).collect();
    partition.sets().into_iter().map(pick).collect()
}

impl WreathProduct {
    /// The wreath product that the generators seem to give. They must not fall into sets on
    /// disjoint places.
    pub fn find(generators: &[Perm], budget: &Budget) -> Option<Self> {
        let found = Self::from_swaps(generators, budget);
        if found.as_ref().is_some_and(|product| product.listed.is_empty()) {
            return found;
        }
        shrink(generators).and_then(|shrunk| Self::from_swaps(&shrunk, budget)).or(found)
    }

    /// The group inside a block, as a wreath product or else as a list.
    fn find_inside(generators: &[Perm], budget: &Budget) -> Option<Self> {
        const FEW_PLACES: usize = 256;
        const FEW_ELEMENTS: usize = 1024;
        let found = Self::find(generators, budget);
        if found.is_some() || moved_places(generators).len() > FEW_PLACES {
            return found;
        }
        // An order that is guessed too low makes that of the whole product wrong, which is noticed.
        let order = StabiliserChain::guessed(generators, budget).ok()?.order();
        if order > FEW_ELEMENTS.into() {
            return None;
        }
        let listed = vec![ListedGroup { generators: generators.to_vec(), order: order.clone() }];
        Some(Self { listed, steps: Vec::new(), order })
    }

    /// Takes the generators that move the most places to be swaps of two outer blocks, and the
    /// others to act inside one block.
    fn from_swaps(generators: &[Perm], budget: &Budget) -> Option<Self> {
        let widest = generators.iter().map(|generator| generator.moves().len()).max()?;
        let (outer, inner): (Vec<&Perm>, Vec<&Perm>) =
            generators.iter().partition(|generator| generator.moves().len() == widest);
        let swaps: Vec<&Perm> = outer.into_iter().filter(|g| g.then(g).is_identity()).collect();
        let blocks = align(first_block(&swaps, &inner)?, &swaps)?;

        let mut position = FxHashMap::default();
        for (index, block) in blocks.iter().enumerate() {
            position.extend(block.iter().enumerate().map(|(at, &place)| (place, (index, at))));
        }
        let mut inside = Vec::new();
        for generator in inner {
            let mut homes =
                generator.support().map(|place| position.get(&place).map(|home| home.0));
            let home = homes.next()??;
            if !homes.all(|other| other == Some(home)) {
                return None;
            }
            inside.push(generator.conjugate(|place| blocks[0][position[&place].1]));
        }
        inside.sort_unstable();
        inside.dedup();
        let parts: Vec<WreathProduct> = independent(&inside)
            .iter()
            .map(|part| Self::find_inside(part, budget))
            .collect::<Option<_>>()?;

        // Inner blocks come first and whole, in the order that their own sorts leave them in.
        let mut columns: Vec<PlaceId> = parts.iter().flat_map(WreathProduct::places).collect();
        let nested = moved_places(&inside);
        columns.extend(blocks[0].iter().filter(|place| nested.binary_search(place).is_err()));
        let copy = |places: &[PlaceId], block: &[PlaceId]| -> Vec<PlaceId> {
            places.iter().map(|place| block[position[place].1]).collect()
        };
        let mut product = Self { listed: Vec::new(), steps: Vec::new(), order: 1u32.into() };
        for (block, factor) in blocks.iter().zip(1u32..) {
            product.order *= factor;
            for part in &parts {
                product.order *= &part.order;
                let moved = |step: &Blocks| step.iter().map(|inner| copy(inner, block)).collect();
                product.steps.extend(part.steps.iter().map(moved));
                for ListedGroup { generators, order } in &part.listed {
                    // Blocks can be compared only if each has the same canonical forms.
                    if !copy(&moved_places(generators), block).is_sorted() {
                        return None;
                    }
                    let in_block =
                        |inner: &Perm| inner.conjugate(|place| block[position[&place].1]);
                    let generators = generators.iter().map(in_block).collect();
                    product.listed.push(ListedGroup { generators, order: order.clone() });
                }
            }
        }
        product.steps.push(blocks.iter().map(|block| copy(&columns, block)).collect());
        Some(product)
    }

    /// The places, block after block.
    pub fn places(&self) -> Vec<PlaceId> {
        match self.steps.last() {
            Some(outermost) => outermost.concat(),
            None => moved_places(self.listed.iter().flat_map(|group| &group.generators)),
        }
    }

    /// The same steps with each block's places in ascending order, if all blocks agree on it and
    /// follow one another in every position. Only then is the sorted form also the least.
    pub fn in_place_order(&self) -> Option<Vec<Blocks>> {
        if !self.listed.is_empty() {
            return None;
        }
        let reorder = |blocks: &Blocks| {
            let mut columns: Vec<usize> = (0..blocks[0].len()).collect();
            columns.sort_by_key(|&at| blocks[0][at]);
            let blocks: Blocks =
                blocks.iter().map(|b| columns.iter().map(|&at| b[at]).collect()).collect();
            let follow =
                blocks.windows(2).all(|pair| pair[0].iter().zip(&pair[1]).all(|(a, b)| a < b));
            if follow && blocks.iter().all(|block| block.is_sorted()) { Some(blocks) } else { None }
        };
        self.steps.iter().map(reorder).collect()
    }
}

/// The block that holds the least place.
fn first_block(swaps: &[&Perm], inner: &[&Perm]) -> Option<Vec<PlaceId>> {
    // Two places are in one block if the same swaps move them.
    let mut movers: BTreeMap<PlaceId, Vec<usize>> = BTreeMap::new();
    for (index, swap) in swaps.iter().enumerate() {
        swap.support().for_each(|place| movers.entry(place).or_default().push(index));
    }
    let signature = movers.values().next()?;
    let block: Vec<PlaceId> =
        movers.iter().filter(|(_, swaps)| *swaps == signature).map(|(&place, _)| place).collect();
    if block.len() < movers.len() {
        return Some(block);
    }
    // With only two blocks, the same swap moves every place. Then the places that an inner
    // generator links stay together.
    let number = |place| block.binary_search(&place).ok();
    let mut linked = Partition::new(block.len());
    for generator in inner {
        let places: Vec<usize> = generator.support().map(number).collect::<Option<_>>()?;
        let mirrored = generator.support().map(|place| number(swaps[0].image(place)));
        for places in [places, mirrored.collect::<Option<_>>()?] {
            places.windows(2).for_each(|pair| linked.join(pair[0], pair[1]));
        }
    }
    let mut half = Vec::new();
    for (at, &place) in block.iter().enumerate() {
        if linked.find(at) < linked.find(number(swaps[0].image(place))?) {
            half.push(place);
        }
    }
    if half.is_empty() { None } else { Some(half) }
}

/// The images of `first` under the swaps, if they are disjoint and each swap that is used moves
/// two of them and nothing else.
fn align(first: Vec<PlaceId>, swaps: &[&Perm]) -> Option<Blocks> {
    if swaps[0].moves().len() != 2 * first.len() {
        return None;
    }
    let mut seen: rustc_hash::FxHashSet<PlaceId> = first.iter().copied().collect();
    let mut movers = FxHashMap::<PlaceId, Vec<&Perm>>::default();
    for &swap in swaps {
        swap.support().for_each(|place| movers.entry(place).or_default().push(swap));
    }
    let mut blocks = vec![first];
    let mut at = 0;
    while at < blocks.len() {
        for swap in movers.get(&blocks[at][0]).into_iter().flatten() {
            if !seen.contains(&swap.image(blocks[at][0])) {
                let image: Vec<PlaceId> =
                    blocks[at].iter().map(|&place| swap.image(place)).collect();
                if !image.iter().all(|&place| seen.insert(place)) {
                    return None;
                }
                blocks.push(image);
            }
        }
        at += 1;
    }
    blocks.sort_by_key(|block| block[0]);
    Some(blocks)
}

/// Generators of the same group that move fewer places, if there are any nearby.
fn shrink(generators: &[Perm]) -> Option<Vec<Perm>> {
    const MOST_GENERATORS: usize = 200;
    let mut shrunk = generators.to_vec();
    let mut changed = generators.len() <= MOST_GENERATORS;
    while changed {
        changed = false;
        for (a, b) in (0..shrunk.len()).flat_map(|a| (0..generators.len()).map(move |b| (a, b))) {
            // A product moves fewer places only if most of the second factor's cancel.
            if a == b || 2 * overlap(&shrunk[a], &shrunk[b]) <= shrunk[b].moves().len() {
                continue;
            }
            let products = [shrunk[a].then(&shrunk[b]), shrunk[a].then(&shrunk[b].inverse())];
            let smaller = products.into_iter().find(|p| p.moves().len() < shrunk[a].moves().len());
            if let Some(smaller) = smaller {
                shrunk[a] = smaller;
                changed = true;
            }
        }
    }
    shrunk.retain(|generator| !generator.is_identity());
    if shrunk == generators { None } else { Some(shrunk) }
}

/// The number of places that both move.
fn overlap(a: &Perm, b: &Perm) -> usize {
    let mut others = b.support().peekable();
    let is_shared = |place: &PlaceId| {
        while others.next_if(|other| other < place).is_some() {}
        others.peek() == Some(place)
    };
    a.support().filter(is_shared).count()
}
