//! The timed searches of one strategy.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Instant;

use super::promise::test_promise;
use super::row::{Row, Run};
use crate::base::{Error, Result, Stop};
use crate::canon::Canon;
use crate::net::Eos;
use crate::search::{Engine, Job, Options, Space};
use crate::symmetry::Symmetry;

/// A system, and the options that choose a strategy for it.
pub(super) struct Trial<'t> {
    pub name: &'t str,
    pub eos: &'t Eos,
    pub options: Options,
}

impl Trial<'_> {
    /// Searches, and then tests the strategy's promise on what the search has seen.
    pub fn first_run(&self) -> Result<Row> {
        let is_custom = self.options.custom.is_some();
        let mut is_exact = is_custom || self.options.canon != Canon::Descent;
        let (start, engine) = (Instant::now(), Engine::new(self.eos, &self.options));
        if let Ok(engine) = &engine {
            is_exact = engine.strategy().guarantee().is_exact();
        }
        let searched = engine.as_ref().map_err(Error::clone).and_then(|ready| search(ready, start));
        let (mut run, space) = match searched {
            Ok((run, space)) => (Ok(run), Some(space)),
            Err(error) => (Err(error), None),
        };
        let has_strategy = is_custom || self.options.symmetry != Symmetry::Off;
        let mut classes_tested = 0;
        if has_strategy && matches!(run, Ok(_) | Err(Error::Stopped(_))) {
            if let (Ok(run), Some(space)) = (&mut run, &space) {
                run.classes = hash_of_classes(space);
            }
            match test_promise(self.eos, &self.options, space) {
                Ok(tested) => classes_tested = tested,
                Err(error) => run = Err(error),
            }
        }
        let (name, run) = (self.name.into(), as_result(run)?);
        Ok(Row { name, is_exact, is_custom, classes_tested, reduction: None, run })
    }

    /// Adds a run to a row whose runs have all finished. If this one does not, the row says so, since a
    /// median without the slow runs would flatter the strategy.
    pub fn repeat(&self, row: &mut Row) -> Result<()> {
        let Some(first) = row.finished() else { return Ok(()) };
        let (start, engine) = (Instant::now(), Engine::new(self.eos, &self.options));
        let again = as_result(engine.and_then(|engine| Ok(search(&engine, start)?.0)))?;
        match again {
            Err(Error::Stopped(Stop::Interrupted)) => {}
            Ok(again) if again.counts.stopped == Some(Stop::Interrupted) => {}
            Ok(again) if again.counts.stopped.is_none() => {
                if row.is_exact && again.counts != first.counts {
                    let (name, before, now) = (self.name, &first.counts, &again.counts);
                    row.run = Err(Error::Unsound(format!(
                        "the strategy `{name}` found {} states and {} edges in one run, and {} and {} in another",
                        before.states, before.edges, now.states, now.edges
                    )));
                } else if let Ok(runs) = &mut row.run {
                    runs.times.extend(again.times);
                    runs.call_times.extend(again.call_times);
                    runs.audit_times.extend(again.audit_times);
                }
            }
            unfinished => row.run = unfinished,
        }
        Ok(())
    }
}

/// Separates the errors that are a strategy's result from those that end the comparison.
fn as_result(run: Result<Run>) -> Result<Result<Run>> {
    match run {
        Ok(_) | Err(Error::NotApplicable { .. } | Error::Stopped(_) | Error::Unsound(_)) => Ok(run),
        Err(error) => Err(error),
    }
}

/// Searches with an engine that was begun at `start`.
fn search(engine: &Engine, start: Instant) -> Result<(Run, Space<'_>)> {
    let space = engine.search(&Job { time_calls: true, ..Job::default() })?;
    // On a small system the audit would hide the differences between the strategies.
    let time = start.elapsed().saturating_sub(space.audit.time);
    let (calls, call_time) = space.calls();
    let call_times = if calls == 0 { vec![] } else { vec![call_time.div_f64(calls as f64)] };
    let run = Run {
        counts: space.counts().clone(),
        group_order: engine.group().order().clone(),
        times: vec![time],
        calls,
        call_times,
        audit_times: vec![space.audit.time],
        bytes: space.bytes() as u64,
        notes: engine.notes().to_vec(),
        classes: None,
    };
    Ok((run, space))
}

/// A hash of the least markings of a complete space, if there is time to list them.
fn hash_of_classes(space: &Space) -> Option<u64> {
    if space.counts().stopped.is_some() || !space.engine.strategy().guarantee().is_exact() {
        return None;
    }
    let listing = space.least_of(&space.ids()).ok()?;
    let markings = Vec::from_iter(listing.keys());
    Some(BuildHasherDefault::<DefaultHasher>::default().hash_one(markings))
}
