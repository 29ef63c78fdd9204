//! One thread's part of a level: expand, canonize, and insert in batches.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use num_bigint::BigUint;

use crate::base::{Result, Stop, lock};
use crate::canon::{Auditor, Canonizer, Passes};
use crate::fire::{ActionId, Edges, Successors};
use crate::search::engine::Engine;
use crate::search::job::{Finding, Job, ThreadVisitor};
use crate::search::reduce::Stubborn;
use crate::search::store::{Batch, Enabled, Lookups, REFUSED, Records, StateId, StateView, Store};
use crate::search::tally::Tally;
use crate::state::{Halt, Layout, Packer, accelerated, width};
use crate::symmetry::GroupOrder;

/// The edges that are looked up together.
const BATCH: usize = 1024;

/// What the threads share while they work on one level.
pub(super) struct Level<'a> {
    /// The states that are left, with the next ones last.
    pub queue: &'a Mutex<Vec<Range<usize>>>,
    /// How many states there may be.
    pub most: usize,
    /// Which targets the caller needs.
    pub lookups: Lookups,
    /// Whether the orders of stabilisers are wanted.
    pub stabiliser_orders: GroupOrder,
    /// Whether states must be found in the order of the events that lead to them.
    pub keeps_order: bool,
    /// Whether stubborn sets are to be used, if the job has them.
    pub reduces: bool,
    /// Set when a thread has halted or found the goal.
    pub is_over: AtomicBool,
}

/// A state whose edges wait in the batch.
struct Waiting {
    id: StateId,
    label: u32,
    /// Where its edges end.
    end: usize,
    is_dead: bool,
    is_cut: bool,
}

#[repr(align(128))]
pub(super) struct Worker<'w> {
    engine: &'w Engine,
    passes: &'w Passes<'w>,
    keeps_edges: bool,
    visitor_makes_edges: bool,
    times_calls: bool,
    successors: Successors<'w>,
    canonizer: Canonizer<'w>,
    /// Only the first worker of a search has one.
    pub auditor: Option<Auditor<'w>>,
    thread_visitor: Option<Box<dyn ThreadVisitor + 'w>>,
    stubborn: Option<Stubborn<'w>>,
    /// If edges are kept, the states of the batch.
    waiting: Vec<Waiting>,
    pub records: Records,
    edges: Edges,
    batch: Batch,
    /// How many states there were when the last batch had been stored.
    states: usize,
    /// For each action, the last round in which it was enabled.
    enabled_in: Vec<u64>,
    round: u64,
    /// The edges since the last look at the clock, which costs as much as one of them.
    work: usize,
    /// If it is set, successors go here whole, and are not stored.
    pub outbox: Option<Vec<u64>>,
    pub tally: Tally,
    pub found: Option<StateId>,
}

impl<'w> Worker<'w> {
    pub fn new(
        engine: &'w Engine,
        passes: &'w Passes<'w>,
        job: &Job<'w>,
        packer: &Packer,
    ) -> Result<Self> {
        Ok(Self {
            engine,
            passes,
            keeps_edges: job.keep_edges,
            visitor_makes_edges: job.visitor_makes_edges,
            times_calls: job.time_calls,
            successors: Successors::new(&engine.behaviour, packer.clone()),
            canonizer: Canonizer::new(passes, &packer.layout),
            auditor: None,
            thread_visitor: job
                .visitor
                .map(|visitor| visitor.thread_visitor(engine))
                .transpose()?,
            stubborn: job.dependencies.map(Stubborn::new),
            waiting: Vec::new(),
            records: Records::default(),
            edges: Edges::default(),
            batch: Batch::default(),
            states: 0,
            enabled_in: vec![0; engine.behaviour.actions()],
            round: 0,
            work: 0,
            outbox: None,
            tally: Tally::default(),
            found: None,
        })
    }

    pub fn set_layout(&mut self, layout: &Arc<Layout>) {
        self.successors.set_layout(layout);
        self.canonizer.set_layout(layout);
        self.batch.recent.forget();
    }

    pub fn has_fired(&self, action: usize) -> bool {
        self.enabled_in[action] != 0
    }

