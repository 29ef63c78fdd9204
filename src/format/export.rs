//! Writes a system in another format.

use super::{eos, maude, picture, pnml};
use crate::base::Result;
use crate::search::Engine;

/// What [`Engine::export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.eos`, with its loops expanded.
    Eos,
    /// PNML, for a p/t-like system.
    Pnml,
    /// One Maude file with the prelude, the rule file and the system.
    Maude,
    /// A Maude module with one rule for each event, which Maude searches much faster.
    MaudeFlat,
    /// As [`Format::Maude`], with equations that keep each state at its least representative.
    MaudeCanonical,
    /// A drawing for Graphviz.
    Dot,
    /// That drawing, laid out by Graphviz's `dot`.
    Svg,
}

impl Engine {
    /// The system as text in `format`, with this engine's rules and group where they matter.
    pub fn export(&self, format: Format) -> Result<String> {
        match format {
            Format::Eos => Ok(eos::write(self.eos())),
            Format::Pnml => pnml::write(self.eos()),
            Format::Maude => Ok(maude::generic_module(self, self.rules(), "") + maude::SEARCH),
            Format::MaudeFlat => Ok(maude::flat_module(self)? + maude::SEARCH),
            Format::MaudeCanonical => {
                Ok(maude::generic_module(self, self.rules(), &maude::least_equations(self)?)
                    + maude::SEARCH)
            }
            Format::Dot => Ok(picture::system(self.group())),
            Format::Svg => picture::render(&picture::system(self.group()), self.budget()),
        }
    }
}
