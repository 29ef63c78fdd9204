//! `check --sweep`: a table of verdicts, with a row for each value of one or two params.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::report::Report;
use super::{Check, Work, exit_code};
use crate::base::{Result, Stop};
use crate::check::{Answer, Verdict, check_each};
use crate::cli::output::{self, Output};
use crate::cli::report::{Warned, csv, csv_text, set_stopped, texts};
use crate::cli::sweep::{Point, Results, Swept, require_svg};
use crate::cli::{Exit, Session, target};
use crate::format::{Loader, Panel, plot};

/// The answers for one system.
struct Checked {
    names: Vec<String>,
    /// The first position of each name.
    positions: FxHashMap<String, usize>,
    answers: Vec<Answer>,
    /// The results of its JSON report.
    results: Vec<Value>,
}

impl Checked {
    fn answer(&self, name: &str) -> Option<&Answer> {
        Some(&self.answers[*self.positions.get(name)?])
    }
}

impl Results for Checked {
    fn stops(&self) -> impl Iterator<Item = Stop> {
        self.answers.iter().filter_map(|answer| answer.outcome.counts.stopped)
    }

    fn is_complete(&self) -> bool {
        self.answers.iter().all(|answer| answer.outcome.verdict != Verdict::Unknown)
    }
}

impl Point<Checked> {
    /// A verdict, or the value of a bound.
    fn cell(&self, name: &str) -> String {
        match self.outcome.as_ref().map(|checked| checked.answer(name)) {
            Err(_) if self.stop().is_some() => Verdict::Unknown.word().into(),
            Err(_) | Ok(Some(Answer { error: Some(_), .. })) => "error".into(),
            Ok(None) => String::new(),
            Ok(Some(Answer { outcome, .. })) => {
                outcome.value.map_or(outcome.verdict.word().into(), |value| value.to_string())
            }
        }
    }
}

impl Check {
    pub(super) fn run_sweep(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        require_svg(self.plot.as_deref())?;
        let (source, mut warned) = (Loader::source(&self.input.file)?, Warned::default());
        self.plot.as_deref().map(target::check).transpose()?;
        let swept = Swept::run(&self.sweep, session, Point::has_timed_out, |params| {
            let eos = session.loader(params).read(&source, &self.input.file)?;
            warned.warn(&[&eos.notes, eos.advice()].concat());
            self.check_one_system(self.prepare(eos, &mut warned)?, session, &mut warned)
        })?;
        output::claim_report();
        let drawn = self.plot.iter().try_for_each(|path| target::write(path, &swept.plot()?));
        let has_bad_value = swept.report_failures();
        let stop = swept.stopped();
        if session.json() {
            let mut object = swept.json_with("complete", swept.is_complete(), |point| {
                point.json(
                    |checked| json!({"complete": point.is_complete(), "results": checked.results}),
                )
            });
            set_stopped(&mut object, stop);
            out.json(object);
        } else if self.csv {
            let mut rows = swept.grid();
            rows[0].iter_mut().for_each(|heading| *heading = csv_text(heading));
            out.text(csv(&rows));
        } else {
            out.table(&swept.grid());
        }
        out.finish_with(stop)?;
        drawn?;
        Ok(match exit_code(swept.outcomes().flat_map(|checked| &checked.answers)) {
            _ if has_bad_value => Exit::BadInput,
            Exit::Done if stop.is_some() => Exit::Stopped,
            exit => exit,
        })
    }

    fn check_one_system(
        &self,
        work: Work,
        session: &Session,
        warned: &mut Warned,
    ) -> Result<Checked> {
        check_each(&work.eos, &work.properties, &self.options(session)?, &work.answers)?;
        let answers = super::without_idle_limits(work.answers.all());
        let reports = work.reports(&answers, session);
        for Report { outcome, error, name, .. } in &reports {
            warned.warn(&outcome.notes);
            warned.warn(&Vec::from_iter(
                error.map(|error| format!("cannot check `{name}`: {error}")),
            ));
        }
        let results =
            reports.iter().map(|report| report.json(json!({"name": report.name}))).collect();
        let names = Vec::from_iter(work.properties.iter().map(|property| property.name.clone()));
        let positions =
            names.iter().enumerate().rev().map(|(at, name)| (name.clone(), at)).collect();
        Ok(Checked { names, positions, answers, results })
    }
}

impl Swept<Checked> {
    /// The properties' names. A spec may state more of them as a param grows.
    fn names(&self) -> Vec<&str> {
        let (names, mut seen) =
            (self.outcomes().flat_map(|each| &each.names), FxHashSet::default());
        names.map(String::as_str).filter(|&name| seen.insert(name)).collect()
    }

    fn grid(&self) -> Vec<Vec<String>> {
        let names = self.names();
        let mut rows = vec![texts(self.params.iter().map(String::as_str).chain(names.clone()))];
        for point in &self.points {
            let values = point.values.iter().map(ToString::to_string);
            rows.push(values.chain(names.iter().map(|name| point.cell(name))).collect());
        }
        rows
    }

    /// A panel for each property: the value of a bound, or else 1 where it holds and 0 where it fails.
    fn plot(&self) -> Result<String> {
        let panel = |name: &str| {
            let outcomes = self.outcomes().filter_map(|checked| checked.answer(name));
            let is_bound = outcomes.into_iter().any(|answer| answer.outcome.value.is_some());
            let title = if is_bound { name.into() } else { format!("{name} (1 if it holds)") };
            let mut panel = Panel::linear(&title);
            self.add_lines(&mut panel, |checked| {
                let outcome = &checked.answer(name)?.outcome;
                match outcome.verdict {
                    Verdict::Holds => Some(outcome.value.map_or(1.0, |value| value as f64)),
                    Verdict::Fails => Some(0.0),
                    Verdict::Unknown => None,
                }
            });
            panel
        };
        plot(&self.params[0], &Vec::from_iter(self.names().into_iter().map(panel)))
    }
}
