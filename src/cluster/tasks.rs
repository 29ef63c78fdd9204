//! What a team can be asked: to explore, and to look for a goal.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::Member;
use super::rounds::Rounds;
use super::trouble::Trouble;
use crate::base::{Error, Result, Stop};
use crate::check::{Outcome, ReachabilityQuery};
use crate::net::{EventId, SortKey};
use crate::search::{Counts, Engine, Job, Listing, Shard, Space, StateId, Visitor};
use crate::term::Nested;

/// The classes that an exploration lists.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    All,
    Dead,
}

/// One worker's share of the figures that need not be known during the search.
#[derive(Serialize, Deserialize)]
struct Summary {
    max_in_place: u64,
    max_per_marking: u64,
    fired: Vec<u32>,
    /// The digits of the markings and of the firings.
    unfolded: [Vec<u32>; 2],
}

impl Member {
    /// The bytes that all processes have sent to one another for states and net-tokens.
    pub fn bytes_sent(&mut self) -> Result<u64> {
        Ok(self.post.share(&self.sent)?.into_iter().sum())
    }

    /// The space has the figures of all workers, but no classes. Only worker 0 gets the list.
    pub fn explore<'e>(
        &mut self,
        engine: &'e Engine,
        wanted: Option<Wanted>,
    ) -> Result<(Space<'e>, Option<Listing>)> {
        if let Some(space) = self.probe(engine)? {
            let ids = wanted.map(|kind| {
                if matches!(kind, Wanted::All) { space.ids() } else { space.dead().to_vec() }
            });
            let listing = self.agree(ids.map(|ids| space.least_of(&ids)).transpose())?;
            return Ok((space, listing));
        }
        let (job, passes) = (Job::default(), self.agree(engine.passes())?);
        let shard = self.agree(Shard::new(engine, &passes, &job))?;
        let mut rounds = Rounds::new(self, engine, shard);
        let stopped = stop_of(rounds.search(false, false))?.err();
        let (mut counts, fired) = rounds.summary(engine, stopped, true)?;
        let listing = wanted.map(|wanted| rounds.list(wanted, &mut counts)).transpose()?;
        Ok((rounds.member.agree(engine.gathered(counts, fired, &[], false))?, listing))
    }

    /// The test for unbounded systems needs paths, so each process runs it on the first classes by itself.
    fn probe<'e>(&mut self, engine: &'e Engine) -> Result<Option<Space<'e>>> {
        let space = self.agree(engine.soon_unbounded())?;
        Ok(if self.all_say(space.is_some())? { space } else { None })
    }

    /// Only worker 0 gets the trace. `tell` gets the verdict before that is sought, which takes long.
    pub fn check(&mut self, query: &ReachabilityQuery, tell: impl Fn(Outcome)) -> Result<Outcome> {
        let (engine, visitor) = (&query.engine, query.visitor());
        if self.probe(engine)?.is_some() {
            engine.options.progress.is_unbounded.store(true, Relaxed);
        }
        let job = Job {
            visitor: Some(&visitor),
            dependencies: query.dependencies.as_ref(),
            ..Job::default()
        };
        let passes = self.agree(engine.passes())?;
        let shard = self.agree(Shard::new(engine, &passes, &job))?;
        let mut rounds = Rounds::new(self, engine, shard);
        let found = stop_of(rounds.search(true, query.dependencies.is_some()))?;
        if matches!(found, Ok(Some(_))) {
            tell(query.outcome_before_trace());
        }
        let (counts, fired) = rounds.summary(engine, found.err(), false)?;
        visitor.restart();
        let path: Result<Vec<Nested>, Stop> =
            stop_of(found.ok().flatten().map_or(Ok(Vec::new()), |finder| rounds.path(finder)))?;
        let is_first = rounds.member.post.me() == 0;
        let markings = path.as_deref().unwrap_or_default();
        let space = engine.gathered(counts, fired, markings, rounds.savings.has_any);
        let outcome = space.and_then(|space| match path {
            Ok(path) if is_first || path.is_empty() => query.outcome(&space),
            _ => query.outcome_without_trace(&space, path.err()),
        });
        rounds.member.agree(outcome)
    }
}

/// A limit that all workers have heard of is a result, and no failure.
fn stop_of<T>(outcome: Result<T>) -> Result<Result<T, Stop>> {
    match outcome {
        Err(Error::Stopped(stop)) if stop != Stop::Lost => Ok(Err(stop)),
        other => other.map(Ok),
    }
}

impl Rounds<'_, '_> {
    fn summary(
        &mut self,
        engine: &Engine,
        stopped: Option<Stop>,
        may_unfold: bool,
    ) -> Result<(Counts, Vec<EventId>)> {
        let (fired, (markings, firings), tally) =
            (self.shard.fired(), self.shard.unfolded(), self.shard.tally());
        let unfolded = [markings, firings].map(|count| count.to_u32_digits());
        let summary = Summary {
            max_in_place: tally.max_in_place,
            max_per_marking: tally.max_per_marking,
            fired,
            unfolded,
        };
        let all = self.member.post.share(&summary)?;
        let mut counts = Counts { stopped, ..self.counts.clone() };
        counts.max_in_place = all.iter().map(|part| part.max_in_place).max().unwrap_or(0);
        counts.max_per_marking = all.iter().map(|part| part.max_per_marking).max().unwrap_or(0);
        if may_unfold && stopped.is_none() && engine.counts_markings() {
            let sum =
                |at: usize| all.iter().map(|part| BigUint::from_slice(&part.unfolded[at])).sum();
            (counts.markings, counts.firings) = (Some(sum(0)), Some(sum(1)));
        }
        let fired = BTreeSet::from_iter(all.iter().flat_map(|part| &part.fired));
        Ok((counts, fired.into_iter().map(|&event| EventId(event)).collect()))
    }

    /// Each worker finds the least markings of its own classes. A limit that ends this marks the counts.
    fn list(&mut self, wanted: Wanted, counts: &mut Counts) -> Result<Listing> {
        let ids = match wanted {
            Wanted::Dead => self.shard.tally().dead.clone(),
            Wanted::All => (0..self.kept(counts.states)?).map(StateId::new).collect(),
        };
        let (least, trouble) = match self.shard.space().least_within_budget(&ids) {
            Ok((least, stop)) => (least, stop.map(Trouble::Stopped)),
            Err(error) => (Listing::default(), Some(error.into())),
        };
        let troubles = self.member.post.share(&trouble)?;
        counts.stopped =
            counts.stopped.or(stop_of(self.member.settle(None, troubles.into_iter()))?.err());
        let keys: Vec<SortKey> = least.keys().collect();
        let all = self.member.post.gather(&keys)?;
        let mut listing = Listing::default();
        all.into_iter().flatten().for_each(|key| listing.push(&key, StateId(0)));
        Ok(listing)
    }

    /// How many of this worker's classes are among the first `states` of all, level by level.
    fn kept(&mut self, states: u64) -> Result<usize> {
        let whole = self.levels[self.levels.len() - 1];
        let all: Vec<(usize, usize)> =
            self.member.post.share(&(whole, self.shard.len() - whole))?;
        let in_whole_levels: usize = all.iter().map(|&(whole, _)| whole).sum();
        let at_earlier_workers: usize =
            all[..self.member.post.me()].iter().map(|&(_, last)| last).sum();
        let room = (states as usize).saturating_sub(in_whole_levels + at_earlier_workers);
        Ok(self.shard.len().min(whole + room))
    }
}
