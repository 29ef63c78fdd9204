//! An ordered equitable partition of a graph's vertices, which can be refined and taken back step
//! by step.
//!
//! A partition is *equitable* if all vertices of a cell have equally many neighbours in each cell.
//! To *individualise* a vertex is to give it a cell to itself, and then to split cells until the
//! partition is equitable again. See McKay and Piperno, "Practical graph isomorphism, II".
//!
//! Every step costs only as much as the vertices that it touches, however large their cells are.

use std::collections::VecDeque;

use super::coloured::Vertex;
use crate::base::index_type;

/// The neighbours of each vertex, in compressed rows.
pub(crate) struct Adjacency {
    pub offsets: Vec<usize>,
    pub neighbours: Vec<Vertex>,
}

impl Adjacency {
    pub fn new(vertices: usize, edges: &[(Vertex, Vertex)]) -> Self {
        let arcs = || edges.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]);
        let mut offsets = vec![0; vertices + 1];
        arcs().for_each(|(from, _)| offsets[from + 1] += 1);
        (1..offsets.len()).for_each(|v| offsets[v] += offsets[v - 1]);
        let (mut next, mut neighbours) = (offsets.clone(), vec![0; 2 * edges.len()]);
        arcs().for_each(|(from, to)| {
            neighbours[next[from]] = to;
            next[from] += 1;
        });
        Self { offsets, neighbours }
    }

    pub fn of(&self, vertex: Vertex) -> &[Vertex] {
        &self.neighbours[self.offsets[vertex as usize]..self.offsets[vertex as usize + 1]]
    }
}

index_type! {
    /// A cell, by the position of its first vertex.
    pub(crate) CellId
}

/// The end of a cell became a cell of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Split {
    from: CellId,
    pub cell: CellId,
    /// The neighbours that each of its vertices has in the cell that caused the split.
    degree: u32,
}

#[derive(Clone)]
pub(crate) struct EquitablePartition<'g> {
    graph: &'g Adjacency,
    /// The vertices, cell after cell, and the position of each.
    order: Vec<Vertex>,
    positions: Vec<u32>,
    /// The cell of each vertex, and the length of each cell.
    cells: Vec<CellId>,
    lengths: Vec<u32>,
    /// What has happened, in order. Two partitions that an automorphism maps to one another have
    /// the same splits.
    pub splits: Vec<Split>,
    /// The cells whose neighbours have yet to be counted.
    queue: VecDeque<CellId>,
    is_queued: Vec<bool>,
    /// While one cell's neighbours are counted: the count of each vertex, and the vertices of each
    /// cell that have one.
    degrees: Vec<u32>,
    hits: Vec<u32>,
    hit_cells: Vec<CellId>,
    members: Vec<Vertex>,
    /// The edges that have been followed.
    pub work: usize,
}

