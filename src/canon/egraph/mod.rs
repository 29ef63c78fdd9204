//! The least marking of a class by equality saturation, with `egg` (Willsey et al., "egg: Fast and
//! extensible equality saturation"). A marking is rewritten by the generators until its orbit is
//! one e-class, and the least term of that is taken. This pass defines the representative, and the
//! other strategies are tested against it.
//!
//! - This file keeps the e-graphs between calls: one for whole markings, and one for each type of
//!   net-token with token-wise symmetry. Start at [`EGraphPass::least`].
//! - `language.rs` has the e-nodes, and the analysis that keeps the least term of each e-class.
//! - `orbits.rs` saturates one orbit.
//! - `explain.rs` turns egg's proofs into steps that a user can follow.
//! - `work.rs` is the budget of an audit.

pub(super) mod explain;
mod language;
mod orbits;
mod work;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use self::orbits::{Orbits, Rewrites, steps_to_saturate};
pub(crate) use self::work::Work;
use crate::base::{Result, lock};
use crate::net::{NetId, Perm};
use crate::symmetry::Group;
use crate::term::{Bag, Elem, Nested};

/// The most e-nodes that one orbit may add, and that one thread's e-graphs may have and still be
/// kept. With small markings they take about half a gigabyte.
const MOST_NODES: usize = 1_000_000;

/// The most bytes in all e-graphs that a pass keeps between calls. It matters for wide markings,
/// whose e-nodes are large, and for many threads.
const MOST_KEPT_BYTES: usize = 1 << 30;

pub(crate) struct EGraphPass {
    group: Arc<Group>,
    /// The most e-nodes that one orbit may add.
    nodes: usize,
    /// What all calls together may still do.
    pub(super) work: Work,
    most_bytes: AtomicUsize,
    /// What the calls so far have learned. Each thread takes one while it works.
    learned: Mutex<Vec<Learned>>,
}

/// The orbits that one thread has saturated.
#[derive(Default)]
struct Learned {
    whole: Orbits,
    tokens: TokenOrbits,
    /// Their bytes, as of the last call.
    bytes: usize,
}

/// For each type, the orbits of its markings under its token-wise generators.
type TokenOrbits = FxHashMap<NetId, Orbits>;

impl EGraphPass {
    pub fn new(group: &Arc<Group>) -> Self {
        Self::with_budget(group, MOST_NODES)
    }

    /// A pass that gives [`Stop::Orbit`](crate::Stop::Orbit) when one orbit outgrows `nodes`.
    pub fn with_budget(group: &Arc<Group>, nodes: usize) -> Self {
        Self {
            group: group.clone(),
            nodes,
            work: Work::unlimited(),
            most_bytes: AtomicUsize::new(0),
            learned: Mutex::default(),
        }
    }

    /// A pass that gives that error once its work is spent.
    pub(super) fn with_work(group: &Arc<Group>, work: Work) -> Self {
        Self { work, ..Self::new(group) }
    }

    /// The most bytes that the e-graphs of one thread have held.
    pub(super) fn most_bytes(&self) -> usize {
        self.most_bytes.load(Relaxed)
    }

    /// The fewest steps of work for an orbit of so many markings, with so many distinct tokens
    /// each.
    pub(super) fn steps_to_saturate(&self, members: usize, tokens: usize) -> usize {
        steps_to_saturate(members, tokens, self.group.generators().len())
    }

    /// The least marking of a class. A marking of an orbit that has been met before takes one
    /// lookup.
    pub fn least(&self, marking: &Nested) -> Result<Nested> {
        self.with_learned(|whole, tokens| {
            let start = self.normalise(marking, tokens)?;
            let normalise = &mut |token: &Elem| self.least_token(token, tokens);
            whole.least(&start, self.rewrites(self.group.generators()), normalise)
        })
    }

    /// The marking with each net-token replaced by its least token-wise image.
    pub(super) fn normal_form(&self, marking: &Nested) -> Result<Nested> {
        self.with_learned(|_, tokens| self.normalise(marking, tokens))
    }

    /// The least marking for a normal form, if its orbit has been saturated.
    pub(super) fn known_least(&self, normal: &Nested) -> Result<Option<Nested>> {
        self.with_learned(|whole, _| whole.known_least(normal, &self.work))
    }

