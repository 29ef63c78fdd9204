//! Markings, places and events in the syntax of `.eos`.

use std::fmt::Write;

use super::{Called, Eos, EventId, Flat, Marking, NetToken, Part, PlaceId, TransitionId, Trigger};
use crate::term::Bag;

/// `a + 2*b`, or `empty` for no items.
pub(crate) fn sum(items: impl IntoIterator<Item = (String, u32)>, empty: &str) -> String {
    let item =
        |(item, count): (String, u32)| if count == 1 { item } else { format!("{count}*{item}") };
    let items: Vec<String> = items.into_iter().map(item).collect();
    if items.is_empty() { empty.into() } else { items.join(" + ") }
}

impl Eos {
    /// A marking in its printed form, such as `p1[] + p4[a1 + 2*b1]`.
    pub fn show(&self, marking: &Marking) -> String {
        let token = |token: &NetToken| self.show_token(token);
        sum(marking.iter().map(|(each, count)| (token(each), count)), "0")
    }

    fn show_token(&self, token: &NetToken) -> String {
        let name = self.printed(token.place);
        if self.owner(token.place).is_some() && self.type_of(token.place).is_none() {
            return name.into();
        }
        let inside = token.tokens();
        format!("{name}[{}]", sum(inside.iter().map(|(t, count)| (self.show_token(t), count)), ""))
    }

    pub(crate) fn show_flat(&self, marking: &Flat) -> String {
        // Long lists go through here, so it builds no strings on the way.
        fn item(text: &mut String, is_first: bool, count: u32, name: &str) {
            *text += if is_first { "" } else { " + " };
            if count != 1 {
                let _ = write!(text, "{count}*");
            }
            *text += name;
        }
        let mut text = String::from(if marking.0.is_empty() { "0" } else { "" });
        for (at, entry) in marking.0.iter().enumerate() {
            item(&mut text, at == 0, entry.count, self.printed(entry.place));
            text.push('[');
            for (at, &(place, count)) in entry.inner.iter().enumerate() {
                item(&mut text, at == 0, count, self.printed(place));
            }
            text.push(']');
        }
        text
    }

    /// A bag of places of one net.
    pub(crate) fn show_bag(&self, bag: &Bag<PlaceId>) -> String {
        sum(bag.iter().map(|(&place, count)| (self.label(place).to_string(), count)), "0")
    }

    /// The name of a place. That of an object place starts with its net, as in `Recipe.p0`.
    pub fn show_place(&self, place: PlaceId) -> String {
        match self.owner(place) {
            Some(net) => format!("{}.{}", self.net_label(net), self.label(place)),
            None => self.label(place).to_string(),
        }
    }

    pub(crate) fn show_transition(&self, id: TransitionId) -> String {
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
