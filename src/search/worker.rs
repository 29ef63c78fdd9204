//! One thread's part of a level: expand, canonize, and insert in batches.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use num_bigint::BigUint;

use super::batch::Batch;
use super::store::{REFUSED, Store};
use super::tally::Tally;
use super::{Engine, Job, Met, StateId, StateTest};
use crate::base::{Stop, lock};
use crate::canon::{Canonizer, Passes};
use crate::fire::{ActionId, Edges, Successors};
use crate::state::{Halt, Layout, Packer, accelerated, width};
use crate::symmetry::Count;

/// The edges that are looked up together.
const BATCH: usize = 1024;

/// What the threads share while they work on one level.
pub(super) struct Level<'a> {
    /// The states that are left, with the next ones last.
    pub queue: &'a Mutex<Vec<Range<usize>>>,
    /// How many states there may be.
    pub most: usize,
    /// Whether the orders of stabilisers are wanted.
    pub count: Count,
    /// Whether states must be found in the order of the events that lead to them.
    pub keeps_order: bool,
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
        level.is_over.fetch_or(outcome.is_err(), Relaxed);
        outcome
    }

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
        let met = self
            .goal
            .as_mut()
            .map_or(Ok(Met::NEVER), |test| test(&mut self.successors.packer, state))?;
        if !met.is_certain() {
            self.successors.expand::<W>(state, &mut self.edges)?;
        }
        let is_dead = self.edges.actions().is_empty() && self.edges.cut.is_none();
        if met.given(is_dead) {
            self.found = Some(id);
            return Ok(());
        }
        let (enabled, words) = (self.count_actions(), state.len());
        let order = match self.passes.is_identity() {
            true => None,
            false => self.canonize(level, state)?,
        };
        if level.keeps_order {
            self.edges.sort(words);
        }
        store.enqueue::<W>(&mut self.batch, id, (self.edges.states(words), words))?;
        if let Some(order) = order {
            let totals = self.tally.orbits.entry(order).or_default();
            *totals = (totals.0 + 1, totals.1 + enabled);
        }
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

    /// The number of distinct actions among the edges.
    #[inline(always)]
    fn count_actions(&mut self) -> u64 {
        self.round += 1;
        let (round, rounds) = (self.round, &mut self.enabled_in[..]);
        let is_new =
            |action: &&ActionId| std::mem::replace(&mut rounds[action.index()], round) != round;
        self.edges.actions().iter().filter(is_new).count() as u64
    }

    /// Symmetry is a layer on the edges: it drops some, and canonizes the targets of the others.
    /// Returns the order of the state's stabiliser, if that is wanted.
    #[inline(never)]
    fn canonize(&mut self, level: &Level, state: &[u64]) -> Result<Option<BigUint>, Halt> {
        let (canonizer, packer) = (&mut self.canonizer, &mut self.successors.packer);
        canonizer.observe(packer, state, level.count)?;
        let (start, mut calls) = (self.times_calls.then(Instant::now), 0);
        // Where edges are missing, the one that a redundant edge mirrors may be among them.
        let (is_whole, engine) = (self.edges.cut.is_none(), self.engine);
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
        let order = (level.count == Count::Exactly).then(|| canonizer.stabiliser_order(packer));
        let order = order.transpose()?;
        self.tally.calls += calls;
        self.tally.call_time += start.map(|start| start.elapsed()).unwrap_or_default();
        Ok(order)
    }

    #[inline(always)]
    fn flush<const W: usize>(&mut self, level: &Level, store: &mut Store) -> Result<(), Stop> {
        if self.batch.length == 0 {
            return Ok(());
        }
        let states = store.insert::<W>(&mut self.batch, level.most)?;
        let length = std::mem::take(&mut self.batch.length);
        let mut edges = length as u64;
        if self.keeps_edges || states >= level.most {
            for (&source, &target) in self.batch.sources.iter().zip(&self.batch.targets[..length]) {
                if target == REFUSED {
                    edges -= 1;
                    self.tally.leave_open(source, Stop::MaxStates, self.keeps_edges);
                } else if self.keeps_edges {
                    self.tally.graph.push((source, StateId(target)));
                }
            }
        }
        self.tally.edges += edges;
        let progress = &self.engine.options.progress;
        progress.states.fetch_max(states as u64, Relaxed);
        progress.edges.fetch_add(edges, Relaxed);
        Ok(())
    }
}
