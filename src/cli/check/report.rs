//! The outcomes of `check`, for people and as JSON.

use serde_json::{Value, json};

use crate::base::{Error, short_number};
use crate::check::{Outcome, Verdict};
use crate::cli::output::Output;
use crate::cli::report::{self, Figures, row, set_optional, texts};
use crate::logic::Each;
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
pub(super) fn print_table(reports: &[Report], has_traces: bool, out: &mut Output) {
    let mut rows = vec![texts(["property", "verdict", "states", "group order"])];
    for Report { name, outcome, .. } in reports {
        let bound = outcome.value.map(|value| format!("at most {value}"));
        let verdict = bound.as_deref().unwrap_or(outcome.verdict.word());
        let (states, order) =
            (outcome.counts.states.to_string(), short_number(&outcome.group_order));
        rows.push(texts([*name, verdict, &states, &order]));
    }
    out.table(&rows);
    for report @ Report { name, outcome, .. } in reports {
        if let Some(transitions) = listed(&outcome.transitions) {
            out.line(format_args!("\n{name} fails for {transitions}"));
        }
        if let Some(value) = outcome.at_least {
            out.line(format_args!("\n{name} is unknown, but at least {value}"));
        }
        if let Some(transitions) = listed(&outcome.undecided) {
            out.line(format_args!("\n{name} is undecided for {transitions}"));
        }
        if has_traces && outcome.verdict == Verdict::Fails {
            report.print_trace(&format!(" to {name}"), out);
        }
    }
}

/// What has been found for one property.
pub(super) struct Report<'r> {
    pub eos: &'r Eos,
    pub name: &'r str,
    pub each: Option<&'r Each>,
    pub outcome: &'r Outcome,
    pub error: Option<&'r Error>,
    /// Whether the symmetry is `partial`, so that each property has a group of its own.
    pub is_partial: bool,
}

impl Report<'_> {
    fn figures(&self) -> Figures {
        let (counts, complete) = (self.outcome.counts.clone(), self.outcome.complete);
        Figures { counts, complete, group_order: Some(self.outcome.group_order.clone()) }
    }

    /// Adds its keys to an object.
    pub fn json(&self, mut object: Value) -> Value {
        let (eos, outcome, figures) = (self.eos, self.outcome, self.figures().json());
        for (key, figure) in figures.as_object().into_iter().flatten() {
            object[key] = figure.clone();
        }
        object["verdict"] = outcome.verdict.word().into();
        object["reduced"] = outcome.is_reduced.into();
        let token_wise = outcome.token_wise.iter();
        object["token_wise"] = token_wise
            .map(|(net, order)| json!({"net": net, "order": order.to_string()}))
            .collect();
        set_optional(&mut object, "value", outcome.value.map(number_json));
        set_optional(&mut object, "at_least", outcome.at_least.map(number_json));
        if !outcome.undecided.is_empty() {
            object["undecided"] = outcome.undecided.clone().into();
        }
        set_optional(&mut object, "error", self.error.map(Error::to_string));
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
            if let Some(Each { variable, net, .. }) = self.each {
                object["each"] =
                    json!({"variable": variable.text(), "net": eos.net_label(*net).text()});
            }
            for (at, token) in outcome.followed.iter().enumerate() {
                object["trace"][at]["followed"] =
                    token.as_ref().map(|token| eos.show(token)).into();
            }
            if outcome.may_not_be_shortest {
                object["shortest"] = false.into();
            }
            if let Some(entry) = trace.loop_entry() {
                object["loop"] = entry.into();
            }
        }
        object
    }

    pub fn print(&self, out: &mut Output) {
        let (eos, outcome) = (self.eos, self.outcome);
        let mut rows = to_rows(&self.figures(), outcome.verdict);
        rows.splice(1..1, outcome.value.map(|value| row("value", value)));
        rows.splice(1..1, outcome.at_least.map(|value| row("at least", value)));
        rows.extend(listed(&outcome.undecided).map(|names| row("undecided for", names)));
        rows.extend(listed(&outcome.transitions).map(|names| row("fails for", names)));
        for (net, order) in &outcome.token_wise {
            let order = short_number(order);
            rows.push(row("token-wise", format_args!("{net}: a group of order {order}")));
        }
        if let Some((checked, all)) = outcome.parts {
            rows.push(row("parts", format_args!("{checked} of {all}, by symmetry")));
        }
        if self.is_partial {
            for orbit in orbits(eos.places().len(), &outcome.generators).sets() {
                if orbit.len() > 1 {
                    let names = orbit.into_iter().map(|at| eos.show_place(PlaceId::new(at)));
                    rows.push(row("orbit", abridged(&Vec::from_iter(names), 3)));
                }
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
        let whereabouts = |marking: usize| {
            let token = self.outcome.followed.get(marking)?.as_ref()?;
            Some(format!("{} is {}", self.each?.variable.text(), self.eos.show(token)))
        };
        report::annotated_trace(self.eos, trace, &[], whereabouts, out);
        if trace.loop_start == Some(trace.steps.len()) {
            out.line("The last marking is dead, and repeats for ever.");
        } else if let Some(start) = trace.loop_start {
            out.line(format_args!("The last marking is marking {start} again, so the steps between them repeat for ever."));
        }
        if !self.outcome.transitions.is_empty() {
            out.line("From the last marking on, some of those transitions can never fire.");
        }
    }
}

/// Some transitions as a list, unless there are none.
fn listed(transitions: &[String]) -> Option<String> {
    if transitions.is_empty() { None } else { Some(abridged(transitions, 20)) }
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
