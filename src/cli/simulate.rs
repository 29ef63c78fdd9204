//! `eosym simulate`

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::report::{self, set_stopped, texts};
use super::{Exit, Session};
use crate::base::{Error, Result, Stop, digits};
use crate::logic::Property;
use crate::measure::{Estimate, Estimated, Measure, Simulator, TimedRun};
use crate::net::Eos;

#[derive(clap::Args)]
#[command(after_help = "\
With --until, it exits with 0 if the condition comes to hold, with 1 if the run dies first, and with 3 if the steps run out.

Examples:
  eosym simulate specs/batches.eos --steps 5 --seed 7
  eosym simulate specs/production.eos --until deadlock
  eosym simulate specs/production.eos --runs 1000 'chance(deadlock within 1000)'")]
pub(super) struct Simulate {
    #[command(flatten)]
    input: Input,
    /// With --runs, what to estimate: mean(N at T), chance(P within T), total(N within T) or arithmetic on those [default: all such in the file]
    #[arg(requires = "runs")]
    measures: Vec<String>,
    /// The most steps of the run [default: 20, or 100000 with --until]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The same seed gives the same runs
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// End the run where this condition holds
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    until: Option<String>,
    /// Estimate measures from this many runs, with 95% confidence intervals
    #[arg(long, value_name = "N", conflicts_with_all = ["steps", "until"], value_parser = clap::value_parser!(u64).range(2..))]
    runs: Option<u64>,
}

impl Simulate {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let eos = session.load(&self.input)?;
        let simulator = Simulator::new(&eos, &session.options()?)?;
        output::warnings(&[eos.advice(), simulator.notes()].concat());
        if let Some(runs) = self.runs {
            return self.estimate(&eos, &simulator, runs, session.json(), out);
        }
        let goal = self.until.as_ref().map(|text| Property::reach(&eos, text)).transpose()?;
        output::warnings(goal.as_ref().map_or(&[], |goal| &goal.notes));
        let steps = self.steps.unwrap_or(if goal.is_some() { 100_000 } else { 20 });
        let run = simulator.run(self.seed, steps, goal.as_ref())?;
        let Ending { key, sentence, exit } = Ending::of(&run, goal.is_some());
        if run.times.last().is_some_and(|time| time.is_infinite()) {
            output::warning("the times past 1e308 are not known");
        }
        if session.json() {
            let mut trace = report::trace_json(&eos, &run.trace);
            for (at, &time) in [&0.0].into_iter().chain(&run.times).enumerate() {
                trace[at]["time"] = time.into();
            }
            out.json(json!({"seed": self.seed, "ended": key, "trace": trace}));
        } else {
            report::annotated_trace(&eos, &run.trace, &run.times, |_| None, out);
            out.lines(sentence);
        }
        out.finish_with(run.stopped)?;
        Ok(exit)
    }

    fn estimate(
        &self,
        eos: &Eos,
        simulator: &Simulator,
        runs: u64,
        is_json: bool,
        out: &mut Output,
    ) -> Result<Exit> {
        let named = self.measures.iter().map(|text| Measure::parse(eos, text));
        let mut measures: Vec<Measure> = named.collect::<Result<_>>()?;
        if measures.is_empty() {
            measures.extend(eos.measures()?.into_iter().filter(Measure::is_timed));
        }
        if measures.is_empty() {
            let cause = "the file states no measure with a time; give one, such as 'chance(deadlock within 10)'";
            return Err(Error::Unsupported(cause.into()));
        }
        measures.iter().for_each(|measure| output::warnings(measure.notes()));
        let found = simulator.estimate_all(&measures, runs, self.seed)?;
        output::claim_report();
        let results = Vec::from_iter(measures.iter().map(Measure::name).zip(&found));
        for (measure, estimated) in measures.iter().zip(&found) {
            warn_of_unknowns(measure, estimated);
        }
        let stopped = found.iter().find_map(|estimated| estimated.stopped);
        if is_json {
            let mut report = json!({
                "complete": stopped.is_none(),
                "seed": self.seed,
                "runs": found.iter().map(|estimated| estimated.runs).min(),
                "confidence": 0.95,
                "results": Value::from_iter(results.iter().map(result_json)),
            });
            set_stopped(&mut report, stopped);
            out.json(report);
        } else {
            out.table(&table(&results, stopped.is_some()));
        }
        out.finish_with(stopped)?;
        Ok(if stopped.is_some() { Exit::Stopped } else { Exit::Done })
    }
}

