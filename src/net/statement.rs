//! The definitions, properties and measures that a spec states about its system.

use super::Label;
use crate::term::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatementKind {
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
    /// The variables of the loops around it.
    pub locals: Vec<(Name, i64)>,
}
