//! `eosym crosscheck`

use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::{Exit, Session};
use crate::audit::crosscheck::crosscheck_with;
use crate::base::Result;
use crate::rewrite::Rules;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  eosym crosscheck specs/kitchen.eos -D COOKS=3
  eosym crosscheck specs/lifecycle.eos --maude-rules discard")]
pub(super) struct Crosscheck {
    #[command(flatten)]
    input: Input,
    /// Give Maude a different rule file, to see where the two rules differ
    #[arg(long, value_name = "FILE")]
    maude_rules: Option<PathBuf>,
}

impl Crosscheck {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let (eos, options) = (session.load(&self.input)?, session.options()?);
        let rules =
            self.maude_rules.as_ref().map_or_else(|| Ok(options.rules.clone()), Rules::load)?;
        let result = crosscheck_with(&eos, &options, session.shared.maude.as_deref(), &rules)?;
        output::warnings(&result.notes);
        if session.json() {
            let (full, condensed) = (result.sizes[0], result.sizes.get(1));
            let difference = result.difference.as_ref().map(|own| {
                let (side, path) = (own.side().to_lowercase(), &own.path);
                json!({"only_in": side, "kind": own.kind(), "marking": path.last(), "path": path})
            });
            out.json(&json!({
                "agree": difference.is_none(),
                "markings": full.0.to_string(),
                "marking_edges": full.1,
                "states": condensed.unwrap_or(&full).0,
                "edges": condensed.unwrap_or(&full).1,
                "difference": difference.unwrap_or(Value::Null),
            }));
        } else {
            out.text(&result);
        }
        Ok(if result.agrees() { Exit::Done } else { Exit::Negative })
    }
}