fn warn_of_unknowns(measure: &Measure, Estimated { estimate, stopped, .. }: &Estimated) {
    let (name, is_arithmetic) = (measure.name(), measure.plain().is_none());
    if estimate.is_some_and(|estimate| estimate.low.is_infinite()) {
        let cause = if is_arithmetic {
            "it divides by what may be 0, or all runs gave one value for a part of it"
        } else {
            "all runs gave one value, which does not tell how far off a rarer one is"
        };
        output::warning(format_args!("`{name}` has no interval: {cause}"));
    } else if is_arithmetic && *stopped == Some(Stop::Accuracy) {
        output::warning(format_args!(
            "`{name}` has no estimate: it divides by an average of 0, or is too large"
        ));
    }
}

/// How a run has ended.
struct Ending {
    /// The word for it in JSON.
    key: &'static str,
    sentence: Option<String>,
    exit: Exit,
}

impl Ending {
    fn of(run: &TimedRun, has_goal: bool) -> Self {
        let state = if run.is_enabling { "enables only events of rate 0" } else { "is dead" };
        let (key, sentence, exit) = if let Some(stop) = run.stopped {
            (stop.key(), None, Exit::Stopped)
        } else if run.has_met_goal {
            ("until", Some("The condition holds.".into()), Exit::Done)
        } else if run.is_dead && has_goal {
            let sentence = format!("The last marking {state}, and the condition never held.");
            ("deadlock", Some(sentence), Exit::Negative)
        } else if run.is_dead {
            ("deadlock", Some(format!("The last marking {state}.")), Exit::Done)
        } else if has_goal {
            let sentence = "The steps have run out, and the condition has not held.";
            ("steps", Some(sentence.into()), Exit::Stopped)
        } else {
            ("steps", None, Exit::Done)
        };
        Self { key, sentence, exit }
    }
}

/// An infinite end of an interval becomes `null`.
fn result_json((name, Estimated { runs, estimate, stopped }): &(&str, &Estimated)) -> Value {
    let mut result = json!({
        "name": name,
        "value": estimate.map(|estimate| estimate.value),
        "low": estimate.map(|estimate| estimate.low),
        "high": estimate.map(|estimate| estimate.high),
        "runs": runs,
    });
    set_stopped(&mut result, *stopped);
    result
}

fn table(results: &[(&str, &Estimated)], shows_runs: bool) -> Vec<Vec<String>> {
    let mut rows = vec![texts(["measure", "estimate", "95% interval", "runs"])];
    for &(name, Estimated { runs, estimate, .. }) in results {
        let [value, interval] = estimate.map_or(["unknown"; 2].map(String::from), cells);
        rows.push(vec![name.into(), value, interval, runs.to_string()]);
    }
    if !shows_runs {
        rows.iter_mut().for_each(|row| row.truncate(3));
    }
    rows
}

/// A narrow interval gets more digits, so that rounding hardly moves its ends.
fn cells(Estimate { value, low, high }: Estimate) -> [String; 2] {
    if low.is_infinite() || high.is_infinite() {
        return [digits(value, 15), "unknown".into()];
    }
    let shared_digits = (value.abs() / (high - low)).log10().ceil() as usize;
    let shown = shared_digits.saturating_add(2).clamp(4, 15);
    [digits(value, shown), format!("{} to {}", digits(low, shown), digits(high, shown))]
}
