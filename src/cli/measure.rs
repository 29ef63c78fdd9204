//! `eosym measure`

use std::path::PathBuf;

use super::args::Input;
use super::findings::{Findings, Solved};
use super::output::{self, Output};
use super::report::Warned;
use super::series::{self, Sweep, Times};
use super::{Exit, Session, target};
use crate::base::{Error, Result, Stop};
use crate::format::Loader;
use crate::measure::{self, Chain};
use crate::net::Eos;

#[derive(clap::Args)]
#[command(after_help = "\
A measure is mean(N), mean(N at T), time(P), chance(P) or chance(P within T), or the name of one in the file.

Examples:
  eosym measure specs/production.eos
  eosym measure specs/batches.eos 'mean(count(shelf))' 'mean(throughput(gather))'
  eosym measure specs/production.eos 'time(deadlock)' --sweep LINES=1..5 --csv
  eosym measure specs/production.eos reliability --times 0..5000 --plot reliability.svg
  eosym measure specs/production.eos --chain production.drn")]
pub(super) struct Measure {
    #[command(flatten)]
    input: Input,
    /// What to measure [default: all that the file states]
    measures: Vec<String>,
    /// Give each mean at these times, and each chance within them: 0..5000, 0..5000:500 or 1,10,100
    #[arg(long, value_parser = series::times, allow_hyphen_values = true)]
    times: Option<Times>,
    /// Solve for each value of a param: LINES=1..5, RATE=0.1..1:0.1 or N=2,4,8
    #[arg(long, value_name = "NAME=VALUES", value_parser = series::sweep)]
    sweep: Option<Sweep>,
    /// Print the table as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the curves of --times or --sweep
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Write the lumped chain for Storm, with its labels and rewards
    #[arg(long, value_name = "OUT.drn", conflicts_with = "sweep")]
    chain: Option<PathBuf>,
}

/// The measures that are named, or else those of the file that `fits`.
pub(super) fn chosen(
    eos: &Eos,
    texts: &[String],
    fits: impl Fn(&measure::Measure) -> bool,
) -> Result<Vec<measure::Measure>> {
    match texts {
        [] => Ok(eos.measures()?.into_iter().filter(fits).collect()),
        _ => texts.iter().map(|text| measure::Measure::parse(eos, text)).collect(),
    }
}

impl Measure {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        if self.plot.is_some() && self.times.is_none() && self.sweep.is_none() {
            return Err(Error::Unsupported("--plot needs --times or --sweep".into()));
        }
        let mut findings = Findings::new(
            self.sweep.as_ref().map(|own| own.param.clone()),
            self.times.clone().map(|own| own.0),
        );
        let (source, mut warned) = (Loader::source(&self.input.file)?, Warned::default());
        for value in self
            .sweep
            .as_ref()
            .map_or(vec![None], |own| own.values.iter().copied().map(Some).collect())
        {
            let swept =
                self.sweep.as_ref().zip(value).map(|(sweep, value)| (sweep.param.clone(), value));
            let eos = session.loader(swept).read(&source, &self.input.file)?;
            let solved = self.solve(session, &eos, &mut warned);
            match solved {
                // What a sweep has found so far is still worth having.
                Err(Error::Stopped(stop)) if !findings.solved.is_empty() => {
                    findings.stopped = Some(stop)
                }
                _ => findings.add(value, solved?),
            }
            if findings.stopped.is_some_and(|stop| stop != Stop::Accuracy) {
                break;
            }
        }
        if let Some(path) = self
            .plot
            .as_ref()
            .filter(|_| findings.stopped.is_none_or(|stop| stop == Stop::Accuracy))
        {
            target::write(path, &findings.plot()?)?;
        }
        match (session.json(), self.csv) {
            (true, _) => out.json(&findings.json()),
            (_, true) => out.text(findings.csv()),
            _ => findings.print(out),
        }
        out.finish()?;
        findings.stopped.into_iter().for_each(output::incomplete);
        Ok(if findings.stopped.is_some() { Exit::Stopped } else { Exit::Done })
    }

    fn solve(&self, session: &Session, eos: &Eos, warned: &mut Warned) -> Result<Solved> {
        warned.warn(&[&eos.notes, eos.advice()].concat());
        let measures =
            chosen(eos, &self.measures, |own| self.times.is_none() || own.require_curve().is_ok())?;
        if measures.is_empty() && self.chain.is_none() {
            let what = if self.times.is_some() { "mean or chance" } else { "measure" };
            return Err(Error::Unsupported(format!(
                "the file states no {what}; give one, such as 'chance(deadlock within 10)'"
            )));
        }
        measures.iter().filter(|_| self.times.is_some()).try_for_each(|own| own.require_curve())?;
        let options = session.options()?;
        self.plot.iter().chain(&self.chain).try_for_each(|path| target::check(path))?;
        let chain = Chain::new(eos, &measures, &options).inspect_err(|error| {
            if matches!(error, Error::Stopped(Stop::Unbounded)) {
                output::note("`eosym simulate --runs N` estimates a measure with a time on an unbounded system");
            }
        })?;
        warned.warn(chain.notes());
        self.chain.iter().try_for_each(|path| target::write(path, &chain.to_drn()))?;
        let mut solved = Solved::of(&chain);
        for (at, measure) in measures.iter().enumerate() {
            let values = match (&self.times, solved.stopped) {
                (_, Some(stop)) if stop != Stop::Accuracy => Err(stop.into()),
                (Some(times), _) => chain.curve(at, &times.0),
                (None, _) => chain.value(at).map(|value| vec![Some(value)]),
            };
            let values = match values {
                Err(Error::Stopped(stop)) => {
                    solved.stopped = Some(stop);
                    Vec::new()
                }
                values => values?,
            };
            solved.stopped = solved.stopped.or(values.contains(&None).then_some(Stop::Accuracy));
            solved.results.push((measure.name().into(), values));
        }
        Ok(solved)
    }
}
