//! Which events can enable, disable or change the modes of which others.
//!
//! All of it is told by system places. For each place there are a few lists of events, such as those
//! that add to its tokens, and an event refers to the lists that matter to it.

use std::ops::Range;

use crate::base::{Result, index_type};
use crate::net::{Arcs, EventId, PlaceId, TransitionId};
use crate::search::engine::Engine;
use crate::state::Sum;

index_type! {
    /// A list of events.
    pub(in crate::search) ListId
}

/// What the events of a list do to a place.
#[derive(Clone, Copy)]
enum Use {
    /// They need its tokens.
    Take,
    /// They put tokens there, if only the ones that they took.
    Put,
    /// They may leave fewer tokens, or more.
    Lower,
    Raise,
    /// Too many tokens stop them.
    Inhibited,
}

const USES: usize = 5;

fn list(place: PlaceId, by: Use) -> ListId {
    ListId::new(USES * place.index() + by as usize)
}

/// An event needs the tokens on a place to be so many. While they are not, only the events of the
/// list can change that.
pub(in crate::search) struct Need {
    pub place: PlaceId,
    pub tokens: Range<u64>,
    pub necessary_enabling_set: ListId,
}

#[derive(Default)]
pub(in crate::search) struct Links {
    /// If the event is enabled: those that it can hinder, and those that can give it new modes.
    pub conflict_set: Vec<ListId>,
    /// Those that can disable it.
    pub disablers: Vec<ListId>,
    pub needs: Vec<Need>,
    /// Those that can enable it, if its needs are met and it is still disabled.
    pub enabling_set: Vec<ListId>,
    /// How it changes the number of tokens on each place, ascending, where the rule is known to say.
    changes: Option<Vec<(PlaceId, i128)>>,
}

pub(crate) struct Dependencies {
    pub(in crate::search) lists: Vec<Vec<EventId>>,
    pub(in crate::search) events: Vec<Links>,
    /// For each transition, the events that hold it.
    holders: Vec<Vec<EventId>>,
}

impl Dependencies {
    /// `None` if the rule file does not show what each event reads and writes. Under priorities it
    /// never does, since any event may enable one that outranks another.
    pub fn new(engine: &Engine) -> Result<Option<Self>> {
        let (eos, successors) = (engine.eos(), engine.successors()?);
        let Some(plan) = engine.behaviour.plan.as_ref().filter(|_| !eos.has_priorities()) else {
            return Ok(None);
        };
        let lists = vec![Vec::new(); USES * eos.places_of(None).len()];
        let holders = vec![Vec::new(); eos.transitions.len()];
        let mut all = Self { lists, events: Vec::new(), holders };
        // An event has no entry if it has no instance.
        let mut follows_arcs = vec![None; eos.events().len()];
        for instance in &plan.instances {
            engine.budget().check()?;
            let properties = plan.properties(&engine.behaviour.program, instance);
            match instance.event {
                Some(event) if properties.is_local => {
                    *follows_arcs[event.index()].get_or_insert(true) &=
                        properties.follows_system_arcs;
                }
                _ => return Ok(None),
            }
        }
        for event in eos.events() {
            engine.budget().check()?;
            eos.event(event).part.each_transition(&mut |id| all.holders[id.index()].push(event));
            if follows_arcs[event.index()] == Some(true) {
                all.add_arcs(event, eos.system_arcs(event), |place| eos.type_of(place).is_some());
                let guard = eos.guard_of(eos.event(event).part.trigger);
                all.add_guard(event, eos.system_places_read_by(guard));
            } else if let Some((reads, writes)) =
                successors.reads(event).zip(successors.writes(event))
            {
                all.add_places(event, &reads, &writes);
            } else {
                return Ok(None);
            }
        }
        Ok(Some(all))
    }

    pub(in crate::search) fn places(&self) -> usize {
        self.lists.len() / USES
    }

    /// A list of landmarks that is longer than this repeats most events many times, and can hardly give a
    /// small set.
    pub fn most_landmarks(&self) -> usize {
        1000 + 16 * self.events.len()
    }

    pub fn events_with(&self, transition: TransitionId) -> &[EventId] {
        &self.holders[transition.index()]
    }

    fn enter(&mut self, event: EventId, place: PlaceId, by: Use) {
        self.lists[list(place, by).index()].push(event);
    }

