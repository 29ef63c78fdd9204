//! Interned text.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use symbol_table::GlobalSymbol;

/// A string in the global symbol table. Equal names are one pointer. They are ordered by their
/// text, because the order of symbols follows interning and so differs from run to run.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Name(&'static str);

impl Name {
    pub fn new(text: &str) -> Self {
        Self(GlobalSymbol::new(text).as_str())
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.0.cmp(other.0) }
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
