//! Derives the events Θ from channels, `event` lines and autonomous transitions.
//!
//! Typing and `sync` must be acyclic. A reader validates them first, where it can point at the source.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::census::Census;
use super::transition::Offers;
use super::{
    Arcs, Call, Called, Eos, Event, EventId, Label, NetId, Part, PlaceId, TransitionId, Trigger,
};
use crate::base::{Stop, maximum};
use crate::term::Bag;

/// Why Θ cannot be built.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{cause}")]
pub(crate) struct Refusal {
    /// Where the trouble starts.
    pub trigger: Trigger,
    pub cause: Excess,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Excess {
    #[error("the system has more than the limit of {} events", maximum::TRANSITIONS)]
    Events,
    #[error("an event has more than the limit of {} pools or nested calls", maximum::EVENT_PARTS)]
    Parts,
    #[error(
        "the events have more than the limit of {} pools and nested calls in all",
        maximum::EXPANSION
    )]
    AllParts,
    #[error("{}", Stop::Overflow)]
    Weight,
}

/// Events of one net, shared by all their callers.
type Parts = Rc<[Arc<Part>]>;

impl Eos {
    /// Builds Θ. `listed` has the `event` lines.
    pub(crate) fn derive_events(&mut self, listed: Vec<Part>) -> Result<(), Refusal> {
        let wiring = Wiring::new(self, &listed);
        let transitions = self
            .transitions_of(None)
            .filter(|(id, transition)| transition.sync.is_some() || !wiring.listed.contains(id));
        let transitions: Vec<_> = transitions.map(|(id, _)| Trigger::Transition(id)).collect();
        let places = self.places_of(None).map(Trigger::Idle);
        let mut census = Census::new(self, &wiring);
        census.admit(transitions.iter().copied().chain(places.clone()))?;

        let (on_channel, autonomous) = Default::default();
        let mut derivation =
            Derivation { eos: self, wiring: &wiring, census, on_channel, autonomous };
        let mut theta = Theta::new(self);
        for trigger in transitions {
            derivation.parts(trigger).into_iter().try_for_each(|part| theta.add(part, false))?;
        }
        listed.into_iter().try_for_each(|part| theta.add(part, true))?;
        for trigger in places {
            derivation.parts(trigger).into_iter().try_for_each(|part| theta.add(part, false))?;
        }
        self.events = theta.events;
        Ok(())
    }

    /// Whether a transition of the event has the rate 0, so that all its modes have.
    pub(crate) fn has_rate_zero(&self, event: EventId) -> bool {
        let mut found = false;
        self.event(event).part.each_transition(&mut |id| found |= self.transition(id).rate == 0.0);
        found
    }
}

/// Which transitions answer a call, and which need none.
pub(super) struct Wiring<'a> {
    /// The transitions that some `event` line names.
    listed: FxHashSet<TransitionId>,
    offers: Offers<'a>,
    /// For each net, the transitions that fire without being called.
    uncalled: Vec<Vec<TransitionId>>,
}

impl<'a> Wiring<'a> {
    fn new(eos: &'a Eos, lines: &[Part]) -> Self {
        let mut listed = FxHashSet::default();
        lines.iter().for_each(|part| part.each_transition(&mut |id| _ = listed.insert(id)));
        let mut uncalled = vec![Vec::new(); eos.nets().len()];
        for (id, transition) in (0..).map(TransitionId).zip(&eos.transitions) {
            if let (Some(net), None) = (transition.net, &transition.on)
                && !listed.contains(&id)
            {
                uncalled[net.index()].push(id);
            }
        }
        Self { listed, offers: eos.offers(), uncalled }
    }

    /// The transitions that are `on` the channel of a call.
    pub fn answering(&'a self, call: &'a Call) -> impl Iterator<Item = Trigger> {
        let offers = self.offers.get(&(call.net, &call.channel.name));
        offers.into_iter().flatten().copied().map(Trigger::Transition)
    }

    /// What starts the events that happen in a net-token with no call from outside.
    pub fn autonomous(&self, eos: &Eos, net: NetId) -> impl Iterator<Item = Trigger> {
        let transitions = self.uncalled[net.index()].iter().copied().map(Trigger::Transition);
        transitions.chain(eos.places_of(Some(net)).map(Trigger::Idle))
    }
}

/// Builds what the census has admitted. Each part that it builds ends up in some event.
struct Derivation<'a> {
    eos: &'a Eos,
    wiring: &'a Wiring<'a>,
    census: Census<'a>,
    on_channel: FxHashMap<(NetId, &'a Label), Parts>,
    autonomous: FxHashMap<NetId, Parts>,
}

impl<'a> Derivation<'a> {
    fn parts(&mut self, trigger: Trigger) -> Vec<Part> {
        let choices = match trigger {
            Trigger::Transition(id) => self.choices_of_partners(id),
            Trigger::Idle(place) => self.choices_inside(place),
        };
        choices.into_iter().map(|calls| Part { trigger, calls }).collect()
    }

