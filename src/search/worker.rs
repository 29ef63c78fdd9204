//! One thread's part of a level: expand, canonize, and insert in batches.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::expander::{Context, Expander};
use super::shard::hash;
use super::store::{HEADER, Store, width};
use super::tally::Tally;
use super::{Goal, Job, StateId};
use crate::base::{Stop, lock};
use crate::pack::{Halt, Packed};
use crate::symmetry::Count;

/// A shard, and some of its states.
pub(super) type Chunk = (usize, Range<usize>);

/// What the threads share while they work on one level.
pub(super) struct Level<'a> {
    pub context: &'a Context<'a>,
    pub job: &'a Job<'a>,
    pub store: &'a Store,
    pub queue: &'a Mutex<VecDeque<Chunk>>,
    /// How many states there are, and how many there may be.
    pub states: &'a AtomicU64,
    pub most: u64,
    /// Whether the orders of stabilisers are wanted.
    pub count: Count,
    /// Set when a thread has halted or found the goal.
    pub over: AtomicBool,
}

/// Finds the repeats among one state's successors.
#[derive(Default)]
struct Repeats {
    /// Open addressing: the round in which a slot was filled, and the successor's offset.
    slots: Vec<(u64, usize)>,
    round: u64,
}

impl Repeats {
    #[inline(always)]
    fn start(&mut self, successors: usize) {
        if self.slots.len() < 4 * successors {
            self.slots = vec![(0, 0); (4 * successors).next_power_of_two().max(512)];
        }
        self.round += 1;
    }

    #[inline(always)]
    fn is_new(&mut self, hash: u64, all: &[u64], offset: usize, words: usize) -> bool {
        let mask = self.slots.len() - 1;
        let mut at = (hash >> 24) as usize & mask;
        while self.slots[at].0 == self.round {
            if all[self.slots[at].1..][..words] == all[offset..][..words] {
                return false;
            }
            at = (at + 1) & mask;
        }
        self.slots[at] = (self.round, offset);
        true
    }
}

#[repr(align(128))]
pub(super) struct Worker<'c> {
    pub expander: Expander<'c>,
    pub tally: Tally,
    pub found: Option<StateId>,
    /// For each shard, the successors that wait to be inserted.
    batches: Vec<Vec<u64>>,
    repeats: Repeats,
}

impl<'c> Worker<'c> {
    pub fn new(expander: Expander<'c>, shards: usize) -> Self {
        let (tally, repeats) = Default::default();
        Self { expander, tally, found: None, batches: vec![Vec::new(); shards], repeats }
    }

    /// Works until the queue is empty or the level is over. What it leaves undone is in the queue.
    pub fn run(&mut self, level: &Level) -> Packed {
        let outcome = match level.store.words {
            1 => self.dispatch::<1>(level),
            2 => self.dispatch::<2>(level),
            3 => self.dispatch::<3>(level),
            4 => self.dispatch::<4>(level),
            _ => self.dispatch::<0>(level),
        };
        if outcome.is_err() || self.found.is_some() {
            level.over.store(true, Relaxed);
        }
        outcome
    }

