//! One thread's part of a level: expand, canonize, and insert in batches.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::store::{Batch, Store};
use super::tally::Tally;
use super::{Engine, Job, Met, StateId, StateTest};
use crate::base::{Stop, lock};
use crate::canon::{Canonizer, Passes};
use crate::fire::{Edges, Successors};
use crate::state::{Halt, Layout, Packer, width};
use crate::symmetry::Count;

/// The edges that are looked up together. Their buckets still fit the processor's nearest caches.
const BATCH: usize = 384;

/// What the threads share while they work on one level.
pub(super) struct Level<'a> {
    /// The states that are left, with the next ones last.
    pub queue: &'a Mutex<Vec<Range<usize>>>,
    /// How many states there may be.
    pub most: usize,
    /// Whether the orders of stabilisers are wanted.
    pub count: Count,
    /// Set when a thread has halted or found the goal.
    pub is_over: AtomicBool,
}

#[repr(align(128))]
pub(super) struct Worker<'w> {
    engine: &'w Engine,
    passes: &'w Passes<'w>,
    keeps_edges: bool,
    times_calls: bool,
    successors: Successors<'w>,
    canonizer: Canonizer<'w>,
    goal: Option<StateTest<'w>>,
    edges: Edges,
    batch: Batch,
    /// For each action, the last round in which it was enabled.
    enabled_in: Vec<u64>,
    round: u64,
    /// The edges since the last look at the clock, which costs as much as one of them.
    work: usize,
    pub tally: Tally,
    pub found: Option<StateId>,
}

impl<'w> Worker<'w> {
    pub fn new(engine: &'w Engine, passes: &'w Passes<'w>, job: &Job<'w>, packer: &Packer) -> Self {
        Self {
            engine,
            passes,
            keeps_edges: job.keep_edges,
            times_calls: job.time_calls,
            successors: Successors::new(&engine.behaviour, packer.clone()),
            canonizer: Canonizer::new(passes, &packer.layout),
            goal: job.goal.map(|goal| goal.test(engine.eos())),
            edges: Edges::default(),
            batch: Batch::default(),
            enabled_in: vec![0; engine.behaviour.actions()],
            round: 0,
            work: 0,
            tally: Tally::default(),
            found: None,
        }
    }

    pub fn set_layout(&mut self, layout: &Arc<Layout>) {
        self.successors.set_layout(layout);
        self.canonizer.set_layout(layout);
    }

    pub fn has_fired(&self, action: usize) -> bool {
        self.enabled_in[action] != 0
    }

    /// Works until the queue is empty or the level is over. What it leaves undone is in the queue.
    pub fn run(&mut self, level: &Level, store: &mut Store) -> Result<(), Halt> {
        let outcome = match self.successors.packer.layout.words {
            1 => self.drain::<1>(level, store),
            2 => self.drain::<2>(level, store),
            _ => self.drain::<0>(level, store),
        };
        if outcome.is_err() || self.found.is_some() {
            level.is_over.store(true, Relaxed);
        }
        outcome
    }

    fn drain<const W: usize>(&mut self, level: &Level, store: &mut Store) -> Result<(), Halt> {
        let mut state = vec![0; self.successors.packer.layout.words];
        let state = &mut state[..width::<W>(self.successors.packer.layout.words)];
        let mut outcome = Ok(());
        while outcome.is_ok() && self.found.is_none() && !level.is_over.load(Relaxed) {
            let Some(range) = lock(level.queue).pop() else { break };
            for id in range.clone() {
                if self.batch.len() >= BATCH {
                    self.flush::<W>(level, store)?;
                }
                store.read::<W>(StateId::new(id), state);
                let queued = self.batch.len();
                outcome = self.visit::<W>(level, store, StateId::new(id), state);
                if outcome.is_err() || self.found.is_some() {
                    self.batch.truncate(queued, store);
                    lock(level.queue).push(id..range.end);
                    break;
                }
            }
        }
        self.flush::<W>(level, store)?;
        outcome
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
        self.work += 16 + self.edges.len();
        if self.work > 1024 {
            self.work = 0;
            self.engine.budget().check()?;
        }
        let met = self
            .goal
            .as_mut()
            .map_or(Ok(Met::NEVER), |test| test(&mut self.successors.packer, state))?;
        if !met.is_certain() {
            self.successors.expand::<W>(state, &mut self.edges)?;
        }
        let is_dead = self.edges.len() == 0 && self.edges.cut.is_none();
        if met.given(is_dead) {
            self.found = Some(id);
            return Ok(());
        }
        self.batch.next_source(self.edges.len());
        self.round += 1;
        let enabled = match self.passes.is_identity() {
            true => self.send::<W>(store, id, state.len(), |_, _| Ok(true))?,
            false => self.send_canonical::<W>(level, store, id, state)?,
        };
        let (tally, sizes) = (&mut self.tally, self.successors.packer.layout.sizes(state));
        tally.firings += enabled;
        tally.max_in_place = tally.max_in_place.max(sizes.most_on_a_place);
        tally.max_per_marking = tally.max_per_marking.max(sizes.total);
        if let Some(stop) = self.edges.cut {
            tally.leave_open(id, stop, self.keeps_edges);
        } else if is_dead {
            tally.dead.push(id);
            self.engine.options.progress.deadlocks.fetch_add(1, Relaxed);
        }
        Ok(())
    }