    /// Works until the queue is empty or the level is over. What it leaves undone is in the queue.
    pub fn run(&mut self, level: &Level, store: &mut Store) -> Result<(), Halt> {
        self.states = store.len();
        // The first closure is compiled for newer processors, and the second runs on the others.
        let outcome = accelerated(
            (&mut *self, store),
            #[inline(always)]
            |(this, store)| match this.successors.packer.layout.words {
                1 => this.drain::<1>(level, store),
                2 => this.drain::<2>(level, store),
                _ => this.drain::<0>(level, store),
            },
            |(this, store)| this.drain::<0>(level, store),
        );
        if let Some(visitor) = &mut self.thread_visitor {
            self.tally.effort.visitor += visitor.take_work();
        }
        level.is_over.fetch_or(outcome.is_err(), Relaxed);
        if self.successors.is_carried_by_interpreter() {
            self.engine.options.progress.is_interpreted.store(true, Relaxed);
        }
        outcome
    }

    /// The loop of `run`. `W` is the number of words in a state, or 0 if that is known only at run time.
    #[inline(always)]
    fn drain<const W: usize>(&mut self, level: &Level, store: &mut Store) -> Result<(), Halt> {
        let mut state = vec![0; self.successors.packer.layout.words];
        let state = &mut state[..width::<W>(self.successors.packer.layout.words)];
        let (mut range, mut outcome) = (0..0, Ok(()));
        loop {
            if range.is_empty() && !level.is_over.load(Relaxed) {
                range = lock(level.queue).pop().unwrap_or_default();
            }
            let is_done = range.is_empty();
            while !range.is_empty() && self.batch.length < BATCH {
                let id = StateId::new(range.start);
                store.read::<W>(id, state);
                outcome = self.visit::<W>(level, store, id, state);
                if outcome.is_err() || self.found.is_some() {
                    level.is_over.store(true, Relaxed);
                    lock(level.queue).push(std::mem::take(&mut range));
                    break;
                }
                range.start += 1;
            }
            if is_done || self.batch.length >= BATCH {
                self.flush::<W>(level, store)?;
            }
            if is_done {
                return outcome;
            }
        }
    }

    /// Expands one state. Nothing is counted unless all of it succeeds, so it can be done again.
    #[inline(always)]
    fn visit<const W: usize>(
        &mut self,
        level: &Level,
        store: &mut Store,
        id: StateId,
        state: &[u64],
    ) -> Result<(), Halt> {
        self.work += 16 + self.edges.actions().len();
        if self.work > 1024 {
            self.work = 0;
            self.engine.budget().check()?;
        }
        let mut finding = self.inspect(id, state, false)?;
        if !matches!(finding, Finding::Done | Finding::Leaf) {
            self.successors.expand::<W>(state, &mut self.edges)?;
        }
        if finding == Finding::Unsure {
            finding = self.inspect(id, state, true)?;
        }
        if matches!(finding, Finding::Done | Finding::Leaf) {
            if finding == Finding::Done {
                self.found = Some(id);
            }
            return Ok(());
        }
        let is_dead = self.edges.actions().is_empty() && self.edges.cut.is_none();
        if self.visitor_makes_edges
            && let Some(visitor) = &mut self.thread_visitor
        {
            visitor.make_edges(&mut self.successors.packer, state, &mut self.edges)?;
        }
        // `enabled` counts the distinct actions, and `offered` the edges before any are dropped.
        let (enabled, words) = (self.count_actions(), state.len());
        let offered = self.edges.actions().len();
        let reduces = level.reduces && self.edges.cut.is_none() && offered > 0;
        let spared = if reduces { self.reduce(id, state)? } else { 0 };
        let order = if self.passes.is_identity() {
            if self.auditor.is_some() {
                self.audit_unmoved(words)?;
            }
            None
        } else {
            self.canonize(level, state, spared == 0)?
        };
        if level.keeps_order {
            self.edges.sort(words);
        }
        let targets = self.edges.states(words);
        let keys = match self.outbox {
            Some(_) => (targets, words),
            None => store.keys_of::<W>(targets, words)?,
        };
        // Near the limit every target is looked up, since a recent one may have been refused. With
        // several threads one may be refused all the same, and the search then starts again on one.
        let has_room = self.states + self.batch.length + offered <= level.most;
        self.batch.admit(id, keys, if has_room { level.lookups } else { Lookups::All });
        if let Some(order) = order {
            let totals = self.tally.orbits.entry(order).or_default();
            totals.classes += 1;
            totals.firings += enabled;
        }
        let (tally, sizes) = (&mut self.tally, self.successors.packer.layout.sizes(state));
        tally.firings += enabled;
        tally.effort.modes += offered as u64;
        if reduces {
            tally.offered += offered as u64;
            tally.spared += spared as u64;
        }
        if self.keeps_edges {
            let label = if let Finding::Label(label) = finding { label } else { 0 };
            let (end, is_cut) = (self.batch.length, self.edges.cut.is_some());
            self.waiting.push(Waiting { id, label, end, is_dead, is_cut });
        }
        tally.max_in_place = tally.max_in_place.max(sizes.most_on_a_place);
        tally.max_per_marking = tally.max_per_marking.max(sizes.total);
        if let Some(stop) = self.edges.cut {
            tally.cut(stop);
        } else if is_dead {
            tally.dead.push(id);
            self.engine.options.progress.deadlocks.fetch_add(1, Relaxed);
        }
        Ok(())
    }

