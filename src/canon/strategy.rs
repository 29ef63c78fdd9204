//! The strategy trait, and the choice among the built-in strategies.

use std::sync::Arc;

use super::factored::Factored;
use super::{Auto, EGraphPass, chain, descent, enumerate, graph, sort};
use crate::base::Result;
use crate::net::Marking;
use crate::symmetry::Group;

/// What a strategy promises about its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// Some marking of the same class. A search may keep one class several times.
    Inexact,
    /// The same marking for the whole class.
    Exact,
    /// The least marking of the class.
    Least,
}

impl Guarantee {
    /// Whether a search keeps each class once.
    pub fn is_exact(self) -> bool {
        self != Self::Inexact
    }
}

/// A way to pick one marking for each class.
///
/// This strategy lists the class and takes its least member:
///
/// ```
#[doc = include_str!("../../examples/own_strategy.rs")]
/// ```
pub trait Strategy: Send + Sync {
    /// The name that reports show.
    fn name(&self) -> &str;

    /// What [`Strategy::canonize`] promises. [`conformance`](super::conformance) checks it.
    fn guarantee(&self) -> Guarantee;

    /// A marking of the same class, in the normal form of [`Group::normalise`].
    fn canonize(&self, marking: &Marking) -> Result<Marking>;
}

/// The built-in strategies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Canon {
    /// The fastest exact strategy for each factor of the group
    #[default]
    Auto,
    /// Saturate an e-graph under the generators, and extract the least term
    Egraph,
    /// Try every element of the group
    Enumerate,
    /// Find the smallest image along a chain of stabilisers
    Chain,
    /// Sort blocks, for disjoint and wreath products of symmetric groups
    Sort,
    /// Label a graph canonically with nauty
    Graph,
    /// Follow generators while the marking gets smaller (inexact)
    Descent,
}

impl Canon {
    /// Every built-in strategy.
    pub const ALL: &[Canon] = &[
        Self::Auto,
        Self::Egraph,
        Self::Enumerate,
        Self::Chain,
        Self::Sort,
        Self::Graph,
        Self::Descent,
    ];

    /// The name that `--canon` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Egraph => "egraph",
            Self::Enumerate => "enumerate",
            Self::Chain => "chain",
            Self::Sort => "sort",
            Self::Graph => "graph",
            Self::Descent => "descent",
        }
    }

    /// The strategy for a group, or [`Error::NotApplicable`](crate::Error::NotApplicable).
    pub fn strategy(self, group: &Arc<Group>) -> Result<Arc<dyn Strategy>> {
        Ok(self.canonizer(&Arc::new(Auto::new(group)?))?.strategy)
    }

    pub(crate) fn canonizer(self, auto: &Arc<Auto>) -> Result<Canonizer> {
        let group = auto.group.clone();
        let factored = |factored: Factored| {
            let factored = Arc::new(factored);
            Canonizer { strategy: factored.clone(), route: Route::Factors(factored) }
        };
        let mut canonizer = match self {
            Self::Auto => Canonizer { strategy: auto.clone(), route: auto.route() },
            Self::Enumerate => factored(enumerate::plan(&group)?),
            Self::Sort => factored(sort::plan(&group)?),
            Self::Egraph => Canonizer::whole(Arc::new(EGraphPass::new(&group))),
            Self::Chain => Canonizer::whole(Arc::new(chain::SmallestImage(group))),
            Self::Graph => Canonizer::whole(Arc::new(graph::Labelled(group))),
            Self::Descent => Canonizer::whole(Arc::new(descent::Descent::new(&group))),
        };
        if auto.group.generators().is_empty() {
            canonizer.route = auto.route();
        }
        Ok(canonizer)
    }
}

/// How a search canonizes its packed states.
#[derive(Clone)]
pub(crate) enum Route {
    /// In place, factor by factor.
    Factors(Arc<Factored>),
    /// By unpacking them for a strategy.
    Whole(Arc<dyn Strategy>),
}

pub(crate) struct Canonizer {
    pub strategy: Arc<dyn Strategy>,
    pub route: Route,
}

impl Canonizer {
    pub fn whole(strategy: Arc<dyn Strategy>) -> Self {
        Self { route: Route::Whole(strategy.clone()), strategy }
    }
}