    /// The marking that was found last in the saturated orbit of a normal form.
    pub(super) fn last_member(&self, normal: &Nested) -> Result<Nested> {
        self.with_learned(|whole, _| whole.last_member(normal))
    }

    /// Runs a task on e-graphs that no other thread is using, and keeps them if the bounds allow.
    /// After an error they may hold part of an orbit, so they are then forgotten.
    fn with_learned<T>(
        &self,
        task: impl FnOnce(&mut Orbits, &mut TokenOrbits) -> Result<T>,
    ) -> Result<T> {
        let Learned { mut whole, mut tokens, .. } = lock(&self.learned).pop().unwrap_or_default();
        let outcome = task(&mut whole, &mut tokens);
        let bytes = whole.bytes() + tokens.values().map(Orbits::bytes).sum::<usize>();
        if bytes > self.most_bytes() {
            self.most_bytes.fetch_max(bytes, Relaxed);
        }
        let done = outcome?;
        let nodes = whole.size() + tokens.values().map(Orbits::size).sum::<usize>();
        let mut kept = lock(&self.learned);
        let kept_bytes: usize = kept.iter().map(|learned| learned.bytes).sum();
        let fits = nodes < MOST_NODES && kept_bytes + bytes <= MOST_KEPT_BYTES;
        // An audit takes what the e-graph does not know to be in another class, so its e-graph must
        // never forget. The limit on its work bounds it instead.
        if fits || self.work.is_limited() {
            kept.push(Learned { whole, tokens, bytes });
        }
        Ok(done)
    }

    fn rewrites<'r>(&'r self, generators: &'r [Perm]) -> Rewrites<'r> {
        Rewrites { generators, nodes: self.nodes, budget: self.group.budget(), work: &self.work }
    }

    /// The least token-wise image of a net-token whose own tokens are least, if its type has such a
    /// group. That group moves no place inside those tokens.
    fn least_token(&self, token: &Elem, known: &mut TokenOrbits) -> Result<Option<Elem>> {
        let generators = self.group.tokens.generators(token.place);
        let Some(net) = self.group.eos().type_of(token.place) else { return Ok(None) };
        if generators.is_empty() {
            return Ok(None);
        }
        let orbits = known.entry(net).or_default();
        let least = orbits.least(token.inside(), self.rewrites(generators), &mut |_| Ok(None))?;
        Ok(Some(token.holding(least)))
    }

    /// As `normal_form`, from the inside out. It does not use the normalisation in `symmetry`, so
    /// that it can serve as a test of that.
    fn normalise(&self, bag: &Nested, known: &mut TokenOrbits) -> Result<Nested> {
        if !bag.elements().any(|token| self.group.tokens.may_change(token)) {
            return Ok(bag.clone());
        }
        let mut least = Vec::new();
        for (token, count) in bag.iter() {
            let inner =
                token.inner.as_ref().map(|inner| self.normalise(inner, known)).transpose()?;
            let token = Elem { inner, ..token.clone() };
            least.push((self.least_token(&token, known)?.unwrap_or(token), count));
        }
        Ok(Bag::from_counts(least)?)
    }

    /// The least marking and the generators that lead there, up to token-wise symmetry.
    fn prove(&self, marking: &Nested) -> Result<(Nested, Vec<Perm>)> {
        let (generators, mut tokens) = (self.group.generators(), TokenOrbits::default());
        let (start, mut orbits) = (self.normalise(marking, &mut tokens)?, Orbits::with_proofs());
        let normalise = &mut |token: &Elem| self.least_token(token, &mut tokens);
        let least = orbits.least(&start, self.rewrites(generators), normalise)?;
        let path = orbits.path(&start, &least, generators);
        Ok((least, path))
    }

    /// The token-wise generators that make a net-token least, if its own tokens are.
    fn prove_token(&self, token: &Elem) -> Result<Vec<Perm>> {
        let (generators, mut orbits) =
            (self.group.tokens.generators(token.place), Orbits::with_proofs());
        let least = orbits.least(token.inside(), self.rewrites(generators), &mut |_| Ok(None))?;
        Ok(orbits.path(token.inside(), &least, generators))
    }
}
