//! Counts of the ways of firing, for `--stats`.
//!
//! They are counted once for a state or a token, on the slow side of a cache, or where a count is
//! needed anyway to know when to look at the budget. A state that is expanded again in a wider layout
//! counts again, and each thread fills its own caches. So the counts explain a run's speed, and are
//! no figures of the state space.

use std::ops::{Index, IndexMut};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub(super) enum Counter {
    StatesByEnablingTable,
    StatesByTokens,
    StatesInterpreted,
    CachedFirings,
    PairsCached,
    VectorAdditions,
    SparseVectorAdditions,
    PooledVectorAdditions,
    /// Choices of net-tokens whose outcomes were asked for. The memo had all but the misses.
    Choices,
    MemoMisses,
    InterpretedRuns,
    InterpretedRunsReused,
    GuardRuns,
}

const COUNTERS: usize = Counter::GuardRuns as usize + 1;

/// The counts of all the successor functions that the process has dropped.
static TOTALS: [AtomicU64; COUNTERS] = [const { AtomicU64::new(0) }; COUNTERS];

/// How often one [`Successors`](super::Successors) has fired in each way.
#[derive(Default)]
pub(super) struct FiringStats([u64; COUNTERS]);

impl Drop for FiringStats {
    fn drop(&mut self) {
        for (total, count) in TOTALS.iter().zip(self.0) {
            total.fetch_add(count, Relaxed);
        }
    }
}

/// Each way of firing, with how often the process has used it, and what it needs.
pub(crate) fn ways_of_firing() -> [(&'static str, u64, &'static str); COUNTERS] {
    use Counter::*;
    let total = |counter: Counter| TOTALS[counter as usize].load(Relaxed);
    let memo_hits = total(Choices).saturating_sub(total(MemoMisses));
    [
        (
            "states by enabling table",
            total(StatesByEnablingTable),
            "many narrow states whose firings are all cached",
        ),
        ("states token by token", total(StatesByTokens), "a rule that can be compiled"),
        (
            "states interpreted",
            total(StatesInterpreted),
            "a rule that is not compiled, or that meets a fault",
        ),
        (
            "cached firings",
            total(CachedFirings),
            "events that take at most two net-tokens, which recur",
        ),
        (
            "pairs cached",
            total(PairsCached),
            "events that take two net-tokens, the second of few kinds",
        ),
        ("vector additions", total(VectorAdditions), "small flat net-tokens that seldom recur"),
        (
            "sparse vector additions",
            total(SparseVectorAdditions),
            "net-tokens that seldom recur, and are large or have guards",
        ),
        (
            "pooled vector additions tried",
            total(PooledVectorAdditions),
            "events that join small flat net-tokens",
        ),
        ("memo hits", memo_hits, "like events that take the same few net-tokens"),
        ("residual programs run", total(MemoMisses), "a rule that can be compiled"),
        (
            "interpreted runs",
            total(InterpretedRuns),
            "an event that is not compiled, or has many symmetric modes",
        ),
        ("interpreted runs reused", total(InterpretedRunsReused), "an interpreted run that recurs"),
        ("guards run", total(GuardRuns), "a rule with a condition on the whole marking"),
    ]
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
