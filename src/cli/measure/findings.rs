//! What `measure` has found, as a table, as CSV, as JSON and as a plot.

use std::cell::OnceCell;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

use super::distribution::Distribution;
use crate::base::{Error, Result, Stop, digits, short_number};
use crate::cli::output::{self, Output};
use crate::cli::report::{csv, csv_text, row, set_optional, set_stopped, texts};
use crate::cli::sweep::{Point, Results, Swept, cause};
use crate::format::{Panel, plot};
use crate::measure::{Curve, Value};

/// The digits that a table shows. The last may be off, since a value is within a relative 10⁻⁶.
const SHOWN: usize = 7;
const SHOWN_IN_CSV: usize = 10;

/// The results for one system.
#[derive(Default)]
pub(super) struct Solved {
    pub states: u64,
    pub edges: u64,
    pub group_order: BigUint,
    /// The states in which no time passes.
    pub vanishing: usize,
    pub results: Vec<Measured>,
    pub distribution: Option<Distribution>,
    /// The position of the first result of each name. It is made when a report first asks for one.
    pub positions: OnceCell<FxHashMap<String, usize>>,
}

impl Solved {
    fn result(&self, name: &str) -> Option<&Measured> {
        let positions = self.positions.get_or_init(|| {
            let last_first = self.results.iter().enumerate().rev();
            last_first.map(|(position, result)| (result.name.clone(), position)).collect()
        });
        positions.get(name).map(|&position| &self.results[position])
    }
}

/// One measure of one system.
pub(super) struct Measured {
    pub name: String,
    pub curve: Result<Curve>,
}

impl Measured {
    fn value(&self, time: usize) -> Value {
        self.curve.as_ref().map_or(Value::Unknown, |curve| curve.values[time])
    }

    fn stop(&self) -> Option<Stop> {
        match &self.curve {
            Ok(Curve { limit: Some(stop), .. }) | Err(Error::Stopped(stop)) => Some(*stop),
            Ok(curve) if curve.values.contains(&Value::Unknown) => Some(Stop::Accuracy),
            _ => None,
        }
    }

    /// Why the measure makes no sense for this system.
    fn fault(&self) -> Option<&Error> {
        self.curve.as_ref().err().filter(|error| !matches!(error, Error::Stopped(_)))
    }
}

impl Results for Solved {
    fn stops(&self) -> impl Iterator<Item = Stop> {
        self.results.iter().filter_map(Measured::stop)
    }

    fn is_complete(&self) -> bool {
        self.results.iter().all(|result| result.fault().is_none() && result.stop().is_none())
    }
}

impl Point<Solved> {
    fn results(&self) -> &[Measured] {
        self.outcome.as_ref().map_or(&[], |solved| &solved.results)
    }

    fn result(&self, name: &str) -> Option<&Measured> {
        self.outcome.as_ref().ok()?.result(name)
    }

    fn is_bad(&self) -> bool {
        self.outcome.is_err() && self.stop().is_none()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Table,
    /// A cell is a number or empty.
    Csv,
}

impl Style {
    fn value(self, value: Value) -> String {
        match (self, value) {
            (Self::Table, Value::Near(number)) => digits(number, SHOWN),
            (Self::Table, Value::Below(bound)) => format!("0 (below {bound:e})"),
            (Self::Table, Value::Unknown) => "unknown".into(),
            (Self::Csv, _) => value.number().map_or(String::new(), |x| digits(x, SHOWN_IN_CSV)),
        }
    }

    fn cell(self, point: &Point<Solved>, name: &str, time: usize) -> String {
        let result = point.result(name);
        if self == Self::Table && (point.is_bad() || result.and_then(Measured::fault).is_some()) {
            return "error".into();
        }
        self.value(result.map_or(Value::Unknown, |result| result.value(time)))
    }

    /// The states and the group order.
    fn figures(self, point: &Point<Solved>) -> [String; 2] {
        match (self, &point.outcome) {
            (Self::Table, Ok(found)) => {
                [found.states.to_string(), short_number(&found.group_order)]
            }
            (Self::Csv, Ok(found)) => [found.states.to_string(), found.group_order.to_string()],
            (Self::Table, Err(_)) => ["-"; 2].map(String::from),
            (Self::Csv, Err(_)) => Default::default(),
        }
    }
}

pub(super) struct Findings<'f> {
    pub swept: Swept<Solved>,
    pub times: Option<&'f [f64]>,
}

