//! The built-in strategies, and how each is made for a group.

use std::sync::Arc;

use super::auto::Auto;
use super::prepared::{PreparedStrategy, TermFunction, TermStrategy};
use super::terms::{by_descent, by_nauty, by_stabiliser_chain, descent_steps};
use crate::base::{Error, Result};
use crate::canon::factor::{Factored, MOST_COSETS, Method};
use crate::canon::{EGraphPass, Guarantee, Strategy};
use crate::symmetry::{Group, Subgroup};

/// The most ways to permute object places that `sort` accepts.
const MOST_COSETS_TO_SORT: usize = 5040;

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

    /// The strategy for a group, or [`Error::NotApplicable`].
    pub fn strategy(self, group: &Arc<Group>) -> Result<Arc<dyn Strategy>> {
        Ok(self.prepare(&Arc::new(Auto::new(group)?))?.strategy)
    }

    /// Makes the strategy for the group of `auto`.
    pub(crate) fn prepare(self, auto: &Arc<Auto>) -> Result<PreparedStrategy> {
        use Guarantee::{Exact, Inexact, Least};
        let (name, group) = (self.name(), &auto.group);
        let term_strategy =
            |guarantee, function: TermFunction| TermStrategy::new(name, guarantee, group, function);
        let on_terms = |guarantee, function: TermFunction| {
            PreparedStrategy::on_terms(term_strategy(guarantee, function))
        };
        let mut prepared = match self {
            Self::Auto => {
                let auto = auto.clone();
                on_terms(Least, Box::new(move |_, marking| auto.representative(marking)))
            }
            Self::Egraph => {
                let pass = Arc::new(EGraphPass::new(group));
                let egraph = Some(pass.clone());
                let least = term_strategy(Least, Box::new(move |_, marking| pass.least(marking)));
                PreparedStrategy::on_terms(TermStrategy { egraph, ..least })
            }
            Self::Enumerate => {
                let list = |factor: &Subgroup| factor.require_listable().map(|()| Method::List);
                PreparedStrategy::by_factors(
                    name,
                    Least,
                    Factored::new(name, group, MOST_COSETS, list)?,
                )
            }
            Self::Chain => on_terms(Least, Box::new(by_stabiliser_chain)),
            Self::Sort => {
                let sort = |factor: &Subgroup| sort_method(group, factor);
                let factored = Factored::new(name, group, MOST_COSETS_TO_SORT, sort)?;
                let is_least =
                    factored.factors.iter().all(|factor| factor.group.least_sort().is_some());
                PreparedStrategy::by_factors(name, if is_least { Least } else { Exact }, factored)
            }
            Self::Graph => match Factored::if_faster_than_nauty(group, |_| Method::Refine)? {
                Some(factored) => PreparedStrategy::by_factors(name, Exact, factored),
                None => on_terms(Exact, Box::new(by_nauty)),
            },
            Self::Descent => {
                let steps = descent_steps(group);
                on_terms(Inexact, Box::new(move |group, term| by_descent(group, &steps, term)))
            }
        };
        // `auto` shows least markings, but searches by factors. Under the trivial group every built-in
        // strategy takes that route, which then does nothing. Its route for a coupled group is that of `graph`.
        let is_coupled_graph = self == Self::Graph && auto.coupled.is_some();
        if self == Self::Auto || is_coupled_graph || group.generators().is_empty() {
            prepared.route = auto.route();
        }
        Ok(prepared)
    }
}

/// Sorting, or why it cannot canonize under this factor of the group.
fn sort_method(group: &Group, factor: &Subgroup) -> Result<Method> {
    if factor.wreath.is_some() && factor.listed_parts().is_empty() {
        return Ok(Method::Sort);
    }
    let (order, place) = (&factor.order, group.eos().show_place(factor.places[0]));
    Err(Error::Unsupported(format!(
        "the factor of order {order} that moves `{place}` does not split into symmetric groups on blocks"
    )))
}

impl Auto {
    /// Each factor of the group, with the built-in strategy whose method a search uses for it.
    pub fn choices(&self) -> Vec<(Canon, &Subgroup)> {
        let (Some(factored), None) = (&self.factored, &self.coupled) else {
            return vec![(Canon::Graph, &self.group.whole)];
        };
        let canon = |method: &Method| match method {
            Method::Sort => Canon::Sort,
            Method::List => Canon::Enumerate,
            Method::Refine | Method::User(_) => Canon::Graph,
        };
        factored.factors.iter().map(|factor| (canon(&factor.method), &factor.group)).collect()
    }
}
