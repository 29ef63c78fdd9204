//! Doing a command's work for each value of one or two params. A value that fails ends only its own work.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use serde_json::{Value, json};

use super::report::param_json;
use super::series::Sweep;
use super::{Session, output};
use crate::base::{Error, Result, Stop};
use crate::format::Panel;
use crate::net::Param;

/// The errors of a sweep that are shown with their source.
const MOST_SHOWN: usize = 10;
const MOST_POINTS: usize = 100_000;
pub(super) const MOST_SWEEPS: usize = 2;
pub(super) const TOO_MANY_SWEEPS: &str = "--sweep may stand at most twice";

pub(super) struct Swept<T> {
    /// Without a sweep there is no param, and one point with no value.
    pub params: Vec<String>,
    pub points: Vec<Point<T>>,
    /// Whether it ended before the last value.
    pub is_cut_short: bool,
}

pub(super) struct Point<T> {
    /// A value for each param.
    pub values: Vec<Param>,
    pub outcome: Result<T>,
}

/// The outcome for one system, with several results of which each may have met a limit.
pub(super) trait Results {
    /// The limits that have left some result unknown.
    fn stops(&self) -> impl Iterator<Item = Stop>;

    /// Whether every result is known.
    fn is_complete(&self) -> bool;
}

/// The reason to report, of several: one that ends all work comes first, and a lack of accuracy last.
fn gravest(stops: impl Iterator<Item = Stop>) -> Option<Stop> {
    stops.min_by_key(|stop| match stop {
        Stop::Interrupted | Stop::Timeout => 0,
        Stop::Accuracy => 2,
        _ => 1,
    })
}

impl<T: Results> Point<T> {
    pub fn gravest_stop(&self) -> Option<Stop> {
        match &self.outcome {
            Ok(results) => gravest(results.stops()),
            Err(_) => self.stop(),
        }
    }

    /// The time limit is for the whole sweep, so it ends that. Each other limit is for one point.
    pub fn has_timed_out(&self) -> bool {
        self.gravest_stop() == Some(Stop::Timeout)
    }

    pub fn is_complete(&self) -> bool {
        self.outcome.as_ref().is_ok_and(Results::is_complete)
    }
}

impl<T: Results> Swept<T> {
    /// The limit to report for the whole sweep.
    pub fn stopped(&self) -> Option<Stop> {
        let stop = gravest(self.points.iter().filter_map(Point::gravest_stop));
        let is_interrupted = self.is_cut_short && stop != Some(Stop::Timeout);
        if is_interrupted { Some(Stop::Interrupted) } else { stop }
    }

    pub fn is_complete(&self) -> bool {
        !self.is_cut_short && self.points.iter().all(Point::is_complete)
    }
}

impl<T> Point<T> {
    /// The object for the outcome, or one with its `error`, and with the param's `value`, or the `values` of two.
    pub fn json(&self, of_outcome: impl FnOnce(&T) -> Value) -> Value {
        let mut object = match &self.outcome {
            Ok(outcome) => of_outcome(outcome),
            Err(error) => json!({"error": cause(error)}),
        };
        match self.values[..] {
            [] => {}
            [only] => object["value"] = param_json(only),
            _ => object["values"] = self.values.iter().copied().map(param_json).collect(),
        }
        object
    }

    /// The limit that left it with no outcome.
    pub fn stop(&self) -> Option<Stop> {
        match self.outcome {
            Err(Error::Stopped(stop)) => Some(stop),
            _ => None,
        }
    }
}

impl<T> Swept<T> {
    /// `work` gets the params to override. The sweep ends early at Ctrl-C, or after a point that `is_last`.
    /// It fails as a whole only if every value meets one error, such as a param that the file lacks.
    pub fn run(
        sweeps: &[Sweep],
        session: &Session,
        is_last: impl Fn(&Point<T>) -> bool,
        mut work: impl FnMut(&[(String, Param)]) -> Result<T>,
    ) -> Result<Self> {
        let combinations = combinations(sweeps)?;
        sweeps.iter().for_each(|sweep| output::warnings(&sweep.warnings));
        let params = Vec::from_iter(sweeps.iter().map(|sweep| sweep.param.clone()));
        let (mut swept, all) =
            (Self { params, points: Vec::new(), is_cut_short: false }, combinations.len());
        for values in combinations {
            let defines = Vec::from_iter(swept.params.iter().cloned().zip(values.iter().copied()));
            let point = Point { values, outcome: work(&defines) };
            let is_over = session.cancel.load(Relaxed) || is_last(&point);
            swept.points.push(point);
            if is_over {
                break;
            }
        }
        swept.is_cut_short = swept.points.len() < all;
        match swept.common_error() {
            Some(error) => Err(error.clone()),
            None => Ok(swept),
        }
    }

