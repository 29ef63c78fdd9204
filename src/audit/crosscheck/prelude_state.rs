//! Reads the states of a search by a rule file, which are terms of eosym's prelude.

use std::collections::BTreeSet;

use super::report::shortened;
use crate::base::{Error, Result};
use crate::format::maude::ReadState;
use crate::net::EventId;
use crate::search::Engine;

/// Gives the marking of a state, or else the events that only the system has, and those that only
/// the state has. So the system is never printed, and a rule that changes it is still found out.
pub(super) const VIEW: &str = "
  op $view : State -> State .
  op $marking : Bag -> State .
  op $changed : Set Set -> State .
  op $same : -> Eos [memo] .
  eq $same = $system .
  eq $view(sys(eos($S:Set), $M:Bag))
    = if eos($S:Set) == $same then $marking($M:Bag) else $changed(events($same), $S:Set) fi .
  eq $changed($E:Event U $S:Set, $E:Event U $T:Set) = $changed($S:Set, $T:Set) .
";

/// Only the number of a changed event is wanted, and the state itself is printed by its view.
pub(super) const PRINTING: &str =
    "set print mixfix on . set print conceal on . print conceal sys `[_`,_`,_`] .";

/// Reads what [`VIEW`] has given.
pub(super) fn read_state(engine: &Engine, view: &str) -> Result<ReadState> {
    let argument_of = |operator: &str| view.strip_prefix(operator)?.strip_suffix(')');
    if let Some(events) = argument_of("$changed(") {
        return Ok(ReadState::OtherNet(describe_change(engine, events)));
    }
    let Some(text) = argument_of("$marking(") else {
        return Ok(ReadState::OtherNet("the state is no longer a system with a marking".into()));
    };
    let term = match engine.rules().reduce_term(text, engine.budget()) {
        Err(Error::Stopped(stop)) => return Err(stop.into()),
        term => term.ok(),
    };
    let marking = term.as_ref().and_then(|term| term.as_bag());
    Ok(match marking.filter(|bag| engine.eos().is_marking_of(None, bag)) {
        Some(marking) => ReadState::Marking(marking.clone()),
        None => {
            ReadState::ForeignMarking(format!("`{}` is no well-typed marking", shortened(text)))
        }
    })
}

/// `events` is the text of two sets: the events that have gone, and those that have come.
fn describe_change(engine: &Engine, events: &str) -> String {
    let mut depth = 0;
    let is_between_sets = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        c == ',' && depth == 0
    };
    let (gone, come) = events.split_at(events.find(is_between_sets).unwrap_or(events.len()));
    let numbers = |set: &str| -> BTreeSet<usize> {
        let arguments = set.split("event(").skip(1);
        arguments.filter_map(|rest| rest.split(',').next()?.parse().ok()).collect()
    };
    let (gone, come, eos) = (numbers(gone), numbers(come), engine.eos());
    let describe = |&number: &usize| {
        if !gone.contains(&number) {
            return format!("the net has a new event, with the number {number}");
        }
        let what = if come.contains(&number) { "has other arcs" } else { "is gone" };
        format!("the event {} {what}", eos.show_event(EventId::new(number)))
    };
    let changes = Vec::from_iter(gone.union(&come).take(3).map(describe));
    match gone.union(&come).count() - changes.len() {
        _ if changes.is_empty() => "the set of events holds something new".into(),
        0 => changes.join(", and "),
        more => format!("{}, and {more} more events differ", changes.join(", ")),
    }
}
