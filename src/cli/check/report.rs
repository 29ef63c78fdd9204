//! The outcomes of `check`, for people and as JSON.

use serde_json::{Value, json};

use crate::base::{Error, short_number};
use crate::check::{Outcome, Verdict};
use crate::cli::output::Output;
use crate::cli::report::{self, Figures, row};
use crate::net::{Eos, PlaceId};
use crate::symmetry::orbits;

pub(super) fn to_rows(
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
pub(super) fn print_table(
    names: &[String],
    reports: &[Report],
    has_traces: bool,
    out: &mut Output,
) {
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
        if let Some(value) = outcome.at_least {
            out.line(format_args!("\n{name} is unknown, but at least {value}"));
        }
        if !outcome.undecided.is_empty() {
            out.line(format_args!(
                "\n{name} is undecided for {}",
                abridged(&outcome.undecided, 20)
            ));
        }
        if has_traces && outcome.verdict == Verdict::Fails {
            report.print_trace(&format!(" to {name}"), out);
        }
    }
}

pub(super) struct Report<'r> {
    pub eos: &'r Eos,
    pub outcome: &'r Outcome,
    pub error: Option<&'r Error>,
    pub is_partial: bool,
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
    pub fn json(&self, mut object: Value) -> Value {
        let (eos, outcome, figures) = (self.eos, self.outcome, self.figures().json());
        figures
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, figure)| object[key] = figure.clone());
        object["verdict"] = outcome.verdict.word().into();
        object["reduced"] = outcome.is_reduced.into();
        let token_wise = outcome.token_wise.iter();
        object["token_wise"] = token_wise
            .map(|(net, order)| json!({"net": net, "order": order.to_string()}))
            .collect();
        if let Some(value) = outcome.value {
            object["value"] = number_json(value);
        }
        if let Some(value) = outcome.at_least {
            object["at_least"] = number_json(value);
        }
        if !outcome.undecided.is_empty() {
            object["undecided"] = outcome.undecided.clone().into();
        }
        if let Some(error) = self.error {
            object["error"] = error.to_string().into();
        }
        if !outcome.transitions.is_empty() {
            object["transitions"] = outcome.transitions.clone().into();
        }
        if let Some((checked, all)) = outcome.parts {
            object["parts"] = json!({"checked": checked, "all": all});
        }
        if self.is_partial {
            object["generators"] =
                outcome.generators.iter().map(|generator| eos.show_perm(generator)).collect();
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

    pub fn print(&self, out: &mut Output) {
        let (eos, outcome) = (self.eos, self.outcome);
        let mut rows = to_rows(&self.figures(), outcome.verdict);
        rows.splice(1..1, outcome.value.map(|value| row("value", value)));
        rows.splice(1..1, outcome.at_least.map(|value| row("at least", value)));
        if !outcome.undecided.is_empty() {
            rows.push(row("undecided for", abridged(&outcome.undecided, 20)));
        }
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
pub(super) fn abridged(names: &[String], few: usize) -> String {
    match names {
        [] => "nothing".into(),
        [.., last] if names.len() > 2 * few => {
            format!("{}, ..., {last} ({} in all)", names[..few].join(", "), names.len())
        }
        _ => names.join(", "),
    }
}

/// A value that is too large for JSON's readers becomes a string.
fn number_json(value: i128) -> Value {
    i64::try_from(value).map_or_else(|_| value.to_string().into(), Value::from)
}