    /// Shows a state to the job's visitor, before or after its edges are made.
    #[inline(always)]
    fn inspect(&mut self, id: StateId, state: &[u64], is_expanded: bool) -> Result<Finding> {
        let Some(thread_visitor) = &mut self.thread_visitor else { return Ok(Finding::Label(0)) };
        let enabled = match (is_expanded, self.edges.cut) {
            (false, _) => Enabled::Unknown,
            (true, None) => Enabled::Exactly(self.edges.actions()),
            (true, Some(_)) => Enabled::AtLeast(self.edges.actions()),
        };
        thread_visitor.inspect(&mut StateView {
            id,
            packer: &mut self.successors.packer,
            state,
            enabled,
        })
    }

    /// The reduction is a layer on the edges: it keeps those of a stubborn set. Returns how many it drops.
    #[inline(never)]
    fn reduce(&mut self, id: StateId, state: &[u64]) -> Result<usize, Halt> {
        let Some((thread_visitor, stubborn)) =
            self.thread_visitor.as_mut().zip(self.stubborn.as_mut())
        else {
            return Ok(0);
        };
        let (packer, actions) = (&mut self.successors.packer, self.edges.actions());
        let mut view = StateView { id, packer, state, enabled: Enabled::Exactly(actions) };
        thread_visitor.landmarks(&mut view, stubborn.dependencies, &mut stubborn.landmarks)?;
        let offered = actions.len();
        if let Some(kept) = stubborn.choose(&|place| packer.layout.size_on(state, place), actions) {
            let is_kept =
                |action: ActionId| kept.binary_search_by_key(&action.0, |event| event.0).is_ok();
            self.edges.retain(state.len(), |action, _| Ok(is_kept(action)))?;
        }
        self.tally.effort.stubborn_sets += std::mem::take(&mut stubborn.work);
        Ok(offered - self.edges.actions().len())
    }

    /// The number of distinct actions among the edges.
    #[inline(always)]
    fn count_actions(&mut self) -> u64 {
        self.round += 1;
        let (round, rounds) = (self.round, &mut self.enabled_in[..]);
        let is_new =
            |action: &&ActionId| std::mem::replace(&mut rounds[action.index()], round) != round;
        self.edges.actions().iter().filter(is_new).count() as u64
    }

    /// With token-wise symmetry alone, the successors are canonical as they are made, since each of their
    /// net-tokens is least. That is audited too.
    #[inline(never)]
    fn audit_unmoved(&mut self, words: usize) -> Result<()> {
        let Some(auditor) = &mut self.auditor else { return Ok(()) };
        let targets = self.edges.states(words);
        let first = &targets[..targets.len().min(auditor.wanted() * words)];
        auditor.audit_states(&mut self.successors.packer, first, first)
    }

