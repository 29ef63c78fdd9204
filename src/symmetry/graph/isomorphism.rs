//! Whether two directed graphs are isomorphic, root to root.
//!
//! This is individualisation and refinement, as in McKay and Piperno, "Practical graph isomorphism,
//! II". It looks for one isomorphism, and needs no canonical form. Seen from its root, a state
//! graph refines almost completely at once, so few choices are left.

use std::collections::BTreeMap;

use super::{Adjacency, EquitablePartition, Vertex};
use crate::base::{Budget, Result};

/// A directed graph with no parallel edges, whose root is node 0.
pub(crate) struct RootedGraph {
    pub nodes: usize,
    pub edges: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Isomorphism {
    Found,
    Impossible,
    /// The search for one has used up its work.
    Undecided,
}

/// Refinement works on undirected graphs. So each node becomes a path of three vertices: one that
/// its edges leave, one for the node itself, and one that its edges enter.
const VERTICES_PER_NODE: u32 = 3;

impl RootedGraph {
    fn undirected(&self) -> (Adjacency, Vec<u32>) {
        let vertices = self.nodes as u32 * VERTICES_PER_NODE;
        let exit = |node: u32| node * VERTICES_PER_NODE;
        let (middle, entry) = (|node| exit(node) + 1, |node| exit(node) + 2);
        let mut edges =
            Vec::from_iter(self.edges.iter().map(|&(from, to)| (exit(from), entry(to))));
        for node in 0..self.nodes as u32 {
            edges.extend([(exit(node), middle(node)), (middle(node), entry(node))]);
        }
        let mut colours = Vec::from_iter((0..vertices).map(|vertex| vertex % VERTICES_PER_NODE));
        colours[middle(0) as usize] = VERTICES_PER_NODE;
        (Adjacency::new(vertices as usize, &edges), colours)
    }

    pub fn isomorphism_to(&self, other: &Self, budget: &Budget) -> Result<Isomorphism> {
        if (self.nodes, self.edges.len()) != (other.nodes, other.edges.len()) {
            return Ok(Isomorphism::Impossible);
        }
        let ((left_graph, colours), (right_graph, _)) = (self.undirected(), other.undirected());
        let mut search = Search {
            left: EquitablePartition::new(&left_graph, &colours),
            right: EquitablePartition::new(&right_graph, &colours),
            graphs: [&left_graph, &right_graph],
            vertices: colours.len() as Vertex,
            choices: Vec::new(),
        };
        // Hard cases are so rare that a bound on the work costs nothing, and it makes this end.
        let most_work = 500_000_000 + 1000 * left_graph.neighbours.len();
        search.run(most_work, budget)
    }
}

/// Looks for a map that takes each cell of `left` to the same cell of `right`.
struct Search<'g> {
    left: EquitablePartition<'g>,
    right: EquitablePartition<'g>,
    graphs: [&'g Adjacency; 2],
    vertices: Vertex,
    choices: Vec<Choice>,
}

/// A vertex of the left graph that has been given an image.
struct Choice {
    vertex: Vertex,
    /// The number of splits before it.
    splits: usize,
    first_image: Vertex,
    /// The other candidates. The first usually fits, so they are listed only once it has failed.
    untried: Option<Vec<Vertex>>,
}

impl Search<'_> {
    fn run(&mut self, most_work: usize, budget: &Budget) -> Result<Isomorphism> {
        if !self.cells_match() {
            return Ok(Isomorphism::Impossible);
        }
        let mut fits = true;
        while self.right.work <= most_work {
            budget.check()?;
            if !fits {
                match self.try_next_image() {
                    Some(next_fits) => fits = next_fits,
                    None => return Ok(Isomorphism::Impossible),
                }
            } else if let Some(vertex) = self.next_open_vertex() {
                fits = self.choose_image(vertex);
            } else if self.is_isomorphism() {
                return Ok(Isomorphism::Found);
            } else {
                fits = false;
            }
        }
        Ok(Isomorphism::Undecided)
    }

    /// Whether both sides have the same cells, with the same numbers of edges between them.
    fn cells_match(&self) -> bool {
        let describe = |side: &EquitablePartition, graph: &Adjacency| {
            let mut cells = BTreeMap::new();
            for vertex in 0..self.vertices {
                // All vertices of a cell have equally many neighbours in each cell, so one tells.
                cells.entry(side.cell(vertex)).or_insert_with(|| {
                    let neighbours = graph.of(vertex).iter();
                    let mut reached = Vec::from_iter(neighbours.map(|&other| side.cell(other)));
                    reached.sort_unstable();
                    reached
                });
            }
            cells
        };
        describe(&self.left, self.graphs[0]) == describe(&self.right, self.graphs[1])
    }

    /// The vertices are settled in ascending order, so those before the last choice are alone.
    fn next_open_vertex(&self) -> Option<Vertex> {
        let start = self.choices.last().map_or(0, |choice| choice.vertex);
        (start..self.vertices).find(|&vertex| !self.left.is_alone(vertex))
    }

