//! `eosym snapshot`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::args::Input;
use super::difference::Report;
use super::output::Output;
use super::{Exit, Session, target};
use crate::audit::snapshot::{Content, Difference, FORMAT_VERSION, Snapshot, Version};
use crate::base::{Budget, Error, Result};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  eosym snapshot specs/kitchen.eos -o kitchen.snapshot
  eosym snapshot specs/kitchen.eos --check kitchen.snapshot")]
pub(super) struct TakeSnapshot {
    #[command(flatten)]
    input: Input,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Compare with this stored snapshot: show what is new and what is gone, and exit with 1 if
    /// anything is
    #[arg(long, value_name = "SNAPSHOT")]
    check: Option<PathBuf>,
}

impl TakeSnapshot {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        if let Some(stored) = &self.check {
            refuse_standard_input_twice(stored, &self.input.file)?;
        }
        let budget = Budget::new(&session.limits());
        let eos = session.load(&self.input)?;
        let stored = match &self.check {
            Some(path) => Some((path, Content::read(path, &budget)?.into_snapshot()?)),
            None => None,
        };
        self.output.as_deref().map(target::check).transpose()?;
        let current = Version::of(session.engine(&eos)?)?;

        let Some((path, stored)) = stored else {
            self.write(&current.snapshot, &budget)?;
            if session.json() {
                let mut summary = summary(&current.snapshot);
                if self.output.is_none() {
                    summary["snapshot"] = current.snapshot.text(&budget)?.into();
                }
                out.json(summary);
            } else if self.output.is_none() {
                current.snapshot.each_piece(&budget, |piece| out.text(piece))?;
            }
            return Ok(Exit::Done);
        };
        let difference = Difference::between(Version::stored(stored), current, &budget)?;
        self.write(&difference.new.snapshot, &budget)?;
        Ok(Report { difference: &difference, old: path, new: &self.input.file }.print(session, out))
    }

    fn write(&self, snapshot: &Snapshot, budget: &Budget) -> Result<()> {
        match &self.output {
            Some(path) => target::write(path, &snapshot.text(budget)?),
            None => Ok(()),
        }
    }
}

fn summary(snapshot: &Snapshot) -> Value {
    json!({
        "complete": true,
        "version": FORMAT_VERSION,
        "symmetry": snapshot.head.symmetry.name(),
        "group_order": snapshot.head.order,
        "states": snapshot.class_count(),
        "labelled_edges": snapshot.edge_count(),
    })
}

pub(super) fn refuse_standard_input_twice(one: &Path, other: &Path) -> Result<()> {
    if one == Path::new("-") && other == Path::new("-") {
        return Err(Error::Unsupported("only one of the two files can be standard input".into()));
    }
    Ok(())
}
