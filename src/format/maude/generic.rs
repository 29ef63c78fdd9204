//! A system as a term for a rule file, in one file that Maude can load.

use std::collections::BTreeSet;

use crate::net::{Eos, EventId};
use crate::rewrite::{PRELUDE, Rules, Tokens, avoid_new_keywords};
use crate::search::Engine;
use crate::term::Term;

/// Visits every state and prints their number, since none is `never`.
pub(crate) const SEARCH: &str = "\nsearch init =>* never .\n";

/// Names stand only in comments that start with a fixed word, and no name holds a line break.
pub(super) fn legend(eos: &Eos, symbol: impl Fn(crate::net::PlaceId) -> String) -> String {
    eos.places()
        .map(|place| format!("  *** place {} is {}\n", symbol(place), eos.show_place(place)))
        .collect()
}

/// The prelude, the rule file, and the system's module.
pub(crate) fn generic_module(engine: &Engine, rules: &Rules, extra: &str) -> String {
    let modules = format!("{}\n\n{}", rules.maude_module().1, system_module(engine, rules, extra));
    format!("{PRELUDE}\n{}", avoid_new_keywords(&modules))
}

/// A module over the rule file's that defines `init`. `extra` goes at its end.
pub(crate) fn system_module(engine: &Engine, rules: &Rules, extra: &str) -> String {
    let (eos, encoding) = (engine.eos(), &engine.behaviour.program.encoding);
    let event = |event| {
        format!("    *** event {}\n    {} U\n", eos.show_event(event), encoding.event(event))
    };
    let events: String = eos.events().map(event).collect();
    let legend = legend(eos, |place| place.0.to_string());
    let initial = Term::Bag(eos.initial_term());
    let pools_of = |event: EventId| {
        format!("  eq pools(event({}, A:Arcs, B:Arcs)) = {} .\n", event.0, encoding.pools(event))
    };
    let pools: String = eos.events().filter(|_| rules.module().has_pools).map(pools_of).collect();
    let body = format!(
        "{legend}
  op $system : -> Eos .
  eq $system = eos(
{events}    empty) .
{pools}
  ops init never : -> State .
  eq init = sys($system, {initial}) .
{extra}"
    );
    let (name, renaming) = (rules.maude_module().0, renaming(rules, &body));
    format!("mod {name}-SYSTEM is\n  including {name}{renaming} .\n\n{body}endm\n")
}

/// Moves the rule file's operators out of the way of the names that `body` declares. No name in a
/// rule file starts with `$`, and Maude does not import a module's variables.
fn renaming(rules: &Rules, body: &str) -> String {
    let (mut tokens, mut declaring, mut clashes) = (Tokens::new(body), false, BTreeSet::new());
    loop {
        match tokens.bump().text {
            "" => break,
            "op" | "ops" | "var" | "vars" => declaring = true,
            ":" => declaring = false,
            name if declaring
                && rules.module().functions.iter().any(|f| f.name.as_str() == name) =>
            {
                clashes.insert(format!("op {name} to $own-{name}"));
            }
            _ => {}
        }
    }
    if clashes.is_empty() {
        String::new()
    } else {
        format!(" * ({})", Vec::from_iter(clashes).join(", "))
    }
}
