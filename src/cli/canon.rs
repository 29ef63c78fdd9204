//! `eosym canon`

use serde_json::json;

use super::args::Input;
use super::output::{self, Output};
use super::{Exit, Session};
use crate::base::{Error, Result};
use crate::canon::Rewrite;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  eosym canon specs/kitchen.eos 'S(1)[p2 + p3] + S(2)[p1 + p4]' --explain"
)]
pub(super) struct Canonize {
    #[command(flatten)]
    input: Input,
    /// A marking, such as 'S(1)[p1 + p4] + 2*S(2)[p0]'
    marking: String,
    /// Also show the generators that lead to the representative
    #[arg(long)]
    explain: bool,
}

impl Canonize {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let eos = session.load(&self.input)?;
        let marking = eos.marking(&self.marking)?;
        let engine = session.engine(&eos)?;
        let exact = engine.strategy().guarantee().is_exact();
        if !exact && self.explain {
            return Err(Error::Unsupported(
                "--explain leads to the least marking, so it needs an exact strategy".into(),
            ));
        } else if !exact {
            output::warning(format_args!(
                "`{}` is inexact: this need not be the least marking",
                engine.strategy().name()
            ));
        }
        let least = eos.show(&engine.representative(&marking)?);
        let steps = if self.explain { engine.explain(&marking)? } else { Vec::new() };
        let parts = |step: &Rewrite| {
            (
                eos.show_perm(&step.generator),
                step.tokens.as_ref().map(|t| eos.show(t)),
                eos.show(&step.result),
            )
        };
        if session.json() {
            let mut object =
                json!({"marking": eos.show(&marking), "representative": least, "exact": exact});
            if self.explain {
                let step = |(generator, tokens, result)| json!({"generator": generator, "tokens": tokens, "marking": result});
                object["steps"] = steps.iter().map(parts).map(step).collect();
            }
            out.json(&object);
            return Ok(Exit::Done);
        }
        out.line(least);
        if self.explain {
            out.line(format_args!("\nstart  {}", eos.show(&marking)));
            for (generator, tokens, result) in steps.iter().map(parts) {
                out.line(format_args!(
                    "apply  {generator}{}",
                    tokens.map_or(String::new(), |tokens| format!(" to {tokens} alone"))
                ));
                out.line(format_args!("now    {result}"));
            }
        }
        Ok(Exit::Done)
    }
}
