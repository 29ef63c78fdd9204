//! The definitions, properties and measures that a spec states about its system.

use super::Label;
use crate::term::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatementKind {
    /// A param whose value lost a remainder, so that a measure which uses it can warn of that. These
    /// come before the others.
    Param,
    Definition,
    Property,
    Measure,
}

/// It is kept as it was written, and is known to make sense.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub label: Label,
    pub text: String,
    /// The offset of `text` in the file, by which two warnings about it are known to be one.
    pub start: usize,
    /// The variables of the loops around it.
    pub locals: Vec<(Name, i64)>,
}
