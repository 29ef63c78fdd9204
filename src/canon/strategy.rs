//! The public trait for strategies, and what a strategy may promise.

use crate::base::Result;
use crate::net::Marking;

/// What a strategy promises about its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// Some marking of the same class. A search may keep one class several times.
    Inexact,
    /// The same marking for the whole class.
    Exact,
    /// The least marking of the class.
    Least,
}

impl Guarantee {
    /// Whether a search keeps each class once.
    pub fn is_exact(self) -> bool {
        self != Self::Inexact
    }
}

/// A way to pick one marking for each class.
///
/// This strategy lists the class and takes its least member:
///
/// ```
#[doc = include_str!("../../examples/own_strategy.rs")]
/// ```
pub trait Strategy: Send + Sync {
    /// The name that reports show.
    fn name(&self) -> &str;

    /// What [`Strategy::canonize`] promises. [`conformance`](super::conformance) checks it.
    fn guarantee(&self) -> Guarantee;

    /// A marking of the same class, in the normal form of
    /// [`Group::normalise`](crate::Group::normalise).
    fn canonize(&self, marking: &Marking) -> Result<Marking>;
}
