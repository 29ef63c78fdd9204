//! Whose turn it is, and for how much work.
//!
//! There are two *lanes*: one for the plain procedures, which decide every question by themselves, and one
//! for the reductions. The reductions have a head start, and then all of them together get a fixed share of
//! what the plain lane has had. So a check costs little more than it does without them, however badly they
//! do. Within a lane the entry that has had the least work goes next, as in fair queueing, until it is a
//! quarter ahead of the others.

use std::collections::BTreeMap;

use crate::base::Work;

/// It is enough for a small system, and takes well under a tenth of a second.
const HEAD_START: Work = 12_000_000;
/// The plain lane does so much work for each unit of the reductions. That is more than a bound of one and a
/// half times the plain check needs, since the two kinds of work are counted only roughly.
const PLAIN_PER_REDUCED: Work = 4;
const LEAST_TURN_OF_A_LANE: Work = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Plain,
    Reductions,
}

impl Lane {
    /// What `--stats` calls its work.
    pub fn name_of_work(self) -> &'static str {
        match self {
            Self::Plain => "work of plain procedures",
            Self::Reductions => "work of reductions",
        }
    }
}

/// The order within a lane.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// The work that the entry has had, or counts as having had.
    work: Work,
    arrival: u64,
}

pub(super) struct Queue<E> {
    /// These two have an item for each lane.
    entries: [BTreeMap<Priority, E>; 2],
    spent: [Work; 2],
    /// What the plain lane is known to need, which may be more than it has had.
    least_plain_work: Work,
    arrivals: u64,
}

impl<E> Queue<E> {
    pub fn new() -> Self {
        Self { entries: Default::default(), spent: [0; 2], least_plain_work: 0, arrivals: 0 }
    }

    pub fn push(&mut self, lane: Lane, entry: E, work: Work) {
        self.arrivals += 1;
        self.entries[lane as usize].insert(Priority { work, arrival: self.arrivals }, entry);
    }

    /// The entry whose turn it is, with the work that it has had.
    pub fn pop(&mut self) -> Option<(E, Work)> {
        let is_due = self.spent[Lane::Reductions as usize] <= self.share_of_reductions();
        let is_their_turn = self.has(Lane::Reductions) && (is_due || !self.has(Lane::Plain));
        let lane = if is_their_turn { Lane::Reductions } else { Lane::Plain };
        let (priority, entry) = self.entries[lane as usize].pop_first()?;
        Some((entry, priority.work))
    }

    /// The work for the turn of an entry that has had `work`. Others of its lane leave it `least`.
    pub fn allowance(&self, lane: Lane, work: Work, least: Work) -> Work {
        let within_lane = match self.entries[lane as usize].first_key_value() {
            Some((next, _)) => {
                next.work.saturating_add(next.work / 4).saturating_sub(work).max(least)
            }
            None => Work::MAX,
        };
        let spent = self.spent[lane as usize];
        let of_lane = match lane {
            Lane::Plain if self.has(Lane::Reductions) => LEAST_TURN_OF_A_LANE.max(spent / 8),
            Lane::Reductions if self.has(Lane::Plain) => {
                self.share_of_reductions().saturating_sub(spent)
            }
            _ => Work::MAX,
        };
        within_lane.min(of_lane)
    }

    pub fn charge(&mut self, lane: Lane, work: Work) {
        self.spent[lane as usize] = self.spent[lane as usize].saturating_add(work);
    }

    pub fn expect_plain_work(&mut self, least: Work) {
        self.least_plain_work = least;
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = &mut E> {
        self.entries.iter_mut().flat_map(BTreeMap::values_mut)
    }

    fn has(&self, lane: Lane) -> bool {
        !self.entries[lane as usize].is_empty()
    }

    fn share_of_reductions(&self) -> Work {
        HEAD_START + self.spent[Lane::Plain as usize].max(self.least_plain_work) / PLAIN_PER_REDUCED
    }
}
