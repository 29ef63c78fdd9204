//! Canonization: one trait, and a file for each strategy.

mod auto;
mod chain;
mod conformance;
mod descent;
mod egraph;
mod enumerate;
mod explain;
mod factored;
mod graph;
mod packed;
mod sort;
mod strategy;

pub(crate) use auto::Auto;
pub use conformance::conformance;
pub(crate) use egraph::EGraphPass;
pub use explain::Rewrite;
pub(crate) use packed::{Footprints, Reducer, Reduction};
pub(crate) use strategy::Canonizer;
pub use strategy::{Canon, Guarantee, Strategy};
