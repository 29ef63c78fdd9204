//! The engine against brute force, on seeded random systems of three and four levels.

mod firing;
pub mod oracle;
mod rates;
mod symmetry;
mod unbounded;
mod verdicts;

use eosym::{Engine, Eos, Symmetry, Trace};

use self::oracle::{Case, Event, Marking, Mode, System, Token};
use crate::oracle::bag;
use crate::support::{options, parse};

impl Case {
    fn engine(&self, symmetry: Symmetry) -> Engine {
        Engine::new(&parse(&self.system.text()), &options(symmetry))
            .unwrap_or_else(|error| panic!("{error}\n{}", self.system.text()))
    }
}

/// A marking of the engine as the oracle has it. Both number the places alike.
fn for_oracle(marking: &eosym::Marking) -> Marking {
    bag(marking.iter().map(|(token, count)| {
        (Token { place: token.place.index(), inside: for_oracle(&token.tokens()) }, count)
    }))
}

fn for_engine(eos: &Eos, system: &System, marking: &Marking) -> eosym::Marking {
    eos.marking(&system.show(marking)).unwrap()
}

/// A printed event, without the order of the items in its sums.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct EventName(String);

impl EventName {
    fn new(printed: &str) -> Self {
        let mut open = vec![vec![String::new()]];
        for c in printed.replace(" + ", "+").chars() {
            let sum = open.last_mut().unwrap();
            match c {
                '[' => open.push(vec![String::new()]),
                '+' => sum.push(String::new()),
                ']' => {
                    sum.sort();
                    let calls = format!("[{}]", open.pop().unwrap().join(" + "));
                    *open.last_mut().unwrap().last_mut().unwrap() += &calls;
                }
                _ => sum.last_mut().unwrap().push(c),
            }
        }
        Self(open.concat().concat())
    }

    fn of(event: &Event) -> Self {
        Self::new(&event.show())
    }
}

/// A mode of the engine as the oracle has it.
fn firing(eos: &Eos, mode: &eosym::Mode) -> (EventName, Mode) {
    let [lambda, rho, successor] = [&mode.lambda, &mode.rho, &mode.successor].map(for_oracle);
    (EventName::new(&eos.show_firing(mode)), Mode { lambda, rho, successor })
}

/// Checks each step of a trace by brute force. Returns its events, and its markings from the first.
fn replay(system: &System, eos: &Eos, trace: &Trace) -> (Vec<Event>, Vec<Marking>) {
    assert_eq!(for_oracle(&trace.initial), system.initial);
    let (all, mut events, mut markings) = (system.events(), vec![], vec![system.initial.clone()]);
    for (name, mode) in trace.steps.iter().map(|step| firing(eos, step)) {
        let event = all.iter().find(|event| EventName::of(event) == name).expect("an event");
        let modes = system.resolve(event).modes(&markings[events.len()]);
        assert!(modes.contains(&mode), "{name:?} has no {mode:?}\n{}", system.text());
        events.push(event.clone());
        markings.push(mode.successor);
    }
    (events, markings)
}
