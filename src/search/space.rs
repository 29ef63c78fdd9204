//! A condensed state space.

use std::sync::Arc;
use std::time::Duration;

use super::engine::Engine;
use super::reduce::Savings;
use super::results::Listing;
use super::store::{ClassGraph, ClassReader, StateId, Store};
use super::tally::{Counts, Effort, Tally};
use super::trace::Trace;
use crate::base::{Result, Work};
use crate::canon::{Audit, Auditor, Canonizer, Passes};
use crate::net::{EventId, Marking, PlaceId, TransitionId};
use crate::state::{Demand, Halt, Packer};

/// The classes that a search has reached.
pub struct Space<'e> {
    pub(crate) engine: &'e Engine,
    pub(super) store: Store,
    pub(super) packer: Packer,
    passes: Arc<Passes<'e>>,
    /// The classes with lower numbers have been expanded.
    pub(super) expanded: usize,
    pub(super) counts: Counts,
    pub(super) tally: Tally,
    pub(super) fired: Vec<EventId>,
    pub(super) pump: Option<Trace>,
    /// The class at which the job's visitor was done.
    pub(crate) found: Option<StateId>,
    /// Whether the job's visitor, or the function that is called after each level, has ended the search.
    pub(crate) has_ended_early: bool,
    /// The edges, if the job keeps them.
    pub(crate) graph: ClassGraph,
    pub(super) savings: Savings,
    pub(crate) audit: Audit,
}

impl<'e> Space<'e> {
    /// The space that holds the initial class.
    pub(super) fn start(
        engine: &'e Engine,
        passes: &Arc<Passes<'e>>,
        auditor: Option<&mut Auditor>,
    ) -> Result<Self> {
        let (mut space, initial) = Self::empty(engine, passes, auditor)?;
        space.store.add(&initial, StateId(0))?;
        Ok(space)
    }

    /// A space with no class, and the initial state in its layout.
    pub(super) fn empty(
        engine: &'e Engine,
        passes: &Arc<Passes<'e>>,
        mut auditor: Option<&mut Auditor>,
    ) -> Result<(Self, Vec<u64>)> {
        let mut initial = engine.group().tokens.normalise(&engine.eos().initial_term())?;
        let mut packer = Packer::new(engine.group(), &initial)?;
        // What an inexact strategy stores depends on where it starts, so it starts as is written.
        if let Some(auditor) = &mut auditor
            && let Some(least) = auditor.representative(&initial)?
            && engine.strategy().guarantee().is_exact()
        {
            initial = least;
        }
        let state = packer.with_room(|packer| {
            let mut state = vec![0; packer.layout.words];
            Canonizer::new(passes, &packer.layout).form(&initial, packer, &mut state)?;
            Ok(state)
        })?;
        if let Some(auditor) = auditor {
            auditor.audit_start(&initial, &mut packer, &state)?;
        }
        let store = Store::new(&packer.layout, engine.budget())?;
        let space = Self {
            engine,
            store,
            packer,
            passes: passes.clone(),
            expanded: 0,
            counts: Counts::default(),
            tally: Tally::default(),
            fired: Vec::new(),
            pump: None,
            found: None,
            has_ended_early: false,
            graph: ClassGraph::default(),
            savings: Savings::default(),
            audit: Audit::default(),
        };
        Ok((space, state))
    }

    /// Goes on from a halt if a wider layout cures it. The caller must then do its work again.
    pub(super) fn recover_from(&mut self, halt: Halt) -> Result<()> {
        self.widen(halt.into_demand()?)
    }

    /// Packs the stored states again, so that a place can hold more.
    pub(super) fn widen(&mut self, wanted: (PlaceId, Demand)) -> Result<()> {
        let (budget, Self { store, packer, .. }) = (self.engine.budget(), self);
        budget.check()?;
        let old = &packer.layout;
        let layout = old.widened(wanted, &packer.tokens, store.len(), |f| store.each_state(old, f));
        let repacked = store.repacked(old, &layout, budget);
        *store = repacked
            .map_err(|halt| halt.into_error("a stored state does not fit a wider layout"))?;
        packer.layout = Arc::new(layout);
        Ok(())
    }

    /// The figures.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The markings on which the e-graph has audited the strategy. It considers the initial marking and
    /// the first 63 successors that the search makes canonical. A result that leaves its class or breaks the
    /// strategy's [`Guarantee`](crate::Guarantee) ends the search with [`Error::Unsound`].
    ///
    /// ```
    /// use eosym::{Engine, Eos, Options};
    ///
    /// let engine = Engine::new(&Eos::load("specs/kitchen.eos")?, &Options::default())?;
    /// let space = engine.explore()?;
    /// assert!(space.markings_audited() >= space.counts().states);
    /// assert_eq!(space.markings_skipped(), 0);
    /// # Ok::<(), eosym::Error>(())
    /// ```
    pub fn markings_audited(&self) -> u64 {
        self.audit.audited
    }

