//! A condensed state space.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::store::Store;
use super::tally::Tally;
use super::{Counts, Engine, StateId, Trace};
use crate::base::{Error, Result, Stop, in_parallel};
use crate::canon::{Reducer, Reduction};
use crate::net::{EventId, Flat, Marking};
use crate::pack::{Dictionary, Halt, Lexicon};
use crate::symmetry::Family;

/// Least markings, each with its class.
type Listing = Vec<(Flat, StateId)>;

/// The classes that a search has reached.
pub struct Space<'e> {
    pub(crate) engine: &'e Engine,
    pub(super) store: Store,
    pub(super) reduction: Arc<Reduction>,
    dictionary: Arc<Dictionary>,
    pub(crate) root: StateId,
    pub(super) counts: Counts,
    pub(super) tally: Tally,
    pub(super) fired: Vec<EventId>,
    pub(super) pump: Option<Trace>,
    /// The class that met the job's goal.
    pub(crate) found: Option<StateId>,
}

/// Converts between stored states and markings.
pub(crate) struct Reader<'s> {
    space: &'s Space<'s>,
    reducer: Reducer,
    lexicon: Lexicon,
}

impl Reader<'_> {
    /// The marking that stands for a class in the store. It need not be the least.
    pub fn marking(&mut self, id: StateId) -> Flat {
        self.lexicon.unpack(&self.space.reduction.layout, &self.space.store.state(id))
    }

    /// The tokens of a class, with those inside net-tokens.
    pub fn weight(&mut self, id: StateId) -> u64 {
        let mut weight = 0u64;
        self.space.reduction.layout.each_marked(&self.space.store.state(id), |place, value| {
            weight = weight.saturating_add(self.lexicon.measure(place, value).1);
        });
        weight
    }

    /// The class of any marking, if it is stored.
    pub fn locate(&mut self, marking: &Marking) -> Result<Option<StateId>> {
        let mut state = vec![0; self.space.store.words];
        match self.reducer.form(Flat::of(marking), &mut state, &mut self.lexicon) {
            Ok(()) => Ok(self.space.store.find(&state)),
            Err(Halt::Widen(..)) => Ok(None),
            Err(Halt::Fail(error)) => Err(*error),
        }
    }
}

impl<'e> Space<'e> {
    pub(super) fn new(
        engine: &'e Engine,
        store: Store,
        reduction: Arc<Reduction>,
        dictionary: Arc<Dictionary>,
        root: StateId,
    ) -> Self {
        let (counts, tally, fired, pump, found) = Default::default();
        Self { engine, store, reduction, dictionary, root, counts, tally, fired, pump, found }
    }

    /// The figures.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The least marking of each class, ascending.
    pub fn classes(&self) -> Result<impl ExactSizeIterator<Item = Marking> + use<>> {
        Ok(self.least_of(&self.ids())?.into_iter().map(|(marking, _)| marking.marking()))
    }

    /// The least marking of each class with no successor, ascending.
    pub fn deadlocks(&self) -> Result<impl ExactSizeIterator<Item = Marking> + use<>> {
        Ok(self.least_of(self.dead())?.into_iter().map(|(marking, _)| marking.marking()))
    }

    /// If the search stopped because the system is unbounded, the run that proves it: the steps
    /// from [`Trace::loop_start`] on can be repeated for ever, and add tokens each time.
    pub fn pumping_run(&self) -> Option<&Trace> {
        self.pump.as_ref()
    }

    pub(crate) fn reader(&self) -> Reader<'_> {
        let (reducer, lexicon) =
            (Reducer::new(&self.reduction, None), Lexicon::new(&self.dictionary));
        Reader { space: self, reducer, lexicon }
    }

    pub(crate) fn ids(&self) -> Vec<StateId> {
        self.store.ids().collect()
    }

    pub(crate) fn dead(&self) -> &[StateId] {
        &self.tally.dead
    }

    /// The edges, if the job kept them.
    pub(crate) fn edges(&self) -> &[(StateId, StateId)] {
        &self.tally.graph
    }

    /// The number of canonizations and their time, if the job measured it.
    pub(crate) fn calls(&self) -> (u64, Duration) {
        (self.tally.calls, self.tally.call_time)
    }

    pub(crate) fn path(&self, id: StateId) -> Vec<StateId> {
        self.store.path(id)
    }

    /// The least markings of some classes, ascending.
    pub(crate) fn least_of(&self, ids: &[StateId]) -> Result<Listing> {
        let (least, stopped) = self.least_within_budget(ids)?;
        stopped.map_or(Ok(least), |stop| Err(stop.into()))
    }

    /// As many of them as the budget allows, and why that is not all. If it is spent already, they
    /// are those that can be made in a moment.
    pub(crate) fn least_within_budget(&self, ids: &[StateId]) -> Result<(Listing, Option<Stop>)> {
        const GRACE: Duration = Duration::from_millis(100);
        let start = Instant::now();
        let convert = |ids: &[StateId]| -> Result<(Listing, Option<Stop>)> {
            let (mut reader, mut least) = (self.reader(), Vec::new());
            for &id in ids {
                let in_time = self
                    .engine
                    .budget()
                    .check()
                    .or_else(|stop| if start.elapsed() < GRACE { Ok(()) } else { Err(stop) });
                match in_time
                    .map_err(Error::from)
                    .and_then(|()| self.engine.least(reader.marking(id)))
                {
                    Ok(marking) => least.push((marking, id)),
                    Err(Error::Stopped(stop)) => return Ok((least, Some(stop))),
                    Err(error) => return Err(error),
                }
            }
            Ok((least, None))
        };
        let (mut least, mut stopped) = (Vec::new(), None);
        let shares = ids.chunks(ids.len().div_ceil(self.engine.threads()).max(64));
        for part in in_parallel(shares, convert) {
            let (markings, stop) = part?;
            least.extend(markings);
            stopped = stopped.or(stop);
        }
        least.sort_unstable();
        Ok((least, stopped))
    }

    /// The names of the transitions that fire nowhere, if the search was complete. With symmetry,
    /// one counts as fired if a symmetric one did.
    pub fn unfired(&self) -> Vec<String> {
        let eos = self.engine.eos();
        let by_event = self
            .engine
            .options
            .rules
            .module()
            .rules
            .iter()
            .all(|r| r.statement.event_var().is_some());
        if self.counts.stopped.is_some() || !by_event {
            return Vec::new();
        }
        let mut fired = self.fired.clone();
        let generators = self.engine.group().generators();
        if fired.len() < eos.events().len() && !generators.is_empty() {
            let arcs = |event| {
                let bags =
                    eos.event(event).outer.bags().into_iter().chain(eos.event(event).inner.bags());
                bags.enumerate()
                    .flat_map(|(kind, bag)| bag.iter().map(move |(&p, k)| (p, (kind, k))))
                    .collect()
            };
            let mut orbits = Family::new(eos.events().map(arcs).collect()).orbits(generators);
            let live: rustc_hash::FxHashSet<usize> =
                fired.iter().map(|event| orbits.find(event.index())).collect();
            fired =
                eos.events().filter(|event| live.contains(&orbits.find(event.index()))).collect();
        }
        eos.unfired(fired.into_iter()).into_iter().map(|id| eos.show_transition(id)).collect()
    }
}
