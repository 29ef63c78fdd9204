//! What can fire in a marking, or in the net-token that is open in it.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use serde_json::{Value, json};

use super::followed::Whereabouts;
use super::nets;
use super::request::{Fields, positions};
use crate::base::Result;
use crate::format::with_ranges;
use crate::net::{Eos, EventId, Marking, TransitionId};
use crate::rewrite::{Mode, Rewriting};
use crate::search::{Direction, Engine, Fate, TokenPath, Tracker};
use crate::term::{Elem, Nested};

/// The modes that are looked at in one marking, beyond those that the user has asked to see.
pub(super) const MOST_MODES: usize = 30_000;
/// The modes that are listed at first: for one event, and for all together. Each event has at least one.
const MODES_OF_EVENT: usize = 200;
const MODES_OF_ALL: usize = 400;
/// Of a folded transition, so many members are explained.
const MOST_EXPLAINED: usize = 5;

/// A firing, as an entry of the page's run. It has the keys of an entry of a trace in `check --json`.
pub(super) fn step(eos: &Eos, mode: &Mode) -> Value {
    json!({
        "event": eos.show_firing(mode),
        "marking": eos.show(&mode.successor),
        "lambda": eos.show(&mode.lambda),
        "rho": eos.show(&mode.rho),
        "id": mode.event.map(|event| event.0),
    })
}

fn numbers(transitions: impl IntoIterator<Item = TransitionId>) -> Value {
    transitions.into_iter().map(|id| id.0).collect()
}

/// A marking, with the net-token that is open.
pub(super) struct Position<'p> {
    plain: &'p Engine,
    marking: Nested,
    path: TokenPath,
}

/// The modes of a marking, ascending, and whether they are all.
struct Modes {
    all: Vec<Rewriting>,
    is_whole: bool,
}

impl Modes {
    fn by_event(&self) -> impl Iterator<Item = &[Rewriting]> {
        self.all.chunk_by(|a, b| (a.event, a.rule) == (b.event, b.rule))
    }
}

impl<'p> Position<'p> {
    pub fn of(plain: &'p Engine, fields: Fields) -> Result<Self> {
        let marking = fields.marking("marking")?;
        Ok(Self { plain, path: fields.path(&marking)?, marking })
    }

    fn modes(&self, most: usize) -> Result<Modes> {
        let mut found = BTreeSet::new();
        self.plain.each_mode(&self.marking, &mut |rewriting| {
            found.insert(rewriting);
            Ok(if found.len() < most { Continue(()) } else { Break(()) })
        })?;
        Ok(Modes { is_whole: found.len() < most, all: Vec::from_iter(found) })
    }

    fn fates(&self, tracker: &Tracker, mode: &Rewriting) -> Result<Vec<Fate>> {
        tracker.fates(&mode.lambda, &mode.rho(&self.marking), &self.path, Direction::Forward)
    }

    /// The marking with its events, and the open net with what can fire in it.
    pub fn state(&self, fields: Fields) -> Result<Value> {
        let (eos, modes) = (self.plain.eos(), self.modes(MOST_MODES)?);
        let (mut enabled, mut busy_tokens) = (BTreeSet::new(), BTreeSet::new());
        for same in modes.by_event() {
            let Some(event) = same[0].event else { continue };
            if self.path.is_empty() {
                enabled.extend(
                    eos.transitions_in(event)
                        .into_iter()
                        .filter(|&id| eos.transition(id).net.is_none()),
                );
            }
            // An event that calls nothing fires nothing inside a net-token.
            if eos.event(event).part.calls.is_empty() {
                continue;
            }
            let tracker = Tracker::new(self.plain, event);
            for mode in same {
                let is_known = |token: &Elem| {
                    eos.type_of(token.place).is_none() || busy_tokens.contains(token)
                };
                if self.path.is_empty() && mode.lambda.elements().all(is_known) {
                    continue;
                }
                for fate in self.fates(&tracker, mode)? {
                    enabled.extend(fate.transitions);
                    busy_tokens.extend(fate.busy_tokens);
                }
            }
        }
        let whereabouts = Whereabouts::of(fields, &self.marking);
        let followed = whereabouts.token_in(&self.path);
        let token = |(token, count): (&Elem, u32)| {
            let mut object = json!({"place": token.place.0, "count": count, "name": eos.label(token.place).text()});
            if eos.type_of(token.place).is_some() {
                object["text"] = with_ranges(eos, token.inside()).into();
                object["busy"] = busy_tokens.contains(token).into();
                object["followed"] = (followed == Some(token)).into();
            }
            object
        };
        let crumb = |token: &Elem| json!({"net": nets::number(eos.type_of(token.place)), "place": eos.label(token.place).text()});
        let events =
            modes.by_event().map(|same| Vec::from_iter(same.iter().map(|mode| (mode, None))));
        Ok(json!({
            "marking": eos.show_term(&self.marking),
            "short": with_ranges(eos, &self.marking),
            "events": self.list(events, &Value::Null),
            "whole": modes.is_whole,
            "path": Value::from_iter(self.path.iter().map(crumb)),
            "tokens": Value::from_iter(self.path.last().map_or(&self.marking, Elem::inside).iter().map(token)),
            "enabled": numbers(enabled),
            "has_followed": whereabouts.is_found(),
        }))
    }

