//! A strongly connected part of a product, written down, and whether a fair run can stay in it.

use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Duties;
use super::duties::Arrow;
use crate::base::{Partition, Result};
use crate::check::components::{Components, Cursor, Node, Walk};
use crate::check::kripke::Kripke;
use crate::check::tableau::{SetId, Tableau, Transition};

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// Its end, by its position in the knot.
    pub to: u32,
    pub arrow: Arrow,
    pub delayed: SetId,
}

pub(in crate::check) struct Knot {
    pub(super) nodes: Vec<Node>,
    pub(super) positions: FxHashMap<Node, u32>,
    pub(super) edges: Vec<Vec<Edge>>,
}

/// The threads of a knot. Each goes by a duty at the first node.
pub(super) struct Threads {
    /// For each node and each of its duties, the thread. It is empty if no edge permutes anything.
    names: Vec<Vec<u32>>,
    joined: Partition,
    is_done: Vec<bool>,
}

impl Threads {
    fn of(&mut self, node: usize, duty: u32) -> usize {
        self.joined.find(self.names.get(node).map_or(duty, |own| own[duty as usize]) as usize)
    }

    /// Whether a run from a node can do a duty within the knot.
    pub fn can_do(&mut self, node: usize, duty: u32) -> bool {
        let thread = self.of(node, duty);
        self.is_done[thread]
    }
}

impl Knot {
    /// `transitions` has those of the automaton, for each member.
    pub fn new(
        members: &[Node],
        transitions: &[Rc<[Transition]>],
        duties: &mut Duties,
        kripke: &Kripke,
    ) -> Result<Self> {
        let positions = FxHashMap::from_iter(members.iter().copied().zip(0..));
        let mut edges = Vec::new();
        for (node, transitions) in members.iter().zip(transitions) {
            kripke.budget.check()?;
            let (site, mut own) = (duties.site(node.class)?, Vec::new());
            for &Transition { next, delayed } in transitions.iter() {
                own.extend(site.arrows.iter().filter_map(|&arrow| {
                    let to = *positions.get(&Node { class: arrow.to, state: next.0 })?;
                    Some(Edge { to, arrow, delayed })
                }));
            }
            edges.push(own);
        }
        Ok(Self { nodes: members.to_vec(), positions, edges })
    }

    pub fn contains(&self, node: Node) -> bool {
        self.positions.contains_key(&node)
    }

    pub fn first_class(&self) -> u32 {
        self.nodes.iter().map(|node| node.class).min().unwrap_or(0)
    }

    pub(super) fn threads(&self, duties: &mut Duties, kripke: &Kripke) -> Result<Threads> {
        let (count, joined) = (duties.count, Partition::new(duties.count));
        let mut threads = Threads { names: Vec::new(), joined, is_done: vec![false; count] };
        if self.edges.iter().flatten().any(|edge| edge.arrow.turn != 0) {
            kripke.budget.reserve(4 * count * self.nodes.len())?;
            self.name_threads(&mut threads, duties, kripke)?;
        }
        for (at, node) in self.nodes.iter().enumerate().filter(|_| count > 0) {
            let site = duties.site(node.class)?;
            let fired = self.edges[at].iter().flat_map(|edge| duties.fired(edge.arrow.event));
            for duty in fired.chain((0..count as u32).filter(|&duty| duties.is_done(&site, duty))) {
                let thread = threads.of(at, duty);
                threads.is_done[thread] = true;
            }
        }
        Ok(threads)
    }

    /// Names follow the first way to each node. Any other way may bring a duty back as another, and
    /// the two are then one thread.
    fn name_threads(&self, threads: &mut Threads, duties: &Duties, kripke: &Kripke) -> Result<()> {
        let Threads { names, joined, .. } = threads;
        names.resize(self.nodes.len(), Vec::new());
        names[0] = (0..duties.count as u32).collect();
        let mut open = vec![0];
        while let Some(from) = open.pop() {
            kripke.budget.check()?;
            let own =
                Vec::from_iter(names[from].iter().map(|&name| joined.find(name as usize) as u32));
            for edge in &self.edges[from] {
                let (images, theirs) =
                    (&duties.turns[edge.arrow.turn as usize].1, &mut names[edge.to as usize]);
                let is_new = theirs.is_empty();
                theirs.resize(own.len(), 0);
                open.extend(is_new.then_some(edge.to as usize));
                for (&name, &image) in own.iter().zip(images) {
                    let other = std::mem::replace(&mut theirs[image as usize], name);
                    if !is_new && other != name {
                        joined.join(name as usize, other as usize);
                    }
                }
            }
        }
        Ok(())
    }

    /// The duties at the first node that no run within the knot can do.
    pub fn neglected(&self, duties: &mut Duties, kripke: &Kripke) -> Result<Vec<u32>> {
        let mut threads = self.threads(duties, kripke)?;
        Ok((0..duties.count as u32).filter(|&duty| !threads.can_do(0, duty)).collect())
    }

    /// A part in which a run can stay, be accepted, and do all that it owes. A run that cannot do a
    /// duty must keep away from the nodes that ask for it, and what is left falls into smaller knots.
    pub fn fair_part(
        self,
        tableau: &Tableau,
        duties: &mut Duties,
        kripke: &Kripke,
    ) -> Result<Option<Self>> {
        let mut open = vec![self];
        while let Some(knot) = open.pop() {
            if !tableau.accepts(knot.edges.iter().flatten().map(|edge| edge.delayed)) {
                continue;
            }
            let (mut threads, mut is_kept) = (knot.threads(duties, kripke)?, Vec::new());
            for (at, node) in knot
                .nodes
                .iter()
                .enumerate()
                .filter(|_| !threads.is_done.is_empty())
                .collect::<Vec<_>>()
            {
                let site = duties.site(node.class)?;
                let mut owed = (0..duties.count as u32).filter(|&duty| duties.is_owed(&site, duty));
                is_kept.push(owed.all(|duty| threads.can_do(at, duty)));
            }
            if !is_kept.contains(&false) {
                return Ok(Some(knot));
            }
            let mut rest = Rest { knot: &knot, is_kept: &is_kept, parts: &mut open };
            let mut components = Components::new(knot.nodes.len(), kripke.budget);
            for at in (0..knot.nodes.len()).filter(|&at| is_kept[at]) {
                let _never_broken = components.from(Node::plain(at as u32), &mut rest)?;
            }
        }
        Ok(None)
    }
}

/// Some nodes of a knot, by their positions.
struct Rest<'r> {
    knot: &'r Knot,
    is_kept: &'r [bool],
    parts: &'r mut Vec<Knot>,
}

impl Walk for Rest<'_> {
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        let later = self.knot.edges[from.class as usize].iter().skip(cursor.target as usize);
        let mut kept =
            later.inspect(|_| cursor.target += 1).filter(|own| self.is_kept[own.to as usize]);
        Ok(kept.next().map(|edge| Node::plain(edge.to)))
    }

    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let Knot { nodes: all, edges, .. } = self.knot;
        let nodes = Vec::from_iter(members.iter().map(|own| all[own.class as usize]));
        let positions = FxHashMap::from_iter(nodes.iter().copied().zip(0..));
        let inner =
            |edge: &Edge| Some(Edge { to: *positions.get(&all[edge.to as usize])?, ..*edge });
        let edges =
            members.iter().map(|own| edges[own.class as usize].iter().filter_map(inner).collect());
        self.parts.push(Knot { edges: edges.collect(), nodes, positions });
        Ok(Continue(()))
    }
}
