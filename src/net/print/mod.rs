//! Markings, places and events in the syntax of `.eos`.

mod maude;

use std::fmt::Write;

pub(crate) use maude::MaudeImport;

use super::{Called, Eos, EventId, Part, PlaceId, TransitionId, Trigger};
use crate::term::{Bag, Nested};

/// `a + 2*b`, or `empty` for no items.
pub(crate) fn sum(items: impl IntoIterator<Item = (String, u32)>, empty: &str) -> String {
    let item =
        |(item, count): (String, u32)| if count == 1 { item } else { format!("{count}*{item}") };
    let items: Vec<String> = items.into_iter().map(item).collect();
    if items.is_empty() { empty.into() } else { items.join(" + ") }
}

impl Eos {
    /// A marking in the notation that was chosen for this system. The marking of a net-token is no
    /// term of the system's sort in Maude, so it is always written as in `.eos`.
    pub(crate) fn show_term(&self, marking: &Nested) -> String {
        let is_outermost = || marking.elements().all(|token| self.owner(token.place).is_none());
        match &self.maude_import {
            Some(import) if import.prints_markings && is_outermost() => import.show(marking),
            _ => self.show_term_as_eos(marking),
        }
    }

    pub(crate) fn show_term_as_eos(&self, marking: &Nested) -> String {
        let mut text = String::from(if marking.is_empty() { "0" } else { "" });
        self.write_tokens(&mut text, marking);
        text
    }

    /// Long lists go through here, so it builds no strings on the way.
    fn write_tokens(&self, text: &mut String, tokens: &Nested) {
        for (at, (token, count)) in tokens.iter().enumerate() {
            *text += if at == 0 { "" } else { " + " };
            if count != 1 {
                let _ = write!(text, "{count}*");
            }
            *text += self.printed(token.place);
            if let Some(inner) = &token.inner {
                text.push('[');
                self.write_tokens(text, inner);
                text.push(']');
            }
        }
    }

    /// A bag of places of one net.
    pub(crate) fn show_bag(&self, bag: &Bag<PlaceId>) -> String {
        sum(bag.iter().map(|(&place, count)| (self.label(place).to_string(), count)), "0")
    }

    /// The name of a transition. That of an object transition starts with its net.
    pub fn show_transition(&self, id: TransitionId) -> String {
        let transition = self.transition(id);
        match transition.net {
            Some(net) => format!("{}.{}", self.net_label(net), transition.label),
            None => transition.label.to_string(),
        }
    }

    /// An event as an `event` line writes it: `t[N.u]`, `t[]` or `at p[N.u]`. What a called
    /// transition calls follows it in brackets, as in `t[x.u[M.v]]`, and the pools that it is
    /// handed follow in angle brackets, as in `board[Ferry.load<c>]`.
    pub fn show_event(&self, event: EventId) -> String {
        let part = &self.event(event).part;
        match part.trigger {
            Trigger::Transition(id) => {
                format!("{}[{}]", self.transition(id).label, self.show_calls(part))
            }
            Trigger::Idle(place) => format!("at {}[{}]", self.label(place), self.show_calls(part)),
        }
    }

    pub(crate) fn show_calls(&self, part: &Part) -> String {
        sum(part.calls.iter().map(|(called, count)| (self.show_called(called), count)), "")
    }

    fn show_called(&self, Called { part, pool, carried, .. }: &Called) -> String {
        let mut text = match part.trigger {
            Trigger::Transition(id) => format!("{pool}.{}", self.transition(id).label),
            Trigger::Idle(place) => format!("at {pool}.{}", self.label(place)),
        };
        if !carried.is_empty() {
            let names: Vec<String> = carried.iter().map(ToString::to_string).collect();
            let _ = write!(text, "<{}>", names.join(", "));
        }
        if !part.calls.is_empty() {
            let _ = write!(text, "[{}]", self.show_calls(part));
        }
        text
    }
}