    /// Gives `vertex` its first image, and tells whether both sides then refine alike.
    fn choose_image(&mut self, vertex: Vertex) -> bool {
        let splits = self.left.splits.len();
        let first_image = self.right.members(self.left.cell(vertex))[0];
        self.choices.push(Choice { vertex, splits, first_image, untried: None });
        self.left.individualise(vertex, None);
        self.right.individualise(first_image, Some(&self.left.splits[splits..]))
    }

    /// Goes back to the latest choice that has another candidate, and tries that. It is `None` if
    /// no choice has.
    fn try_next_image(&mut self) -> Option<bool> {
        loop {
            let choice = self.choices.last_mut()?;
            self.right.undo(choice.splits);
            let untried = choice.untried.get_or_insert_with(|| {
                let cell = self.right.members(self.right.cell(choice.first_image));
                cell.iter().copied().filter(|&image| image != choice.first_image).collect()
            });
            if let Some(image) = untried.pop() {
                return Some(
                    self.right.individualise(image, Some(&self.left.splits[choice.splits..])),
                );
            }
            self.left.undo(choice.splits);
            self.choices.pop();
        }
    }

    /// Checks the map edge by edge, once every vertex is alone in its cell.
    fn is_isomorphism(&mut self) -> bool {
        self.right.work += self.graphs[0].neighbours.len();
        let image = |vertex: Vertex| self.right.members(self.left.cell(vertex))[0];
        let keeps_root = image(1) == 1;
        let (mut mapped, mut wanted) = (Vec::new(), Vec::new());
        keeps_root
            && (0..self.vertices).all(|vertex| {
                mapped.clear();
                mapped.extend(self.graphs[0].of(vertex).iter().map(|&neighbour| image(neighbour)));
                mapped.sort_unstable();
                self.graphs[1].of(image(vertex)).clone_into(&mut wanted);
                wanted.sort_unstable();
                let keeps_role = image(vertex) % VERTICES_PER_NODE == vertex % VERTICES_PER_NODE;
                keeps_role && mapped == wanted
            })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn decide(left: &RootedGraph, right: &RootedGraph) -> Isomorphism {
        left.isomorphism_to(right, &Budget::default()).unwrap()
    }

    fn renamed(graph: &RootedGraph, names: &[u32]) -> RootedGraph {
        let edges = graph.edges.iter().map(|&(a, b)| (names[a as usize], names[b as usize]));
        RootedGraph { nodes: graph.nodes, edges: edges.collect() }
    }

    fn by_brute_force(left: &RootedGraph, right: &RootedGraph, names: &mut Vec<u32>) -> bool {
        if names.len() == left.nodes {
            return BTreeSet::from_iter(&renamed(left, names).edges)
                == BTreeSet::from_iter(&right.edges);
        }
        (1..left.nodes as u32).any(|name| {
            if names.contains(&name) {
                return false;
            }
            names.push(name);
            let is_found = by_brute_force(left, right, names);
            names.pop();
            is_found
        })
    }

    /// The root leads to every other node, and each of those has one edge out and one in.
    /// Refinement alone cannot tell such graphs apart.
    fn cycles_under_a_root(nodes: u32, random: &mut fastrand::Rng) -> RootedGraph {
        let mut targets = Vec::from_iter(1..nodes);
        random.shuffle(&mut targets);
        let edges = (1..nodes).zip(targets).chain((1..nodes).map(|node| (0, node)));
        RootedGraph { nodes: nodes as usize, edges: edges.collect() }
    }

    fn any_graph(nodes: u32, random: &mut fastrand::Rng) -> RootedGraph {
        let mut edges = Vec::from_iter((0..nodes * nodes).map(|pair| (pair / nodes, pair % nodes)));
        random.shuffle(&mut edges);
        edges.truncate(nodes as usize);
        RootedGraph { nodes: nodes as usize, edges }
    }

    #[test]
    fn the_verdict_is_that_of_trying_every_map() {
        let (mut random, mut found) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..1500 {
            let (make, nodes): (fn(_, &mut _) -> _, _) = match round % 2 {
                0 => (cycles_under_a_root, random.u32(1..7)),
                _ => (any_graph, random.u32(1..5)),
            };
            let (left, right) = (make(nodes, &mut random), make(nodes, &mut random));
            let are_isomorphic = by_brute_force(&left, &right, &mut vec![0]);
            let wanted = if are_isomorphic { Isomorphism::Found } else { Isomorphism::Impossible };
            assert_eq!(decide(&left, &right), wanted, "{:?} {:?}", left.edges, right.edges);
            found += usize::from(are_isomorphic);
        }
        assert!((300..1200).contains(&found), "{found}");
    }

    #[test]
    fn a_large_graph_is_isomorphic_to_a_renamed_copy() {
        let mut random = fastrand::Rng::with_seed(2);
        let graph = cycles_under_a_root(300, &mut random);
        let mut names = Vec::from_iter(0..300);
        random.shuffle(&mut names[1..]);
        assert_eq!(decide(&graph, &renamed(&graph, &names)), Isomorphism::Found);
    }
}
