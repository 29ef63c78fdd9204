//! `eosym check`

mod questions;
mod report;
mod sweep;

use std::path::PathBuf;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use self::questions::Questions;
use self::report::{Report, abridged, print_table, to_rows};
use super::args::{Input, Processes};
use super::output::{self, Output};
use super::report::{Figures, Warned};
use super::series::{self, Sweep};
use super::{Exit, Session};
use crate::base::{Error, Result, Stop};
use crate::check::{Answer, Answers, Verdict, check_each, check_one};
use crate::logic::{Fairness, Property, Question};
use crate::net::Eos;
use crate::search::{Options, Reduce};
use crate::symmetry::Symmetry;

#[derive(clap::Args)]
#[command(after_help = "\
With no property given, it checks all that the file states. Names and property flags may repeat.

Examples:
  eosym check specs/mutex.eos
  eosym check specs/mutex.eos exclusion served
  eosym check specs/ring.eos --deadlock-free --live
  eosym check specs/mutex.eos --invariant 'sum(i in 1..N: count(critical(i))) <= 1'
  eosym check specs/kitchen.eos --reach 'count(S(2)[p5]) > 0' --bound 'count(Recipe.p3)'
  eosym check specs/mutex.eos --ltl '[] (count(waiting(1)) > 0 -> <> enabled(leave(1)))' --fair strong
  eosym check specs/turns.eos --each x:Clerk --ltl '[] <> count(x@desk) > 0' --fair strong
  eosym check specs/ring.eos --deadlock-free --sweep N=2..6
  eosym check model.pnml --properties CTLFireability.xml")]
pub(super) struct Check {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    questions: Questions,
    /// Let only the runs that are fair to each transition count for LTL formulas
    #[arg(long, value_enum)]
    fair: Option<Fairness>,
    /// Check --invariant and --ltl for every token of a net. They may then use count(x.a) and count(x@p)
    #[arg(long, value_name = "x:NET")]
    each: Option<String>,
    /// Give a table of verdicts, with a row for each value of a param: N=1..5 or N=2,4,8. It may stand twice
    #[arg(long, value_name = "NAME=VALUES", value_parser = series::sweep)]
    sweep: Vec<Sweep>,
    /// Print that table as CSV
    #[arg(long, conflicts_with = "json", requires = "sweep")]
    csv: bool,
    /// Draw that table
    #[arg(long, value_name = "OUT.svg", requires = "sweep")]
    plot: Option<PathBuf>,
    /// Partial-order reduction, for deadlocks, invariants and reachability
    #[arg(long, value_enum, default_value_t)]
    reduce: Reduce,
    #[command(flatten)]
    processes: Processes,
    /// It is kept here so that the supervisor can report it, if the command cannot.
    #[arg(skip)]
    work: OnceLock<Box<Work>>,
}

/// What is being checked, and what has been found.
struct Work {
    eos: Eos,
    properties: Vec<Property>,
    answers: Answers,
}

impl Work {
    fn reports<'r>(&'r self, answers: &'r [Answer], session: &Session) -> Vec<Report<'r>> {
        let (eos, is_partial) = (&self.eos, session.shared.symmetry == Symmetry::Partial);
        let report = |(property, answer): (&'r Property, &'r Answer)| {
            let each = property.each();
            let (name, outcome, error) = (&property.name, &answer.outcome, answer.error.as_ref());
            Report { eos, name, each, outcome, error, is_partial }
        };
        self.properties.iter().zip(answers).map(report).collect()
    }
}

/// A limit does not matter to an answer that was found within it.
fn without_idle_limits(mut answers: Vec<Answer>) -> Vec<Answer> {
    for Answer { outcome, .. } in &mut answers {
        if outcome.verdict != Verdict::Unknown {
            outcome.counts.stopped = None;
        }
    }
    answers
}

