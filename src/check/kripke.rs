//! A condensed space as a labelled graph. If the search stopped early, it is the part that is known.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Condition;
use crate::base::{Budget, Result, Stop};
use crate::search::{Goal, Space, StateId};

pub(super) struct Kripke<'f> {
    /// A dead class has an edge to itself.
    pub graph: DiGraph<StateId, ()>,
    pub root: NodeIndex,
    /// For each node, whether it may have more edges than the graph shows.
    pub open: Vec<bool>,
    pub is_partial: bool,
    conditions: Vec<&'f Condition>,
    /// For each condition, whether it is known to hold in each node.
    truth: Vec<Vec<bool>>,
    pub budget: Budget,
}

impl<'f> Kripke<'f> {
    /// `conditions` are ascending.
    pub fn new(space: &Space, conditions: Vec<&'f Condition>) -> Result<Self> {
        let budget = space.engine.budget().clone();
        let (ids, edges) = (space.ids(), space.edges());
        u32::try_from(ids.len() + edges.len()).map_err(|_| Stop::Overflow)?;
        budget.reserve(16 * (ids.len() + edges.len()))?;
        let mut graph = DiGraph::with_capacity(ids.len(), edges.len() + space.dead().len());
        let (mut dead, mut open) = (vec![false; ids.len()], vec![false; ids.len()]);
        space.dead().iter().for_each(|id| dead[id.index()] = true);
        space.open().for_each(|id| open[id.index()] = true);
        let mut tests: Vec<_> = conditions.iter().map(|c| c.test(space.engine.eos())).collect();
        let (mut reader, mut truth) = (space.reader(), vec![Vec::new(); conditions.len()]);
        for id in ids {
            budget.check()?;
            graph.add_node(id);
            for (truth, test) in truth.iter_mut().zip(&mut tests) {
                let met = reader.test(id, test)?;
                truth.push(if open[id.index()] {
                    met.is_certain()
                } else {
                    met.given(dead[id.index()])
                });
            }
        }
        drop(tests);
        let node = |id: StateId| NodeIndex::new(id.index());
        for (from, to) in edges.iter().copied().chain(space.dead().iter().map(|&id| (id, id))) {
            graph.add_edge(node(from), node(to), ());
        }
        let is_partial = space.counts().stopped.is_some();
        Ok(Self { graph, root: NodeIndex::new(0), open, is_partial, conditions, truth, budget })
    }

    pub fn truth(&self, condition: &Condition) -> &[bool] {
        &self.truth[self.conditions.partition_point(|&other| other < condition)]
    }

    /// The truth of every condition in one node.
    pub fn valuation(&self, node: NodeIndex) -> Vec<bool> {
        self.truth.iter().map(|truth| truth[node.index()]).collect()
    }
}

/// A path of classes that shows a verdict: `stem` from the initial class, then `cycle` for ever.
#[derive(Default)]
pub(super) struct Evidence {
    pub stem: Vec<StateId>,
    pub cycle: Vec<StateId>,
}

/// The edges of a shortest path from `start` whose last edge is `wanted`, and whose inner nodes are
/// all `allowed`.
pub(super) fn shortest_path<N, E>(
    graph: &DiGraph<N, E>,
    start: NodeIndex,
    allowed: impl Fn(NodeIndex) -> bool,
    wanted: impl Fn(NodeIndex, &E) -> bool,
) -> Vec<EdgeIndex> {
    let mut arrivals = FxHashMap::from_iter([(start, None)]);
    let mut open = VecDeque::from([start]);
    while let Some(node) = open.pop_front() {
        for edge in graph.edges(node) {
            if wanted(edge.target(), edge.weight()) {
                let back = std::iter::successors(Some(edge), |edge| arrivals[&edge.source()]);
                let mut path: Vec<_> = back.map(|edge| edge.id()).collect();
                path.reverse();
                return path;
            }
            if allowed(edge.target()) && !arrivals.contains_key(&edge.target()) {
                arrivals.insert(edge.target(), Some(edge));
                open.push_back(edge.target());
            }
        }
    }
    Vec::new()
}

/// The nodes that the edges lead to.
pub(super) fn targets<N, E>(graph: &DiGraph<N, E>, path: &[EdgeIndex]) -> Vec<NodeIndex> {
    path.iter().map(|edge| graph.raw_edges()[edge.index()].target()).collect()
}