    /// Symmetry is a layer on the edges: it drops some, and canonizes the targets of the others.
    /// Returns the order of the state's stabiliser, if that is wanted.
    #[inline(never)]
    fn canonize(
        &mut self,
        level: &Level,
        state: &[u64],
        has_all: bool,
    ) -> Result<Option<BigUint>, Halt> {
        self.canonizer.observe(&mut self.successors.packer, state, level.stabiliser_orders)?;
        // Where edges are missing or dropped, the one that a redundant edge mirrors may be among them.
        let (is_whole, engine) = (has_all && self.edges.cut.is_none(), self.engine);
        let to_audit = match self.auditor.as_ref().map(Auditor::wanted) {
            Some(wanted @ 1..) => self.first_targets(wanted, is_whole),
            _ => Vec::new(),
        };
        let (canonizer, packer) = (&mut self.canonizer, &mut self.successors.packer);
        let (start, mut calls) = (self.times_calls.then(Instant::now), 0);
        self.edges.retain(state.len(), |action, next| {
            let event = engine.behaviour.event(action);
            if is_whole && event.is_some_and(|event| canonizer.is_redundant(event)) {
                return Ok(false);
            }
            calls += 1;
            if calls % 256 == 0 {
                engine.budget().check()?;
            }
            canonizer.canonize(packer, next).map(|()| true)
        })?;
        let order = match level.stabiliser_orders {
            GroupOrder::Wanted => Some(canonizer.stabiliser_order(packer)?),
            GroupOrder::NotWanted => None,
        };
        self.tally.calls += calls;
        self.tally.effort.canonizations += calls;
        self.tally.call_time += start.map(|start| start.elapsed()).unwrap_or_default();
        if !to_audit.is_empty()
            && let Some(auditor) = &mut self.auditor
        {
            auditor.audit_states(packer, &to_audit, self.edges.states(state.len()))?;
        }
        Ok(order)
    }

    /// A copy of the first targets that `canonize` is about to change. It is kept out of that function,
    /// whose loop runs for every edge.
    #[cold]
    #[inline(never)]
    fn first_targets(&self, most: usize, drops_redundant: bool) -> Vec<u64> {
        let words = self.successors.packer.layout.words;
        let is_kept = |action: ActionId| match self.engine.behaviour.event(action) {
            Some(event) if drops_redundant => !self.canonizer.is_redundant(event),
            _ => true,
        };
        let edges = self.edges.actions().iter().zip(self.edges.states(words).chunks_exact(words));
        let kept = edges.filter(|(action, _)| is_kept(**action)).take(most);
        kept.flat_map(|(_, target)| target).copied().collect()
    }

    /// Looks up the targets of the batch, stores the new ones, and counts the edges.
    #[inline(always)]
    fn flush<const W: usize>(&mut self, level: &Level, store: &mut Store) -> Result<(), Stop> {
        let skipped = std::mem::take(&mut self.batch.skipped);
        let progress = &self.engine.options.progress;
        self.tally.edges += skipped;
        self.tally.effort.lookups += skipped + self.batch.length as u64;
        if self.batch.length == 0 && self.waiting.is_empty() {
            return Ok(());
        }
        if let Some(outbox) = &mut self.outbox {
            let words =
                std::mem::take(&mut self.batch.length) * self.successors.packer.layout.words;
            outbox.extend(&self.batch.keys[..words]);
            return Ok(());
        }
        self.states = store.insert::<W>(&mut self.batch, level.most)?;
        let length = std::mem::take(&mut self.batch.length);
        let mut edges = length as u64;
        if self.states >= level.most {
            edges -=
                self.batch.targets[..length].iter().filter(|&&to| to == REFUSED).count() as u64;
            if edges < length as u64 {
                self.tally.cut(Stop::MaxStates);
            }
        }
        if self.keeps_edges {
            self.record(edges < length as u64);
        }
        self.tally.edges += edges;
        progress.states.fetch_max(self.states as u64, Relaxed);
        progress.edges.fetch_add(edges + skipped, Relaxed);
        Ok(())
    }

    /// Writes down the edges of the batch that has just been looked up.
    #[inline(never)]
    fn record(&mut self, has_refusals: bool) {
        let mut start = 0;
        for Waiting { id, label, end, is_dead, is_cut } in self.waiting.drain(..) {
            let targets = &self.batch.targets[std::mem::replace(&mut start, end)..end];
            if has_refusals && targets.contains(&REFUSED) {
                let stored = Vec::from_iter(targets.iter().copied().filter(|&to| to != REFUSED));
                self.records.push(id, label, true, &stored);
            } else if is_dead {
                self.records.push(id, label, is_cut, &[id.0]);
            } else {
                self.records.push(id, label, is_cut, targets);
            }
        }
    }
}
