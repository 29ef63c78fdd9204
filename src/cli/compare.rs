//! `eosym compare`

use std::time::Duration;

use num_traits::ToPrimitive;
use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::{Exit, Session};
use crate::audit::{Comparison, Row, Run, compare};
use crate::base::{Error, Result, Stop};

#[derive(clap::Args)]
#[command(after_help = "\
Each strategy has the limits to itself. --timeout is 10 seconds unless it is given.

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
        options.limits.timeout = session.shared.timeout.or(Some(Duration::from_secs(10)));
        let comparison = compare(&eos, &options)?;
        output::warnings(&comparison.notes);
        let markings = comparison.markings.as_ref().map(ToString::to_string);
        if session.json() {
            let rows: Value =
                comparison.rows.iter().map(|row| row_json(&comparison, row)).collect();
            out.json(
                &json!({"agree": comparison.agrees(), "markings": markings, "strategies": rows}),
            );
        } else {
            let head = ["strategy", "exact", "states", "time", "per call", "reduction"]
                .map(String::from)
                .to_vec();
            let rows = comparison.rows.iter().map(|row| cells(&comparison, row));
            out.table(&[head].into_iter().chain(rows).collect::<Vec<_>>());
            out.lines(
                markings.map(|markings| format!("\nThe reduction is from {markings} markings.")),
            );
            out.lines((!comparison.agrees()).then_some("The exact strategies disagree."));
        }
        // One strategy that runs out of time is a result. None that finishes, or Ctrl-C, is not.
        let none_finished = comparison.rows.iter().all(|row| row.finished().is_none());
        let mut stops = comparison.rows.iter().filter_map(Row::stop);
        match stops.find(|&stop| none_finished || stop == Stop::Interrupted) {
            _ if !comparison.agrees() => Ok(Exit::Negative),
            Some(stop) => Err(stop.into()),
            None => Ok(Exit::Done),
        }
    }
}

/// Why a row has no final figures: a word for JSON, and a phrase.
fn setback(row: &Row) -> Option<(&'static str, String)> {
    if let Err(Error::NotApplicable { reason, .. }) = &row.run {
        return Some(("not-applicable", format!("does not apply: {reason}")));
    }
    let stop = row.stop()?;
    let so_far = row
        .run
        .as_ref()
        .map_or(String::new(), |run| format!(" after {} states", run.counts.states));
    Some((
        stop.key(),
        if stop == Stop::Timeout {
            format!("ran out of its time budget{so_far}")
        } else {
            format!("stopped{so_far}: {stop}")
        },
    ))
}

fn per_call(run: &Run) -> Option<Duration> {
    (run.calls > 0).then(|| run.call_time.div_f64(run.calls as f64))
}

fn reduction(comparison: &Comparison, run: &Run) -> Option<f64> {
    Some(comparison.markings.as_ref()?.to_f64()? / run.counts.states as f64)
}

fn row_json(comparison: &Comparison, row: &Row) -> Value {
    let (status, reason) = setback(row).unzip();
    let run = row.run.as_ref().ok();
    json!({
        "strategy": row.canon.name(),
        "exact": row.is_exact(),
        "status": status.unwrap_or("complete"),
        "reason": reason,
        "states": row.finished().map(|run| run.counts.states),
        "seconds": run.map(|run| run.time.as_secs_f64()),
        "calls": run.map(|run| run.calls),
        "seconds_per_call": run.and_then(per_call).map(|time| time.as_secs_f64()),
        "reduction": row.finished().and_then(|run| reduction(comparison, run)),
    })
}

fn cells(comparison: &Comparison, row: &Row) -> Vec<String> {
    let mut cells = vec![row.canon.name().into(), if row.is_exact() { "yes" } else { "no" }.into()];
    cells.extend(setback(row).map(|(_, phrase)| phrase));
    if let Some(run) = row.finished() {
        let factor = reduction(comparison, run).map(|factor| {
            if factor < 1e6 { format!("{factor:.1}") } else { format!("{factor:.1e}") }
        });
        let figures = [
            Some(run.counts.states.to_string()),
            Some(format!("{:.1?}", run.time)),
            per_call(run).map(|t| format!("{t:.1?}")),
            factor,
        ];
        cells.extend(figures.map(|figure| figure.unwrap_or("-".into())));
    }
    cells
}