impl Check {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        if !self.sweep.is_empty() {
            if self.processes.are_wanted() {
                return Err(Error::Unsupported(
                    "--sweep needs one process; leave out --processes or --hosts".into(),
                ));
            }
            return self.run_sweep(session, out);
        }
        let decided = self.decide(session);
        output::claim_report();
        let work = decided?;
        let answers = work.answers.all();
        // With nothing else to report, an error is that of the whole command.
        if answers.iter().all(|answer| answer.error.is_some())
            && let Some(error) = answers.first().and_then(|answer| answer.error.clone())
        {
            return Err(error);
        }
        let mut stops = Vec::new();
        for Answer { outcome, .. } in &answers {
            if let Some(stop) = outcome.counts.stopped
                && outcome.verdict == Verdict::Unknown
                && !stops.contains(&stop)
            {
                stops.push(stop);
            }
        }
        let exit = self.report(work, answers, json!({}), session, out);
        out.finish_with(stops.into_iter().map(|stop| session.cause(stop)))?;
        Ok(exit)
    }

    /// Reports what had been found when the command was stopped.
    pub fn report_stop(&self, stop: Stop, session: &Session, out: &mut Output) -> Exit {
        let figures = Figures::so_far(session, stop);
        let mut summary = figures.json();
        summary["cause"] = session.cause(stop).into();
        summary["verdict"] = Verdict::Unknown.word().into();
        match self.work.get() {
            Some(work) if !self.questions.is_single() => {
                return self.report(work, work.answers.so_far(stop), summary, session, out);
            }
            Some(work) if !work.answers.is_empty() => {
                let cause = json!({"cause": session.cause(stop)});
                return self.report(work, work.answers.so_far(stop), cause, session, out);
            }
            _ if session.json() => {
                if !self.questions.is_single() {
                    summary["results"] = json!([]);
                }
                out.json(summary);
            }
            _ => out.table(&to_rows(&figures, Verdict::Unknown)),
        }
        Exit::Stopped
    }

    /// The JSON is `object` with the results added.
    fn report(
        &self,
        work: &Work,
        answers: Vec<Answer>,
        mut object: Value,
        session: &Session,
        out: &mut Output,
    ) -> Exit {
        let answers = without_idle_limits(answers);
        let reports = work.reports(&answers, session);
        warn_of_notes_and_errors(&reports);
        match (self.questions.is_single(), session.json()) {
            (true, true) => out.json(reports[0].json(object)),
            (true, false) => reports[0].print(out),
            (false, true) => {
                let named = |report: &Report| report.json(json!({"name": report.name}));
                object["results"] = reports.iter().map(named).collect();
                out.json(object);
            }
            (false, false) => print_table(&reports, !self.questions.has_file(), out),
        }
        // The JSON has `reduced` for this.
        if !session.json() && out.finish().is_ok() {
            self.explain_reduction(&reports);
        }
        exit_code(&answers)
    }

    /// A verdict on all markings from a single state looks like a mistake.
    fn explain_reduction(&self, reports: &[Report]) {
        let is_reduced = |report: &&Report| report.outcome.is_reduced && report.outcome.complete;
        let reduced =
            Vec::from_iter(reports.iter().filter(is_reduced).map(|report| report.name.into()));
        if reduced.is_empty() {
            return;
        }
        let subject =
            if self.questions.is_single() { "the property" } else { &abridged(&reduced, 3) };
        output::note(format_args!(
            "stubborn sets left out firings that cannot matter to {subject}, so `states` counts \
             only what was searched; --reduce off searches the whole space"
        ));
    }

    fn options(&self, session: &Session) -> Result<Options> {
        Ok(Options { reduce: self.reduce, ..session.options()? })
    }

    fn decide(&self, session: &Session) -> Result<&Work> {
        self.processes.require_feature()?;
        #[cfg(feature = "cluster")]
        if self.processes.are_wanted() {
            return self.decide_shared(session);
        }
        let work = self.keep(session.load(&self.input)?)?;
        let Work { eos, properties, answers } = work;
        if self.questions.is_single() {
            check_one(eos, &properties[0], &self.options(session)?, answers)?;
        } else {
            check_each(eos, properties, &self.options(session)?, answers)?;
        }
        Ok(work)
    }

    #[cfg(feature = "cluster")]
    fn decide_shared(&self, session: &Session) -> Result<&Work> {
        if session.shared.symmetry == Symmetry::Partial {
            return Err(Error::Unsupported(
                "--symmetry partial needs one process; leave out --processes or --hosts".into(),
            ));
        }
        use super::processes::Participant;
        let (shared, eos) = Participant::load(&self.processes, session, &self.input)?;
        let work = self.keep(eos)?;
        shared.check(&work.eos, &work.properties, self.options(session)?, &work.answers)?;
        Ok(work)
    }

    /// Prepares the work, and keeps it for the supervisor.
    fn keep(&self, eos: Eos) -> Result<&Work> {
        output::warnings(eos.advice());
        let work = self.prepare(eos, &mut Warned::default())?;
        Ok(self.work.get_or_init(|| work.into()))
    }

    fn prepare(&self, eos: Eos, warned: &mut Warned) -> Result<Work> {
        let mut properties = self.questions.read(&eos, self.each.as_deref())?;
        if properties.is_empty() {
            let cause = "the file states no property; give one, such as --deadlock-free";
            return Err(Error::Unsupported(cause.into()));
        }
        if let Some(fairness) = self.fair {
            properties = with_fairness(properties, fairness, warned)?;
        }
        let answers = Answers::new(properties.len());
        Ok(Work { eos, properties, answers })
    }
}