impl Findings<'_> {
    fn results(&self) -> impl Iterator<Item = &Measured> {
        self.swept.points.iter().flat_map(Point::results)
    }

    /// The measures' names. A spec may state more of them as a param grows.
    fn names(&self) -> Vec<&str> {
        let mut seen = FxHashSet::default();
        self.results().map(|result| &*result.name).filter(|&name| seen.insert(name)).collect()
    }

    /// Says which values and measures have failed, and returns whether any was bad input.
    pub fn report_failures(&self) -> bool {
        let mut seen = FxHashSet::default();
        for result in self.results() {
            if let Some(error) = result.fault()
                && seen.insert(&result.name)
            {
                output::error(error);
            }
        }
        self.swept.report_failures() || !seen.is_empty()
    }

    /// What a 0 stands for, where a report has only the number.
    pub fn note_bounds(&self) {
        let mut bounds = FxHashMap::<&str, f64>::default();
        for Measured { name, curve } in self.results() {
            let values = curve.iter().flat_map(|curve| &curve.values);
            for bound in values.filter_map(|value| value.bound()) {
                let greatest = bounds.entry(name).or_default();
                *greatest = greatest.max(bound);
            }
        }
        for name in self.names() {
            if let Some(bound) = bounds.get(name) {
                output::note(format_args!("a 0 of `{name}` stands for a value below {bound:e}"));
            }
        }
    }

    /// A row for each value of the param and each time, under a row of headings.
    fn grid(&self, style: Style) -> Vec<Vec<String>> {
        let (names, mut headings) = (self.names(), Vec::new());
        if !self.swept.params.is_empty() {
            headings.extend(self.swept.params.iter().map(String::as_str));
            headings.extend(["states", "group order"]);
        }
        headings.extend(self.times.map(|_| "time"));
        headings.extend(&names);
        let mut rows = vec![texts(headings)];
        for point in &self.swept.points {
            let mut keys = Vec::from_iter(point.values.iter().map(ToString::to_string));
            if !keys.is_empty() {
                keys.extend(style.figures(point));
            }
            for at in 0..self.times.map_or(1, <[f64]>::len) {
                let time = self.times.map(|times| digits(times[at], 15));
                let cells = names.iter().map(|name| style.cell(point, name, at));
                rows.push(keys.iter().cloned().chain(time).chain(cells).collect());
            }
        }
        rows
    }

    pub fn print(&self, out: &mut Output) {
        let ([], [only]) = (&self.swept.params[..], &self.swept.points[..]) else {
            return out.table(&self.grid(Style::Table));
        };
        let [states, group_order] = Style::Table.figures(only);
        let mut figures = vec![row("states", states), row("group order", group_order)];
        let Ok(Solved { results, vanishing, distribution, .. }) = &only.outcome else { return };
        if *vanishing > 0 {
            figures[0][1] += &format!(" (no time passes in {vanishing})");
        }
        out.table(&figures);
        if !results.is_empty() {
            out.line("");
            let line = |result: &Measured| row(&result.name, Style::Table.value(result.value(0)));
            let lines = || Vec::from_iter(results.iter().map(line));
            out.table(&if self.times.is_some() { self.grid(Style::Table) } else { lines() });
        }
        if let Some(distribution) = distribution {
            out.line("");
            out.table(&distribution.rows(SHOWN));
        }
    }

    pub fn csv(&self) -> String {
        if let Some(distribution) =
            self.swept.outcomes().find_map(|solved| solved.distribution.as_ref())
        {
            return distribution.csv(SHOWN_IN_CSV);
        }
        let mut rows = self.grid(Style::Csv);
        for heading in &mut rows[0] {
            // A spreadsheet would make a number or a date of a name such as `1e3` or `1-2`.
            let is_numeral = heading.trim_start().starts_with(|c: char| c.is_numeric() || c == '.');
            *heading = if is_numeral { format!("'{heading}") } else { csv_text(heading) };
        }
        csv(&rows)
    }

    pub fn json(&self) -> Json {
        let is_complete = self.swept.is_complete();
        let mut object =
            self.swept.json_with("complete", is_complete, |point| self.point_json(point));
        set_optional(&mut object, "times", self.times);
        set_stopped(&mut object, self.swept.stopped());
        object
    }

    fn point_json(&self, point: &Point<Solved>) -> Json {
        let mut object = point.json(|solved| {
            json!({
                "complete": point.is_complete(),
                "states": solved.states,
                "edges": solved.edges,
                "group_order": solved.group_order.to_string(),
            })
        });
        object["complete"] = point.is_complete().into();
        object["results"] = point.results().iter().map(|result| self.result_json(result)).collect();
        if let Ok(Solved { vanishing, distribution, .. }) = &point.outcome {
            set_optional(&mut object, "vanishing", Some(*vanishing).filter(|&states| states > 0));
            set_optional(
                &mut object,
                "distribution",
                distribution.as_ref().map(Distribution::json),
            );
        }
        set_stopped(&mut object, point.gravest_stop());
        object
    }

    fn result_json(&self, result: &Measured) -> Json {
        let values = (0..self.times.map_or(1, <[f64]>::len)).map(|time| result.value(time));
        let each = |show: fn(Value) -> Json| match self.times {
            Some(_) => values.clone().map(show).collect(),
            None => show(result.value(0)),
        };
        let mut object = json!({"name": result.name});
        object[if self.times.is_some() { "values" } else { "value" }] = each(|value| match value {
            Value::Near(f64::INFINITY) => "inf".into(),
            Value::Near(f64::NEG_INFINITY) => "-inf".into(),
            _ => value.number().into(),
        });
        if values.clone().any(|value| value.bound().is_some()) {
            object["below"] = each(|value| value.bound().into());
        }
        set_stopped(&mut object, result.stop());
        set_optional(&mut object, "error", result.fault().map(cause));
        object
    }

    /// A panel for each measure. With both times and a sweep, each value of the param has a line.
    pub fn plot(&self) -> Result<String> {
        let mut panels = Vec::new();
        for name in self.names() {
            let mut panel = Panel::linear(name);
            let height = |solved: &Solved, time: usize| solved.result(name)?.value(time).number();
            if let Some(times) = self.times {
                for point in &self.swept.points {
                    let Ok(solved) = &point.outcome else { continue };
                    let heights = (0..).map(|at| height(solved, at).unwrap_or(f64::NAN));
                    let mut line = Vec::from_iter(times.iter().copied().zip(heights));
                    line.sort_by(|a, b| a.0.total_cmp(&b.0));
                    panel.add_line(&self.swept.label(point), line);
                }
            } else {
                self.swept.add_lines(&mut panel, |solved| height(solved, 0));
            }
            panels.push(panel);
        }
        let param = self.swept.params.first().map_or("", String::as_str);
        plot(if self.times.is_some() { "time" } else { param }, &panels)
    }
}
