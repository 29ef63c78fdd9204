//! `eosym crosscheck`

use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::{Exit, Session};
use crate::audit::{Difference, Side, crosscheck};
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
    /// Give Maude another rule file than eosym, to see where two rules part
    #[arg(long, value_name = "FILE")]
    maude_rules: Option<PathBuf>,
}

impl Crosscheck {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let (eos, options) = (session.load(&self.input)?, session.options()?);
        let rules =
            self.maude_rules.as_ref().map_or_else(|| Ok(options.rules.clone()), Rules::load)?;
        let result = crosscheck(&eos, &options, session.shared.maude.as_deref(), &rules)?;
        output::warnings(&result.notes);
        let difference =
            result.difference.as_ref().map(|Difference { only_in, is_edge, in_classes, path }| {
                let side = if *only_in == Side::Maude { "Maude" } else { "eosym" };
                let kind = match (is_edge, in_classes) {
                    (false, false) => "marking",
                    (false, true) => "class",
                    (true, false) => "edge",
                    (true, true) => "edge between classes",
                };
                (side, kind, path.iter().map(|marking| eos.show_term(marking)).collect::<Vec<_>>())
            });
        if session.json() {
            let (full, condensed) = (result.sizes[0], result.sizes.get(1));
            let difference = difference.as_ref().map(|(side, kind, path)| {
                json!({"only_in": side.to_lowercase(), "kind": kind, "marking": path.last(), "path": path})
            });
            out.json(&json!({
                "agree": difference.is_none(),
                "markings": full.0.to_string(),
                "marking_edges": full.1,
                "states": condensed.unwrap_or(&full).0,
                "edges": condensed.unwrap_or(&full).1,
                "difference": difference.unwrap_or(Value::Null),
            }));
        } else if let Some((side, kind, path)) = &difference {
            out.line(format_args!(
                "eosym and Maude differ. Only {side} has the {kind} at the end of this path:"
            ));
            out.lines(
                path.iter().enumerate().map(|(number, marking)| format!("{number:3}  {marking}")),
            );
        } else {
            let sizes = result.sizes.iter().zip(["markings", "classes"]);
            out.lines(sizes.map(|((nodes, edges), what)| {
                format!("eosym and Maude agree on {nodes} {what} and {edges} edges.")
            }));
        }
        Ok(if difference.is_none() { Exit::Done } else { Exit::Negative })
    }
}
