//! The automorphisms of a large graph, without a canonical labelling. The method is that of saucy:
//! Darga, Sakallah and Markov, "Faster symmetry discovery using sparsity of symmetries".
//!
//! nauty follows each branch of its search to the end, which takes a pass over the whole graph. But
//! a generator that swaps two of a thousand processes moves few vertices. This search stops as soon
//! as two partitions differ only in cells that it can match, so a generator costs what it moves.

use std::cmp::Reverse;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::partition::{Adjacency, CellId, EquitablePartition};
use super::{Graph, GroupOrder, Vertex, ranks};
use crate::base::{Budget, Partition, Result, with_stack};
use crate::net::{Perm, PlaceId};
use crate::symmetry::FastPath;

/// nauty takes a few milliseconds on a graph with so many vertices.
const SMALL_GRAPH: usize = 1000;

/// A graph's automorphisms, as they act on the places.
pub(crate) struct Automorphisms {
    pub generators: Vec<Perm>,
    /// Known under [`GroupOrder::Wanted`].
    pub order: BigUint,
}

impl Graph {
    /// The automorphisms, by this search if the graph is large, and otherwise by nauty.
    pub fn automorphisms(&self, group_order: GroupOrder, budget: &Budget) -> Result<Automorphisms> {
        if self.colours.len() > SMALL_GRAPH
            && let Some(found) = search(self, budget)?
        {
            FastPath::SparseAutomorphisms.note();
            return Ok(found);
        }
        let labelling = self.label(group_order, budget)?;
        Ok(Automorphisms { generators: labelling.generators, order: labelling.order })
    }
}

/// A base point: a place that is individualised on the way to the partition in which all places are
/// alone.
struct Level {
    place: Vertex,
    /// The number of splits before it.
    splits: usize,
}

/// Finds the orbit of each base point under the stabiliser of those before it. The order is the
/// product of their sizes. Gives `None` if it meets so many dead ends that nauty's pruning is the
/// better way.
fn search(graph: &Graph, budget: &Budget) -> Result<Option<Automorphisms>> {
    let adjacency = Adjacency::new(graph.colours.len(), &graph.edges);
    budget.check()?;
    let mut left = EquitablePartition::new(&adjacency, &ranks(&graph.colours).0);
    let mut levels = Vec::new();
    for place in 0..graph.places as Vertex {
        if !left.is_alone(place) {
            budget.check()?;
            levels.push(Level { place, splits: left.splits.len() });
            left.individualise(place, None);
        }
    }
    let mut search = Search {
        graph: &adjacency,
        budget,
        right: left.clone(),
        left,
        images: Vec::from_iter(0..graph.colours.len() as Vertex),
        is_marked: vec![false; graph.colours.len()],
        patience: 1_000_000 + 100 * graph.edges.len(),
        orbits: Partition::new(graph.places),
        orbit_sizes: vec![1; graph.places],
        generators: Vec::new(),
    };
    // From the last level up, so that the generators so far fix all places before a level's split.
    let (mut order, mut later) = (BigUint::from(1u32), FxHashMap::default());
    for level in levels.iter().rev() {
        // `left` keeps this level's place individualised, while `right` goes back to just before that
        // and tries each image. For each cell, `later` has the base point of the nearest deeper level,
        // which is tried first.
        search.right.undo(level.splits);
        let neighbour = later.insert(search.right.cell(level.place), level.place);
        let Some(size) = search.complete_orbit(level, neighbour)? else { return Ok(None) };
        order *= size;
        search.left.undo(level.splits);
    }
    search.generators.reverse();
    Ok(Some(Automorphisms { generators: search.generators, order }))
}

/// Looks for a map that takes each cell of `left` to the same cell of `right`.
struct Search<'s> {
    graph: &'s Adjacency,
    budget: &'s Budget,
    left: EquitablePartition<'s>,
    right: EquitablePartition<'s>,
    /// The identity, and all false, between two tests.
    images: Vec<Vertex>,
    is_marked: Vec<bool>,
    /// The work that may still go into dead ends below a first choice.
    patience: usize,
    orbits: Partition,
    orbit_sizes: Vec<usize>,
    generators: Vec<Perm>,
}

/// The vertices that a map moves, each with its image.
type Moves = Vec<(Vertex, Vertex)>;

