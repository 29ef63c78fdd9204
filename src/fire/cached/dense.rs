//! Vector additions on dense codes.
//!
//! A small flat net-token has a *dense code*: one word with a counter for each place. To test its counts
//! and to change them then takes a few operations on the code, for all places at once.

use super::vector::{Outputs, VectorAddition};
use crate::state::{Counters, Item, TokenId, Tokens};

/// Every counter at its greatest value. The top bit of a code is always clear.
const NO_LIMITS: u64 = u64::MAX >> 1;

/// "If `least <= marking <= most`, make `marking - minus + plus`." All four vectors are laid out as
/// dense codes are.
pub(in crate::fire) struct DenseAddition {
    least: u64,
    most: u64,
    minus: u64,
    plus: u64,
    /// The bits at which a carry or a borrow out of a counter arrives.
    carries: u64,
    pub outputs: Outputs,
}

/// The counts of a bag in their counters, if they fit.
fn pack(counters: Counters, bag: impl IntoIterator<Item = Item>) -> Option<u64> {
    let mut word = 0;
    for item in bag {
        if item.token != TokenId::BARE || item.count > counters.most() {
            return None;
        }
        word += u64::from(item.count) << counters.shift(item.place)?;
    }
    Some(word)
}

impl DenseAddition {
    /// The dense form of a vector addition, if its type has dense codes, it has no guard, and its counts
    /// fit the counters.
    pub fn of(addition: &VectorAddition, tokens: &Tokens) -> Option<Self> {
        let counters = tokens.counters(addition.outputs.net)?;
        let forbidden_values = |limit: &Item| Item {
            count: counters.most().saturating_sub(limit.count - 1),
            ..*limit
        };
        let dense = Self {
            least: pack(counters, addition.least.iter().copied())?,
            most: NO_LIMITS - pack(counters, addition.limits.iter().map(forbidden_values))?,
            minus: pack(counters, addition.minus.iter().copied())?,
            plus: pack(counters, addition.plus.iter().copied())?,
            carries: counters.carries(),
            outputs: addition.outputs.clone(),
        };
        // A difference of bags stops at zero, and a subtraction of words would not. So the test must
        // ensure that all of `minus` is there.
        let cannot_borrow = dense.borrows(dense.least, dense.minus) == 0;
        if cannot_borrow && addition.guards.is_empty() { Some(dense) } else { None }
    }

    /// The borrows between counters in `a - b`. There are none exactly if no count of `b` is greater
    /// than that of `a`.
    #[inline(always)]
    fn borrows(&self, a: u64, b: u64) -> u64 {
        (a ^ b ^ a.wrapping_sub(b)) & self.carries
    }

    #[inline(always)]
    pub fn is_enabled(&self, code: u64) -> bool {
        let too_few = self.borrows(code, self.least);
        let too_many = self.borrows(self.most, code);
        (too_few | too_many) == 0
    }

    /// The next code, unless a count outgrows its counter.
    #[inline(always)]
    pub fn apply(&self, code: u64) -> Option<u64> {
        self.sum(code - self.minus, self.plus | Counters::EMPTY)
    }

    /// The code of two markings together, unless a count outgrows its counter. Each code includes
    /// `Counters::EMPTY` as a tag, and the sum must have it once.
    #[inline(always)]
    pub fn sum(&self, a: u64, b: u64) -> Option<u64> {
        let sum = a + (b - Counters::EMPTY);
        let overflows = (a ^ b ^ sum) & self.carries;
        if overflows == 0 { Some(sum) } else { None }
    }
}
