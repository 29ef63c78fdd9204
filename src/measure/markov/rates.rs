//! A sparse matrix of rates, and what its graph alone tells.

use std::cmp::Ordering;
use std::ops::ControlFlow::{self, Continue};

use super::Monitor;
use crate::base::{Partition, Result};
use crate::check::{ComponentSearch, Cursor, ImplicitGraph, Node};
use crate::fire::{Wide, WideVec};

/// The rates between different states, row by row. The targets of a row ascend, and no rate is 0.
#[derive(Clone)]
pub(crate) struct Rates {
    /// Where each row starts, and where the last one ends.
    pub(super) starts: Vec<usize>,
    pub(super) targets: Vec<u32>,
    rates: WideVec,
}

impl Default for Rates {
    fn default() -> Self {
        Self { starts: vec![0], targets: Vec::new(), rates: WideVec::default() }
    }
}

/// Strongly connected components. Each comes after all those that it leads to.
#[derive(Default)]
pub(super) struct Blocks {
    members: Vec<u32>,
    ends: Vec<usize>,
}

impl Blocks {
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = [&0].into_iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.members[start..end])
    }
}

impl Rates {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn row(&self, state: usize) -> impl Iterator<Item = (usize, Wide)> + Clone {
        let edges = self.starts[state]..self.starts[state + 1];
        edges.map(|edge| (self.targets[edge] as usize, self.rates.get(edge)))
    }

    /// The number of other states that a state leads to.
    pub fn degree(&self, state: usize) -> usize {
        self.starts[state + 1] - self.starts[state]
    }

    pub fn greatest_degree(&self) -> usize {
        (0..self.len()).map(|state| self.degree(state)).max().unwrap_or(0)
    }

    /// The total rate to other states.
    pub fn exit(&self, state: usize) -> Wide {
        self.row(state).map(|(_, rate)| rate).sum()
    }

    /// Adds a state, and empties `row`. Rates to one target add up.
    pub fn push_row(&mut self, row: &mut Vec<(u32, Wide)>) {
        // The rates are sorted too, so that their sum does not depend on the order of the modes.
        row.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        for same in row.chunk_by(|a, b| a.0 == b.0) {
            self.targets.push(same[0].0);
            self.rates.push(same.iter().map(|&(_, rate)| rate).sum());
        }
        self.starts.push(self.targets.len());
        row.clear();
    }

    pub fn append(&mut self, other: Rates) {
        if self.len() == 0 {
            *self = other;
            return;
        }
        self.starts.extend(other.starts[1..].iter().map(|start| start + self.targets.len()));
        self.targets.extend(other.targets);
        self.rates.append(other.rates);
    }

    /// Whether the states fall into many groups with only slow events between them (after Courtois, 1977).
    pub(super) fn is_nearly_decomposable(&self) -> bool {
        /// A rate is slow if it is less than this share of the greatest one of its state.
        const SLOW: f64 = 0.005;
        const MANY_GROUPS: usize = 10;
        let mut groups = Partition::new(self.len());
        for state in 0..self.len() {
            let least =
                self.row(state).map(|(_, rate)| rate).fold(Wide::ZERO, Wide::max) * SLOW.into();
            for (to, _) in self.row(state).filter(|&(_, rate)| rate >= least) {
                groups.join(state, to);
            }
        }
        (0..self.len()).filter(|&state| groups.find(state) == state).count() >= MANY_GROUPS
    }

    /// The components among the states that are `inside` and that one of `starts` leads to without
    /// going outside. The members of each ascend.
    pub(super) fn blocks(
        &self,
        starts: impl IntoIterator<Item = usize>,
        inside: &dyn Fn(usize) -> bool,
        monitor: &Monitor,
    ) -> Result<Blocks> {
        let mut walk = Restricted { rates: self, inside, found: Blocks::default() };
        let mut components = ComponentSearch::new(self.len(), &monitor.budget);
        for start in starts.into_iter().filter(|&start| inside(start)) {
            let _ = components.from(Node::plain(start as u32), &mut walk)?;
        }
        Ok(walk.found)
    }
}

/// The graph of the states that are `inside`, with the components found in it so far.
struct Restricted<'w> {
    rates: &'w Rates,
    inside: &'w dyn Fn(usize) -> bool,
    found: Blocks,
}

impl ImplicitGraph for Restricted<'_> {
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        let Rates { starts, targets, .. } = self.rates;
        let row = &targets[starts[from.class as usize]..starts[from.class as usize + 1]];
        while let Some(&to) = row.get(cursor.target as usize) {
            cursor.target += 1;
            if (self.inside)(to as usize) {
                return Ok(Some(Node::plain(to)));
            }
        }
        Ok(None)
    }

    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let Blocks { members: all, ends } = &mut self.found;
        let start = all.len();
        all.extend(members.iter().map(|node| node.class));
        all[start..].sort_unstable();
        ends.push(all.len());
        Ok(Continue(()))
    }
}
