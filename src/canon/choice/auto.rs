//! `auto`: the e-graph for the markings that are shown, while their orbits are small, and the
//! cheapest exact method for each factor of the group in a search.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_bigint::BigUint;

use super::prepared::{Route, TermStrategy};
use super::terms::{by_nauty, by_stabiliser_chain};
use crate::base::{Error, Result, Stop};
use crate::canon::factor::{Factored, Method};
use crate::canon::{EGraphPass, Guarantee};
use crate::symmetry::{Graph, Group, GroupOrder, Role, Subgroup};
use crate::term::Nested;

/// It bounds the e-graph's work on one request to some ten milliseconds: beforehand as the size of an
/// orbit times the generators, and then as the e-nodes that an orbit may add.
const IMAGE_BUDGET: usize = 30_000;

/// The default strategy for one group. It also serves every other strategy: it finds the least
/// markings to show, and its factors find the stabilisers of states.
pub(crate) struct Auto {
    pub group: Arc<Group>,
    /// `None` if the group permutes object places in too many ways.
    pub factored: Option<Arc<Factored>>,
    /// Set if a search is faster when it refines under this group than when it tries the cosets.
    pub coupled: Option<Arc<Subgroup>>,
    egraph: EGraphPass,
    /// nauty on the whole marking, where neither of those serves and after a collision of keys.
    pub without_keys: Route,
    /// Set once two different contents of a place have had the same key.
    has_collided: AtomicBool,
}

impl Auto {
    pub fn new(group: &Arc<Group>) -> Result<Self> {
        let nauty = TermStrategy::new("graph", Guarantee::Exact, group, Box::new(by_nauty));
        let factored = Factored::if_faster_than_nauty(group, Method::cheapest)?;
        let coupled = match &factored {
            Some(factored) if factored.is_faster_than_refining() => None,
            _ => group.complement_of_token_wise()?,
        };
        Ok(Self {
            group: group.clone(),
            factored: factored.map(Arc::new),
            coupled: coupled.map(Arc::new),
            egraph: EGraphPass::with_budget(group, IMAGE_BUDGET),
            without_keys: Route::Terms(Arc::new(nauty)),
            has_collided: AtomicBool::new(false),
        })
    }

    /// Makes all later searches do without keys.
    pub fn note_collision(&self) {
        self.has_collided.store(true, Relaxed);
    }

    pub fn keys_have_collided(&self) -> bool {
        self.has_collided.load(Relaxed)
    }

    /// How a search canonizes under `auto`.
    pub(super) fn route(&self) -> Route {
        match (&self.coupled, &self.factored) {
            (Some(coupled), _) => Route::Coupled(coupled.clone()),
            (None, Some(factored)) => Route::Factors(factored.clone()),
            (None, None) => self.without_keys.clone(),
        }
    }

    /// The least marking of a class, as fast as may be.
    pub fn least(&self, marking: &Nested) -> Result<Nested> {
        match &self.factored {
            Some(factored) => {
                factored.least_over_cosets(marking, |factor, keys| factor.group.least_keys(keys))
            }
            None => by_stabiliser_chain(&self.group, marking),
        }
    }

    /// Whether the e-graph can afford so many classes, however large their orbits are.
    pub fn affords(&self, classes: usize) -> bool {
        self.group.order() * classes * self.group.generators().len() <= IMAGE_BUDGET.into()
    }

    /// Whether the orbits of a marking and of each of its net-tokens are small enough. Their sizes
    /// follow from the orbit-stabiliser theorem, so nothing is listed in vain.
    fn fits_egraph(&self, marking: &Nested) -> Result<bool> {
        let fits = |group: &Subgroup, graph: &dyn Fn() -> Result<Graph>| -> Result<bool> {
            let most = BigUint::from(IMAGE_BUDGET / (group.generators.len() + 2));
            let stabiliser = || graph()?.automorphisms(GroupOrder::Wanted, &group.budget);
            Ok(group.order <= most || &group.order / stabiliser()?.order <= most)
        };
        let mut tokens = BTreeSet::new();
        marking.each_within(1, &mut |token, _| {
            if let Some(net) = self.group.eos().type_of(token.place) {
                tokens.insert((net, token.inside().clone()));
            }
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
        if !self.fits_egraph(&self.group.tokens.normalise(marking)?)? {
            return self.least(marking);
        }
        match self.egraph.least(marking) {
            Err(Error::Stopped(Stop::Orbit)) => self.least(marking),
            outcome => outcome,
        }
    }
}
