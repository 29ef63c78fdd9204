//! The canonization strategies on one system.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use crate::base::{Error, Result, Stop};
use crate::canon::Canon;
use crate::net::Eos;
use crate::search::{Counts, Engine, Job, Options};
use crate::symmetry::Symmetry;

pub(crate) struct Run {
    pub counts: Counts,
    /// With the time to find the group.
    pub time: Duration,
    pub calls: u64,
    pub call_time: Duration,
    notes: Vec<String>,
    /// A hash of the least markings, if there was time to list them.
    classes: Option<u64>,
}

pub(crate) struct Row {
    pub canon: Canon,
    /// The run, or why there is none.
    pub run: Result<Run>,
}

impl Row {
    pub fn is_exact(&self) -> bool {
        self.canon != Canon::Descent
    }

    pub fn stop(&self) -> Option<Stop> {
        match &self.run {
            Ok(run) => run.counts.stopped,
            Err(Error::Stopped(stop)) => Some(*stop),
            Err(_) => None,
        }
    }

    pub fn finished(&self) -> Option<&Run> {
        self.run.as_ref().ok().filter(|run| run.counts.stopped.is_none())
    }
}

pub(crate) struct Comparison {
    pub rows: Vec<Row>,
    /// The size of the full space, if it could be counted.
    pub markings: Option<BigUint>,
    pub notes: Vec<String>,
}

impl Comparison {
    /// Whether all exact strategies that finished found the same space.
    pub fn agrees(&self) -> bool {
        let runs: Vec<&Run> =
            self.rows.iter().filter(|row| row.is_exact()).filter_map(Row::finished).collect();
        let listed: Vec<u64> = runs.iter().filter_map(|run| run.classes).collect();
        runs.windows(2).all(|pair| pair[0].counts == pair[1].counts)
            && listed.windows(2).all(|pair| pair[0] == pair[1])
    }
}

/// Each search has the whole of `options.limits` to itself.
pub(crate) fn compare(eos: &Eos, options: &Options) -> Result<Comparison> {
    let attempt = |canon, symmetry| {
        let start = Instant::now();
        let run = Engine::new(eos, &Options { canon, symmetry, ..options.clone() })
            .and_then(|engine| run(&engine, start));
        match run {
            Ok(_) | Err(Error::NotApplicable { .. } | Error::Stopped(_)) => Ok(run),
            Err(error) => Err(error),
        }
    };
    let row = |&canon| Ok(Row { canon, run: attempt(canon, options.symmetry)? });
    let rows: Vec<Row> = Canon::ALL.iter().map(row).collect::<Result<_>>()?;
    let markings = match rows[0].finished().map(|run| run.counts.markings.clone()) {
        Some(None) => {
            attempt(Canon::Auto, Symmetry::Initial)?.ok().and_then(|run| run.counts.markings)
        }
        known => known.flatten(),
    };
    let notes = rows[0].run.as_ref().map_or(Vec::new(), |run| run.notes.clone());
    Ok(Comparison { rows, markings, notes })
}

fn run(engine: &Engine, start: Instant) -> Result<Run> {
    let space = engine.search(&Job { time_calls: true, ..Job::default() })?;
    let (time, (calls, call_time)) = (start.elapsed(), space.calls());
    let least =
        space.counts().stopped.is_none().then(|| space.least_of(&space.ids()).ok()).flatten();
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let classes = least
        .map(|least| hasher.hash_one(Vec::from_iter(least.iter().map(|(marking, _)| marking))));
    Ok(Run {
        counts: space.counts().clone(),
        time,
        calls,
        call_time,
        notes: engine.notes().to_vec(),
        classes,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_strategy_that_finds_another_space_is_a_disagreement() {
        let row = |canon, states, classes| {
            let (time, calls, call_time, notes) = Default::default();
            let counts = Counts { states, ..Counts::default() };
            Row { canon, run: Ok(Run { counts, time, calls, call_time, notes, classes }) }
        };
        let agrees = |second| {
            let rows = vec![row(Canon::Auto, 5, Some(1)), second];
            Comparison { rows, markings: None, notes: Vec::new() }.agrees()
        };
        assert!(agrees(row(Canon::Sort, 5, Some(1))) && agrees(row(Canon::Descent, 6, Some(2))));
        assert!(!agrees(row(Canon::Sort, 6, None)) && !agrees(row(Canon::Sort, 5, Some(2))));
    }
}
