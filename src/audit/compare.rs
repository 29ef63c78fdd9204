//! The canonization strategies on one system.

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::{Duration, Instant};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::base::{Error, Result, Stop, table};
use crate::canon::{Canon, Custom, conformance};
use crate::net::{Eos, Marking};
use crate::search::{Counts, Engine, Job, Options, Space};
use crate::symmetry::Symmetry;

/// The time that each strategy has, unless the caller sets another.
const TIMEOUT: Duration = Duration::from_secs(10);
/// The classes on which a built-in strategy's promise is tested. A custom one gets them all.
const SAMPLE: usize = 4;

#[derive(Debug, Default)]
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

/// How one strategy fared in a [`Comparison`].
#[derive(Debug)]
pub struct Row {
    name: String,
    pub(crate) is_exact: bool,
    /// The run, or why there is none.
    pub(crate) run: Result<Run>,
}

impl Row {
    /// The name of the strategy.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The figures of its search, if that was complete.
    pub fn counts(&self) -> Option<&Counts> {
        self.finished().map(|run| &run.counts)
    }

    /// The time of that search, with the time to find the group.
    pub fn time(&self) -> Option<Duration> {
        self.finished().map(|run| run.time)
    }

    /// How it broke its [promise](crate::Guarantee), if it did.
    pub fn fault(&self) -> Option<&str> {
        if let Err(Error::Unsound(fault)) = &self.run { Some(fault) } else { None }
    }

    pub(crate) fn stop(&self) -> Option<Stop> {
        match &self.run {
            Ok(run) => run.counts.stopped,
            Err(Error::Stopped(stop)) => Some(*stop),
            Err(_) => None,
        }
    }

    pub(crate) fn finished(&self) -> Option<&Run> {
        self.run.as_ref().ok().filter(|run| run.counts.stopped.is_none())
    }

    /// Why it has no final figures: a word for JSON, and a phrase.
    pub(crate) fn setback(&self) -> Option<(&'static str, String)> {
        if let Err(Error::NotApplicable { reason, .. }) = &self.run {
            return Some(("not-applicable", format!("does not apply: {reason}")));
        } else if let Some(fault) = self.fault() {
            return Some(("unsound", format!("breaks its promise: {fault}")));
        }
        let (stop, states) = (self.stop()?, self.run.as_ref().map(|run| run.counts.states));
        let so_far = states.map_or(String::new(), |states| format!(" after {states} states"));
        let phrase = match stop {
            Stop::Timeout => format!("ran out of its time budget{so_far}"),
            _ => format!("stopped{so_far}: {stop}"),
        };
        Some((stop.key(), phrase))
    }
}

impl Run {
    pub fn per_call(&self) -> Option<Duration> {
        (self.calls > 0).then(|| self.call_time.div_f64(self.calls as f64))
    }
}

/// The result of [`compare`]. It prints as the table of `eosym compare`.
#[derive(Debug)]
pub struct Comparison {
    rows: Vec<Row>,
    /// The size of the full space, if it could be counted.
    pub(crate) markings: Option<BigUint>,
    pub(crate) notes: Vec<String>,
}

impl Comparison {
    /// The built-in strategies, and then the custom ones.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Whether no strategy broke its promise, and all exact ones that finished found the same space.
    pub fn agrees(&self) -> bool {
        let runs: Vec<&Run> =
            self.rows.iter().filter(|row| row.is_exact).filter_map(Row::finished).collect();
        let listed: Vec<u64> = runs.iter().filter_map(|run| run.classes).collect();
        runs.windows(2).all(|pair| pair[0].counts == pair[1].counts)
            && listed.windows(2).all(|pair| pair[0] == pair[1])
            && self.rows.iter().all(|row| row.fault().is_none())
    }

    pub(crate) fn reduction(&self, run: &Run) -> Option<f64> {
        Some(self.markings.as_ref()?.to_f64()? / run.counts.states as f64)
    }