    /// An event that takes and puts as many tokens as its arcs say.
    fn add_arcs(&mut self, event: EventId, arcs: &Arcs, is_typed: impl Fn(PlaceId) -> bool) {
        let (mut links, mut changes) = (Links::default(), Vec::new());
        for (&place, weight) in arcs.pre.iter() {
            self.enter(event, place, Use::Take);
            let tokens = weight.into()..u64::MAX;
            links.needs.push(Need {
                place,
                tokens,
                necessary_enabling_set: list(place, Use::Raise),
            });
            if is_typed(place) {
                // Another event may want the very net-token that this one takes. And one that
                // arrives, or changes, is a mode that this event does not have yet.
                links.conflict_set.extend([list(place, Use::Take), list(place, Use::Put)]);
                links.enabling_set.push(list(place, Use::Put));
            } else {
                links.disablers.push(list(place, Use::Lower));
            }
        }
        let only_put = arcs.post.elements().filter(|place| arcs.pre.count(place) == 0);
        for &place in arcs.pre.elements().chain(only_put) {
            let change = i64::from(arcs.post.count(&place)) - i64::from(arcs.pre.count(&place));
            if change != 0 {
                let (effect, hindered) =
                    if change < 0 { (Use::Lower, Use::Take) } else { (Use::Raise, Use::Inhibited) };
                self.enter(event, place, effect);
                links.conflict_set.push(list(place, hindered));
                changes.push((place, change.into()));
            }
        }
        arcs.post.elements().for_each(|&place| self.enter(event, place, Use::Put));
        for (&place, limit) in arcs.inhibit.iter() {
            self.enter(event, place, Use::Inhibited);
            links.needs.push(Need {
                place,
                tokens: 0..limit.into(),
                necessary_enabling_set: list(place, Use::Lower),
            });
            links.disablers.push(list(place, Use::Raise));
        }
        changes.sort_unstable();
        self.events.push(Links { changes: Some(changes), ..links });
    }

    /// Adds the places that an event's guard reads. Any change of their tokens may make it hold or fail.
    fn add_guard(&mut self, event: EventId, reads: impl IntoIterator<Item = PlaceId>) {
        for place in reads {
            self.enter(event, place, Use::Take);
            self.enter(event, place, Use::Inhibited);
            let (links, changers) =
                (&mut self.events[event.index()], [list(place, Use::Put), list(place, Use::Lower)]);
            links.disablers.extend(changers);
            links.enabling_set.extend(changers);
        }
    }

    /// An event of which only the places are known. It may want more or fewer tokens on those that it
    /// reads, and may leave more or fewer on those that it writes.
    fn add_places(&mut self, event: EventId, reads: &[PlaceId], writes: &[PlaceId]) {
        let (mut enabling_set, mut conflict_set) = (Vec::new(), Vec::new());
        for &place in reads {
            self.enter(event, place, Use::Take);
            self.enter(event, place, Use::Inhibited);
            enabling_set.extend([list(place, Use::Put), list(place, Use::Lower)]);
        }
        for &place in writes {
            for by in [Use::Put, Use::Lower, Use::Raise] {
                self.enter(event, place, by);
            }
            conflict_set.extend([list(place, Use::Take), list(place, Use::Inhibited)]);
        }
        conflict_set.extend(&enabling_set);
        self.events.push(Links { conflict_set, enabling_set, ..Links::default() });
    }

    /// A lower bound on the firings that leave none of some enabled events enabled. It counts events
    /// of which no two can be disabled by one firing.
    pub fn steps_to_disable(&self, enabled: &[EventId]) -> usize {
        let mut is_claimed = vec![false; self.events.len()];
        let mut steps = 0;
        for event in enabled {
            let Links { conflict_set, disablers, .. } = &self.events[event.index()];
            let others =
                conflict_set.iter().chain(disablers).flat_map(|list| &self.lists[list.index()]);
            let threats = others.chain([event]);
            if threats.clone().all(|threat| !is_claimed[threat.index()]) {
                threats.for_each(|threat| is_claimed[threat.index()] = true);
                steps += 1;
            }
        }
        steps
    }

    /// The events that may change what lies on some system places.
    pub fn touching(&self, places: impl IntoIterator<Item = PlaceId>) -> Vec<EventId> {
        let lists =
            places.into_iter().flat_map(|place| [list(place, Use::Take), list(place, Use::Put)]);
        let mut events = Vec::from_iter(lists.flat_map(|list| &self.lists[list.index()]).copied());
        events.sort_unstable();
        events.dedup();
        events
    }

    /// The events that may make a sum smaller, or with `lowers` false, greater.
    pub fn moving(&self, sum: &Sum, lowers: bool) -> Vec<EventId> {
        let signed =
            |&(place, factor): &(PlaceId, i128)| (place, if lowers { factor } else { -factor });
        let mut events = self.lowering(&Vec::from_iter(sum.plain_terms().iter().map(signed)));
        events.extend(self.touching(sum.places_looked_into().iter().copied()));
        events
    }

    /// The events that may lower a weighted sum of the tokens on system places, which ascend.
    fn lowering(&self, weights: &[(PlaceId, i128)]) -> Vec<EventId> {
        let mut events = self.touching(weights.iter().map(|weight| weight.0));
        events.retain(|event| {
            let changes = self.events[event.index()].changes.as_ref();
            changes.is_none_or(|changes| scalar_product(changes, weights) < 0)
        });
        events
    }
}

/// Both vectors are sparse, and ascend by their places. Either may be very long, so it goes through the
/// shorter one.
fn scalar_product(first: &[(PlaceId, i128)], second: &[(PlaceId, i128)]) -> i128 {
    let (short, long) = if first.len() < second.len() { (first, second) } else { (second, first) };
    let term = |&(place, factor): &(PlaceId, i128)| {
        long.binary_search_by_key(&place, |entry| entry.0).map_or(0, |at| factor * long[at].1)
    };
    short.iter().map(term).sum()
}
