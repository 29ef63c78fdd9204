//! `egraph`: saturate a marking under the generators with `egg`, and extract the least term. This
//! pass defines the representative, and the other strategies are tested against it.

mod language;
mod saturate;

use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use self::language::Value;
use self::saturate::{Normalised, Saturation};
use super::{Guarantee, Strategy};
use crate::base::{Result, Stop, lock};
use crate::net::{Entry, Flat, Inner, Marking, Perm};
use crate::symmetry::Group;

/// Whether a saturation also records how it reached the least term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    Record,
    Skip,
}

pub(crate) struct EGraphPass {
    pub(super) group: Arc<Group>,
    nodes: usize,
    least_tokens: Mutex<FxHashMap<Inner, Inner>>,
}

impl EGraphPass {
    pub fn new(group: &Arc<Group>) -> Self {
        Self::with_budget(group, 1_000_000)
    }

    /// A pass that gives [`Stop::Orbit`] when an e-graph outgrows `nodes`.
    pub fn with_budget(group: &Arc<Group>, nodes: usize) -> Self {
        Self { group: group.clone(), nodes, least_tokens: Mutex::default() }
    }

    fn saturation<'a>(
        &'a self,
        generators: &'a [Perm],
        normalised: Normalised,
        proof: Proof,
    ) -> Saturation<'a> {
        let (nodes, budget) = (self.nodes, self.group.budget());
        Saturation { generators, normalised, nodes, budget, explain: proof == Proof::Record }
    }

    /// Saturates one net-token's marking under its token-wise generators.
    pub(super) fn saturate_token(&self, inner: &Inner, proof: Proof) -> Result<(Inner, Vec<Perm>)> {
        let saturation =
            self.saturation(self.group.tokens.generators(inner), Normalised::default(), proof);
        saturation.run(&Value::from_inner(inner)).map(|(least, path)| (least.inner(), path))
    }

    fn least_token(&self, inner: &Inner) -> Result<Inner> {
        if self.group.tokens.generators(inner).is_empty() {
            return Ok(inner.clone());
        }
        if let Some(known) = lock(&self.least_tokens).get(inner) {
            return Ok(known.clone());
        }
        let (least, _) = self.saturate_token(inner, Proof::Skip)?;
        lock(&self.least_tokens).insert(inner.clone(), least.clone());
        Ok(least)
    }

    /// Saturates a marking, each of whose net-tokens stands for all its token-wise images.
    pub(super) fn saturate(&self, marking: &Flat, proof: Proof) -> Result<(Flat, Vec<Perm>)> {
        let least = |entry: &Entry| Ok(Entry { inner: self.least_token(&entry.inner)?, ..*entry });
        let start = Flat::sum(marking.0.iter().map(least).collect::<Result<_>>()?)?;

        let mut normalised = Normalised::default();
        let mut open: Vec<Inner> = start.0.iter().map(|entry| entry.inner.clone()).collect();
        let mut seen = FxHashSet::default();
        while let Some(inner) = open.pop() {
            if self.group.tokens.generators(&inner).is_empty() || !seen.insert(inner.clone()) {
                continue;
            }
            if normalised.len() > self.nodes {
                return Err(Stop::Orbit.into());
            }
            for (number, generator) in self.group.generators().iter().enumerate() {
                let image = self.least_token(&generator.apply_inner(&inner))?;
                normalised.insert((number, Value::from_inner(&inner)), Value::from_inner(&image));
                open.push(image);
            }
        }
        let saturation = self.saturation(self.group.generators(), normalised, proof);
        saturation.run(&Value::from_marking(&start)).map(|(least, path)| (least.marking(), path))
    }
}

impl Strategy for EGraphPass {
    fn name(&self) -> &str {
        "egraph"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Least
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        Ok(self.saturate(&Flat::of(marking), Proof::Skip)?.0.marking())
    }
}
