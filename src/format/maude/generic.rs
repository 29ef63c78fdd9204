//! A system as a term for a rule file, in one file that Maude can load.

use crate::net::{Eos, Flat};
use crate::rewrite::{PRELUDE, Rules};
use crate::search::Engine;

/// Visits every state and prints their number, since none is `never`.
pub(crate) const SEARCH: &str = "\nsearch init =>* never .\n";

/// Names stand only in comments that start with a fixed word, and no name holds a line break.
pub(super) fn legend(eos: &Eos, symbol: impl Fn(crate::net::PlaceId) -> String) -> String {
    eos.places()
        .map(|place| format!("  *** place {} is {}\n", symbol(place), eos.show_place(place)))
        .collect()
}

/// The prelude, the rule file, and a module that defines `init`. `extra` goes at its end.
pub(crate) fn generic_module(engine: &Engine, rules: &Rules, extra: &str) -> String {
    let (eos, encoding) = (engine.eos(), &engine.program.encoding);
    let (name, module) = rules.maude_module();
    let event = |event| {
        format!("    *** event {}\n    {} U\n", eos.show_event(event), encoding.event(eos, event))
    };
    let events: String = eos.events().map(event).collect();
    let legend = legend(eos, |place| place.0.to_string());
    let initial = encoding.marking(&Flat::of(eos.initial()));
    format!(
        "{PRELUDE}
{module}

mod {name}-SYSTEM is
  including {name} .

{legend}
  op $system : -> Eos .
  eq $system = eos(
{events}    empty) .

  ops init never : -> State .
  eq init = sys($system, {initial}) .
{extra}endm
"
    )
}
