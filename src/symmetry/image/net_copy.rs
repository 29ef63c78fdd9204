//! Draws a net-token so that a graph cannot tell its token-wise images apart.
//!
//! The token gets its own copy of the part of the system's graph that its token-wise group may
//! move. The copy is joined to the same fixed surroundings as the original. So an automorphism may
//! permute the copy otherwise than the original, but only by an element of that group.

use rustc_hash::FxHashMap;

use crate::symmetry::graph::{Adjacency, Colour, EquitablePartition, Graph, Vertex, ranks};
use crate::symmetry::group::Subgroup;

/// The part of the system's graph that a token-wise group may move.
pub(super) struct NetCopy {
    /// The vertices to copy, each with the kind of its colour.
    vertices: Vec<(Vertex, u32)>,
    /// The edges that touch them.
    edges: Vec<(Vertex, Vertex)>,
}

impl NetCopy {
    pub fn new(group: &Subgroup) -> Self {
        let graph = group.graph();
        let (colours, adjacency) =
            (ranks(&graph.colours).0, Adjacency::new(graph.colours.len(), &graph.edges));
        let cells = EquitablePartition::new(&adjacency, &colours);
        // No automorphism moves a vertex that is alone in the equitable partition.
        let is_free = |vertex: &Vertex| !cells.is_alone(*vertex);
        let vertices = (0..colours.len() as Vertex).filter(is_free);
        Self {
            vertices: vertices.map(|vertex| (vertex, colours[vertex as usize])).collect(),
            edges: graph.edges.into_iter().filter(|(a, b)| is_free(a) || is_free(b)).collect(),
        }
    }

    /// Adds a copy for the net-token `owner`, and moves the edges of its marking there. Those are
    /// the ones from `first_edge` on.
    pub fn copy(&self, graph: &mut Graph, owner: Vertex, first_edge: usize) {
        let marking = first_edge..graph.edges.len();
        let copy =
            |&(vertex, kind): &(Vertex, u32)| (vertex, graph.attach(owner, Colour::Copy(kind)));
        let copies: FxHashMap<Vertex, Vertex> = self.vertices.iter().map(copy).collect();
        let in_copy = |vertex: Vertex| copies.get(&vertex).copied().unwrap_or(vertex);
        // The copies that inner net-tokens have stay joined to the originals.
        let is_copy = |vertex: Vertex| matches!(graph.colours[vertex as usize], Colour::Copy(_));
        for (a, b) in graph.edges[marking].iter_mut().filter(|(a, b)| !is_copy(*a) && !is_copy(*b))
        {
            (*a, *b) = (in_copy(*a), in_copy(*b));
        }
        graph.edges.extend(self.edges.iter().map(|&(a, b)| (in_copy(a), in_copy(b))));
    }
}
