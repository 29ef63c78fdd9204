//! Canonization: one trait, and a file for each strategy.

mod arranger;
mod auditor;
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
mod promise;
mod redundancy;
mod refine;
mod single;
mod sort;
mod strategy;

#[cfg(feature = "cluster")]
pub(crate) use auditor::MARKINGS_TO_AUDIT;
pub(crate) use auditor::{Audit, Auditor};
pub(crate) use auto::Auto;
pub(crate) use canonizer::Canonizer;
pub(crate) use conformance::PromiseTest;
pub use conformance::conformance;
pub use custom::{Custom, PackedStrategy};
pub(crate) use egraph::EGraphPass;
pub use explain::Rewrite;
pub(crate) use passes::Passes;
pub(crate) use strategy::Chosen;
pub use strategy::{Canon, Guarantee, Strategy};