    /// The modes that fire one of some `transitions` in the open net, or all modes if none are named. `shown`
    /// says how many to list of an event, by its name.
    pub fn choices(&self, fields: Fields) -> Result<Value> {
        let (eos, transitions, shown) =
            (self.plain.eos(), fields.transitions()?, &fields.json["shown"]);
        let asked_for =
            shown.as_object().into_iter().flatten().filter_map(|(_, count)| count.as_u64()).max();
        let modes = self.modes(MOST_MODES.saturating_add(asked_for.unwrap_or(0) as usize))?;
        let is_wanted = |fired: &[TransitionId]| fired.iter().any(|id| transitions.contains(id));
        let mut events = Vec::new();
        for same in modes.by_event() {
            let event = same[0].event.filter(|&event| is_wanted(&eos.transitions_in(event)));
            if transitions.is_empty() || event.is_some() && self.path.is_empty() {
                events.push(same.iter().map(|mode| (mode, None)).collect());
            } else if let Some(event) = event {
                let (tracker, mut inside) = (Tracker::new(self.plain, event), Vec::new());
                for mode in same {
                    let fate = self
                        .fates(&tracker, mode)?
                        .into_iter()
                        .find(|fate| is_wanted(&fate.transitions));
                    inside.extend(fate.map(|fate| (mode, Some(fate))));
                }
                events.push(inside);
            }
        }
        events.retain(|modes| !modes.is_empty());
        Ok(json!({"events": self.list(events.into_iter(), shown), "whole": modes.is_whole}))
    }

    /// Each event with its first modes. A mode that comes with the open token's fate also tells the page that.
    fn list<'m>(
        &self,
        events: impl Iterator<Item = Vec<(&'m Rewriting, Option<Fate>)>>,
        shown: &Value,
    ) -> Value {
        let (eos, mut listed) = (self.plain.eos(), 0);
        let entry = |(mode, fate): (&Rewriting, Option<Fate>)| {
            let mut entry = step(eos, &mode.mode(&self.marking));
            if let Some(Fate { transitions, path: Some(path), .. }) = fate {
                entry["view"] = json!({"path": positions(&mode.successor, &path), "fired": numbers(transitions)});
            }
            entry
        };
        let event = |modes: Vec<(&Rewriting, Option<Fate>)>| {
            let (name, count) = (eos.show_rewriting(modes[0].0), modes.len());
            let usual = MODES_OF_ALL.saturating_sub(listed).clamp(1, MODES_OF_EVENT);
            listed += usual.min(count);
            let length = shown[&name].as_u64().map_or(usual, |length| length as usize);
            json!({"name": name, "count": count, "modes": Value::from_iter(modes.into_iter().take(length).map(entry))})
        };
        events.map(event).collect()
    }

    /// Why some transitions of the open net are disabled.
    pub fn why(&self, transitions: &[TransitionId]) -> Result<Value> {
        let (eos, mut events) = (self.plain.eos(), Vec::new());
        for &transition in transitions.iter().take(MOST_EXPLAINED) {
            let obstacles = if self.path.is_empty() || eos.events_with(transition).next().is_none()
            {
                self.plain.why(&Marking::of_term(&self.marking), transition)?
            } else {
                self.plain
                    .why_for_tokens(&self.marking, transition, std::slice::from_ref(&self.path))?
                    .concat()
            };
            for obstacle in obstacles {
                events.push(json!({"event": obstacle.event.map(|event| eos.show_event(event)), "reasons": obstacle.reasons}));
            }
        }
        Ok(
            json!({"events": events, "unexplained": transitions.len().saturating_sub(MOST_EXPLAINED)}),
        )
    }
}

/// Where the open net-token is after some `steps`, which lead to the marking `end`, and what the last of them
/// has fired in it. If a step ends the token, the one that held it is followed instead.
pub(super) fn follow(plain: &Engine, fields: Fields) -> Result<Value> {
    let (eos, mut fired) = (plain.eos(), Vec::new());
    let mut path = fields.path(&fields.marking("marking")?)?;
    let direction =
        if fields.json["backward"] == true { Direction::Backward } else { Direction::Forward };
    for step in fields.list("steps") {
        fired.clear();
        let Ok(event) = step.number("id", eos.events.len()).map(EventId::new) else { continue };
        let (tracker, lambda, rho) =
            (Tracker::new(plain, event), step.marking("lambda")?, step.marking("rho")?);
        loop {
            let mut fates = tracker.fates(&lambda, &rho, &path, direction)?.into_iter();
            if let Some(Fate { transitions, path: Some(next), .. }) =
                fates.find(|fate| fate.path.is_some())
            {
                (fired, path) = (transitions, next);
                break;
            } else if path.pop().is_none() {
                break;
            }
        }
    }
    Ok(json!({"path": positions(&fields.marking("end")?, &path), "fired": numbers(fired)}))
}
