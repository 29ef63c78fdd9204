//! Places and events by their names, which do not depend on the order of declaration.

use std::fmt;

use super::{Called, Eos, EventId, Label, NetId, Part, Perm, PlaceId, Trigger, sum};
use crate::term::{Bag, Nested};

impl Eos {
    /// A system that has only the places of this one, with those of each net in the order of their
    /// names. The permutation takes each place to its number there.
    pub(crate) fn places_by_name(&self) -> (Eos, Perm) {
        let mut moves = Vec::new();
        let mut sorted_labels = |net| -> Vec<Label> {
            let mut places = Vec::from_iter(self.places_of(net));
            places.sort_by_key(|&place| self.label(place));
            moves.extend(places.iter().copied().zip(self.places_of(net)));
            places.into_iter().map(|place| self.label(place).clone()).collect()
        };
        let system = sorted_labels(None);
        let nets = self.nets().map(|net| (self.net_label(net).clone(), sorted_labels(Some(net))));
        let mut sorted = Eos::with_places(system, nets.collect());
        for &(place, image) in &moves {
            if let Some(net) = self.type_of(place) {
                sorted.set_type(image, net);
            }
        }
        (sorted, Perm::from_pairs(moves))
    }

    /// The place of a net that is printed as `label`. Unlike `find_place`, it ignores PNML's ids.
    fn place_named(&self, net: Option<NetId>, label: &Label) -> Option<PlaceId> {
        self.find_place(net, label).filter(|&place| self.label(place) == label)
    }

    /// The place of `other` that has the same name, in a net of the same name.
    pub(crate) fn namesake(&self, place: PlaceId, other: &Eos) -> Option<PlaceId> {
        let net = match self.owner(place) {
            Some(net) => Some(other.find_net(self.net_label(net))?),
            None => None,
        };
        other.place_named(net, self.label(place))
    }

    /// The marking of `other` that is written with the same names, if it has one.
    pub(crate) fn translate(&self, marking: &Nested, other: &Eos) -> Option<Nested> {
        self.translate_into(marking, other, None)
    }

    fn translate_into(&self, tokens: &Nested, other: &Eos, net: Option<NetId>) -> Option<Nested> {
        let mut translated = Vec::new();
        for (token, count) in tokens.iter() {
            let place = other.place_named(net, self.label(token.place))?;
            let inside = match other.type_of(place) {
                Some(inner) => self.translate_into(token.inside(), other, Some(inner))?,
                None if token.inside().is_empty() => Bag::new(),
                None => return None,
            };
            translated.push((other.token(place, inside), count));
        }
        Some(Bag::from_distinct(translated))
    }

    pub(crate) fn event_name(&self, event: EventId) -> EventName {
        self.part_name(&self.event(event).part, None, &[])
    }

    fn part_name(&self, part: &Part, host: Option<&Label>, carried: &[Label]) -> EventName {
        let (is_idle, label) = match part.trigger {
            Trigger::Transition(id) => (false, &self.transition(id).label),
            Trigger::Idle(place) => (true, self.label(place)),
        };
        let name = |(called, count): (&Called, u32)| {
            (self.part_name(&called.part, Some(&called.pool), &called.carried), count)
        };
        let mut calls = Vec::from_iter(part.calls.iter().map(name));
        calls.sort();
        let (host, label, carried) = (host.cloned(), label.clone(), carried.to_vec());
        EventName { host, is_idle, label, carried, calls }
    }
}

/// An event, or a part that it calls, as a tree of names. It is written as [`Eos::show_event`]
/// writes it, but with its calls ascending.
///
/// Stored snapshots depend on that text and on this order, so the fields must stay as they are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EventName {
    /// The pool in which a called part fires.
    host: Option<Label>,
    is_idle: bool,
    /// The transition, or the place of an idle one.
    label: Label,
    carried: Vec<Label>,
    calls: Vec<(EventName, u32)>,
}

impl fmt::Display for EventName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_idle {
            f.write_str("at ")?;
        }
        if let Some(host) = &self.host {
            write!(f, "{host}.")?;
        }
        write!(f, "{}", self.label)?;
        if !self.carried.is_empty() {
            write!(
                f,
                "<{}>",
                Vec::from_iter(self.carried.iter().map(Label::to_string)).join(", ")
            )?;
        }
        if self.host.is_none() || !self.calls.is_empty() {
            let calls = self.calls.iter().map(|(call, count)| (call.to_string(), *count));
            write!(f, "[{}]", sum(calls, ""))?;
        }
        Ok(())
    }
}
