//! A comparison as a table for people.

use std::fmt;
use std::time::Duration;

use super::{Comparison, Row};
use crate::base::table;

pub(crate) fn show_time(time: Duration) -> String {
    format!("{time:.1?}")
}

fn show_bytes(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(4);
    match ["B", "KiB", "MiB", "GiB", "TiB"][power as usize] {
        "B" => format!("{bytes}B"),
        unit => format!("{:.1}{unit}", bytes as f64 / 1024f64.powi(power as i32)),
    }
}

fn show_factor(factor: f64) -> String {
    if factor < 1e6 { format!("{factor:.1}") } else { format!("{factor:.1e}") }
}

fn cells(row: &Row, has_spread: bool) -> Vec<String> {
    let mut cells = vec![row.name().into(), if row.is_exact() { "yes" } else { "no" }.into()];
    if let Some(setback) = row.setback() {
        cells.push(setback.reason);
        return cells;
    }
    let mut figures = vec![
        row.counts().map(|counts| counts.states.to_string()),
        row.time().map(show_time),
        row.time_per_call().map(show_time),
        row.reduction().map(show_factor),
        row.bytes().map(show_bytes),
    ];
    if has_spread {
        let (least, most) = row.spread().unzip();
        figures.extend([least.map(show_time), most.map(show_time)]);
    }
    cells.extend(figures.into_iter().map(|figure| figure.unwrap_or("-".into())));
    cells
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_spread = self.all_rows().any(|row| row.times().len() > 1);
        let mut head =
            vec!["strategy", "exact", "states", "time", "per call", "reduction", "memory"];
        if has_spread {
            head.extend(["fastest", "slowest"]);
        }
        let mut lines = vec![Vec::from_iter(head.into_iter().map(String::from))];
        lines.extend(self.all_rows().map(|row| cells(row, has_spread)));
        f.write_str(&table(&lines))?;
        if let Some(markings) = self.markings() {
            writeln!(f, "\nThe reduction is from {markings} markings.")?;
        }
        for caveat in self.rows().iter().filter_map(Row::caveat) {
            writeln!(f, "Within the limits, {caveat}.")?;
        }
        if !self.exact_strategies_agree() {
            writeln!(f, "The exact strategies disagree.")?;
        } else if !self.agrees() {
            writeln!(f, "A strategy breaks its promise.")?;
        }
        Ok(())
    }
}
