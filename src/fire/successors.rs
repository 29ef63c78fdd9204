//! The one interface between firing and searching: for a state, its edges.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::behaviour::{ActionId, Behaviour};
use super::cached::{Candidates, EnablingCache, PlaceEntries, TokenCache};
use super::direct::PendingPair;
use super::edges::Edges;
use super::machine::{Guards, Runner};
use super::rates::binomial;
use super::stats::Counter;
use crate::base::{Error, Result};
use crate::net::{EventId, Marking, PlaceId};
use crate::rewrite::Plan;
use crate::state::{Item, Layout, Packer};
use crate::term::Nested;

/// A marking in packed form. It is cheap to keep, to compare and to hash, and it has a meaning only
/// to the [`Successors`] that made it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    maker: u64,
    items: Box<[Item]>,
}

/// One mode of an event.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// The event, unless the rule that fired binds no variable of sort `Event`.
    pub event: Option<EventId>,
    /// The number of ways to take the mode's net-tokens from the system places, if equal net-tokens
    /// count as individuals. It is a whole number, exact up to 2⁵³, and infinite past the range of `f64`.
    pub multiplicity: f64,
    /// Where it leads.
    pub next: State,
}

/// The successor function of an [`Engine`](crate::Engine): the compiled rules, with one thread's
/// caches. The engine's own search is built on it, and so can yours be.
///
/// It does not canonize. But under [`Symmetry::Tokens`](crate::Symmetry::Tokens) each net-token is
/// least, and with [`Firing::Symbolic`](crate::Firing::Symbolic) some symmetric modes are left out.
///
/// ```
/// use eosym::{Engine, Eos, Options, Symmetry};
/// use std::collections::HashSet;
///
/// let (eos, mut options) = (Eos::load("specs/ferry.eos")?, Options::default());
/// options.symmetry = Symmetry::Off;
/// let engine = Engine::new(&eos, &options)?;
/// let mut successors = engine.successors()?;
///
/// // A search that goes depth first.
/// let (mut seen, mut open) = (HashSet::new(), vec![successors.state(eos.initial())?]);
/// while let Some(state) = open.pop() {
///     if seen.insert(state.clone()) {
///         open.extend(successors.edges(&state)?.into_iter().map(|edge| edge.next));
///     }
/// }
/// assert_eq!(seen.len(), 30);
/// # Ok::<(), eosym::Error>(())
/// ```
pub struct Successors<'b> {
    pub(super) behaviour: &'b Behaviour,
    pub(crate) packer: Packer,
    /// The packer's layout again, to read while the packer is in use.
    pub(super) layout: Arc<Layout>,
    /// These three hold for the present layout.
    pub(super) cache: TokenCache,
    pub(super) places: PlaceEntries,
    pub(super) enabling: EnablingCache,
    /// These hold for any layout.
    pub(super) runner: Runner<'b>,
    pub(super) guards: Guards,
    pub(super) has_guards: bool,
    /// These three are only room for the work on one state.
    pub(super) candidates: Candidates,
    pub(super) uncached_tokens: Vec<Item>,
    pub(super) pending_pairs: Vec<PendingPair>,
    /// As [`Behaviour::tells_modes`], once [`Successors::edges`] has asked.
    tells_modes: Option<bool>,
    /// It tells the states of this successor function from those of any other.
    id: u64,
}

