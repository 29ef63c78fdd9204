//! The definitions, properties and measures that a spec states about its system.

use rustc_hash::{FxHashMap, FxHashSet};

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

/// The statements of a spec in their order, with an index by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statements {
    all: Vec<Statement>,
    positions: FxHashMap<(StatementKind, Label), usize>,
    /// The names of the definitions, without their indices.
    defined_bases: FxHashSet<Name>,
}

impl Statements {
    pub fn push(&mut self, statement: Statement) {
        if statement.kind == StatementKind::Definition {
            self.defined_bases.insert(statement.label.base);
        }
        self.positions.insert((statement.kind, statement.label.clone()), self.all.len());
        self.all.push(statement);
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Statement> {
        self.all.iter()
    }

    pub fn of_kind(&self, kind: StatementKind) -> impl Iterator<Item = &Statement> {
        self.iter().filter(move |statement| statement.kind == kind)
    }

    pub fn find(&self, kind: StatementKind, label: &Label) -> Option<&Statement> {
        self.positions.get(&(kind, label.clone())).map(|&position| &self.all[position])
    }

    /// Whether some definition has this name, with whatever indices.
    pub fn defines(&self, base: Name) -> bool {
        self.defined_bases.contains(&base)
    }
}
