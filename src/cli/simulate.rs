//! `eosym simulate`

use serde_json::{Value, json};

use super::args::Input;
use super::measure::chosen;
use super::output::{self, Output};
use super::{Exit, Session, report};
use crate::base::{Error, Result, digits};
use crate::check::Property;
use crate::measure::{Estimate, Simulator, TimedRun};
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
    /// With --runs, what to estimate: mean(N at T) or chance(P within T) [default: all such in the file]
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
        let run = simulator.run(
            self.seed,
            self.steps.unwrap_or(if goal.is_some() { 100_000 } else { 20 }),
            goal.as_ref(),
        )?;
        let (ending, sentence, exit) = match (&run, &goal) {
            (TimedRun { stopped: Some(stop), .. }, _) => (stop.key(), None, Exit::Stopped),
            (TimedRun { has_met_goal: true, .. }, _) => {
                ("until", Some("The condition holds."), Exit::Done)
            }
            (TimedRun { is_dead: true, .. }, None) => {
                ("deadlock", Some("The last marking is dead."), Exit::Done)
            }
            (TimedRun { is_dead: true, .. }, _) => (
                "deadlock",
                Some("The last marking is dead, and the condition never held."),
                Exit::Negative,
            ),
            (_, None) => ("steps", None, Exit::Done),
            _ => (
                "steps",
                Some("The steps have run out, and the condition has not held."),
                Exit::Stopped,
            ),
        };
        if session.json() {
            let mut trace = report::trace_json(&eos, &run.trace);
            [&0.0]
                .into_iter()
                .chain(&run.times)
                .enumerate()
                .for_each(|(at, &time)| trace[at]["time"] = time.into());
            out.json(&json!({"seed": self.seed, "ended": ending, "trace": trace}));
        } else {
            report::timed_trace(&eos, &run.trace, &run.times, out);
            out.lines(sentence);
        }
        out.finish()?;
        run.stopped.into_iter().for_each(output::incomplete);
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
        let measures = chosen(eos, &self.measures, |own| own.horizon().is_some())?;
        if measures.is_empty() {
            let cause = "the file states no measure with a time; give one, such as 'chance(deadlock within 10)'";
            return Err(Error::Unsupported(cause.into()));
        }
        let estimates =
            measures.iter().map(|own| Ok((own.name(), simulator.estimate(own, runs, self.seed)?)));
        let estimates = estimates.collect::<Result<Vec<_>>>()?;
        if is_json {
            let result = |(name, Estimate { value, low, high }): &(&str, Estimate)| json!({"name": name, "value": value, "low": low, "high": high});
            out.json(&json!({"seed": self.seed, "runs": runs, "confidence": 0.95, "results": Value::from_iter(estimates.iter().map(result))}));
            return Ok(Exit::Done);
        }
        let mut rows = vec![["measure", "estimate", "95% interval"].map(String::from).to_vec()];
        for (name, Estimate { value, low, high }) in estimates {
            rows.push(vec![
                name.into(),
                digits(value, 4),
                format!("{} to {}", digits(low, 4), digits(high, 4)),
            ]);
        }
        out.table(&rows);
        Ok(Exit::Done)
    }
}