impl<'b> Successors<'b> {
    pub(crate) fn new(behaviour: &'b Behaviour, packer: Packer) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            behaviour,
            layout: packer.layout.clone(),
            cache: TokenCache::new(behaviour, &packer.layout),
            places: PlaceEntries::default(),
            enabling: EnablingCache::default(),
            packer,
            runner: Runner::new(behaviour),
            guards: Guards::default(),
            has_guards: behaviour.plan.as_ref().is_some_and(Plan::has_guards),
            candidates: Candidates::default(),
            uncached_tokens: Vec::new(),
            pending_pairs: Vec::new(),
            tells_modes: None,
            id: NEXT_ID.fetch_add(1, Relaxed),
        }
    }

    /// Goes on with states in another layout.
    pub(crate) fn set_layout(&mut self, layout: &Arc<Layout>) {
        self.packer.layout = layout.clone();
        self.layout = layout.clone();
        self.cache = TokenCache::new(self.behaviour, layout);
        self.places = PlaceEntries::default();
        self.enabling = EnablingCache::default();
    }

    /// Whether the interpreter has stood in for missing code so often that it takes most of the time.
    pub(crate) fn is_carried_by_interpreter(&self) -> bool {
        /// An interpreted run takes longer than so many compiled states.
        const STATES_FOR_A_RUN: u64 = 10;
        const LEAST_RUNS: u64 = 100;
        let (runs, stats) = (self.runner.uncompiled_runs, &self.runner.stats);
        let states = stats[Counter::StatesByTokens] + stats[Counter::StatesByEnablingTable];
        runs >= LEAST_RUNS && runs * STATES_FOR_A_RUN >= states
    }

    /// Packs a marking.
    pub fn state(&mut self, marking: &Marking) -> Result<State> {
        self.state_of_term(&self.behaviour.eos().term(marking)?)
    }

    pub(crate) fn state_of_term(&mut self, marking: &Nested) -> Result<State> {
        let term = self.behaviour.group.tokens.normalise(marking)?;
        Ok(State { maker: self.id, items: self.packer.tokens.items(&term)?.into() })
    }

    fn items<'s>(&self, state: &'s State) -> Result<&'s [Item]> {
        if state.maker != self.id {
            return Err(Error::Unsupported(
                "the state was made by another successor function".into(),
            ));
        }
        Ok(&state.items)
    }

    /// Unpacks a state.
    pub fn marking(&mut self, state: &State) -> Result<Marking> {
        Ok(Marking::of_term(&self.term(state)?))
    }

    pub(crate) fn term(&mut self, state: &State) -> Result<Nested> {
        Ok(self.packer.tokens.term(self.items(state)?))
    }

    /// The edges out of a state, in no particular order.
    pub fn edges(&mut self, state: &State) -> Result<Vec<Edge>> {
        let (mut words, mut edges) = (Vec::new(), Edges::telling_inputs());
        self.expand_items(self.items(state)?, &mut words, &mut edges)?;
        let edge = |(at, (&action, next)): (usize, (&ActionId, &[u64]))| {
            let mut items = Vec::new();
            self.layout.each_item(next, |item| items.push(item));
            let ways =
                |&item: &Item| binomial(self.layout.count(&words, item), item.count).to_f64();
            Edge {
                event: self.behaviour.event(action),
                multiplicity: edges.inputs(at).iter().map(ways).product(),
                next: State { maker: self.id, items: items.into() },
            }
        };
        let targets =
            edges.actions().iter().zip(edges.states(words.len()).chunks_exact(words.len()));
        Ok(targets.enumerate().map(edge).collect())
    }

    /// Packs a state into `words`, and makes one edge for each of its modes. The layout widens as needed.
    pub(super) fn expand_items(
        &mut self,
        items: &[Item],
        words: &mut Vec<u64>,
        edges: &mut Edges,
    ) -> Result<()> {
        let tells_modes = *self.tells_modes.get_or_insert_with(|| self.behaviour.tells_modes());
        loop {
            words.resize(self.layout.words, 0);
            let expanded = match self.layout.pack(items, words) {
                Ok(()) if tells_modes => self.expand::<0>(words, edges),
                Ok(()) => self.interpret(words, edges),
                Err(halt) => Err(halt),
            };
            match expanded {
                Ok(()) => return Ok(edges.cut.map_or(Ok(()), Err)?),
                Err(halt) => {
                    self.packer.recover_from(halt)?;
                    self.set_layout(&self.packer.layout.clone());
                }
            }
        }
    }

    /// The system places on which the modes of an event depend, ascending. It is `None` if the rule
    /// file may read any, or if another event may outrank this one.
    pub fn reads(&self, event: EventId) -> Option<Vec<PlaceId>> {
        let (eos, ranks) = (self.behaviour.eos(), &self.behaviour.ranks);
        if ranks.iter().any(|&rank| rank > eos.event(event).rank) {
            return None;
        }
        let mut places = Vec::new();
        for instance in self.behaviour.local_instances(Some(event))? {
            places.extend(instance.takes.iter().chain(&instance.below).map(|&(place, _)| place));
            places.extend(instance.guard.iter().flat_map(|guard| eos.system_places_read_by(guard)));
        }
        Some(ascending(places))
    }

    /// The system places that an event may change, ascending. It is `None` if that could be any.
    pub fn writes(&self, event: EventId) -> Option<Vec<PlaceId>> {
        let (plan, mut places) = (self.behaviour.plan.as_ref()?, Vec::new());
        for instance in self.behaviour.local_instances(Some(event))? {
            places.extend(instance.takes.iter().map(|&(place, _)| place));
            places.extend(plan.residual(&self.behaviour.program, instance)?.output_places()?);
        }
        Some(ascending(places))
    }
}

fn ascending(places: impl IntoIterator<Item = PlaceId>) -> Vec<PlaceId> {
    Vec::from_iter(BTreeSet::from_iter(places))
}
