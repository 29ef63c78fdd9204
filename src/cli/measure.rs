//! `eosym measure`

mod distribution;
mod findings;

use std::collections::BTreeMap;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use self::distribution::Distribution;
use self::findings::{Findings, Measured, Solved};
use super::args::Input;
use super::output::{self, Output};
use super::report::Warned;
use super::series::{self, Sweep, Times};
use super::sweep::{Point, Swept, require_svg};
use super::{Exit, Session, target};
use crate::base::{Error, Result, Stop};
use crate::format::Loader;
use crate::measure::{self, Chain};
use crate::net::Eos;

#[derive(clap::Args)]
#[command(after_help = "\
A measure is mean(N), mean(N at T), time(P), chance(P), chance(P U Q), either chance within T, total(N within T),
total(N until P), or the name of one in the file. Measures and constants may be joined by + - * /.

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
    /// Solve for each value of a param: LINES=1..5, RATE=0.1..1:0.1 or N=2,4,8. It may stand twice
    #[arg(long, value_name = "NAME=VALUES", value_parser = series::sweep)]
    sweep: Vec<Sweep>,
    /// List the long-run probability of each class. It then measures only what is named
    #[arg(long, conflicts_with_all = ["sweep", "times"])]
    distribution: bool,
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

/// The measures that could not be read, each with its position among all.
type Unreadable = Vec<(usize, Measured)>;

impl Measure {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        if self.plot.is_some() && self.times.is_none() && self.sweep.is_empty() {
            return Err(Error::Unsupported("--plot needs --times or --sweep".into()));
        } else if self.csv && self.distribution && !self.measures.is_empty() {
            let cause =
                "a CSV file holds one table, so leave out either --distribution or the measures";
            return Err(Error::Unsupported(cause.into()));
        }
        require_svg(self.plot.as_deref())?;
        output::warnings(self.times.as_ref().map_or(&[], |times| &times.warnings));
        let findings = self.findings(session)?;
        output::claim_report();
        // The values took long to get, so they are printed even if the plot cannot be written.
        let drawn = self.plot.iter().try_for_each(|path| target::write(path, &findings.plot()?));
        let has_bad_input = findings.report_failures();
        if session.json() {
            findings.note_bounds();
            out.json(findings.json());
        } else if self.csv {
            findings.note_bounds();
            out.text(findings.csv());
        } else {
            findings.print(out);
        }
        let stopped = findings.swept.stopped();
        out.finish_with(stopped)?;
        drawn?;
        if has_bad_input {
            return Ok(Exit::BadInput);
        }
        Ok(if stopped.is_some() { Exit::Stopped } else { Exit::Done })
    }

    fn times(&self) -> Option<&[f64]> {
        self.times.as_ref().map(|times| &times.values[..])
    }

    fn findings(&self, session: &Session) -> Result<Findings<'_>> {
        let source = Loader::source(&self.input.file)?;
        let mut solver = Solver { args: self, session, warned: Warned::default() };
        let swept = Swept::run(&self.sweep, session, Point::has_timed_out, |params| {
            solver.solve(&session.loader(params).read(&source, &self.input.file)?)
        })?;
        Ok(Findings { swept, times: self.times() })
    }
}

/// What the values of a sweep share.
struct Solver<'s> {
    args: &'s Measure,
    session: &'s Session,
    warned: Warned,
}

