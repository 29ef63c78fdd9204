//! Canonization: one trait, and a file for each strategy.

#[path = "packed/runner.rs"]
mod arranger;
#[path = "promise/auditor.rs"]
mod auditor;
#[path = "choice/auto.rs"]
mod auto;
#[path = "packed/canonizer.rs"]
mod canonizer;
#[path = "factor/permute.rs"]
mod carry;
mod chain;
#[path = "promise/conformance.rs"]
mod conformance;
#[path = "choice/custom.rs"]
mod custom;
#[path = "choice/terms.rs"]
mod descent;
mod egraph;
#[path = "factor/listing.rs"]
mod enumerate;
#[path = "egraph/explain.rs"]
mod explain;
#[path = "factor/factored.rs"]
mod factored;
mod graph;
#[path = "packed/images.rs"]
mod images;
#[path = "packed/passes.rs"]
mod passes;
#[path = "promise/breach.rs"]
mod promise;
#[path = "packed/redundancy.rs"]
mod redundancy;
#[path = "factor/refine/mod.rs"]
mod refine;
#[path = "packed/single.rs"]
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
