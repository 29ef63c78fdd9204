//! The exit codes.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Done = 0,
    /// The property fails, or a comparison differs.
    Negative = 1,
    BadInput = 2,
    Stopped = 3,
}
