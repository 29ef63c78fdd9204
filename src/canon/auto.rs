//! `auto`: the e-graph for single markings with a small orbit, and otherwise the fastest exact
//! method for each factor of the group.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::factored::{Factored, Method};
use super::strategy::{Route, on_terms};
use super::{Canon, EGraphPass, chain, graph};
use crate::base::{Error, Result, Stop};
use crate::symmetry::{Count, Graph, Group, Role, Subgroup};
use crate::term::Nested;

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
            None => Route::Terms(on_terms(&self.group, graph::canonize)),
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
    pub fn least(&self, marking: &Nested) -> Result<Nested> {
        match &self.factored {
            Some(factored) => factored.best(marking, Subgroup::least_values),
            None => chain::least(&self.group, marking),
        }
    }

    /// The least marking of a class by the e-graph, or `None` if the orbit does not fit.
    pub fn by_egraph(&self, marking: &Nested) -> Result<Option<Nested>> {
        let attempt = || match self.fits_egraph(&self.group.tokens.normalise(marking)?)? {
            true => EGraphPass::with_budget(&self.group, NODE_BUDGET).least(marking).map(Some),
            false => Ok(None),
        };
        match attempt() {
            Err(Error::Stopped(Stop::Orbit)) => Ok(None),
            other => other,
        }
    }

    /// Whether the orbits of a marking and of each of its net-tokens are small enough. Their sizes
    /// follow from the stabilisers, so nothing is listed in vain.
    fn fits_egraph(&self, marking: &Nested) -> Result<bool> {
        let fits = |group: &Subgroup, graph: &dyn Fn() -> Result<Graph>| -> Result<bool> {
            let most = BigUint::from(NODE_BUDGET / (group.generators.len() + 2));
            Ok(group.order <= most
                || &group.order / graph()?.label(Count::Exactly, &group.budget)?.order <= most)
        };
        let mut tokens = BTreeSet::new();
        marking.each_within(1, &mut |token, _| {
            tokens.extend(
                self.group.eos().type_of(token.place).map(|net| (net, token.inside().clone())),
            );
        });
        for (net, inner) in tokens {
            let Some(group) = self.group.tokens.group(net) else { continue };
            let drawn = || {
                let mut graph = group.graph();
                graph.add_tokens(Role::Marking, &inner);
                Ok(graph)
            };
            if !fits(group, &drawn)? {
                return Ok(false);
            }
        }
        fits(&self.group.whole, &|| self.group.draw(marking))
    }

    /// The least marking, by the e-graph where that fits.
    pub fn representative(&self, marking: &Nested) -> Result<Nested> {
        self.by_egraph(marking)?.map_or_else(|| self.least(marking), Ok)
    }
}
