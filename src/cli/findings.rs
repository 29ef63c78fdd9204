//! What `measure` has found, as a table, as CSV, as JSON and as a plot.

use num_bigint::BigUint;
use serde_json::{Value, json};

use super::output::Output;
use super::report::{csv, csv_text, param_json, row};
use crate::base::{Result, Stop, digits};
use crate::format::{Panel, plot};
use crate::measure::Chain;
use crate::net::Param;

/// The digits that a table shows. The last may be off, since a value is within a relative 10⁻⁶.
const SHOWN: usize = 7;

/// The results for one system.
pub(super) struct Solved {
    states: u64,
    edges: u64,
    group_order: BigUint,
    /// Each measure's name, with its value at each time. The list is empty if a limit came first.
    pub results: Vec<(String, Vec<Option<f64>>)>,
    pub stopped: Option<Stop>,
}

impl Solved {
    pub fn of(chain: &Chain) -> Self {
        let (counts, group_order) = (chain.counts(), chain.group_order().clone());
        Self {
            states: counts.states,
            edges: counts.edges,
            group_order,
            results: Vec::new(),
            stopped: None,
        }
    }
}

pub(super) struct Findings {
    param: Option<String>,
    times: Option<Vec<f64>>,
    /// With the param's value, in a sweep.
    pub solved: Vec<(Option<Param>, Solved)>,
    pub stopped: Option<Stop>,
}

fn number(value: Option<&f64>) -> Value {
    value.map_or(Value::Null, |&value| if value.is_finite() { value.into() } else { "inf".into() })
}

impl Findings {
    pub fn new(param: Option<String>, times: Option<Vec<f64>>) -> Self {
        Self { param, times, solved: Vec::new(), stopped: None }
    }

    pub fn add(&mut self, value: Option<Param>, solved: Solved) {
        self.stopped = solved.stopped.or(self.stopped);
        self.solved.push((value, solved));
    }

    /// The measures' names. A spec may state more of them as a param grows.
    fn names(&self) -> Vec<&String> {
        let mut names = Vec::new();
        for (name, _) in self.solved.iter().flat_map(|own| &own.1.results) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    fn value<'s>(solved: &'s Solved, name: &String, time: usize) -> Option<&'s f64> {
        solved.results.iter().find(|own| own.0 == *name)?.1.get(time)?.as_ref()
    }

    /// A row for each value of the param and each time, under a row of headings.
    fn grid(&self, show: impl Fn(Option<&f64>) -> String) -> Vec<Vec<String>> {
        let (names, is_sweep) = (self.names(), self.param.is_some());
        let mut headings = Vec::from_iter(self.param.clone());
        headings
            .extend(["states", "group order"].map(String::from).into_iter().filter(|_| is_sweep));
        headings.extend(self.times.as_ref().map(|_| "time".into()));
        headings.extend(names.iter().copied().cloned());
        let mut rows = vec![headings];
        for (value, solved) in &self.solved {
            for at in 0..self.times.as_ref().map_or(1, Vec::len) {
                let keys = value.map(|value| {
                    [value.to_string(), solved.states.to_string(), solved.group_order.to_string()]
                });
                let time = self.times.as_ref().map(|times| digits(times[at], 15));
                let values = names.iter().map(|name| show(Self::value(solved, name, at)));
                rows.push(keys.into_iter().flatten().chain(time).chain(values).collect());
            }
        }
        rows
    }

    pub fn print(&self, out: &mut Output) {
        let show =
            |value: Option<&f64>| value.map_or("unknown".into(), |&value| digits(value, SHOWN));
        let [(None, solved)] = &self.solved[..] else { return out.table(&self.grid(show)) };
        out.table(&[row("states", solved.states), row("group order", &solved.group_order)]);
        out.lines((!solved.results.is_empty()).then_some(""));
        match self.times {
            Some(_) => out.table(&self.grid(show)),
            None => {
                out.table(&Vec::from_iter(solved.results.iter().map(|(name, values)| {
                    row(name, show(values.first().and_then(Option::as_ref)))
                })))
            }
        }
    }

    pub fn csv(&self) -> String {
        let mut rows = self.grid(|value| value.map_or(String::new(), |&value| digits(value, 10)));
        rows[0].iter_mut().for_each(|heading| *heading = csv_text(heading));
        csv(&rows)
    }

    pub fn json(&self) -> Value {
        let one = |(value, solved): &(Option<Param>, Solved)| {
            let result = |(name, values): &(String, Vec<Option<f64>>)| match &self.times {
                None => {
                    json!({"name": name, "value": number(values.first().and_then(Option::as_ref))})
                }
                Some(times) => {
                    json!({"name": name, "values": Value::from_iter((0..times.len()).map(|at| number(values.get(at).and_then(Option::as_ref))))})
                }
            };
            let mut object = json!({
                "complete": solved.stopped.is_none(),
                "states": solved.states,
                "edges": solved.edges,
                "group_order": solved.group_order.to_string(),
                "results": Value::from_iter(solved.results.iter().map(result)),
            });
            if let Some(value) = *value {
                object["value"] = param_json(value);
            }
            object
        };
        let mut object = match &self.param {
            None => one(&self.solved[0]),
            Some(param) => json!({
                "complete": self.stopped.is_none(),
                "param": param,
                "sweep": Value::from_iter(self.solved.iter().map(one)),
            }),
        };
        self.times.iter().for_each(|times| object["times"] = times.clone().into());
        self.stopped.iter().for_each(|stop| object["stopped"] = stop.key().into());
        object
    }

    /// A panel for each measure. With both times and a sweep, each value of the param has a line.
    pub fn plot(&self) -> Result<String> {
        let (param, height) = (self.param.as_deref().unwrap_or_default(), |own: Option<&f64>| {
            own.copied().unwrap_or(f64::NAN)
        });
        let sorted = |mut points: Vec<(f64, f64)>| {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let panel = |name: &String| {
            let over_time = |times: &[f64], (value, solved): &(Option<Param>, Solved)| {
                let points = times
                    .iter()
                    .enumerate()
                    .map(|(at, &time)| (time, height(Self::value(solved, name, at))));
                (
                    value.map_or(String::new(), |value| format!("{param}={value}")),
                    sorted(points.collect()),
                )
            };
            let point = |(value, solved): &(Option<Param>, Solved)| {
                Some(((*value)?.real(), height(Self::value(solved, name, 0))))
            };
            let lines = match &self.times {
                Some(times) => self.solved.iter().map(|own| over_time(times, own)).collect(),
                None => {
                    vec![(String::new(), sorted(self.solved.iter().filter_map(point).collect()))]
                }
            };
            let mut panel = Panel::linear(name);
            for (label, points) in lines {
                panel.add_line(&label, points);
            }
            panel
        };
        plot(
            if self.times.is_some() { "time" } else { param },
            &Vec::from_iter(self.names().into_iter().map(panel)),
        )
    }
}
