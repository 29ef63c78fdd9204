//! What is drawn for a transition, by whichever means.

use rustc_hash::FxHashMap;

use super::frame::wrap;
use crate::net::{
    Called, Channel, Eos, Event, Label, NetId, PlaceId, Rank, Transition, TransitionId, Trigger,
    sum,
};
use crate::term::Bag;

pub(crate) struct Figure {
    /// Its name, its channels, its `event` lines, its guard and its rank.
    pub lines: Vec<String>,
    pub strokes: Vec<Stroke>,
}

/// A line between the transition and a place.
pub(crate) struct Stroke {
    pub place: PlaceId,
    pub kind: Kind,
    /// The pool and the weight. It is empty for a plain arc.
    pub label: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Input,
    Output,
    /// A side condition is one line with two heads.
    Both,
    Inhibitor,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Both => "both",
            Self::Inhibitor => "inhibitor",
        }
    }
}

impl Figure {
    /// The figures of a net's transitions.
    pub fn of_net(eos: &Eos, net: Option<NetId>) -> Vec<(TransitionId, Self)> {
        let event_lines = EventLines::of(eos);
        eos.transitions_of(net).map(|(id, _)| (id, Self::of(eos, id, &event_lines))).collect()
    }

    pub(super) fn of(eos: &Eos, id: TransitionId, event_lines: &EventLines) -> Self {
        let transition = eos.transition(id);
        let mut lines = vec![transition.label.text()];
        lines.extend(transition.on.iter().map(|on| format!("‹:{}›", channel(on))));
        if let Some(calls) = &transition.sync {
            let calls = calls.iter().map(|(call, count)| {
                (format!("{}:{}", call.pool.text(), channel(&call.channel)), count)
            });
            lines.extend(wrap(&format!("‹{}›", sum(calls, ""))));
        }
        lines.extend(event_lines.inscriptions(Trigger::Transition(id)));
        if !transition.guard.is_trivial() {
            let guard = format!("when {}", eos.show_guard(transition.net, &transition.guard));
            lines.extend(wrap_words(&guard));
        }
        if transition.rank != Rank::default() {
            lines.push(transition.rank.to_string().replace("  ", ", "));
        }

        let mut strokes = Vec::new();
        let mut add = |kind, &(place, pool): &(PlaceId, Option<&Label>), weight: u32| {
            let label = match (pool, weight) {
                (None, 1) => String::new(),
                (None, _) => weight.to_string(),
                (Some(pool), _) => sum([(pool.text(), weight)], ""),
            };
            strokes.push(Stroke { place, kind, label });
        };
        let [inputs, outputs] = named_arcs(transition);
        for (arc, weight) in inputs.iter() {
            add(if outputs.count(arc) == weight { Kind::Both } else { Kind::Input }, arc, weight);
        }
        for (arc, weight) in outputs.iter().filter(|&(arc, weight)| inputs.count(arc) != weight) {
            add(Kind::Output, arc, weight);
        }
        for (&place, threshold) in transition.arcs.inhibit.iter() {
            add(Kind::Inhibitor, &(place, None), threshold);
        }
        Self { lines, strokes }
    }
}

/// The events that `event` lines name, by their triggers.
pub(super) struct EventLines<'e> {
    eos: &'e Eos,
    events: FxHashMap<Trigger, Vec<&'e Event>>,
}

impl<'e> EventLines<'e> {
    pub fn of(eos: &'e Eos) -> Self {
        let mut events = FxHashMap::<_, Vec<_>>::default();
        for event in eos.events.iter().filter(|event| event.listed) {
            events.entry(event.part.trigger).or_default().push(event);
        }
        Self { eos, events }
    }

    pub fn inscriptions(&self, trigger: Trigger) -> Vec<String> {
        let name = |called: &Called| match called.part.trigger {
            Trigger::Transition(id) => {
                format!("{}.{}", called.pool.text(), self.eos.transition(id).label.text())
            }
            Trigger::Idle(place) => self.eos.label(place).text(),
        };
        let events = self.events.get(&trigger).into_iter().flatten();
        let calls =
            events.map(|event| event.part.calls.iter().map(|(call, count)| (name(call), count)));
        calls.flat_map(|calls| wrap(&format!("[{}]", sum(calls, "")))).collect()
    }
}

/// Breaks a guard before each `and` and `or`, and within a long sum.
fn wrap_words(guard: &str) -> Vec<String> {
    let broken = guard.replace(" and ", "\nand ").replace(" or ", "\nor ");
    broken.lines().flat_map(wrap).collect()
}

/// A channel with the pools that it carries.
fn channel(Channel { name, carried }: &Channel) -> String {
    let pools: Vec<String> = carried.iter().map(Label::text).collect();
    if pools.is_empty() { name.text() } else { format!("{}[{}]", name.text(), pools.join(", ")) }
}

/// The input arcs and the output arcs, each with the name of its pool if it has one.
fn named_arcs(transition: &Transition) -> [Bag<(PlaceId, Option<&Label>)>; 2] {
    let mut sides = transition.unnamed().map(|arcs| arcs.rename(|&place| (place, None)));
    for pool in &transition.named {
        for (side, arcs) in sides.iter_mut().zip([&pool.takes, &pool.puts]) {
            arcs.iter().for_each(|(&place, count)| side.set((place, Some(&pool.name)), count));
        }
    }
    sides
}