    /// Queues the edges that `prepare` keeps, and returns the number of distinct enabled actions.
    #[inline(always)]
    fn send<const W: usize>(
        &mut self,
        store: &mut Store,
        source: StateId,
        words: usize,
        mut prepare: impl FnMut(
            (&mut Canonizer<'w>, &mut Packer),
            (Option<crate::net::EventId>, &mut [u64]),
        ) -> Result<bool, Halt>,
    ) -> Result<u64, Halt> {
        let mut enabled = 0;
        for (label, next) in self.edges.iter_mut(width::<W>(words)) {
            enabled += u64::from(
                std::mem::replace(&mut self.enabled_in[label.action.index()], self.round)
                    != self.round,
            );
            let event = self.engine.behaviour.event(label.action);
            if prepare((&mut self.canonizer, &mut self.successors.packer), (event, next))? {
                store.enqueue::<W>(&mut self.batch, source, next)?;
            }
        }
        Ok(enabled)
    }

    /// Symmetry is a layer on the edges: it drops some, and canonizes the targets of the others.
    #[inline(never)]
    fn send_canonical<const W: usize>(
        &mut self,
        level: &Level,
        store: &mut Store,
        id: StateId,
        state: &[u64],
    ) -> Result<u64, Halt> {
        self.canonizer.observe(&mut self.successors.packer, state, level.count)?;
        let (start, mut calls) = (self.times_calls.then(Instant::now), 0);
        // Where edges are missing, the one that a redundant edge mirrors may be among them.
        let (is_whole, budget) = (self.edges.cut.is_none(), self.engine.budget());
        let enabled =
            self.send::<W>(store, id, state.len(), |(canonizer, packer), (event, next)| {
                if is_whole && event.is_some_and(|event| canonizer.is_redundant(event)) {
                    return Ok(false);
                }
                calls += 1;
                if calls % 256 == 0 {
                    budget.check()?;
                }
                canonizer.canonize(packer, next).map(|()| true)
            })?;
        if level.count == Count::Exactly {
            let order = self.canonizer.stabiliser_order(&mut self.successors.packer)?;
            let totals = self.tally.orbits.entry(order).or_default();
            *totals = (totals.0 + 1, totals.1 + enabled);
        }
        self.tally.calls += calls;
        self.tally.call_time += start.map(|start| start.elapsed()).unwrap_or_default();
        Ok(enabled)
    }

    #[inline(never)]
    fn flush<const W: usize>(&mut self, level: &Level, store: &mut Store) -> Result<(), Stop> {
        if self.batch.len() == 0 {
            return Ok(());
        }
        let (tally, keeps_edges) = (&mut self.tally, self.keeps_edges);
        let mut edges = self.batch.len() as u64;
        let states =
            store.insert::<W>(&mut self.batch, level.most, |source, target| match target {
                Some(target) if keeps_edges => tally.graph.push((source, target)),
                Some(_) => {}
                None => {
                    edges -= 1;
                    tally.leave_open(source, Stop::MaxStates, keeps_edges);
                }
            })?;
        tally.edges += edges;
        let progress = &self.engine.options.progress;
        progress.states.fetch_max(states as u64, Relaxed);
        progress.edges.fetch_add(edges, Relaxed);
        Ok(())
    }
}
