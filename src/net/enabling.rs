//! What decides, beside the arcs, whether the events of a system may fire: their guards and their ranks.

use std::collections::BTreeSet;

use super::guard::ALWAYS;
use super::{Counter, Eos, Event, Guard, NetId, Part, PlaceId, Rank, Trigger};

impl Eos {
    /// Whether a mode that the arcs allow may yet be forbidden to fire.
    pub(crate) fn has_guards_or_priorities(&self) -> bool {
        self.has_guards() || self.has_priorities()
    }

    pub(crate) fn has_guards(&self) -> bool {
        self.transitions.iter().any(|transition| !transition.guard.is_trivial())
    }

    pub(crate) fn guard_of(&self, trigger: Trigger) -> &Guard {
        match trigger {
            Trigger::Transition(id) => &self.transition(id).guard,
            Trigger::Idle(_) => &ALWAYS,
        }
    }

    /// The guards of all object transitions of an event together.
    pub(crate) fn inner_guard(&self, event: &Event) -> Guard {
        let mut guards = Vec::new();
        for called in event.part.calls.elements() {
            called.part.each_transition(&mut |id| guards.push(self.transition(id).guard.clone()));
        }
        Guard::all(guards)
    }

    /// Whether tokens of the type `inner` can lie on a place, or at any depth inside those that do.
    pub(crate) fn can_hold(&self, place: PlaceId, inner: NetId) -> bool {
        self.type_of(place)
            .is_some_and(|net| net == inner || self.nets_inside(net).contains(&inner))
    }

    /// The places of a host on which a counter may find something, ascending.
    pub(crate) fn places_counted(&self, host: Option<NetId>, counter: &Counter) -> Vec<PlaceId> {
        match self.owner(counter.least.place) {
            owner if owner == host => vec![counter.least.place],
            Some(inner) => self.places_of(host).filter(|&at| self.can_hold(at, inner)).collect(),
            None => Vec::new(),
        }
    }

    /// The system places whose tokens the guard of a system transition depends on, ascending.
    pub(crate) fn system_places_read_by(&self, guard: &Guard) -> BTreeSet<PlaceId> {
        guard.terms().into_iter().flat_map(|(term, _)| self.places_counted(None, term)).collect()
    }

    /// An event is immediate if any of its transitions is, and has the greatest of their priorities.
    pub(super) fn rank_of(&self, part: &Part) -> Rank {
        let (mut is_immediate, mut priority) = (false, None);
        part.each_transition(&mut |id| {
            is_immediate |= self.transition(id).rank.is_immediate;
            priority = priority.max(Some(self.transition(id).rank.priority));
        });
        Rank { is_immediate, priority: priority.unwrap_or(0) }
    }

    /// The distinct ranks of the events, ascending.
    pub(crate) fn ranks(&self) -> Vec<Rank> {
        Vec::from_iter(BTreeSet::from_iter(self.events.iter().map(|event| event.rank)))
    }

    /// Whether some event outranks another.
    pub(crate) fn has_priorities(&self) -> bool {
        self.events.windows(2).any(|pair| pair[0].rank != pair[1].rank)
    }

    pub(crate) fn has_immediate_events(&self) -> bool {
        self.events.iter().any(|event| event.rank.is_immediate)
    }
}
