//! Searches run side by side: strategy against strategy, and eosym against Maude.

mod compare;
mod crosscheck;
mod maude_graph;

pub use compare::{Comparison, Row, compare};
pub(crate) use crosscheck::crosscheck_with;
pub use crosscheck::{Crosscheck, crosscheck};
