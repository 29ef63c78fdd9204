//! Priorities and immediate transitions. In a marking, only the modes of the highest rank that has a
//! mode may fire.

/// Every immediate event outranks every other, and among the same kind the greater priority does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rank {
    pub is_immediate: bool,
    pub priority: i64,
}
