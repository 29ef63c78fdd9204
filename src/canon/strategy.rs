//! The strategy trait, and the choice among the built-in strategies.

use std::sync::Arc;

use super::custom::Prepared;
use super::factored::{Factored, Method};
use super::{Auto, EGraphPass, chain, descent, enumerate, graph, sort};
use crate::base::Result;
use crate::net::Marking;
use crate::symmetry::{Group, Subgroup, Values};
use crate::term::Nested;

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
    /// Build the least marking token by token, without listing the class
    Chain,
    /// Sort parts that may be swapped freely, such as like processes
    Sort,
    /// Tell symmetric parts apart by what they hold, as graph isomorphism tools do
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
        Ok(self.choose(&Arc::new(Auto::new(group)?))?.strategy)
    }

    pub(crate) fn choose(self, auto: &Arc<Auto>) -> Result<Chosen> {
        let group = &auto.group;
        let unpacked = |guarantee, single: OnTerms| {
            (guarantee, single.clone(), Route::terms(guarantee, single))
        };
        let factored = |factored: Factored, arrange: fn(&Subgroup, &mut Values) -> Result<()>| {
            let (guarantee, split) = (factored.guarantee(), Arc::new(factored));
            let own = split.clone();
            let single =
                on_terms(group, move |_, m| own.best(m, |_, factor, keys| arrange(factor, keys)));
            (guarantee, single, Route::Factors(split))
        };
        let (guarantee, single, route) = match self {
            Self::Auto => {
                let own = auto.clone();
                (Guarantee::Least, on_terms(group, move |_, m| own.representative(m)), auto.route())
            }
            Self::Enumerate => factored(enumerate::plan(group)?, Subgroup::least_values_listed),
            Self::Sort => factored(sort::plan(group)?, Subgroup::sorted_values),
            Self::Egraph => {
                let pass = Arc::new(EGraphPass::new(group));
                let (guarantee, egraph) = (Guarantee::Least, Some(pass.clone()));
                let canonize = on_terms(group, move |_, m| pass.least(m));
                (
                    guarantee,
                    canonize.clone(),
                    Route::Terms(Unpacked { canonize, guarantee, egraph }),
                )
            }
            Self::Chain => unpacked(Guarantee::Least, on_terms(group, chain::least)),
            Self::Graph => match graph::plan(group, |_| Method::Refine)? {
                Some(split) => {
                    let (_, single, route) = factored(split, graph::arrange);
                    (Guarantee::Exact, single, route)
                }
                None => unpacked(Guarantee::Exact, on_terms(group, graph::by_nauty)),
            },
            Self::Descent => {
                let steps = descent::steps(group);
                unpacked(
                    Guarantee::Inexact,
                    on_terms(group, move |g, m| descent::descend(g, &steps, m)),
                )
            }
        };
        let strategy =
            Arc::new(View { name: self.name().into(), guarantee, group: group.clone(), single });
        Ok(Chosen {
            strategy,
            route: if group.generators().is_empty() { auto.route() } else { route },
        })
    }
}

pub(super) type OnTerms = Arc<dyn Fn(&Nested) -> Result<Nested> + Send + Sync>;

/// How a search canonizes its packed states.
#[derive(Clone)]
pub(crate) enum Route {
    /// In place, factor by factor.
    Factors(Arc<Factored>),
    /// The same, by a strategy of the caller's own.
    Custom(Arc<Factored>, Arc<Prepared>),
    /// By unpacking them.
    Terms(Unpacked),
}

/// A function on terms that a search canonizes with.
#[derive(Clone)]
pub(crate) struct Unpacked {
    pub(super) canonize: OnTerms,
    /// It can be less than the strategy promises for the markings that it shows.
    pub(super) guarantee: Guarantee,
    /// The e-graph that the function fills, if it has one.
    pub(super) egraph: Option<Arc<EGraphPass>>,
}

impl Route {
    pub(super) fn terms(guarantee: Guarantee, canonize: OnTerms) -> Self {
        Self::Terms(Unpacked { canonize, guarantee, egraph: None })
    }
}

pub(super) fn on_terms(
    group: &Arc<Group>,
    canonize: impl Fn(&Group, &Nested) -> Result<Nested> + Send + Sync + 'static,
) -> OnTerms {
    let group = group.clone();
    Arc::new(move |marking| canonize(&group, marking))
}

/// A function on terms, as a strategy on markings.
pub(super) struct View {
    pub name: String,
    pub guarantee: Guarantee,
    pub group: Arc<Group>,
    pub single: OnTerms,
}

impl Strategy for View {
    fn name(&self) -> &str {
        &self.name
    }

    fn guarantee(&self) -> Guarantee {
        self.guarantee
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        Ok(Marking::of_term(&(self.single)(&self.group.eos().term(marking)?)?))
    }
}

/// A strategy, and the way in which a search runs it.
pub(crate) struct Chosen {
    pub strategy: Arc<dyn Strategy>,
    pub route: Route,
}

impl Chosen {
    /// A strategy of the caller's own.
    pub fn outside(group: &Arc<Group>, strategy: Arc<dyn Strategy>) -> Self {
        let own = strategy.clone();
        let canonize =
            move |group: &Group, m: &Nested| group.eos().term(&own.canonize(&Marking::of_term(m))?);
        Self { route: Route::terms(strategy.guarantee(), on_terms(group, canonize)), strategy }
    }
}