impl Solver<'_> {
    fn solve(&mut self, eos: &Eos) -> Result<Solved> {
        self.warned.warn(&[&eos.notes, eos.advice()].concat());
        let (measures, faulty) = self.measures(eos)?;
        self.args.plot.iter().chain(&self.args.chain).try_for_each(|path| target::check(path))?;
        let mut solved = match self.solve_together(eos, &measures) {
            Err(Error::Stopped(Stop::Unbounded)) => self.solve_by_goal(eos, &measures)?,
            solved => solved?,
        };
        for (position, result) in faulty {
            solved.results.insert(position, result);
        }
        Ok(solved)
    }

    /// The measures to solve. In a sweep, one may name a place that only some values have.
    fn measures(&mut self, eos: &Eos) -> Result<(Vec<measure::Measure>, Unreadable)> {
        let Measure { measures: texts, times, sweep, chain, distribution, .. } = self.args;
        let (mut measures, mut faulty) = (Vec::new(), Vec::new());
        if texts.is_empty() && !distribution {
            measures = eos.measures()?;
            measures.retain(|stated| times.is_none() || stated.require_curve().is_ok());
        }
        for (position, text) in texts.iter().enumerate() {
            match measure::Measure::parse(eos, text) {
                Err(error) if !sweep.is_empty() => faulty
                    .push((position, Measured { name: text.trim().into(), curve: Err(error) })),
                measure => measures.push(measure?),
            }
        }
        if measures.is_empty() && chain.is_none() && !distribution {
            let what = if times.is_some() { "mean or chance" } else { "measure" };
            let none = Error::Unsupported(format!(
                "the file states no {what}; give one, such as 'chance(deadlock within 10)'"
            ));
            let first_fault = faulty.into_iter().find_map(|(_, result)| result.curve.err());
            return Err(first_fault.unwrap_or(none));
        }
        measures.iter().for_each(|measure| self.warned.warn(measure.notes()));
        if times.is_some() {
            let stated = eos.measures()?;
            let stated = FxHashSet::from_iter(stated.iter().map(measure::Measure::name));
            for measure in &measures {
                measure.require_curve()?;
                let name = measure.name();
                if measure.horizon().is_some() && !stated.contains(name) {
                    self.warned.warn(&[format!("--times replaces the time in `{name}`")]);
                }
            }
        }
        Ok((measures, faulty))
    }

    /// Builds one chain for all the measures, and solves it for each.
    fn solve_together(&mut self, eos: &Eos, measures: &[measure::Measure]) -> Result<Solved> {
        let options = self.session.options()?;
        let (chain, distribution) = if self.args.distribution {
            let (chain, markings) = Chain::with_markings(eos, measures, &options)?;
            let distribution = Distribution::new(eos, &chain, &markings)?;
            (chain, Some(distribution))
        } else {
            (Chain::new(eos, measures, &options)?, None)
        };
        let times = self.args.times();
        self.warned.warn(chain.notes());
        if let Some(path) = &self.args.chain {
            let file = chain.to_drn_at(times);
            target::write(path, &file.text)?;
            output::warnings(&file.warnings);
        }
        // A late time costs the most, so it comes last, where a time limit takes no other value with it.
        let mut order = Vec::from_iter(0..measures.len());
        order.sort_by_key(|&at| measures[at].horizon().map(f64::to_bits));
        let mut curves = Vec::from_iter(order.into_iter().map(|at| (at, chain.solve(at, times))));
        curves.sort_by_key(|&(at, _)| at);
        let named = |(at, curve): (usize, _)| Measured { name: measures[at].name().into(), curve };
        Ok(Solved {
            states: chain.counts().states,
            edges: chain.counts().edges,
            group_order: chain.group_order().clone(),
            vanishing: (0..chain.counts().states as usize)
                .filter(|&at| chain.is_vanishing(at))
                .count(),
            distribution,
            results: curves.into_iter().map(named).collect(),
            ..Solved::default()
        })
    }

    /// An unbounded system may still have a finite chain before each goal. The figures are those of the
    /// largest such chain.
    fn solve_by_goal(&mut self, eos: &Eos, measures: &[measure::Measure]) -> Result<Solved> {
        let mut by_goal = BTreeMap::<_, Vec<usize>>::new();
        let mut solved = Solved::default();
        for (at, measure) in measures.iter().enumerate() {
            by_goal.entry(measure.end()).or_default().push(at);
            let curve = Err(Stop::Unbounded.into());
            solved.results.push(Measured { name: measure.name().into(), curve });
        }
        // With one goal that has been tried already, and a file holds one chain.
        if by_goal.len() == 1 || self.args.chain.is_some() || self.args.distribution {
            by_goal.clear();
        }
        by_goal.remove(&None);
        for positions in by_goal.values() {
            let alike = Vec::from_iter(positions.iter().map(|&at| measures[at].clone()));
            match self.solve_together(eos, &alike) {
                Ok(part) => {
                    for (&at, result) in positions.iter().zip(part.results) {
                        solved.results[at] = result;
                    }
                    if part.states > solved.states {
                        solved = Solved { results: solved.results, ..part };
                    }
                }
                Err(error) => {
                    positions.iter().for_each(|&at| solved.results[at].curve = Err(error.clone()))
                }
            }
        }
        if solved.states == 0 || solved.results.iter().any(|result| result.curve.is_err()) {
            let advice =
                "`eosym simulate --runs N` estimates a measure with a time on an unbounded system";
            self.warned.warn(&[advice.into()]);
        }
        if solved.states == 0 { Err(Stop::Unbounded.into()) } else { Ok(solved) }
    }
}
