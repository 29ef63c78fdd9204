//! Strongly connected components and shortest paths, in graphs that are never written down.

use std::collections::VecDeque;
use std::hash::Hash;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::base::{Budget, Result};

/// A class, with the state of an automaton that watches the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    pub class: u32,
    pub state: u32,
}

impl Node {
    /// A node of a graph that has no automaton.
    pub fn plain(class: u32) -> Self {
        Self { class, state: 0 }
    }
}

/// How far the edges of a node have been followed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    pub transition: u32,
    pub target: u32,
}

/// A graph that gives its edges one by one, and is told of its components.
pub(crate) trait ImplicitGraph {
    /// The end of the next edge.
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>>;

    /// The end of the next edge that is not `is_seen`, which is asked of each edge in turn. A walk that
    /// has its edges in a list can do this much faster.
    #[inline(always)]
    fn next_unseen(
        &mut self,
        from: Node,
        cursor: &mut Cursor,
        mut is_seen: impl FnMut(Node) -> bool,
    ) -> Result<Option<Node>> {
        loop {
            match self.next(from, cursor)? {
                Some(node) if is_seen(node) => {}
                other => return Ok(other),
            }
        }
    }

    /// Gets each component, after all those that it leads to.
    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>>;
}

/// The marks of a node that is in no open component. Any other mark is a position.
const UNSEEN: u32 = 0;
const CLOSED: u32 = u32::MAX;

/// Gabow's path-based search (Information Processing Letters 74, 2000), without recursion.
pub(crate) struct ComponentSearch<'b> {
    classes: usize,
    budget: &'b Budget,
    /// For each state and class, one more than its position in `open`.
    marks: Vec<Vec<u32>>,
    /// The nodes whose components are not closed, and the positions at which those may start.
    open: Vec<Node>,
    roots: Vec<u32>,
    /// The nodes on the way from the start, by their positions.
    path: Vec<(u32, Cursor)>,
}

impl<'b> ComponentSearch<'b> {
    pub fn new(classes: usize, budget: &'b Budget) -> Self {
        Self {
            classes,
            budget,
            marks: Vec::new(),
            open: Vec::new(),
            roots: Vec::new(),
            path: Vec::new(),
        }
    }

    #[inline(always)]
    fn mark(&mut self, node: Node) -> &mut u32 {
        if self.marks.len() <= node.state as usize {
            self.marks.resize_with(node.state as usize + 1, || vec![UNSEEN; self.classes]);
        }
        &mut self.marks[node.state as usize][node.class as usize]
    }

    #[inline(always)]
    fn enter(&mut self, node: Node) {
        let position = self.open.len() as u32;
        *self.mark(node) = position + 1;
        self.open.push(node);
        self.roots.push(position);
        self.path.push((position, Cursor::default()));
    }

    /// Finds the components that `start` leads to, apart from those of earlier calls.
    pub fn from(&mut self, start: Node, walk: &mut impl ImplicitGraph) -> Result<ControlFlow<()>> {
        if *self.mark(start) == UNSEEN {
            self.enter(start);
        }
        let mut steps = 0u32;
        while let Some(&(position, mut cursor)) = self.path.last() {
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(4096) {
                self.budget.check()?;
            }
            let (marks, mut lowest) = (&self.marks[..], CLOSED);
            let next = walk.next_unseen(self.open[position as usize], &mut cursor, |node| {
                let row = marks.get(node.state as usize);
                let mark = row.map_or(UNSEEN, |row| row[node.class as usize]);
                lowest = if mark == UNSEEN { lowest } else { lowest.min(mark) };
                mark != UNSEEN
            })?;
            // An edge back to an open node joins all that lies between into one component.
            while self.roots.pop_if(|root| *root >= lowest).is_some() {}
            if let Some(next) = next {
                if let Some((_, saved)) = self.path.last_mut() {
                    *saved = cursor;
                }
                self.enter(next);
                continue;
            }
            self.path.pop();
            if self.roots.pop_if(|root| *root == position).is_some() {
                if walk.component(&self.open[position as usize..])?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                for node in self.open.drain(position as usize..) {
                    self.marks[node.state as usize][node.class as usize] = CLOSED;
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// The edges of a shortest path from `start` whose last edge is `wanted`, or none if there is no such
/// path. `edges` lists those of a node, each with its end.
pub(super) fn shortest_path<N: Copy + Eq + Hash, E: Copy>(
    start: N,
    mut edges: impl FnMut(N) -> Result<Vec<(E, N)>>,
    wanted: impl Fn(N, E, N) -> bool,
) -> Result<Vec<E>> {
    let mut arrivals: FxHashMap<N, Option<(N, E)>> = FxHashMap::from_iter([(start, None)]);
    let mut open = VecDeque::from([start]);
    while let Some(from) = open.pop_front() {
        for (edge, to) in edges(from)? {
            if wanted(from, edge, to) {
                let back = std::iter::successors(Some((from, edge)), |step| arrivals[&step.0]);
                let mut path = Vec::from_iter(back.map(|step| step.1));
                path.reverse();
                return Ok(path);
            }
            arrivals.entry(to).or_insert_with(|| {
                open.push_back(to);
                Some((from, edge))
            });
        }
    }
    Ok(Vec::new())
}
