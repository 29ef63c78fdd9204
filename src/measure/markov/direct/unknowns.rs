//! What an elimination solves for.

/// What a solve turns a number for each state into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::measure::markov) enum Unknowns {
    /// From what each state gains in a unit of time, what a run from each gains until it leaves.
    Values,
    /// From the runs that start in each state, the time that they all spend in each.
    Times,
}
