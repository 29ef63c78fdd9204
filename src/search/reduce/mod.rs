//! Partial-order reduction by stubborn sets.
//!
//! `dependencies.rs` works out once which events can enable or disable which others. In each state,
//! `stubborn.rs` closes the goal's landmarks under those relations, and the worker drops all other edges.
//! `savings.rs` turns that off for a while where it leaves out too little.

mod dependencies;
mod savings;
mod stubborn;

pub(crate) use dependencies::Dependencies;
pub(crate) use savings::Savings;
pub(crate) use stubborn::Landmarks;
pub(super) use stubborn::Stubborn;
