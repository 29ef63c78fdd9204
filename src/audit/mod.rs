//! Searches run side by side: strategy against strategy, and eosym against Maude.

pub(crate) mod compare;
pub(crate) mod crosscheck;

pub use compare::{Comparison, Row, compare};
pub use crosscheck::{Crosscheck, MaudeModule, crosscheck, crosscheck_against};
