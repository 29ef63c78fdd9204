//! How the compiler says that it cannot go on.

use crate::base::{Error, Stop};

/// The rule needs the interpreter. If it is at fault, the interpreter will also say how.
pub(super) struct GiveUp;

impl From<Error> for GiveUp {
    fn from(_: Error) -> Self {
        Self
    }
}

impl From<Stop> for GiveUp {
    fn from(_: Stop) -> Self {
        Self
    }
}
