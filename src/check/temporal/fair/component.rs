//! A strongly connected component of the product with an automaton, and whether a fair run can stay in it.

use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constraints::{AnnotatedEdge, AnnotatedGraph, ConstraintId, IDENTITY};
use crate::base::{Partition, Result};
use crate::check::components::{ComponentSearch, Cursor, ImplicitGraph, Node};
use crate::check::temporal::tableau::{SetId, Tableau, Transition};

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// Its end, by its position in the component.
    pub to: u32,
    pub between_classes: AnnotatedEdge,
    /// The `until`s that the automaton puts off on it.
    pub delayed: SetId,
}

pub(in crate::check) struct Component {
    pub(super) nodes: Vec<Node>,
    pub(super) positions: FxHashMap<Node, u32>,
    /// Those that stay in the component, by the position of their start.
    pub(super) edges: Vec<Vec<Edge>>,
}

/// The pairs of a node and a constraint, in sets: two are in one set if some path takes the one to the
/// other. A permutation has a finite order, so within a component each such path has a way back. A set
/// is known by a constraint at the first node.
pub(super) struct TrackedIndices {
    /// For each node and each constraint there, the constraint at the first node that it came from. It is
    /// empty if no edge permutes anything.
    origins: Vec<Vec<ConstraintId>>,
    /// Joins the constraints at the first node that some cycle takes to one another.
    joined: Partition,
    is_satisfied: Vec<bool>,
}

impl TrackedIndices {
    fn set_of(&mut self, node: usize, constraint: ConstraintId) -> usize {
        let origin = self.origins.get(node).map_or(constraint, |all| all[constraint.index()]);
        self.joined.find(origin.index())
    }

    /// Whether a run from a node can satisfy a constraint within the component.
    pub fn can_satisfy(&mut self, node: usize, constraint: ConstraintId) -> bool {
        let set = self.set_of(node, constraint);
        self.is_satisfied[set]
    }

    /// Origins follow the first path to each node. Any other path may bring a constraint there as another,
    /// and the two are then joined.
    fn track(&mut self, component: &Component, graph: &AnnotatedGraph) -> Result<()> {
        let Self { origins, joined, .. } = self;
        origins.resize(component.nodes.len(), Vec::new());
        origins[0] = graph.all_constraints().collect();
        let mut open = vec![0];
        while let Some(from) = open.pop() {
            graph.kripke.budget.check()?;
            let leader = |origin: &ConstraintId| ConstraintId::new(joined.find(origin.index()));
            let at_start = Vec::from_iter(origins[from].iter().map(leader));
            for edge in &component.edges[from] {
                let images = &graph.permutation(edge.between_classes.permutation).constraints;
                let at_end = &mut origins[edge.to as usize];
                let is_first_path = at_end.is_empty();
                if is_first_path {
                    at_end.resize(at_start.len(), ConstraintId(0));
                    open.push(edge.to as usize);
                }
                for (&origin, &image) in at_start.iter().zip(images) {
                    let earlier = std::mem::replace(&mut at_end[image.index()], origin);
                    if !is_first_path && earlier != origin {
                        joined.join(origin.index(), earlier.index());
                    }
                }
            }
        }
        Ok(())
    }
}

impl Component {
    /// `transitions` has those of the automaton, for each member.
    pub fn new(
        members: &[Node],
        transitions: &[Rc<[Transition]>],
        graph: &mut AnnotatedGraph,
    ) -> Result<Self> {
        let positions = FxHashMap::from_iter(members.iter().copied().zip(0..));
        let mut edges = Vec::new();
        for (node, transitions) in members.iter().zip(transitions) {
            graph.kripke.budget.check()?;
            let (class, mut staying) = (graph.class(node.class)?, Vec::new());
            for &Transition { next, delayed } in transitions.iter() {
                for &between_classes in &class.edges {
                    let end = Node { class: between_classes.to, state: next.0 };
                    if let Some(&to) = positions.get(&end) {
                        staying.push(Edge { to, between_classes, delayed });
                    }
                }
            }
            edges.push(staying);
        }
        Ok(Self { nodes: members.to_vec(), positions, edges })
    }

    pub fn contains(&self, node: Node) -> bool {
        self.positions.contains_key(&node)
    }

    /// Classes are numbered breadth first, so this is the one that is nearest to the initial marking.
    pub fn first_class(&self) -> u32 {
        self.nodes.iter().map(|node| node.class).min().unwrap_or(0)
    }

