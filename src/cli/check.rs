//! `eosym check`

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::processes::{self, Processes};
use super::questions::Questions;
use super::report::{self, Figures, row};
use super::{Exit, Session};
use crate::base::{Error, Result, Stop, short_number};
use crate::check::{Fairness, Outcome, Property, Question, Verdict, check, check_all};
use crate::net::{Eos, PlaceId};
use crate::search::{Options, Reduce};
use crate::symmetry::{Symmetry, orbits};

#[derive(clap::Args)]
#[command(after_help = "\
With no property given, it checks those that the file states. The property flags may repeat.

Examples:
  eosym check specs/mutex.eos
  eosym check specs/ring.eos --deadlock-free --live
  eosym check specs/mutex.eos --invariant 'sum(i in 1..N: count(critical(i))) <= 1'
  eosym check specs/kitchen.eos --reach 'count(S(2)[p5]) > 0' --bound 'count(Recipe.p3)'
  eosym check specs/mutex.eos --ltl '[] (count(waiting(1)) > 0 -> <> enabled(leave(1)))' --fair strong
  eosym check model.pnml --properties CTLFireability.xml")]
pub(super) struct Check {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    questions: Questions,
    /// Let only the runs that are fair to each transition count for LTL formulas
    #[arg(long, value_enum)]
    fair: Option<Fairness>,
    /// Partial-order reduction, for deadlocks, invariants and reachability
    #[arg(long, value_enum, default_value_t)]
    reduce: Reduce,
    #[command(flatten)]
    processes: Processes,
}

type Decided = (Eos, Vec<Property>, Vec<Outcome>);

impl Check {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let (eos, properties, mut outcomes) = match self.processes.are_wanted() {
            true => self.decide_shared(session)?,
            false => self.decide(session)?,
        };
        let mut notes = Vec::new();
        for outcome in &mut outcomes {
            // A limit does not matter to an answer that was found within it.
            outcome.counts.stopped.take_if(|_| outcome.verdict != Verdict::Unknown);
            notes.extend(Vec::from_iter(
                outcome.notes.iter().filter(|own| !notes.contains(*own)).cloned(),
            ));
        }
        output::warnings(&notes);
        let is_partial = session.shared.symmetry == Symmetry::Partial;
        let reports = Vec::from_iter(outcomes.iter().map(|outcome| Report {
            eos: &eos,
            outcome,
            is_partial,
        }));
        let names = Vec::from_iter(properties.iter().map(Property::name));
        match (self.questions.is_single(), session.json()) {
            (true, true) => out.json(&reports[0].json(json!({}))),
            (true, false) => reports[0].print(out),
            (false, true) => {
                let results =
                    reports.iter().zip(names).map(|(own, name)| own.json(json!({"name": name})));
                out.json(&json!({"results": results.collect::<Value>()}));
            }
            (false, false) => print_table(&names, &reports, !self.questions.has_file(), out),
        }
        out.finish()?;
        outcomes
            .iter()
            .find_map(|own| own.counts.stopped)
            .into_iter()
            .for_each(|stop| output::incomplete(session.cause(stop)));
        let any = |verdict| outcomes.iter().any(|own| own.verdict == verdict);
        Ok(match (any(Verdict::Fails), any(Verdict::Unknown)) {
            (true, _) => Exit::Negative,
            (_, true) => Exit::Stopped,
            _ => Exit::Done,
        })
    }

    fn options(&self, session: &Session) -> Result<Options> {
        Ok(Options { reduce: self.reduce, ..session.options()? })
    }

    fn decide(&self, session: &Session) -> Result<Decided> {
        let eos = session.load(&self.input)?;
        let (properties, options) = (self.properties(&eos)?, self.options(session)?);
        let outcomes = match self.questions.is_single() {
            true => vec![check(&eos, &properties[0], &options)?],
            false => check_all(&eos, &properties, &options)?,
        };
        Ok((eos, properties, outcomes))
    }

    #[cfg(feature = "cluster")]
    fn decide_shared(&self, session: &Session) -> Result<Decided> {
        if session.shared.symmetry == Symmetry::Partial {
            return Err(Error::Unsupported(
                "--symmetry partial needs one process; leave out --processes or --hosts".into(),
            ));
        }
        let (shared, eos) = processes::Participant::load(&self.processes, session, &self.input)?;
        let properties = self.properties(&eos)?;
        let outcomes = shared.check(&eos, &properties, self.options(session)?)?;
        Ok((eos, properties, outcomes))
    }

    #[cfg(not(feature = "cluster"))]
    fn decide_shared(&self, _: &Session) -> Result<Decided> {
        Err(processes::missing())
    }

    fn properties(&self, eos: &Eos) -> Result<Vec<Property>> {
        output::warnings(eos.advice());
        let all = self.questions.read(eos)?;
        let refuse = |cause: &str| Err(Error::Unsupported(cause.into()));
        match self.fair {
            _ if all.is_empty() => {
                refuse("the file states no property; give one, such as --deadlock-free")
            }
            None => Ok(all),
            Some(fairness) if all.iter().any(|own| matches!(own.question, Question::Ltl(..))) => {
                Ok(all.into_iter().map(|own| own.fair(fairness)).collect())
            }
            Some(_) => refuse("--fair is for LTL formulas, and none is given"),
        }
    }

    pub fn report_stop(&self, stop: Stop, session: &Session, out: &mut Output) {
        let figures = Figures::so_far(session, stop);
        if !session.json() {
            return out.table(&to_rows(&figures, Verdict::Unknown));
        }
        let mut object = figures.json();
        object["cause"] = session.cause(stop).into();
        object["verdict"] = Verdict::Unknown.word().into();
        if !self.questions.is_single() {
            object["results"] = json!([]);
        }
        out.json(&object);
    }
}