impl<'g> EquitablePartition<'g> {
    /// The coarsest equitable partition within the colours.
    pub fn new(graph: &'g Adjacency, colours: &[u32]) -> Self {
        let size = colours.len();
        let mut order = Vec::from_iter(0..size as Vertex);
        order.sort_by_key(|&vertex| colours[vertex as usize]);
        let mut partition = Self {
            graph,
            order: order.clone(),
            positions: vec![0; size],
            cells: vec![CellId(0); size],
            lengths: vec![0; size],
            splits: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; size],
            degrees: vec![0; size],
            hits: vec![0; size],
            hit_cells: Vec::new(),
            members: Vec::new(),
            work: 0,
        };
        let mut start = 0;
        for alike in order.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]) {
            for (&vertex, position) in alike.iter().zip(start..) {
                partition.positions[vertex as usize] = position;
                partition.cells[vertex as usize] = CellId(start);
            }
            partition.lengths[start as usize] = alike.len() as u32;
            partition.enqueue(CellId(start));
            start += alike.len() as u32;
        }
        partition.refine(None);
        partition.splits.clear();
        partition
    }

    pub fn cell(&self, vertex: Vertex) -> CellId {
        self.cells[vertex as usize]
    }

    pub fn members(&self, cell: CellId) -> &[Vertex] {
        &self.order[cell.index()..][..self.lengths[cell.index()] as usize]
    }

    pub fn is_alone(&self, vertex: Vertex) -> bool {
        self.lengths[self.cell(vertex).index()] == 1
    }

    /// Gives a vertex that is not alone a cell to itself, and refines. With `expected`, it gives
    /// up as soon as the splits are not those, and returns false.
    pub fn individualise(&mut self, vertex: Vertex, expected: Option<&[Split]>) -> bool {
        let from = self.cell(vertex);
        let last = from.0 + self.lengths[from.index()] - 1;
        self.place_at(vertex, last);
        self.split(from, CellId(last), 0);
        self.enqueue(CellId(last));
        self.refine(expected)
    }

    /// Takes back all splits but the first `splits`.
    pub fn undo(&mut self, splits: usize) {
        for Split { from, cell, .. } in self.splits.drain(splits..).rev() {
            let length = self.lengths[cell.index()];
            for &vertex in &self.order[cell.index()..][..length as usize] {
                self.cells[vertex as usize] = from;
            }
            self.lengths[from.index()] += length;
        }
    }

    fn enqueue(&mut self, cell: CellId) {
        if !std::mem::replace(&mut self.is_queued[cell.index()], true) {
            self.queue.push_back(cell);
        }
    }

    fn place_at(&mut self, vertex: Vertex, position: u32) {
        let (old, other) = (self.positions[vertex as usize], self.order[position as usize]);
        (self.order[old as usize], self.positions[other as usize]) = (other, old);
        (self.order[position as usize], self.positions[vertex as usize]) = (vertex, position);
    }

    fn split(&mut self, from: CellId, cell: CellId, degree: u32) {
        let end = from.0 + self.lengths[from.index()];
        (self.lengths[from.index()], self.lengths[cell.index()]) = (cell.0 - from.0, end - cell.0);
        for &vertex in &self.order[cell.index()..end as usize] {
            self.cells[vertex as usize] = cell;
        }
        self.splits.push(Split { from, cell, degree });
    }

    /// Splits cells until the partition is equitable, and tells whether the splits were the
    /// `expected` ones. Those start with the latest split before the call.
    fn refine(&mut self, expected: Option<&[Split]>) -> bool {
        let first = self.splits.len().saturating_sub(1);
        let (mut compared, mut agrees) = (0, true);
        while let Some(cell) = self.queue.pop_front() {
            self.is_queued[cell.index()] = false;
            if agrees {
                self.split_by(cell);
                let fresh = &self.splits[first + compared..];
                agrees = expected.is_none_or(|expected| expected[compared..].starts_with(fresh));
                compared += fresh.len();
            }
        }
        agrees && expected.is_none_or(|expected| expected.len() == compared)
    }

    /// Splits each cell by the number of neighbours that its vertices have in `splitter`.
    fn split_by(&mut self, splitter: CellId) {
        let (graph, mut members) = (self.graph, std::mem::take(&mut self.members));
        members.clear();
        members.extend_from_slice(self.members(splitter));
        for &member in &members {
            self.work += 1 + graph.of(member).len();
            graph.of(member).iter().for_each(|&neighbour| self.count(neighbour));
        }
        self.members = members;
        let mut hit_cells = std::mem::take(&mut self.hit_cells);
        hit_cells.sort_unstable();
        hit_cells.drain(..).for_each(|cell| self.split_hit(cell));
        self.hit_cells = hit_cells;
    }

    /// Counts one more neighbour of a vertex. The vertices that have been counted gather at the end
    /// of their cell.
    fn count(&mut self, vertex: Vertex) {
        let cell = self.cell(vertex);
        let length = self.lengths[cell.index()];
        if length == 1 {
            return;
        }
        self.degrees[vertex as usize] += 1;
        if self.degrees[vertex as usize] == 1 {
            self.hits[cell.index()] += 1;
            self.place_at(vertex, cell.0 + length - self.hits[cell.index()]);
            if self.hits[cell.index()] == 1 {
                self.hit_cells.push(cell);
            }
        }
    }

    /// Splits a cell by the counts of its vertices, and queues the parts.
    fn split_hit(&mut self, cell: CellId) {
        let end = cell.index() + self.lengths[cell.index()] as usize;
        let start = end - std::mem::take(&mut self.hits[cell.index()]) as usize;
        let degrees = &self.degrees;
        self.order[start..end].sort_unstable_by_key(|&vertex| degrees[vertex as usize]);
        let first = self.splits.len();
        for at in (start..end).rev() {
            let vertex = self.order[at] as usize;
            self.positions[vertex] = at as u32;
            let degree = std::mem::take(&mut self.degrees[vertex]);
            if at > cell.index() && self.degrees[self.order[at - 1] as usize] != degree {
                self.split(cell, CellId::new(at), degree);
            }
        }
        // The counts for the largest part follow from those for the whole and for the other parts
        // (Hopcroft's trick).
        let parts = || self.splits[first..].iter().map(|split| split.cell).chain([cell]);
        let largest = parts().max_by_key(|part| self.lengths[part.index()]);
        let spared = if self.is_queued[cell.index()] { None } else { largest };
        for at in first..=self.splits.len() {
            let part = self.splits.get(at).map_or(cell, |split| split.cell);
            if Some(part) != spared {
                self.enqueue(part);
            }
        }
    }
}
