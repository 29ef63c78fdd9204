//! Hash-consed net-tokens, at every level.
//!
//! `coding` writes a net-token's marking as words, and `interner` keeps those in a table for each type.
//! Start at `interner.rs`.

mod coding;
mod interner;

pub(crate) use coding::Counters;
pub(crate) use interner::Tokens;