    /// The markings that the audit considered and skipped, since their orbits were past its budget.
    pub fn markings_skipped(&self) -> u64 {
        self.audit.skipped
    }

    /// The bytes that the states, the net-tokens and the strategy's tables take.
    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes() + self.packer.tokens.bytes() + self.passes.bytes()
    }

    /// The least marking of each class, ascending.
    pub fn classes(&self) -> Result<impl ExactSizeIterator<Item = Marking> + use<>> {
        Ok(self.markings(self.least_of(&self.ids())?))
    }

    /// The least marking of each class with no successor, ascending.
    pub fn deadlocks(&self) -> Result<impl ExactSizeIterator<Item = Marking> + use<>> {
        Ok(self.markings(self.least_of(self.dead())?))
    }

    fn markings(&self, listing: Listing) -> impl ExactSizeIterator<Item = Marking> + use<> {
        let group = self.engine.group().clone();
        (0..listing.len()).map(move |at| Marking::of_term(&listing.key(at).term(group.eos())))
    }

    /// If the search stopped because the system is unbounded, the run that proves it: the steps
    /// from [`Trace::loop_start`] on can be repeated for ever, and add tokens each time.
    pub fn pumping_run(&self) -> Option<&Trace> {
        self.pump.as_ref()
    }

    pub(crate) fn reader(&self) -> ClassReader<'_> {
        let (layout, store, packer) =
            (&self.packer.layout, self.store.clone(), self.packer.clone());
        ClassReader {
            store,
            packer,
            canonizer: Canonizer::new(&self.passes, layout),
            state: vec![0; layout.words],
        }
    }

    pub(crate) fn ids(&self) -> Vec<StateId> {
        (0..self.store.len()).map(StateId::new).collect()
    }

    pub(crate) fn dead(&self) -> &[StateId] {
        &self.tally.dead
    }

    /// The number of classes so far.
    pub(crate) fn len(&self) -> usize {
        self.store.len()
    }

    /// What it costs to read a state, or to make or look up one of its successors.
    pub(super) fn work_of_a_step(&self) -> Work {
        self.packer.layout.words as Work + 8
    }

    /// What it costs to make some modes, and to reduce, canonize and look up their targets.
    pub(super) fn work_of(&self, effort: Effort) -> Work {
        let moved_places = self.engine.group().automorphisms().places.len() as Work;
        let work_of_a_canonization = 60 + moved_places / 3;
        (effort.modes + effort.lookups) * self.work_of_a_step()
            + effort.canonizations * work_of_a_canonization
            + effort.stubborn_sets
            + effort.visitor
    }

    /// Whether a class has no successor. Unlike `dead`, this is right while the search goes on.
    pub(crate) fn is_dead(&self, id: StateId) -> Result<bool> {
        self.engine.is_dead(&self.reader().marking(id))
    }

    /// Whether stubborn sets have left out some firing.
    pub(crate) fn is_reduced(&self) -> bool {
        self.savings.has_any
    }

    /// Whether the search goes without stubborn sets for now, since they were not worth their time.
    pub(crate) fn reduction_is_paused(&self) -> bool {
        self.expanded < self.savings.resumes_at
    }

    /// The number of canonizations and their time, if the job measured it.
    pub(crate) fn calls(&self) -> (u64, Duration) {
        (self.tally.calls, self.tally.call_time)
    }

    pub(crate) fn path(&self, id: StateId) -> Vec<StateId> {
        self.store.path(id)
    }

    /// The names of the transitions that fire nowhere, if the search was complete. With symmetry,
    /// one counts as fired if a symmetric one did.
    pub fn unfired(&self) -> Vec<String> {
        let eos = self.engine.eos();
        self.unfired_transitions().into_iter().map(|id| eos.show_transition(id)).collect()
    }

    pub(crate) fn unfired_transitions(&self) -> Vec<TransitionId> {
        let (eos, rules) = (self.engine.eos(), &self.engine.rules().module().rules);
        if self.counts.stopped.is_some() || rules.iter().any(|r| r.statement.event_var().is_none())
        {
            return Vec::new();
        }
        let mut fired = self.fired.clone();
        let generators = self.engine.group().generators();
        if fired.len() < eos.events().len() && !generators.is_empty() {
            // Past a limit the orbits are not known, and nothing is claimed.
            let Ok(mut orbits) = self.engine.group().event_orbits() else { return Vec::new() };
            let live: rustc_hash::FxHashSet<usize> =
                fired.iter().map(|event| orbits.find(event.index())).collect();
            fired =
                eos.events().filter(|event| live.contains(&orbits.find(event.index()))).collect();
        }
        eos.unfired(fired.into_iter())
    }
}
