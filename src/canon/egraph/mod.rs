//! `egraph`: saturate a marking under the generators with `egg`, and take the least term of its
//! class. This pass defines the representative, and the other strategies are tested against it.

mod language;
mod orbits;

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use self::orbits::{Orbits, Rewrites};
use crate::base::{Result, lock};
use crate::net::{NetId, Perm};
use crate::symmetry::Group;
use crate::term::{Bag, Elem, Nested};

/// An e-graph is started afresh once it has so many e-nodes, which take about half a gigabyte.
const MOST_KEPT: usize = 1_000_000;

pub(crate) struct EGraphPass {
    pub(super) group: Arc<Group>,
    nodes: usize,
    /// What the calls so far have learned. Each thread takes one while it works.
    learned: Mutex<Vec<(Orbits, TokenOrbits)>>,
}

/// For each type, the orbits of its markings under its token-wise generators.
type TokenOrbits = FxHashMap<NetId, Orbits>;

impl EGraphPass {
    pub fn new(group: &Arc<Group>) -> Self {
        Self::with_budget(group, MOST_KEPT)
    }

    /// A pass that gives [`Stop::Orbit`](crate::Stop::Orbit) when one orbit outgrows `nodes`.
    pub fn with_budget(group: &Arc<Group>, nodes: usize) -> Self {
        Self { group: group.clone(), nodes, learned: Mutex::default() }
    }

    /// A marking of an orbit that has been met before takes one lookup.
    pub fn least(&self, marking: &Nested) -> Result<Nested> {
        let (mut whole, mut tokens) = lock(&self.learned).pop().unwrap_or_default();
        let start = self.normalise(marking, &mut tokens)?;
        let normalise = &mut |token: &Elem| self.turned(token, &mut tokens);
        let least = whole.least(&start, self.rewrites(self.group.generators()), normalise)?;
        if whole.size() + tokens.values().map(Orbits::size).sum::<usize>() < MOST_KEPT {
            lock(&self.learned).push((whole, tokens));
        }
        Ok(least)
    }

    fn rewrites<'r>(&'r self, generators: &'r [Perm]) -> Rewrites<'r> {
        Rewrites { generators, nodes: self.nodes, budget: self.group.budget() }
    }

    /// The least token-wise image of a net-token whose own tokens are least, if its type has such a
    /// group. That group moves no place inside those tokens.
    fn turned(&self, token: &Elem, known: &mut TokenOrbits) -> Result<Option<Elem>> {
        let generators = self.group.tokens.generators(token.place);
        let net = self.group.eos().type_of(token.place).filter(|_| !generators.is_empty());
        let Some(orbits) = net.map(|net| known.entry(net).or_default()) else { return Ok(None) };
        let least = orbits.least(token.inside(), self.rewrites(generators), &mut |_| Ok(None))?;
        Ok(Some(token.holding(least)))
    }

    fn normalise(&self, bag: &Nested, known: &mut TokenOrbits) -> Result<Nested> {
        let may_change = |token: &Elem| {
            self.group
                .eos()
                .type_of(token.place)
                .is_some_and(|net| self.group.tokens.normalises(net))
        };
        if !bag.elements().any(may_change) {
            return Ok(bag.clone());
        }
        let mut least = Vec::new();
        for (token, count) in bag.iter() {
            let inner =
                token.inner.as_ref().map(|inner| self.normalise(inner, known)).transpose()?;
            let token = Elem { inner, ..token.clone() };
            least.push((self.turned(&token, known)?.unwrap_or(token), count));
        }
        Ok(Bag::from_counts(least)?)
    }

    /// The least marking and the generators that lead there, up to token-wise symmetry.
    pub(super) fn prove(&self, marking: &Nested) -> Result<(Nested, Vec<Perm>)> {
        let (generators, mut tokens) = (self.group.generators(), TokenOrbits::default());
        let (start, mut orbits) = (self.normalise(marking, &mut tokens)?, Orbits::with_proofs());
        let normalise = &mut |token: &Elem| self.turned(token, &mut tokens);
        let least = orbits.least(&start, self.rewrites(generators), normalise)?;
        let path = orbits.path(&start, &least, generators);
        Ok((least, path))
    }

    /// The token-wise generators that make a net-token least, if its own tokens are.
    pub(super) fn prove_token(&self, token: &Elem) -> Result<Vec<Perm>> {
        let (generators, mut orbits) =
            (self.group.tokens.generators(token.place), Orbits::with_proofs());
        let least = orbits.least(token.inside(), self.rewrites(generators), &mut |_| Ok(None))?;
        Ok(orbits.path(token.inside(), &least, generators))
    }
}