fn to_rows(
    Figures { counts, complete, group_order }: &Figures,
    verdict: Verdict,
) -> Vec<Vec<String>> {
    let why = counts.stopped.map_or(String::new(), |stop| format!(": {stop}"));
    let extent = if *complete { "" } else { " so far" };
    let mut rows = vec![
        row("verdict", format_args!("{}{why}", verdict.word())),
        row("states", format_args!("{}{extent}", counts.states)),
    ];
    rows.extend(group_order.as_ref().map(|order| row("group order", short_number(order))));
    rows
}

/// A line for each property, and then what shows each failure.
fn print_table(names: &[&str], reports: &[Report], has_traces: bool, out: &mut Output) {
    let mut rows =
        vec![["property", "verdict", "states", "group order"].map(String::from).to_vec()];
    for (name, Report { outcome, .. }) in names.iter().zip(reports) {
        let verdict =
            outcome.value.map_or(outcome.verdict.word().into(), |value| format!("at most {value}"));
        rows.push(vec![
            name.to_string(),
            verdict,
            outcome.counts.states.to_string(),
            short_number(&outcome.group_order),
        ]);
    }
    out.table(&rows);
    for (name, report @ Report { outcome, .. }) in names.iter().zip(reports) {
        if !outcome.transitions.is_empty() {
            out.line(format_args!("\n{name} fails for {}", abridged(&outcome.transitions, 20)));
        }
        if has_traces && outcome.verdict == Verdict::Fails {
            report.print_trace(&format!(" to {name}"), out);
        }
    }
}

struct Report<'r> {
    eos: &'r Eos,
    outcome: &'r Outcome,
    is_partial: bool,
}

impl Report<'_> {
    fn figures(&self) -> Figures {
        let Outcome { counts, complete, group_order, .. } = self.outcome;
        Figures {
            counts: counts.clone(),
            complete: *complete,
            group_order: Some(group_order.clone()),
        }
    }

    /// Adds its keys to an object.
    fn json(&self, mut object: Value) -> Value {
        let (eos, outcome, figures) = (self.eos, self.outcome, self.figures().json());
        figures.as_object().into_iter().flatten().for_each(|(key, own)| object[key] = own.clone());
        object["verdict"] = outcome.verdict.word().into();
        object["reduced"] = outcome.is_reduced.into();
        let token_wise = outcome.token_wise.iter();
        object["token_wise"] = token_wise
            .map(|(net, order)| json!({"net": net, "order": order.to_string()}))
            .collect();
        if let Some(value) = outcome.value {
            object["value"] =
                i64::try_from(value).map_or_else(|_| value.to_string().into(), Value::from);
        }
        if !outcome.transitions.is_empty() {
            object["transitions"] = outcome.transitions.clone().into();
        }
        if let Some((checked, all)) = outcome.parts {
            object["parts"] = json!({"checked": checked, "all": all});
        }
        if self.is_partial {
            object["generators"] =
                outcome.generators.iter().map(|own| eos.show_perm(own)).collect();
            object["broken_by"] = outcome.broken_by.clone().into();
        }
        if let Some(trace) = &outcome.trace {
            object["trace"] = report::trace_json(eos, trace);
            if outcome.may_not_be_shortest {
                object["shortest"] = false.into();
            }
            if let Some(start) = trace.loop_start {
                // The last entry repeats entry `start`, so what follows it is the entry after that.
                object["loop"] = trace.steps.len().min(start + 1).into();
            }
        }
        object
    }

    fn print(&self, out: &mut Output) {
        let (eos, outcome) = (self.eos, self.outcome);
        let mut rows = to_rows(&self.figures(), outcome.verdict);
        rows.splice(1..1, outcome.value.map(|value| row("value", value)));
        rows.extend(
            (!outcome.transitions.is_empty())
                .then(|| row("fails for", abridged(&outcome.transitions, 20))),
        );
        rows.extend(outcome.token_wise.iter().map(|(net, order)| {
            row("token-wise", format_args!("{net}: a group of order {}", short_number(order)))
        }));
        rows.extend(
            outcome.parts.map(|(checked, all)| {
                row("parts", format_args!("{checked} of {all}, by symmetry"))
            }),
        );
        if self.is_partial {
            for orbit in orbits(eos.places().len(), &outcome.generators).sets() {
                let names =
                    Vec::from_iter(orbit.into_iter().map(|at| eos.show_place(PlaceId::new(at))));
                rows.extend((names.len() > 1).then(|| row("orbit", abridged(&names, 3))));
            }
            rows.push(row("broken by", abridged(&outcome.broken_by, 3)));
        }
        out.table(&rows);
        self.print_trace("", out);
    }

    fn print_trace(&self, subject: &str, out: &mut Output) {
        let Some(trace) = &self.outcome.trace else { return };
        let title =
            if self.outcome.verdict == Verdict::Holds { "Witness" } else { "Counterexample" };
        out.line(format_args!("\n{title}{subject}:"));
        report::trace(self.eos, trace, out);
        out.lines(trace.loop_start.map(|start| match start == trace.steps.len() {
            true => "The last marking is dead, and repeats for ever.".into(),
            false => format!("The last marking is marking {start} again, so the steps between them repeat for ever."),
        }));
        let is_stuck = !self.outcome.transitions.is_empty();
        out.lines(
            is_stuck
                .then_some("From the last marking on, some of those transitions can never fire."),
        );
    }
}

/// A list of names. Of a long one, it shows the first few and the last.
fn abridged(names: &[String], few: usize) -> String {
    match names {
        [] => "nothing".into(),
        [.., last] if names.len() > 2 * few => {
            format!("{}, ..., {last} ({} in all)", names[..few].join(", "), names.len())
        }
        _ => names.join(", "),
    }
}
