//! Canonization: one trait, and a file for each strategy.

mod arranger;
mod auto;
mod canonizer;
mod carry;
mod chain;
mod conformance;
mod custom;
mod descent;
mod egraph;
mod enumerate;
mod explain;
mod factored;
mod graph;
mod images;
mod passes;
mod redundancy;
mod refine;
mod sort;
mod strategy;

pub(crate) use auto::Auto;
pub(crate) use canonizer::Canonizer;
pub use conformance::conformance;
pub use custom::{Custom, PackedStrategy};
pub(crate) use egraph::EGraphPass;
pub use explain::Rewrite;
pub(crate) use passes::Passes;
pub(crate) use strategy::Chosen;
pub use strategy::{Canon, Guarantee, Strategy};
