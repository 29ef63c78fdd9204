//! `egraph`: saturate a marking under the generators with `egg`, and extract the least term. This
//! pass defines the representative, and the other strategies are tested against it.

mod language;
mod saturate;

use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use self::saturate::{Normalised, Saturation};
use crate::base::{Result, Stop, lock};
use crate::net::Perm;
use crate::symmetry::Group;
use crate::term::{Bag, Elem, Nested};

/// Whether a saturation also records how it reached the least term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    Record,
    Skip,
}

pub(crate) struct EGraphPass {
    pub(super) group: Arc<Group>,
    nodes: usize,
    least_markings: Mutex<FxHashMap<Nested, Nested>>,
}

impl EGraphPass {
    pub fn new(group: &Arc<Group>) -> Self {
        Self::with_budget(group, 1_000_000)
    }

    /// A pass that gives [`Stop::Orbit`] when an e-graph outgrows `nodes`.
    pub fn with_budget(group: &Arc<Group>, nodes: usize) -> Self {
        Self { group: group.clone(), nodes, least_markings: Mutex::default() }
    }

    pub fn least(&self, marking: &Nested) -> Result<Nested> {
        Ok(self.saturate(marking, Proof::Skip)?.0)
    }

    fn run(
        &self,
        generators: &[Perm],
        normalised: Normalised,
        start: &Nested,
        proof: Proof,
    ) -> Result<(Nested, Vec<Perm>)> {
        let (nodes, budget) = (self.nodes, self.group.budget());
        Saturation { generators, normalised, nodes, budget, explain: proof == Proof::Record }
            .run(start)
    }

    /// Saturates the marking of one net-token, whose own tokens are least, under its token-wise
    /// generators. Those move no place inside its tokens.
    pub(super) fn saturate_token(&self, token: &Elem, proof: Proof) -> Result<(Nested, Vec<Perm>)> {
        let generators = self.group.tokens.generators(token.place);
        self.run(generators, Normalised::default(), token.inside(), proof)
    }

    fn is_normalised(&self, token: &Elem) -> bool {
        self.group.eos().type_of(token.place).is_some_and(|net| self.group.tokens.normalises(net))
    }

    fn least_token(&self, token: &Elem) -> Result<Elem> {
        if !self.is_normalised(token) {
            return Ok(token.clone());
        }
        if let Some(known) = lock(&self.least_markings).get(token.inside()) {
            return Ok(token.holding(known.clone()));
        }
        let (least, _) =
            self.saturate_token(&token.holding(self.normalise(token.inside())?), Proof::Skip)?;
        lock(&self.least_markings).insert(token.inside().clone(), least.clone());
        Ok(token.holding(least))
    }

    fn normalise(&self, bag: &Nested) -> Result<Nested> {
        let least = bag.iter().map(|(token, count)| Ok((self.least_token(token)?, count)));
        Ok(Bag::from_counts(least.collect::<Result<Vec<_>>>()?)?)
    }

    /// Saturates a marking, each of whose net-tokens stands for all its token-wise images.
    pub(super) fn saturate(&self, marking: &Nested, proof: Proof) -> Result<(Nested, Vec<Perm>)> {
        let start = self.normalise(marking)?;
        let (mut normalised, mut seen) = (Normalised::default(), FxHashSet::default());
        let mut open: Vec<Elem> =
            start.elements().filter(|t| self.is_normalised(t)).cloned().collect();
        while let Some(token) = open.pop() {
            if !seen.insert(token.inside().clone()) {
                continue;
            } else if normalised.len() > self.nodes {
                return Err(Stop::Orbit.into());
            }
            for (number, generator) in self.group.generators().iter().enumerate() {
                let image = self.least_token(&generator.act_on_token(&token))?;
                normalised.insert((number, token.inside().clone()), image.inside().clone());
                open.push(image);
            }
        }
        self.run(self.group.generators(), normalised, &start, proof)
    }
}
