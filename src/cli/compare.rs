//! `eosym compare`

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::{Exit, Session};
use crate::audit::{Comparison, Row, compare};
use crate::base::{Result, Stop};

#[derive(clap::Args)]
#[command(after_help = "\
The limits apply to each strategy separately. --timeout is 10 seconds unless it is given.

Example:
  eosym compare specs/cluster.eos -D RACKS=3 -D JOBS=6 --timeout 2")]
pub(super) struct Compare {
    #[command(flatten)]
    input: Input,
}

impl Compare {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let eos = session.load(&self.input)?;
        let mut options = session.options()?;
        options.limits.timeout = session.shared.timeout;
        let comparison = compare(&eos, &options, &[])?;
        output::warnings(&comparison.notes);
        let markings = comparison.markings.as_ref().map(ToString::to_string);
        if session.json() {
            let rows: Value =
                comparison.rows().iter().map(|row| row_json(&comparison, row)).collect();
            out.json(
                &json!({"agree": comparison.agrees(), "markings": markings, "strategies": rows}),
            );
        } else {
            out.text(&comparison);
        }
        // One strategy that runs out of time is a result. None that finishes, or Ctrl-C, is not.
        let none_finished = comparison.rows().iter().all(|row| row.finished().is_none());
        let mut stops = comparison.rows().iter().filter_map(Row::stop);
        match stops.find(|&stop| none_finished || stop == Stop::Interrupted) {
            _ if !comparison.agrees() => Ok(Exit::Negative),
            Some(stop) => Err(stop.into()),
            None => Ok(Exit::Done),
        }
    }
}

fn row_json(comparison: &Comparison, row: &Row) -> Value {
    let (status, reason) = row.setback().unzip();
    let run = row.run.as_ref().ok();
    json!({
        "strategy": row.name(),
        "exact": row.is_exact,
        "status": status.unwrap_or("complete"),
        "reason": reason,
        "states": row.finished().map(|run| run.counts.states),
        "seconds": run.map(|run| run.time.as_secs_f64()),
        "calls": run.map(|run| run.calls),
        "seconds_per_call": run.and_then(|run| run.per_call()).map(|time| time.as_secs_f64()),
        "reduction": row.finished().and_then(|run| comparison.reduction(run)),
    })
}
