//! Proves systems unbounded, by finding a marking that strictly covers one of its ancestors.
//!
//! Only a few states of each level are compared with their ancestors. On an infinite path all but
//! finitely many markings cover an earlier one, so the samples meet such a marking in the end.

use super::space::Reader;
use super::worker::Chunk;
use super::{Engine, Space, StateId, Trace};
use crate::base::Result;
use crate::net::{Eos, Flat, Marking, PlaceId};
use crate::rewrite::{Mode, Plan};
use crate::term::Bag;

pub(super) struct Watch<'e> {
    engine: &'e Engine,
    plan: &'e Plan,
    orbits: Vec<PlaceId>,
    /// Whether the rule is one of those that are known to be monotone for ≼.
    shipped: bool,
    next_depth: u64,
    /// The work that went into paths which proved nothing.
    wasted: usize,
    random: fastrand::Rng,
}

impl<'e> Watch<'e> {
    /// `None` if nothing can be proved, or if the caller's limits ask for part of an infinite space.
    pub fn new(engine: &'e Engine) -> Option<Self> {
        let (limits, shipped) = (&engine.options.limits, engine.options.rules.shipped().is_some());
        let grows = engine.eos().events.iter().any(|event| {
            event.outer.post.size() + event.inner.post.size()
                > event.outer.pre.size() + event.inner.pre.size()
        });
        let wanted = limits.max_states.is_none() && limits.max_depth.is_none();
        let able = engine.strategy().guarantee().is_exact() && (grows || !shipped);
        let (plan, orbits) =
            (engine.plan.as_ref().filter(|_| wanted && able)?, engine.group().whole.orbits());
        Some(Self {
            engine,
            plan,
            orbits,
            shipped,
            next_depth: 1,
            wasted: 0,
            random: fastrand::Rng::with_seed(0),
        })
    }

    /// Looks at a level that has just been expanded.
    pub fn inspect(
        &mut self,
        space: &Space,
        depth: u64,
        level: &[Chunk],
        heaviest: StateId,
    ) -> Result<Option<Trace>> {
        if depth < self.next_depth {
            return Ok(None);
        }
        self.next_depth = depth + 1 + depth / 16;
        let states: usize = level.iter().map(|(_, range)| range.end).sum();
        let mut samples = vec![heaviest];
        for (shard, range) in level.iter().filter(|(_, range)| !range.is_empty()) {
            let picks: Vec<usize> = match states {
                ..=64 => range.clone().collect(),
                _ => (0..range.len() >> 12).map(|_| self.random.usize(range.clone())).collect(),
            };
            samples.extend(picks.into_iter().map(|index| space.store.id(*shard, index)));
        }
        let mut reader = space.reader();
        for sample in samples {
            let path = space.path(sample);
            if self.wasted > 30_000 + states / 4 || !self.may_cover(&mut reader, &path) {
                continue;
            }
            let run = space.lift(&path)?;
            if let Some(pump) = self.pump(run)? {
                return Ok(Some(pump));
            }
            self.wasted += path.len() * (self.plan.instances.len() + 20);
        }
        Ok(None)
    }

    /// A quick test on the stored forms: whether the last has at least an ancestor's tokens on every
    /// orbit of places, and more on one.
    fn may_cover(&self, reader: &mut Reader, path: &[StateId]) -> bool {
        let Some((&last, ancestors)) = path.split_last() else { return false };
        let weight = reader.weight(last);
        let lighter: Vec<StateId> =
            ancestors.iter().copied().filter(|&id| reader.weight(id) < weight).collect();
        if lighter.is_empty() {
            return false;
        }
        let mut totals = |id: StateId| {
            let mut totals = vec![0u128; self.orbits.len()];
            for entry in reader.marking(id).0 {
                for &(place, count) in [(entry.place, 1)].iter().chain(entry.inner.iter()) {
                    totals[self.orbits[place.index()].index()] +=
                        u128::from(count) * u128::from(entry.count);
                }
            }
            totals
        };
        let last = totals(last);
        lighter.into_iter().any(|id| totals(id).iter().zip(&last).all(|(old, new)| old <= new))
    }

    /// The run with its loop marked, if its last marking covers an earlier one repeatably.
    fn pump(&self, run: Trace) -> Result<Option<Trace>> {
        let markings: Vec<&Marking> = run.markings().collect();
        let (last, eos) = (run.last(), self.engine.eos());
        // The places that the steps from `start` on test, and whether extra inner tokens pass them.
        let (mut tested, mut lenient) = (Bag::new(), self.shipped);
        for start in (0..run.steps.len()).rev() {
            let mode = &run.steps[start];
            let instances =
                self.plan.instances.iter().filter(|instance| instance.event == mode.event);
            instances
                .flat_map(|instance| &instance.below)
                .for_each(|&(place, _)| tested.set(place, 1));
            lenient &= passes_extra_tokens(eos, mode);
            let old = markings[start];
            let covers =
                old.is_within(last) || lenient && Flat::of(old).is_covered_by(&Flat::of(last));
            if covers
                && old != last
                && last.pi1()?.minus(&old.pi1()?).elements().all(|p| tested.count(p) == 0)
            {
                return Ok(Some(Trace { loop_start: Some(start), ..run }));
            }
        }
        Ok(None)
    }
}

/// Whether an event also fires with more inside its net-tokens, and hands the surplus on.
fn passes_extra_tokens(eos: &Eos, mode: &Mode) -> bool {
    mode.event
        .map(|event| eos.event(event))
        .is_some_and(|event| event.inner.inhibit.is_empty() && eos.conserves(&event.outer))
}