    fn dispatch<const W: usize>(&mut self, level: &Level) -> Packed {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
        {
            // SAFETY: the processor has the features that the function is compiled for.
            return unsafe { self.drain_with_avx2::<W>(level) };
        }
        self.drain::<W>(level)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn drain_with_avx2<const W: usize>(&mut self, level: &Level) -> Packed {
        self.drain::<W>(level)
    }

    #[inline(always)]
    fn drain<const W: usize>(&mut self, level: &Level) -> Packed {
        let words = width::<W>(level.store.words);
        let (mut states, mut outcome) = (Vec::new(), Ok(()));
        while outcome.is_ok() && self.found.is_none() && !level.over.load(Relaxed) {
            let Some((shard, range)) = lock(level.queue).pop_front() else { break };
            states.clear();
            states.extend_from_slice(
                &level.store.shard(shard).states[range.start * words..range.end * words],
            );
            for (index, state) in range.clone().zip(states.chunks_exact(words)) {
                outcome = self.visit::<W>(level, level.store.id(shard, index), state);
                if outcome.is_err() || self.found.is_some() {
                    lock(level.queue).push_front((shard, index..range.end));
                    break;
                }
            }
        }
        for shard in 0..self.batches.len() {
            self.flush::<W>(level, shard)?;
        }
        outcome
    }

    /// Expands one state. Nothing is counted unless all of it succeeds, so it can be done again.
    #[inline(always)]
    fn visit<const W: usize>(&mut self, level: &Level, id: StateId, state: &[u64]) -> Packed {
        let words = width::<W>(state.len());
        let expander = &mut self.expander;
        if expander.is_due() {
            level.context.engine.budget().check()?;
        }
        if level.job.goal.is_met_by(|| expander.unpack(state)) {
            self.found = Some(id);
            return Ok(());
        }
        expander.reducer.observe(state, &mut expander.lexicon, level.count)?;
        expander.expand::<W>(state)?;
        let dead = expander.enabled.count == 0;
        let is_goal = match level.job.goal {
            Goal::Deadlock => dead,
            Goal::Either(holds) => holds(&expander.unpack(state), dead),
            Goal::None | Goal::Marking(_) => false,
        };
        if is_goal {
            self.found = Some(id);
            return Ok(());
        }
        let start = level.job.time_calls.then(Instant::now);
        if level.context.plan.is_some() && !expander.reduction.is_identity {
            for next in expander.out.chunks_exact_mut(words) {
                expander.reducer.canonize(next, &mut expander.lexicon)?;
            }
        }
        let tally = &mut self.tally;
        if let Some(start) = start {
            tally.call_time += start.elapsed();
            tally.calls += (expander.out.len() / words) as u64;
        }

        if level.count == Count::Exactly {
            let totals = tally
                .orbits
                .entry(expander.reducer.stabiliser_order(&mut expander.lexicon)?)
                .or_default();
            *totals = (totals.0 + 1, totals.1 + expander.enabled.count);
        }
        tally.firings += expander.enabled.count;
        tally.max_in_place = tally.max_in_place.max(expander.measures.in_place);
        tally.max_per_marking = tally.max_per_marking.max(expander.measures.size);
        if tally.heaviest.is_none_or(|(weight, _)| expander.measures.weight > weight) {
            tally.heaviest = Some((expander.measures.weight, id));
        }
        if dead {
            tally.dead.push(id);
            level.context.engine.options.progress.deadlocks.fetch_add(1, Relaxed);
        }
        self.send::<W>(level, id, words)
    }

    /// Queues the distinct successors for their shards.
    #[inline(always)]
    fn send<const W: usize>(&mut self, level: &Level, parent: StateId, words: usize) -> Packed {
        const BATCH: usize = 1024;
        self.repeats.start(self.expander.out.len() / words);
        for offset in (0..self.expander.out.len()).step_by(words) {
            let next = &self.expander.out[offset..][..words];
            let hash = hash(next);
            if self.repeats.is_new(hash, &self.expander.out, offset, words) {
                let shard = level.store.shard_of(next);
                let batch = &mut self.batches[shard];
                batch.extend_from_slice(&[hash, parent.0.into()]);
                batch.extend_from_slice(next);
                // A shard that is busy is tried again later, up to a point.
                let full = BATCH.min(1 + (64 << 10) / words) * (HEADER + words);
                if batch.len() >= full && (batch.len() >= 8 * full || !level.store.is_busy(shard)) {
                    self.flush::<W>(level, shard)?;
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn flush<const W: usize>(&mut self, level: &Level, shard: usize) -> Packed {
        let (batch, tally, engine) =
            (&mut self.batches[shard], &mut self.tally, level.context.engine);
        if batch.is_empty() {
            return Ok(());
        }
        let room = level.most.saturating_sub(level.states.load(Relaxed));
        let inserted =
            level.store.insert::<W>(shard, batch, room, engine.budget(), |from, to| {
                if level.job.keep_edges {
                    tally.graph.push((from, to));
                }
            })?;
        let edges = (batch.len() / (HEADER + level.store.words)) as u64 - inserted.refused;
        batch.clear();
        tally.edges += edges;
        tally.cut |= inserted.refused > 0;
        let states = level.states.fetch_add(inserted.added, Relaxed) + inserted.added;
        engine.options.progress.states.fetch_max(states, Relaxed);
        engine.options.progress.edges.fetch_add(edges, Relaxed);
        // Which states fit under the limit would depend on the threads' timing.
        let cap = engine.options.limits.max_states.filter(|_| level.store.shards() > 1);
        if cap.is_some_and(|cap| states > cap || inserted.refused > 0 && level.most == cap) {
            return Err(Halt::from(Stop::MaxStates));
        }
        Ok(())
    }
}