    /// Each choice of partners for the `sync` of a transition.
    fn choices_of_partners(&mut self, id: TransitionId) -> Vec<Bag<Called>> {
        if self.census.is_unanswered(id) {
            return Vec::new();
        }
        let mut choices = vec![Bag::new()];
        for (call, count) in self.eos.transition(id).sync.iter().flat_map(Bag::iter) {
            let called = |part: &Arc<Part>| {
                let (pool, carried) = (call.pool.clone(), call.channel.carried.clone());
                Called { part: part.clone(), pool, net: call.net, carried }
            };
            let partners: Vec<_> = self.partners(call).iter().map(called).collect();
            choices = with_multisets(choices, &partners, count);
        }
        choices
    }

    /// Each autonomous event of the net-tokens on a place, as a call of its idle transition.
    fn choices_inside(&mut self, place: PlaceId) -> Vec<Bag<Called>> {
        let Some(net) = self.eos.type_of(place) else { return Vec::new() };
        let pool = self.eos.net_label(net);
        let call = |part: &Arc<Part>| {
            Bag::of(Called { part: part.clone(), pool: pool.clone(), net, carried: vec![] }, 1)
        };
        self.autonomous(net).iter().map(call).collect()
    }

    /// The events that answer a call.
    fn partners(&mut self, call: &'a Call) -> Parts {
        let channel = (call.net, &call.channel.name);
        if let Some(known) = self.on_channel.get(&channel) {
            return known.clone();
        }
        let parts = self.shared(self.wiring.answering(call));
        self.on_channel.entry(channel).or_insert(parts).clone()
    }

    /// The events that happen in a net-token with no call from outside.
    fn autonomous(&mut self, net: NetId) -> Parts {
        if let Some(known) = self.autonomous.get(&net) {
            return known.clone();
        }
        let parts = self.shared(self.wiring.autonomous(self.eos, net));
        self.autonomous.entry(net).or_insert(parts).clone()
    }

    fn shared(&mut self, triggers: impl Iterator<Item = Trigger>) -> Parts {
        triggers.flat_map(|trigger| self.parts(trigger)).map(Arc::new).collect()
    }
}

/// Each of `bags`, extended by each multiset of `count` of the `items`.
fn with_multisets(bags: Vec<Bag<Called>>, items: &[Called], count: u32) -> Vec<Bag<Called>> {
    let mut done = Vec::new();
    let mut open: Vec<_> = bags.into_iter().map(|bag| (bag, count)).collect();
    for (at, item) in items.iter().enumerate() {
        let is_last = at + 1 == items.len();
        for (bag, left) in std::mem::take(&mut open) {
            for taken in (if is_last { left } else { 0 }..=left).rev() {
                let mut bag = bag.clone();
                bag.set(item.clone(), taken);
                if taken == left { done.push(bag) } else { open.push((bag, left - taken)) }
            }
        }
    }
    done
}

/// Θ while it is built. It is a set: an event that is given twice counts once.
struct Theta<'a> {
    eos: &'a Eos,
    events: Vec<Event>,
    seen: FxHashMap<Part, usize>,
    parts: u64,
}

impl<'a> Theta<'a> {
    fn new(eos: &'a Eos) -> Self {
        Self { eos, events: Vec::new(), seen: FxHashMap::default(), parts: 0 }
    }

    fn add(&mut self, part: Part, listed: bool) -> Result<(), Refusal> {
        if let Some(&index) = self.seen.get(&part) {
            self.events[index].listed |= listed;
            return Ok(());
        }
        let event = self.event(&part, listed);
        self.events.push(event.map_err(|cause| Refusal { trigger: part.trigger, cause })?);
        self.seen.insert(part, self.events.len() - 1);
        Ok(())
    }

    fn event(&mut self, part: &Part, listed: bool) -> Result<Event, Excess> {
        if self.events.len() == maximum::TRANSITIONS {
            return Err(Excess::Events);
        }
        let outer = self.eos.arcs_of(part.trigger);
        let (mut inner, mut separates_pools) = (Arcs::default(), false);
        // The transitions of a p/t net, which may be very many, have no pools to work out.
        if !part.calls.is_empty() || outer.places().any(|p| self.eos.type_of(p).is_some()) {
            let unfolding = self.eos.try_unfold(part)?;
            let nested = unfolding.firings.iter().filter(|firing| firing.caller > Some(0));
            self.parts += (unfolding.pools.len() + nested.count()) as u64;
            for firing in &unfolding.firings[1..] {
                let arcs = self.eos.arcs_of(firing.trigger);
                inner.add(&arcs, firing.copies).map_err(|_| Excess::Weight)?;
            }
            let mut types = FxHashSet::default();
            separates_pools = !unfolding.pools.iter().all(|pool| types.insert(pool.net));
        }
        if self.parts > maximum::EXPANSION {
            return Err(Excess::AllParts);
        }
        Ok(Event { part: part.clone(), listed, outer, inner, separates_pools })
    }
}
