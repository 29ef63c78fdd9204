//! The figures of a search.

use std::time::Duration;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::store::StateId;
use crate::base::{Stop, Work};

/// What a search found. If it stopped early, the figures cover the part that it built.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Why the search ended early, if it did.
    pub stopped: Option<Stop>,
    /// Classes reached.
    pub states: u64,
    /// Distinct pairs of classes that a firing joins.
    pub edges: u64,
    /// Classes with no successor.
    pub deadlocks: u64,
    /// The most firings that any class needs.
    pub depth: u64,
    /// The number of reachable markings. It is known after a complete and exact search under `off`
    /// or `initial`.
    pub markings: Option<BigUint>,
    /// Pairs of a reachable marking and an event enabled in it. It is known when `markings` is.
    pub firings: Option<BigUint>,
    /// The most tokens on one system place.
    pub max_in_place: u64,
    /// The most tokens on all system places together.
    pub max_per_marking: u64,
}

/// One thread's part of the figures. They mean what those of [`Counts`] do.
#[derive(Default)]
pub(crate) struct Tally {
    pub edges: u64,
    pub firings: u64,
    pub max_in_place: u64,
    pub max_per_marking: u64,
    pub dead: Vec<StateId>,
    /// Under `initial`: for each order of a stabiliser, the classes that have it.
    pub orbits: FxHashMap<BigUint, ClassTotals>,
    /// Why some edges are missing.
    pub cuts: Vec<Stop>,
    /// The edges of the states that had a stubborn set worked out, and those of them that it left out.
    pub offered: u64,
    pub spared: u64,
    pub effort: Effort,
    /// Canonizations, and their time if the job asks for that.
    pub calls: u64,
    pub call_time: Duration,
}

/// What a thread has done since the driver last counted its work.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    /// The edges that were made, and those of them that were left to look up.
    pub modes: u64,
    pub lookups: u64,
    pub canonizations: u64,
    pub stubborn_sets: Work,
    pub visitor: Work,
}

#[derive(Default)]
pub(crate) struct ClassTotals {
    pub classes: u64,
    /// The events that they enable.
    pub firings: u64,
}

impl Tally {
    #[cold]
    pub fn cut(&mut self, why: Stop) {
        if !self.cuts.contains(&why) {
            self.cuts.push(why);
        }
    }

    /// What only steers the search is left out, since the driver reads that from each worker.
    pub fn merge(mut self, other: Tally) -> Tally {
        self.edges += other.edges;
        self.firings += other.firings;
        self.max_in_place = self.max_in_place.max(other.max_in_place);
        self.max_per_marking = self.max_per_marking.max(other.max_per_marking);
        self.dead.extend(other.dead);
        for (order, ClassTotals { classes, firings }) in other.orbits {
            let total = self.orbits.entry(order).or_default();
            total.classes += classes;
            total.firings += firings;
        }
        self.calls += other.calls;
        self.call_time += other.call_time;
        self
    }

    /// The markings and firings of the full space. An orbit's size is the index of its stabiliser.
    pub fn unfolded(&self, states: u64, group_order: &BigUint) -> (BigUint, BigUint) {
        if self.orbits.is_empty() {
            return (states.into(), self.firings.into());
        }
        let sum = |part: fn(&ClassTotals) -> u64| -> BigUint {
            self.orbits.iter().map(|(order, totals)| group_order / order * part(totals)).sum()
        };
        (sum(|totals| totals.classes), sum(|totals| totals.firings))
    }
}
