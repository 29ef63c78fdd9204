//! What the reports of several commands share: counts, traces, CSV and warnings.

use std::sync::atomic::Ordering::Relaxed;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::output::{self, Output};
use super::session::Session;
use crate::base::{Stop, digits, lock};
use crate::net::{Eos, Param};
use crate::search::{Counts, Trace};

/// A row of a two-column table.
pub(super) fn row(key: &str, value: impl ToString) -> Vec<String> {
    vec![key.into(), value.to_string()]
}

/// A row of headings, or of other fixed texts.
pub(super) fn texts<'t>(cells: impl IntoIterator<Item = &'t str>) -> Vec<String> {
    cells.into_iter().map(String::from).collect()
}

/// Gives a JSON object a key, unless there is no value for it.
pub(super) fn set_optional(object: &mut Value, key: &str, value: Option<impl Into<Value>>) {
    if let Some(value) = value {
        object[key] = value.into();
    }
}

/// Gives a JSON object the key `stopped`, if its work was.
pub(super) fn set_stopped(object: &mut Value, stop: Option<Stop>) {
    set_optional(object, "stopped", stop.map(Stop::key));
}

/// Rows as CSV, after RFC 4180. Some spreadsheets also split at a semicolon or a tab.
pub(super) fn csv(rows: &[Vec<String>]) -> String {
    let field = |text: &String| {
        let needs_quotes = text.contains([',', ';', '\t', '"', '\n', '\r']);
        if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.clone() }
    };
    rows.iter().map(|row| Vec::from_iter(row.iter().map(field)).join(",") + "\n").collect()
}

/// Text for a cell of [`csv`]. An apostrophe keeps a spreadsheet from taking it for a formula.
pub(super) fn csv_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}

pub(super) fn param_json(value: Param) -> Value {
    match value {
        Param::Integer(value) => value.into(),
        Param::Decimal(value) => value.into(),
    }
}

/// The warnings that a sweep has given, so that it gives each once.
#[derive(Default)]
pub(super) struct Warned(FxHashSet<String>);

impl Warned {
    pub fn warn(&mut self, notes: &[String]) {
        let new = Vec::from_iter(notes.iter().filter(|note| !self.0.contains(*note)).cloned());
        output::warnings(&new);
        self.0.extend(new);
    }
}

/// The figures that `explore` and `check` share.
pub(super) struct Figures {
    pub counts: Counts,
    pub complete: bool,
    pub group_order: Option<BigUint>,
}

impl Figures {
    /// What is known of a search that could not report for itself.
    pub fn so_far(session: &Session, stop: Stop) -> Self {
        let progress = &session.progress;
        let [states, edges, depth, deadlocks] =
            [&progress.states, &progress.edges, &progress.depth, &progress.deadlocks]
                .map(|n| n.load(Relaxed));
        let counts =
            Counts { stopped: Some(stop), states, edges, depth, deadlocks, ..Counts::default() };
        Self { counts, complete: false, group_order: lock(&progress.group_order).clone() }
    }

    pub fn json(&self) -> Value {
        let counts = &self.counts;
        let mut object = json!({
            "complete": self.complete,
            "states": counts.states,
            "edges": counts.edges,
            "deadlocks": counts.deadlocks,
            "group_order": self.group_order.as_ref().map(BigUint::to_string),
            "max_in_place": counts.max_in_place,
            "max_per_marking": counts.max_per_marking,
            "depth": counts.depth,
        });
        if let (Some(markings), Some(firings)) = (&counts.markings, &counts.firings) {
            object["markings"] = markings.to_string().into();
            object["firings"] = firings.to_string().into();
        }
        set_stopped(&mut object, counts.stopped);
        object
    }
}

pub(super) fn trace_json(eos: &Eos, trace: &Trace) -> Value {
    let first = json!({"event": null, "marking": eos.show(&trace.initial)});
    let steps = trace.steps.iter().map(|mode| {
        let (lambda, rho) = (eos.show(&mode.lambda), eos.show(&mode.rho));
        json!({"event": eos.show_firing(mode), "marking": eos.show(&mode.successor), "lambda": lambda, "rho": rho})
    });
    [first].into_iter().chain(steps).collect()
}

/// Each step with what it took and made, and the marking after it.
pub(super) fn trace(eos: &Eos, trace: &Trace, out: &mut Output) {
    annotated_trace(eos, trace, &[], |_| None, out);
}

/// The same, with the time of each step that has one, and a remark after each marking that has one.
pub(super) fn annotated_trace(
    eos: &Eos,
    trace: &Trace,
    times: &[f64],
    remark: impl Fn(usize) -> Option<String>,
    out: &mut Output,
) {
    let width = trace.steps.len().to_string().len();
    let remark = |number| remark(number).map(|remark| format!("{:width$}  where  {remark}", ""));
    out.line(format_args!("{:width$}  start  {}", 0, eos.show(&trace.initial)));
    out.lines(remark(0));
    for (mode, number) in trace.steps.iter().zip(1..) {
        out.line(format_args!("{number:width$}  fire   {}", eos.show_firing(mode)));
        if let Some(&time) = times.get(number - 1) {
            out.line(format_args!("{:width$}  at     {}", "", digits(time, 6)));
        }
        let markings = [("takes", &mode.lambda), ("makes", &mode.rho), ("now", &mode.successor)];
        for (word, marking) in markings {
            out.line(format_args!("{:width$}  {word:5}  {}", "", eos.show(marking)));
        }
        out.lines(remark(number));
    }
}
