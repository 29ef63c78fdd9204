//! A sort that heeds the limits.

use std::cmp::Ordering;

use super::{Error, Stop};

/// So many items are sorted in some hundredths of a second, with no look at the limits.
const FEW: usize = 1 << 16;

/// How far a sort had come when a limit ended it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct UnfinishedSort {
    pub stop: Stop,
    /// So many items at the start are the least ones, and ascend.
    pub sorted: usize,
}

impl From<UnfinishedSort> for Error {
    fn from(unfinished: UnfinishedSort) -> Self {
        unfinished.stop.into()
    }
}

/// Quicksort around the median. Unlike the standard sort, it can stop between two partitions.
pub(crate) fn sort_within_limits<T>(
    items: &mut [T],
    compare: &impl Fn(&T, &T) -> Ordering,
    check_limits: &dyn Fn() -> Result<(), Stop>,
) -> Result<(), UnfinishedSort> {
    check_limits().map_err(|stop| UnfinishedSort { stop, sorted: 0 })?;
    if items.len() <= FEW {
        items.sort_unstable_by(compare);
        return Ok(());
    }
    let middle = items.len() / 2;
    let (lower, _, upper) = items.select_nth_unstable_by(middle, compare);
    sort_within_limits(lower, compare, check_limits)?;
    sort_within_limits(upper, compare, check_limits).map_err(|UnfinishedSort { stop, sorted }| {
        UnfinishedSort { stop, sorted: middle + 1 + sorted }
    })
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_sort_that_is_stopped_has_the_least_items_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let given = Vec::from_iter((0..3 * FEW).map(|_| random.u16(..)));
        let mut wanted = given.clone();
        wanted.sort_unstable();
        // The whole is checked, then each half, and after each half its two quarters.
        for (checks, sorted) in [(0, 0), (3, 3 * FEW / 4 + 1), (5, 3 * FEW / 2 + 1), (7, 3 * FEW)] {
            let (mut items, left) = (given.clone(), Cell::new(checks));
            let check =
                || if left.replace(left.get() - 1) > 0 { Ok(()) } else { Err(Stop::Timeout) };
            let outcome = sort_within_limits(&mut items, &u16::cmp, &check);
            assert_eq!(outcome.map_or_else(|unfinished| unfinished.sorted, |()| 3 * FEW), sorted);
            assert!(items[..sorted] == wanted[..sorted]);
        }
    }
}
