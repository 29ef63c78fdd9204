//! `auto`: the e-graph for single markings with a small orbit, and otherwise the fastest exact
//! method for each factor of the group.

use std::sync::Arc;

use super::factored::{Factored, Method};
use super::strategy::Route;
use super::{Canon, EGraphPass, Guarantee, Strategy, chain, graph};
use crate::base::{Error, Result, Stop};
use crate::net::{Flat, Marking};
use crate::symmetry::{Count, Group, Subgroup};

/// nauty takes a hundred microseconds or more. A listed element takes about a nanosecond for each
/// marking, while its table stays in the processor's cache, and a coset a hundred for each new
/// net-token.
const MOST_ELEMENTS: u32 = 50_000;
const LARGEST_TABLE: u64 = 1 << 22;
const MOST_COSETS: usize = 720;
/// The e-nodes that one marking may take before the e-graph hands over.
const NODE_BUDGET: usize = 30_000;

pub(crate) struct Auto {
    pub group: Arc<Group>,
    /// `None` if the group permutes object places in too many ways.
    factored: Option<Arc<Factored>>,
}

impl Auto {
    pub fn new(group: &Arc<Group>) -> Result<Self> {
        let method = |factor: &Subgroup| {
            let small = factor.order <= MOST_ELEMENTS.into()
                && matches!(factor.table_size(), Some(..=LARGEST_TABLE));
            Ok(match factor.shape {
                Some(_) => Method::Sort,
                None if small => Method::List,
                None => Method::Graph,
            })
        };
        let factored = match Factored::new(Canon::Auto, group, MOST_COSETS, method) {
            Err(Error::NotApplicable { .. }) => None,
            other => Some(Arc::new(other?)),
        };
        Ok(Self { group: group.clone(), factored })
    }

    /// The split that a search uses. One call of nauty for everything beats one for each coset.
    fn split(&self) -> Option<&Arc<Factored>> {
        self.factored.as_ref().filter(|factored| {
            factored.cosets.representatives.len() == 1
                || factored.factors.iter().all(|f| f.1 != Method::Graph)
        })
    }

    pub(super) fn route(&self) -> Route {
        match self.split() {
            Some(factored) => Route::Factors(factored.clone()),
            None => Route::Whole(Arc::new(graph::Labelled(self.group.clone()))),
        }
    }

    /// The strategy that a search uses for each factor, with that factor.
    pub fn choices(&self) -> Vec<(Canon, &Subgroup)> {
        let Some(factored) = self.split() else { return vec![(Canon::Graph, &self.group.whole)] };
        let canon = |method: &Method| match method {
            Method::Sort => Canon::Sort,
            Method::List => Canon::Enumerate,
            Method::Graph => Canon::Graph,
        };
        factored.factors.iter().map(|(factor, method)| (canon(method), factor)).collect()
    }

    /// The least marking of a class, as fast as may be.
    pub fn least(&self, marking: Flat) -> Result<Flat> {
        match &self.factored {
            Some(factored) => factored.best(&marking, Subgroup::least_values),
            None => chain::least(&self.group, marking),
        }
    }

    /// The least marking of a class by the e-graph, or `None` if the orbit does not fit.
    pub fn by_egraph(&self, marking: &Marking) -> Result<Option<Marking>> {
        let normal = self.group.tokens.normalise(Flat::of(marking))?;
        if !self.group.generators().is_empty() {
            let orbit = self.group.order() / self.group.stabiliser(&normal, Count::Exactly)?.order;
            if orbit * (self.group.generators().len() + 2) > NODE_BUDGET.into() {
                return Ok(None);
            }
        }
        match EGraphPass::with_budget(&self.group, NODE_BUDGET).canonize(marking) {
            Err(Error::Stopped(Stop::Orbit)) => Ok(None),
            other => other.map(Some),
        }
    }
}

impl Strategy for Auto {
    fn name(&self) -> &str {
        "auto"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Least
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        match self.by_egraph(marking)? {
            Some(least) => Ok(least),
            None => Ok(self.least(Flat::of(marking))?.marking()),
        }
    }
}
