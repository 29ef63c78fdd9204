//! Counts of the ways of firing that a thread has used.
//!
//! They are counted once for a state or a token, on the slow side of a cache, or where a count is
//! needed anyway to know when to look at the budget. A state that is expanded again in a wider layout
//! counts again, and each thread fills its own caches. So the counts explain a run's speed, and are
//! no figures of the state space.

use std::ops::{AddAssign, Index, IndexMut};

#[derive(Clone, Copy)]
pub(super) enum Counter {
    StatesByEnablingTable,
    StatesByTokens,
    StatesInterpreted,
    CachedFirings,
    PairsCached,
    VectorAdditions,
    PooledVectorAdditions,
    /// Choices of net-tokens whose outcomes were asked for. The memo had all but the misses.
    Choices,
    MemoMisses,
    InterpretedRuns,
    InterpretedRunsReused,
    GuardRuns,
}

/// How often a [`Successors`](super::Successors) has fired in each way. `+=` adds another thread's.
#[derive(Clone, Copy, Default)]
pub(crate) struct FiringStats([u64; Counter::GuardRuns as usize + 1]);

impl FiringStats {
    /// Each count with its name, for printing.
    pub fn rows(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("states by enabling table", self[Counter::StatesByEnablingTable]),
            ("states token by token", self[Counter::StatesByTokens]),
            ("states interpreted", self[Counter::StatesInterpreted]),
            ("cached firings", self[Counter::CachedFirings]),
            ("pairs cached", self[Counter::PairsCached]),
            ("vector additions", self[Counter::VectorAdditions]),
            ("pooled vector additions tried", self[Counter::PooledVectorAdditions]),
            ("memo hits", self[Counter::Choices] - self[Counter::MemoMisses]),
            ("residual programs run", self[Counter::MemoMisses]),
            ("interpreted runs", self[Counter::InterpretedRuns]),
            ("interpreted runs reused", self[Counter::InterpretedRunsReused]),
            ("guards run", self[Counter::GuardRuns]),
        ]
    }
}

impl Index<Counter> for FiringStats {
    type Output = u64;

    #[inline(always)]
    fn index(&self, counter: Counter) -> &u64 {
        &self.0[counter as usize]
    }
}

impl IndexMut<Counter> for FiringStats {
    #[inline(always)]
    fn index_mut(&mut self, counter: Counter) -> &mut u64 {
        &mut self.0[counter as usize]
    }
}

impl AddAssign for FiringStats {
    fn add_assign(&mut self, other: Self) {
        for (total, count) in self.0.iter_mut().zip(other.0) {
            *total += count;
        }
    }
}
