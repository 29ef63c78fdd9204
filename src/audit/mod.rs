//! Searches run side by side: strategy against strategy, and eosym against Maude.

mod compare;
mod crosscheck;
mod maude_graph;

pub(crate) use compare::{Comparison, Row, Run, compare};
pub(crate) use crosscheck::{Difference, Side, crosscheck};
