//! A system as a term of the prelude.

use std::sync::{Arc, OnceLock};

use crate::net::{Arcs, Eos, EventId, Guard, PlaceId, Pool, PoolId};
use crate::rewrite::operators::Op;
use crate::term::{Bag, Constructor, Term};

/// Which of an event's guards is meant.
#[derive(Clone, Copy)]
pub(crate) enum GuardOf {
    System,
    ObjectNets,
    Pool(u64),
}

impl GuardOf {
    /// The guard that an operator of the prelude tests, given the arguments between its event and its bag.
    pub fn tested_by(op: Op, between: &[Term]) -> Option<Self> {
        match (op, between) {
            (Op::Guard, []) => Some(Self::System),
            (Op::InnerGuard, []) => Some(Self::ObjectNets),
            (Op::PoolGuard, &[Term::Nat(pool)]) => Some(Self::Pool(pool)),
            _ => None,
        }
    }
}

/// The guards of one event. Each is `None` if it is trivial.
struct EventGuards {
    object_nets: Option<Arc<Guard>>,
    /// That of pool 0 is the system transition's.
    pools: Vec<Option<Arc<Guard>>>,
}

pub(crate) struct Encoding {
    pub eos: Arc<Eos>,
    /// The value of `pools` for each event, once it has been asked for.
    pools: Vec<OnceLock<Box<Term>>>,
    /// The same for its guards. It is empty if the system has none.
    guards: Vec<OnceLock<EventGuards>>,
}

impl Encoding {
    pub fn new(eos: &Arc<Eos>) -> Self {
        let (events, mut guards) = (eos.events().len(), Vec::new());
        if eos.has_guards() {
            guards.resize_with(events, OnceLock::new);
        }
        Self { eos: eos.clone(), pools: eos.events().map(|_| OnceLock::new()).collect(), guards }
    }

    /// One of an event's guards, unless that is trivial.
    pub fn guard(&self, event: EventId, of: GuardOf) -> Option<Arc<Guard>> {
        let guards = self.guards.get(event.index())?.get_or_init(|| {
            let shared = |guard: Guard| if guard.is_trivial() { None } else { Some(guard.into()) };
            let event = self.eos.event(event);
            let pools = self.eos.unfold(event).pools.into_iter().map(|pool| shared(pool.guard));
            EventGuards { object_nets: shared(self.eos.inner_guard(event)), pools: pools.collect() }
        });
        match of {
            GuardOf::System => guards.pools[0].clone(),
            GuardOf::ObjectNets => guards.object_nets.clone(),
            // Pool 0 holds only the tokens taken, so its guard is tested on the marking instead.
            GuardOf::Pool(0) => None,
            GuardOf::Pool(pool) => guards.pools.get(usize::try_from(pool).ok()?)?.clone(),
        }
    }

    /// A set for each rank that some of these events have, from the highest down.
    pub fn sets_by_rank(&self, mut events: Vec<EventId>) -> Vec<Term> {
        let rank = |event: &EventId| self.eos.event(*event).rank;
        events.sort_by_key(rank);
        let groups = events.chunk_by(|a, b| rank(a) == rank(b));
        groups.rev().map(|group| self.set_of(group.iter().copied())).collect()
    }

    /// The value of `Os`, for a system that has these events.
    pub fn system(&self, events: impl Iterator<Item = EventId>) -> Term {
        Term::app(Constructor::Eos, [self.set_of(events)])
    }

    fn set_of(&self, events: impl Iterator<Item = EventId>) -> Term {
        Term::from_items(Bag::from_distinct(events.map(|event| (self.event(event), 1))))
    }

    fn places(&self, places: &Bag<PlaceId>) -> Term {
        Term::Bag(places.rename(|&place| self.eos.place_term(place)))
    }

    pub fn event(&self, id: EventId) -> Term {
        let arcs = |arcs: &Arcs| Term::app(Constructor::Arcs, arcs.bags().map(|b| self.places(b)));
        let (number, event) = (Term::Nat(id.0.into()), self.eos.event(id));
        Term::app(Constructor::Event, [number, arcs(&event.outer), arcs(&event.inner)])
    }

    /// The event that a term stands for, if it is one of this system.
    pub fn read_event(&self, term: &Term) -> Option<EventId> {
        let &[Term::Nat(index), ..] = term.arguments(Constructor::Event)? else { return None };
        if index < self.pools.len() as u64 { Some(EventId(index as u32)) } else { None }
    }

    /// The value of `pools` for an event.
    pub fn pools(&self, event: EventId) -> &Term {
        self.pools[event.index()].get_or_init(|| {
            let pools = self.eos.unfold(self.eos.event(event)).pools;
            let end = Term::app(Constructor::NoPool, []);
            let numbered = pools.iter().enumerate();
            Box::new(numbered.rfold(end, |inner, (at, pool)| self.pool(at, pool, inner)))
        })
    }

    fn pool(&self, number: usize, pool: &Pool, inner: Term) -> Term {
        let black = |bag: &Bag<PlaceId>| Term::Bag(bag.rename(|&p| self.eos.token(p, Bag::new())));
        // Pool 0 holds only the tokens taken, so its inhibitor arcs are tested on the marking instead.
        let limits = pool.net.map_or_else(Bag::new, |_| pool.arcs.inhibit.clone());
        let arcs = [black(&pool.arcs.pre), black(&pool.arcs.post), self.places(&limits)];
        let links = |links: &[(PoolId, Bag<PlaceId>)]| {
            links.iter().rfold(Term::app(Constructor::NoLink, []), |rest, (other, places)| {
                Term::app(Constructor::Link, [Term::Nat(other.0.into()), self.places(places), rest])
            })
        };
        let (number, arcs) = (Term::Nat(number as u64), Term::app(Constructor::Arcs, arcs));
        Term::app(Constructor::Pool, [number, arcs, links(&pool.takes), links(&pool.puts), inner])
    }

    /// The pairs of a bag, if all its elements are places of this system.
    pub fn read_places(&self, term: &Term) -> Option<Vec<(PlaceId, u32)>> {
        let bag = term.as_bag()?;
        if !bag.elements().all(|elem| elem.inner.is_none() && self.eos.has_place(elem)) {
            return None;
        }
        Some(bag.iter().map(|(elem, count)| (elem.place, count)).collect())
    }
}