    fn cells(&self, row: &Row) -> Vec<String> {
        let mut cells = vec![row.name.clone(), if row.is_exact { "yes" } else { "no" }.into()];
        cells.extend(row.setback().map(|(_, phrase)| phrase));
        if let Some(run) = row.finished() {
            let short = |factor: f64| match factor < 1e6 {
                true => format!("{factor:.1}"),
                false => format!("{factor:.1e}"),
            };
            let figures = [
                Some(run.counts.states.to_string()),
                Some(format!("{:.1?}", run.time)),
                run.per_call().map(|time| format!("{time:.1?}")),
                self.reduction(run).map(short),
            ];
            cells.extend(figures.map(|figure| figure.unwrap_or("-".into())));
        }
        cells
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = ["strategy", "exact", "states", "time", "per call", "reduction"];
        let rows = self.rows.iter().map(|row| self.cells(row));
        f.write_str(&table(&Vec::from_iter(
            [head.map(String::from).to_vec()].into_iter().chain(rows),
        )))?;
        if let Some(markings) = &self.markings {
            writeln!(f, "\nThe reduction is from {markings} markings.")?;
        }
        if !self.agrees() {
            writeln!(f, "The exact strategies disagree.")?;
        }
        Ok(())
    }
}

/// Searches a system with each built-in strategy, with [`Options::custom`] and with each of `custom`.
///
/// Each has the limits to itself, and ten seconds unless they set a time. After its search, a custom
/// strategy goes through [`conformance`] on every class, as far as that time allows.
/// [`PackedStrategy`](crate::PackedStrategy) has an example.
pub fn compare(eos: &Eos, options: &Options, custom: &[Custom]) -> Result<Comparison> {
    let mut plain = Options { custom: None, ..options.clone() };
    plain.limits.timeout.get_or_insert(TIMEOUT);
    let built_in = Canon::ALL.iter().map(|&canon| Options { canon, ..plain.clone() });
    let own = options.custom.iter().chain(custom).cloned();
    let all = built_in.chain(own.map(|own| Options { custom: Some(own), ..plain.clone() }));
    let rows: Vec<Row> = all.map(|options| row(eos, &options)).collect::<Result<_>>()?;
    let markings = match rows[0].counts().map(|counts| counts.markings.clone()) {
        Some(None) => {
            let counting = Options { canon: Canon::Auto, symmetry: Symmetry::Initial, ..plain };
            row(eos, &counting)?.run.ok().and_then(|run| run.counts.markings)
        }
        known => known.flatten(),
    };
    let notes = rows[0].run.as_ref().map_or(Vec::new(), |run| run.notes.clone());
    Ok(Comparison { rows, markings, notes })
}

fn row(eos: &Eos, options: &Options) -> Result<Row> {
    let name = options.custom.as_ref().map_or(options.canon.name(), Custom::name).into();
    let (start, engine) = (Instant::now(), Engine::new(eos, options));
    let is_exact = engine.as_ref().map(|engine| engine.strategy().guarantee().is_exact());
    let is_exact = is_exact.unwrap_or(options.custom.is_some() || options.canon != Canon::Descent);
    match engine.and_then(|engine| run(&engine, start)) {
        run
        @ (Ok(_) | Err(Error::NotApplicable { .. } | Error::Stopped(_) | Error::Unsound(_))) => {
            Ok(Row { name, is_exact, run })
        }
        Err(error) => Err(error),
    }
}

fn run(engine: &Engine, start: Instant) -> Result<Run> {
    let space = engine.search(&Job { time_calls: true, ..Job::default() })?;
    let (time, (calls, call_time)) = (start.elapsed(), space.calls());
    let (counts, notes) = (space.counts().clone(), engine.notes().to_vec());
    let least = counts.stopped.is_none().then(|| space.least_of(&space.ids()).ok()).flatten();
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let classes =
        least.map(|least| hasher.hash_one(Vec::from_iter(least.iter().map(|own| &own.0))));
    match test_promise(&space) {
        Ok(()) | Err(Error::Stopped(_)) => {
            Ok(Run { counts, time, calls, call_time, notes, classes })
        }
        Err(error) => Err(error),
    }
}

/// The list of classes shows least markings whatever the strategy has stored, so it alone would not
/// show that a strategy's results are not least.
fn test_promise(space: &Space) -> Result<()> {
    let (engine, ids, mut reader) = (space.engine, space.ids(), space.reader());
    let step = if engine.options.custom.is_some() { 1 } else { ids.len().div_ceil(SAMPLE) };
    let in_time = ids.into_iter().step_by(step).take_while(|_| engine.budget().check().is_ok());
    conformance(
        engine.strategy(),
        engine.group(),
        in_time.map(|id| Marking::of_term(&reader.marking(id))),
    )
}
