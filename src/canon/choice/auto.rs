//! `auto`: the e-graph for the markings that are shown, while their orbits are small, and the
//! cheapest exact method for each factor of the group in a search.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_bigint::BigUint;

use super::factored::{Factored, Method};
use super::strategy::{Route, on_terms};
use super::{Canon, EGraphPass, Guarantee, chain, graph};
use crate::base::{Error, Result, Stop};
use crate::symmetry::{Count, Graph, Group, Role, Subgroup};
use crate::term::Nested;

/// The images that the e-graph may work out for one request, which takes some ten milliseconds.
const IMAGE_BUDGET: usize = 30_000;

/// The cheapest method for a factor, unless it can be sorted.
///
/// A listed element takes a fraction of a nanosecond for each successor, while the table stays in the
/// processor's cache. Refining takes a microsecond or two. But it tries the rotations of a ring one
/// by one, so a group that is small beside its places is listed too.
pub(super) fn unsorted_method(factor: &Subgroup) -> Method {
    const FEW_ELEMENTS: usize = 4096;
    const CACHED_TABLE: u64 = 1 << 22;
    let is_small = factor.order <= FEW_ELEMENTS.max(16 * factor.places.len()).into();
    match factor.table_size() {
        Some(..=CACHED_TABLE) if is_small => Method::List,
        _ => Method::Refine,
    }
}

pub(crate) struct Auto {
    pub group: Arc<Group>,
    /// `None` if the group permutes object places in too many ways.
    pub(super) factored: Option<Arc<Factored>>,
    egraph: EGraphPass,
    /// nauty on the whole marking. It is slow, but it needs neither factors nor keys.
    pub(super) without_keys: Route,
    /// Set once two different contents of a place have had the same key.
    pub(super) has_collided: AtomicBool,
}

impl Auto {
    pub fn new(group: &Arc<Group>) -> Result<Self> {
        let method = |factor: &Subgroup| match factor.shape {
            Some(_) => Method::Sort,
            None => unsorted_method(factor),
        };
        let factored = graph::plan(group, method)?.map(Arc::new);
        let egraph = EGraphPass::with_budget(group, IMAGE_BUDGET);
        let without_keys = Route::terms(Guarantee::Exact, on_terms(group, graph::by_nauty));
        let has_collided = AtomicBool::new(false);
        Ok(Self { group: group.clone(), factored, egraph, without_keys, has_collided })
    }

    pub fn keys_have_collided(&self) -> bool {
        self.has_collided.load(Relaxed)
    }

    pub(super) fn route(&self) -> Route {
        match &self.factored {
            Some(factored) => Route::Factors(factored.clone()),
            None => self.without_keys.clone(),
        }
    }

    /// The strategy that a search uses for each factor, with that factor.
    pub fn choices(&self) -> Vec<(Canon, &Subgroup)> {
        let Some(factored) = &self.factored else { return vec![(Canon::Graph, &self.group.whole)] };
        let canon = |method: &Method| match method {
            Method::Sort => Canon::Sort,
            Method::List => Canon::Enumerate,
            Method::Refine => Canon::Graph,
        };
        factored.factors.iter().map(|(factor, method)| (canon(method), factor)).collect()
    }

    /// The least marking of a class, as fast as may be.
    pub fn least(&self, marking: &Nested) -> Result<Nested> {
        match &self.factored {
            Some(factored) => {
                factored.best(marking, |_, factor, values| factor.least_values(values))
            }
            None => chain::least(&self.group, marking),
        }
    }

    /// Whether the e-graph can afford so many classes, however large their orbits are.
    pub fn affords(&self, classes: usize) -> bool {
        self.group.order() * classes * self.group.generators().len() <= IMAGE_BUDGET.into()
    }

    /// Whether the orbits of a marking and of each of its net-tokens are small enough. Their sizes
    /// follow from the stabilisers, so nothing is listed in vain.
    fn fits_egraph(&self, marking: &Nested) -> Result<bool> {
        let fits = |group: &Subgroup, graph: &dyn Fn() -> Result<Graph>| -> Result<bool> {
            let most = BigUint::from(IMAGE_BUDGET / (group.generators.len() + 2));
            let fixers = || graph()?.automorphisms(Count::Exactly, &group.budget);
            Ok(group.order <= most || &group.order / fixers()?.order <= most)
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
        match self
            .fits_egraph(&self.group.tokens.normalise(marking)?)?
            .then(|| self.egraph.least(marking))
        {
            None | Some(Err(Error::Stopped(Stop::Orbit))) => self.least(marking),
            Some(least) => least,
        }
    }
}
