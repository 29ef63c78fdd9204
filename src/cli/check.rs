//! `eosym check`

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::report::{self, Figures, row};
use super::{Exit, Session};
use crate::base::{Result, Stop};
use crate::check::{Outcome, Property, Verdict, check};
use crate::net::{Eos, PlaceId};
use crate::search::Trace;
use crate::symmetry::{Symmetry, orbits};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  eosym check specs/ring.eos --deadlock-free
  eosym check specs/mutex.eos --invariant 'sum(i in 1..N: count(critical(i))) <= 1'
  eosym check specs/kitchen.eos --reach 'count(S(2)[p5]) > 0'
  eosym check specs/mutex.eos --ltl '[] (count(waiting(1)) > 0 -> <> count(critical(1)) > 0)'")]
pub(super) struct Check {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    question: Question,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Question {
    /// No reachable marking is dead
    #[arg(long)]
    deadlock_free: bool,
    /// The condition holds in every reachable marking
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    invariant: Option<String>,
    /// The condition holds in some reachable marking
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    reach: Option<String>,
    /// The CTL formula holds in the initial marking
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    ctl: Option<String>,
    /// The LTL formula holds on every run
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    ltl: Option<String>,
}

impl Check {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let eos = session.load(&self.input)?;
        output::warnings(eos.advice());
        let property = match &self.question {
            Question { invariant: Some(text), .. } => Property::invariant(&eos, text)?,
            Question { reach: Some(text), .. } => Property::reach(&eos, text)?,
            Question { ctl: Some(text), .. } => Property::ctl(&eos, text)?,
            Question { ltl: Some(text), .. } => Property::ltl(&eos, text)?,
            Question { .. } => Property::deadlock_free(),
        };
        let Outcome {
            verdict,
            trace,
            mut counts,
            complete,
            group_order,
            token_wise,
            notes,
            generators,
            broken_by,
        } = check(&eos, &property, &session.options()?)?;
        output::warnings(&notes);
        // A limit does not matter to an answer that was found within it.
        counts.stopped.take_if(|_| verdict != Verdict::Unknown);
        let figures = Figures { counts, complete, group_order: Some(group_order) };
        let is_partial = session.shared.symmetry == Symmetry::Partial;
        if session.json() {
            let mut object = to_json(&figures, verdict);
            if is_partial {
                object["generators"] = generators.iter().map(|own| eos.show_perm(own)).collect();
                object["broken_by"] = broken_by.into();
            }
            object["token_wise"] = token_wise
                .iter()
                .map(|(net, order)| json!({"net": net, "order": order.to_string()}))
                .collect();
            if let Some(trace) = &trace {
                object["trace"] = report::trace_json(&eos, trace);
                if let Some(start) = trace.loop_start {
                    // The last entry repeats entry `start`, so what follows it is the entry after that.
                    object["loop"] = trace.steps.len().min(start + 1).into();
                }
            }
            out.json(&object);
        } else {
            let mut rows = to_rows(&figures, verdict);
            rows.extend(token_wise.iter().map(|(net, order)| {
                row("token-wise", format_args!("{net}: a group of order {order}"))
            }));
            if is_partial {
                let orbits = orbits(eos.places().len(), &generators).sets().into_iter();
                let names =
                    |set: Vec<_>| set.into_iter().map(|at| eos.show_place(PlaceId::new(at)));
                let orbits =
                    orbits.filter(|set| set.len() > 1).map(|set| abridged(names(set).collect()));
                rows.extend(orbits.map(|orbit| row("orbit", orbit)));
                rows.push(row("broken by", abridged(broken_by)));
            }
            out.table(&rows);
            trace.iter().for_each(|trace| show_trace(&eos, trace, verdict, out));
        }
        out.finish()?;
        figures.counts.stopped.into_iter().for_each(output::incomplete);
        Ok(match verdict {
            Verdict::Holds => Exit::Done,
            Verdict::Fails => Exit::Negative,
            Verdict::Unknown => Exit::Stopped,
        })
    }
}

pub(super) fn report_stop(stop: Stop, session: &Session, out: &mut Output) {
    let figures = Figures::so_far(session, stop);
    if session.json() {
        out.json(&to_json(&figures, Verdict::Unknown))
    } else {
        out.table(&to_rows(&figures, Verdict::Unknown))
    }
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::Unknown => "unknown",
    }
}

fn to_json(figures: &Figures, verdict: Verdict) -> Value {
    let mut object = figures.json();
    object["verdict"] = word(verdict).into();
    object
}

fn to_rows(
    Figures { counts, complete, group_order }: &Figures,
    verdict: Verdict,
) -> Vec<Vec<String>> {
    let why = counts.stopped.map_or(String::new(), |stop| format!(": {stop}"));
    let extent = if *complete { "" } else { " so far" };
    let mut rows = vec![
        row("verdict", format_args!("{}{why}", word(verdict))),
        row("states", format_args!("{}{extent}", counts.states)),
    ];
    rows.extend(group_order.as_ref().map(|order| row("group order", order)));
    rows
}

fn show_trace(eos: &Eos, trace: &Trace, verdict: Verdict, out: &mut Output) {
    out.line(if verdict == Verdict::Holds { "\nWitness:" } else { "\nCounterexample:" });
    report::trace(eos, trace, out);
    out.lines(trace.loop_start.map(|start| match start == trace.steps.len() {
        true => "The last marking is dead, and repeats for ever.".into(),
        false => format!(
            "The last marking is marking {start} again, so the steps between them repeat for ever."
        ),
    }));
}

/// A list of names, with a long middle left out.
fn abridged(names: Vec<String>) -> String {
    match &names[..] {
        [] => "nothing".into(),
        [a, b, c, _, _, _, .., last] => {
            format!("{a}, {b}, {c}, ..., {last} ({} in all)", names.len())
        }
        _ => names.join(", "),
    }
}