impl Search<'_> {
    /// Finds generators until the orbit of a level's place is whole, and returns its size. The next
    /// place of the same cell goes first, since swaps of neighbours show a wreath product best.
    fn complete_orbit(&mut self, level: &Level, next: Option<Vertex>) -> Result<Option<usize>> {
        let (place, cell) = (level.place as usize, self.right.cell(level.place));
        let (mut candidates, mut is_listed) = (Vec::from_iter(next), false);
        let mut refuted: Vec<usize> = Vec::new();
        while self.orbit_sizes[self.orbits.find(place)] < self.right.members(cell).len() {
            if candidates.is_empty() && !std::mem::replace(&mut is_listed, true) {
                candidates = self.right.members(cell).to_vec();
                candidates.sort_unstable_by(|a, b| b.cmp(a));
            }
            let Some(candidate) = candidates.pop() else { break };
            let orbit = self.orbits.find(candidate as usize);
            if refuted.iter().chain([&place]).any(|&other| self.orbits.find(other) == orbit) {
                continue;
            }
            match self.try_image(candidate, level.splits, level.splits)? {
                Some(moves) => self.keep(moves),
                None if self.patience == 0 => return Ok(None),
                None => refuted.push(orbit),
            }
        }
        Ok(Some(self.orbit_sizes[self.orbits.find(place)]))
    }

    /// Adds a generator, and joins the orbits that it joins.
    fn keep(&mut self, mut moves: Moves) {
        moves.retain(|&(from, _)| self.is_place(from));
        for &(from, to) in &moves {
            let (a, b) = (self.orbits.find(from as usize), self.orbits.find(to as usize));
            if a != b {
                self.orbits.join(a, b);
                // A set is known by its least member.
                self.orbit_sizes[a.min(b)] += self.orbit_sizes[a.max(b)];
            }
        }
        let moves = moves.into_iter().map(|(from, to)| (PlaceId(from), PlaceId(to)));
        self.generators.push(Perm::from_pairs(moves));
    }

    /// Tries `image` for the vertex that `left` individualised after `splits`. The two partitions
    /// share their first `common` splits.
    fn try_image(&mut self, image: Vertex, splits: usize, common: usize) -> Result<Option<Moves>> {
        self.budget.check()?;
        let refines_alike = self.right.individualise(image, Some(&self.left.splits[splits..]));
        let found = if refines_alike { with_stack(|| self.extend(common))? } else { None };
        self.right.undo(splits);
        Ok(found)
    }

    /// Completes the map from `left` to `right` to an automorphism, if there is one.
    fn extend(&mut self, common: usize) -> Result<Option<Moves>> {
        let [sources, targets] = self.differences(common);
        // Generated nets list like things in like order, so the first guess is usually right.
        let guess =
            Vec::from_iter(sources.iter().zip(&targets).map(|(&(_, from), &(_, to))| (from, to)));
        if self.is_automorphism(&guess) {
            return Ok(Some(guess));
        }
        let open = sources.iter().copied().filter(|&(_, vertex)| !self.left.is_alone(vertex));
        let Some((cell, vertex)) = open.min_by_key(|&(_, vertex)| vertex) else {
            return Ok(None);
        };
        let images = self.candidates(vertex, cell);
        drop((sources, targets, guess));
        let (splits, mut found) = (self.left.splits.len(), None);
        self.left.individualise(vertex, None);
        for image in images {
            let work = self.right.work;
            found = self.try_image(image, splits, common)?;
            if found.is_some() || self.patience == 0 {
                break;
            }
            self.patience = self.patience.saturating_sub(self.right.work - work);
        }
        self.left.undo(splits);
        Ok(found)
    }

    /// The images that a vertex of `cell` may have, the likeliest first. For a transition with few, that is the
    /// one with most of its places. Any other would move more places than it must, and they in turn others.
    fn candidates(&self, vertex: Vertex, cell: CellId) -> Vec<Vertex> {
        const FEW_IMAGES: usize = 8;
        let mut images = self.right.members(cell).to_vec();
        let compares_places = !self.is_place(vertex) && images.len() <= FEW_IMAGES;
        let places = if compares_places { self.places_near(vertex) } else { FxHashSet::default() };
        images.sort_by_cached_key(|&image| {
            let shared = if compares_places {
                self.places_near(image).intersection(&places).count()
            } else {
                0
            };
            (self.left.cell(image) == cell, Reverse(shared), image)
        });
        images
    }

    fn is_place(&self, vertex: Vertex) -> bool {
        (vertex as usize) < self.orbit_sizes.len()
    }

    /// The places that a vertex is joined to, directly or through the label of an edge.
    fn places_near(&self, vertex: Vertex) -> FxHashSet<Vertex> {
        let neighbours = self.graph.of(vertex);
        let labels = neighbours.iter().filter(|&&neighbour| !self.is_place(neighbour));
        let near = labels.flat_map(|&label| self.graph.of(label)).chain(neighbours);
        near.copied().filter(|&other| self.is_place(other)).collect()
    }

    /// The vertices whose cells differ, with those in `left` and with those in `right`, ascending.
    fn differences(&mut self, common: usize) -> [Vec<(CellId, Vertex)>; 2] {
        let (sides, is_listed) = ([&self.left, &self.right], &mut self.is_marked);
        let splits = sides
            .iter()
            .flat_map(|side| side.splits[common..].iter().map(move |split| (side, split)));
        let mut vertices =
            Vec::from_iter(splits.flat_map(|(side, split)| side.members(split.cell)).copied());
        vertices.retain(|&vertex| {
            sides[0].cell(vertex) != sides[1].cell(vertex)
                && !std::mem::replace(&mut is_listed[vertex as usize], true)
        });
        vertices.iter().for_each(|&vertex| is_listed[vertex as usize] = false);
        sides.map(|side| {
            // Single words sort several times faster than pairs.
            let word = |&vertex: &Vertex| u64::from(side.cell(vertex).0) << 32 | u64::from(vertex);
            let mut words = Vec::from_iter(vertices.iter().map(word));
            words.sort_unstable();
            words.into_iter().map(|word| (CellId((word >> 32) as u32), word as Vertex)).collect()
        })
    }

    fn is_automorphism(&mut self, moves: &Moves) -> bool {
        let Self { graph, images, is_marked, .. } = self;
        moves.iter().for_each(|&(from, to)| images[from as usize] = to);
        let keeps_edges = moves.iter().all(|&(from, to)| {
            graph.of(to).iter().for_each(|&other| is_marked[other as usize] = true);
            let is_kept = |&other: &Vertex| is_marked[images[other as usize] as usize];
            let are_kept = graph.of(from).iter().all(is_kept);
            graph.of(to).iter().for_each(|&other| is_marked[other as usize] = false);
            are_kept
        });
        moves.iter().for_each(|&(from, _)| images[from as usize] = from);
        keeps_edges
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::symmetry::chain::StabiliserChain;
    use crate::symmetry::graph::Colour;

    /// Copies of a few random regular graphs, which refinement alone cannot tell apart.
    fn random_graph(random: &mut fastrand::Rng) -> Graph {
        let (mut edges, mut size) = (BTreeSet::new(), 0);
        for _ in 0..random.usize(1..4) {
            let (length, steps) = (random.u32(3..9), [1, random.u32(1..4)]);
            for _ in 0..random.usize(1..4) {
                let chords = (0..length).flat_map(|at| steps.map(|by| (at, (at + by) % length)));
                edges.extend(chords.filter(|(a, b)| a != b).map(|(a, b)| (size + a, size + b)));
                size += length;
            }
        }
        let mut names = Vec::from_iter(0..size);
        random.shuffle(&mut names);
        let named = edges.iter().map(|&(a, b)| (names[a as usize], names[b as usize]));
        let edges = BTreeSet::from_iter(named.map(|(a, b)| (a.min(b), a.max(b))));
        let places = if random.bool() { size } else { random.u32(1..size) };
        let colours = (0..size).map(|vertex| Colour::Times((vertex < places).into())).collect();
        Graph { colours, edges: edges.into_iter().collect(), places: places as usize }
    }

    #[test]
    fn the_sparse_search_finds_the_group_that_nauty_does() {
        let (mut random, budget) = (fastrand::Rng::with_seed(1), Budget::default());
        for _ in 0..300 {
            let graph = random_graph(&mut random);
            let ours = search(&graph, &budget).unwrap().unwrap();
            let theirs = graph.label(GroupOrder::Wanted, &budget).unwrap();
            assert_eq!(ours.order, theirs.order, "{graph:?}");
            let chain = StabiliserChain::of_order(&ours.generators, &ours.order, &budget).unwrap();
            assert_eq!(chain.order(), ours.order);
            assert!(theirs.generators.iter().all(|generator| chain.contains(generator)));
        }
    }
}