    pub(super) fn tracked_indices(&self, graph: &mut AnnotatedGraph) -> Result<TrackedIndices> {
        let count = graph.constraint_count;
        let mut tracked = TrackedIndices {
            origins: Vec::new(),
            joined: Partition::new(count),
            is_satisfied: vec![false; count],
        };
        if count == 0 {
            return Ok(tracked);
        }
        if self.edges.iter().flatten().any(|edge| edge.between_classes.permutation != IDENTITY) {
            graph.kripke.budget.reserve(size_of::<ConstraintId>() * count * self.nodes.len())?;
            tracked.track(self, graph)?;
        }
        for (at, node) in self.nodes.iter().enumerate() {
            graph.kripke.budget.check()?;
            let class = graph.class(node.class)?;
            let events = self.edges[at].iter().map(|edge| edge.between_classes.event);
            let by_firing = events.flat_map(|event| graph.satisfied_by_firing(event));
            let by_passing =
                graph.all_constraints().filter(|&id| graph.is_satisfied_at(&class, id));
            for constraint in by_firing.chain(by_passing) {
                let index = tracked.set_of(at, constraint);
                tracked.is_satisfied[index] = true;
            }
        }
        Ok(tracked)
    }

    /// The constraints at the first node that no run within the component can satisfy.
    pub fn unsatisfiable(&self, graph: &mut AnnotatedGraph) -> Result<Vec<ConstraintId>> {
        let mut tracked = self.tracked_indices(graph)?;
        Ok(graph.all_constraints().filter(|&id| !tracked.can_satisfy(0, id)).collect())
    }

    /// A part in which a run can stay, be accepted, and be fair. A run that cannot satisfy a constraint
    /// must avoid the nodes where it applies, and what is left falls into smaller components. This is the
    /// emptiness test for Streett conditions (Emerson and Lei, 1987).
    pub fn fair_part(self, tableau: &Tableau, graph: &mut AnnotatedGraph) -> Result<Option<Self>> {
        let mut open = vec![self];
        while let Some(component) = open.pop() {
            if !tableau.accepts(component.edges.iter().flatten().map(|edge| edge.delayed)) {
                continue;
            }
            if graph.constraint_count == 0 {
                return Ok(Some(component));
            }
            let (mut tracked, mut is_kept) = (component.tracked_indices(graph)?, Vec::new());
            for (at, node) in component.nodes.iter().enumerate() {
                graph.kripke.budget.check()?;
                let class = graph.class(node.class)?;
                let mut applying =
                    graph.all_constraints().filter(|&id| graph.applies_at(&class, id));
                is_kept.push(applying.all(|id| tracked.can_satisfy(at, id)));
            }
            if !is_kept.contains(&false) {
                return Ok(Some(component));
            }
            let mut kept = KeptNodes { whole: &component, is_kept: &is_kept, parts: &mut open };
            let mut search = ComponentSearch::new(component.nodes.len(), graph.kripke.budget);
            for at in (0..component.nodes.len()).filter(|&at| is_kept[at]) {
                let _never_broken = search.from(Node::plain(at as u32), &mut kept)?;
            }
        }
        Ok(None)
    }
}

/// Splits some nodes of a component into components again. A node's `class` is here its position in
/// the whole.
struct KeptNodes<'k> {
    whole: &'k Component,
    is_kept: &'k [bool],
    parts: &'k mut Vec<Component>,
}

impl ImplicitGraph for KeptNodes<'_> {
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        while let Some(edge) = self.whole.edges[from.class as usize].get(cursor.target as usize) {
            cursor.target += 1;
            if self.is_kept[edge.to as usize] {
                return Ok(Some(Node::plain(edge.to)));
            }
        }
        Ok(None)
    }

    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let whole = self.whole;
        let old_positions = members.iter().map(|member| member.class as usize);
        let nodes = Vec::from_iter(old_positions.clone().map(|at| whole.nodes[at]));
        let positions = FxHashMap::from_iter(nodes.iter().copied().zip(0..));
        let if_staying = |edge: &Edge| {
            Some(Edge { to: *positions.get(&whole.nodes[edge.to as usize])?, ..*edge })
        };
        let edges = old_positions.map(|at| whole.edges[at].iter().filter_map(if_staying).collect());
        self.parts.push(Component { edges: edges.collect(), nodes, positions });
        Ok(Continue(()))
    }
}