    fn common_error(&self) -> Option<&Error> {
        let first = self.points.first()?.outcome.as_ref().err()?;
        let is_alike = |point: &Point<T>| {
            point.outcome.as_ref().is_err_and(|error| error.to_string() == first.to_string())
        };
        if self.points.iter().all(is_alike) { Some(first) } else { None }
    }

    /// The object of the only point, or for a sweep, that of each point and one verdict on them all.
    pub fn json_with(
        &self,
        key: &str,
        verdict: bool,
        of_point: impl Fn(&Point<T>) -> Value,
    ) -> Value {
        let mut points = Vec::from_iter(self.points.iter().map(of_point));
        match &self.params[..] {
            [] => points.pop().unwrap_or_default(),
            [param] => json!({key: verdict, "param": param, "sweep": points}),
            params => json!({key: verdict, "params": params, "sweep": points}),
        }
    }

    pub fn outcomes(&self) -> impl Iterator<Item = &T> {
        self.points.iter().filter_map(|point| point.outcome.as_ref().ok())
    }

    /// As `N=4`, or `N=4, K=2`.
    pub fn label(&self, point: &Point<T>) -> String {
        let pairs = self.params.iter().zip(&point.values);
        Vec::from_iter(pairs.map(|(param, value)| format!("{param}={value}"))).join(", ")
    }

    /// Says why each point with no outcome has none, and returns whether some value was bad input.
    pub fn report_failures(&self) -> bool {
        let (mut bad_values, mut unshown) = (0, Vec::new());
        for point in &self.points {
            let Err(error) = &point.outcome else { continue };
            bad_values += usize::from(point.stop().is_none());
            if point.stop().is_none() && bad_values <= MOST_SHOWN {
                output::error(error);
                output::note(format_args!("so {} has no results", self.label(point)));
            } else {
                unshown.push(format!("{} has no results: {}", self.label(point), cause(error)));
            }
        }
        output::warnings(&unshown);
        bad_values > 0
    }

    /// A point for each value, ascending, or a single one at `position`. A missing height leaves a gap.
    pub fn line(&self, position: f64, height: impl Fn(&T) -> Option<f64>) -> Vec<(f64, f64)> {
        line_through(&self.points, position, height)
    }

    /// Draws a line over the first param: one for each value of the second, if there is one.
    pub fn add_lines(&self, panel: &mut Panel, height: impl Fn(&T) -> Option<f64>) {
        let [_, second] = &self.params[..] else {
            return panel.add_line("", self.line(0.0, height));
        };
        let mut drawn = Vec::new();
        for value in self.points.iter().map(|point| point.values[1]) {
            if !drawn.contains(&value) {
                drawn.push(value);
                let points = self.points.iter().filter(|point| point.values[1] == value);
                panel.add_line(&format!("{second}={value}"), line_through(points, 0.0, &height));
            }
        }
    }
}

fn line_through<'p, T: 'p>(
    points: impl IntoIterator<Item = &'p Point<T>>,
    position: f64,
    height: impl Fn(&T) -> Option<f64>,
) -> Vec<(f64, f64)> {
    let coordinates = |point: &Point<T>| {
        let height = point.outcome.as_ref().ok().and_then(&height);
        (point.values.first().map_or(position, |value| value.real()), height.unwrap_or(f64::NAN))
    };
    let mut line = Vec::from_iter(points.into_iter().map(coordinates));
    line.sort_by(|a, b| a.0.total_cmp(&b.0));
    line
}

/// Each value of the first param with each of the second.
fn combinations(sweeps: &[Sweep]) -> Result<Vec<Vec<Param>>> {
    let cause = match sweeps {
        [] => return Ok(vec![Vec::new()]),
        [only] => return Ok(only.values.iter().map(|&value| vec![value]).collect()),
        [first, second] if first.param == second.param => {
            format!("--sweep names `{}` twice; join its values with a comma", first.param)
        }
        [first, second] if first.values.len() * second.values.len() > MOST_POINTS => {
            format!("the two sweeps have more than {MOST_POINTS} pairs of values")
        }
        [first, second] => {
            let pairs = |&value| second.values.iter().map(move |&other| vec![value, other]);
            return Ok(first.values.iter().flat_map(pairs).collect());
        }
        _ => TOO_MANY_SWEEPS.into(),
    };
    Err(Error::Unsupported(cause))
}

/// The first line of an error. The others show the source, and go to standard error.
pub(super) fn cause(error: &Error) -> String {
    let text = error.to_string();
    text.lines().next().unwrap_or_default().trim_start_matches("error: ").into()
}

/// Refuses a name that promises another format. One with no ending, such as `/dev/stdout`, promises none.
pub(super) fn require_svg(plot: Option<&Path>) -> Result<()> {
    match plot.zip(plot.and_then(Path::extension)) {
        Some((path, ending)) if !ending.eq_ignore_ascii_case("svg") => {
            Err(Error::file(path, "a plot's file must end in .svg"))
        }
        _ => Ok(()),
    }
}