/// Applies `--fair`, and warns where it does nothing or overrides the spec.
fn with_fairness(
    properties: Vec<Property>,
    fairness: Fairness,
    warned: &mut Warned,
) -> Result<Vec<Property>> {
    let (mut ignoring, mut overridden) = (Vec::new(), Vec::new());
    for Property { question, name, .. } in &properties {
        match question.without_each() {
            Question::Ltl(_, Some(stated)) if *stated != fairness => {
                overridden.push(format!("`{name}`"));
            }
            Question::Ltl(..) => {}
            _ => ignoring.push(format!("`{name}`")),
        }
    }
    if ignoring.len() == properties.len() {
        return Err(Error::Unsupported("--fair is for LTL formulas, and none is given".into()));
    }
    if !ignoring.is_empty() {
        warned.warn(&[format!(
            "--fair is for LTL formulas only, and is ignored for {}, where all runs count",
            abridged(&ignoring, 3)
        )]);
    }
    if !overridden.is_empty() {
        warned.warn(&[format!(
            "--fair replaces the fairness that the file states for {}",
            abridged(&overridden, 3)
        )]);
    }
    Ok(properties.into_iter().map(|property| property.fair(fairness)).collect())
}

/// Gives each note once, and each error once with the properties that it has left unknown.
fn warn_of_notes_and_errors(reports: &[Report]) {
    let mut seen = FxHashSet::default();
    let notes = reports.iter().flat_map(|report| &report.outcome.notes);
    output::warnings(&Vec::from_iter(notes.filter(|note| seen.insert(*note)).cloned()));

    let mut errors: Vec<(String, Vec<String>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for Report { name, error, .. } in reports {
        let Some(cause) = error.map(Error::to_string) else { continue };
        let position = *positions.entry(cause.clone()).or_insert_with(|| {
            errors.push((cause, Vec::new()));
            errors.len() - 1
        });
        errors[position].1.push(format!("`{name}`"));
    }
    for (cause, concerned) in errors {
        let message = format!("cannot check {}: {cause}", abridged(&concerned, 3));
        output::error(&Error::Unsupported(message));
    }
}

fn exit_code<'a>(answers: impl IntoIterator<Item = &'a Answer>) -> Exit {
    let answers = Vec::from_iter(answers);
    let any = |verdict| answers.iter().any(|answer| answer.outcome.verdict == verdict);
    if answers.iter().any(|answer| answer.error.is_some()) {
        Exit::BadInput
    } else if any(Verdict::Fails) {
        Exit::Negative
    } else if any(Verdict::Unknown) {
        Exit::Stopped
    } else {
        Exit::Done
    }
}
