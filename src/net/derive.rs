//! Derives the events Θ from channels, `event` lines and autonomous transitions.
//!
//! Typing and `sync` must be acyclic. A reader checks that first, where it can point at the source.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arcs, Call, Called, Eos, Event, Label, NetId, Part, PlaceId, TransitionId, Trigger};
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
        let mut derivation = Derivation::new(self, &listed);
        let mut theta = Theta::new(self);
        for (id, transition) in self.transitions_of(None) {
            if transition.sync.is_some() || !derivation.listed.contains(&id) {
                derivation.with_calls(id)?.into_iter().try_for_each(|p| theta.add(p, false))?;
            }
        }
        listed.into_iter().try_for_each(|part| theta.add(part, true))?;
        for place in self.places_of(None) {
            derivation.through(place)?.into_iter().try_for_each(|part| theta.add(part, false))?;
        }
        self.events = theta.events;
        Ok(())
    }
}

struct Derivation<'a> {
    eos: &'a Eos,
    /// The transitions that some `event` line names.
    listed: FxHashSet<TransitionId>,
    offers: FxHashMap<(NetId, &'a Label), Vec<TransitionId>>,
    /// For each net, the transitions that fire without being called.
    uncalled: Vec<Vec<TransitionId>>,
    on_channel: FxHashMap<(NetId, &'a Label), Parts>,
    autonomous: FxHashMap<NetId, Parts>,
}

impl<'a> Derivation<'a> {
    fn new(eos: &'a Eos, lines: &[Part]) -> Self {
        let mut listed = FxHashSet::default();
        lines.iter().for_each(|part| part.each_transition(&mut |id| _ = listed.insert(id)));
        let mut offers = FxHashMap::<_, Vec<_>>::default();
        let mut uncalled = vec![Vec::new(); eos.nets().len()];
        for (id, transition) in (0..).map(TransitionId).zip(&eos.transitions) {
            match (transition.net, &transition.on) {
                (Some(net), Some(on)) => offers.entry((net, &on.name)).or_default().push(id),
                (Some(net), None) if !listed.contains(&id) => uncalled[net.index()].push(id),
                _ => {}
            }
        }
        let (on_channel, autonomous) = Default::default();
        Self { eos, listed, offers, uncalled, on_channel, autonomous }
    }

    /// A transition with each choice of partners for its `sync`.
    fn with_calls(&mut self, id: TransitionId) -> Result<Vec<Part>, Refusal> {
        let trigger = Trigger::Transition(id);
        let mut items = Vec::new();
        for (call, count) in self.eos.transition(id).sync.iter().flat_map(Bag::iter) {
            items.push((call, count, self.partners(call)?));
        }
        if items.iter().any(|(.., partners)| partners.is_empty()) {
            return Ok(Vec::new());
        }
        // Count first, so that a hopeless request is refused before it takes memory.
        let mut total: u128 = 1;
        for (_, count, partners) in &items {
            for taken in 1..partners.len() as u128 {
                total = total * (u128::from(*count) + taken) / taken;
                if total > maximum::TRANSITIONS as u128 {
                    return Err(Refusal { trigger, cause: Excess::Events });
                }
            }
        }
        let mut choices = vec![Bag::new()];
        for (Call { net, pool, channel }, count, partners) in items {
            let called = |part: &Arc<Part>| {
                let (part, pool, carried) = (part.clone(), pool.clone(), channel.carried.clone());
                Called { part, pool, net: *net, carried }
            };
            choices = with_multisets(choices, &Vec::from_iter(partners.iter().map(called)), count);
        }
        Ok(choices.into_iter().map(|calls| Part { trigger, calls }).collect())
    }

    /// The events that answer a call.
    fn partners(&mut self, call: &'a Call) -> Result<Parts, Refusal> {
        let channel = (call.net, &call.channel.name);
        if let Some(known) = self.on_channel.get(&channel) {
            return Ok(known.clone());
        }
        let mut parts = Vec::new();
        for id in self.offers.get(&channel).cloned().unwrap_or_default() {
            extend(&mut parts, self.with_calls(id)?)?;
        }
        Ok(self.on_channel.entry(channel).or_insert(parts.into()).clone())
    }

    /// The idle transition of a place, with each autonomous event of its net-tokens.
    fn through(&mut self, place: PlaceId) -> Result<Vec<Part>, Refusal> {
        let Some(net) = self.eos.type_of(place) else { return Ok(Vec::new()) };
        let pool = self.eos.net_label(net);
        let idle = |part: &Arc<Part>| {
            let called = Called { part: part.clone(), pool: pool.clone(), net, carried: vec![] };
            Part { trigger: Trigger::Idle(place), calls: Bag::of(called, 1) }
        };
        Ok(self.autonomous(net)?.iter().map(idle).collect())
    }

    /// The events that happen in a net-token with no call from outside.
    fn autonomous(&mut self, net: NetId) -> Result<Parts, Refusal> {
        if let Some(known) = self.autonomous.get(&net) {
            return Ok(known.clone());
        }
        let mut parts = Vec::new();
        for id in self.uncalled[net.index()].clone() {
            extend(&mut parts, self.with_calls(id)?)?;
        }
        for place in self.eos.places_of(Some(net)) {
            extend(&mut parts, self.through(place)?)?;
        }
        Ok(self.autonomous.entry(net).or_insert(parts.into()).clone())
    }
}

fn extend(parts: &mut Vec<Arc<Part>>, more: Vec<Part>) -> Result<(), Refusal> {
    for part in more {
        let refuse = |cause| Err(Refusal { trigger: part.trigger, cause });
        if parts.len() == maximum::TRANSITIONS {
            return refuse(Excess::Events);
        } else if !fits(&part, &mut { maximum::EVENT_PARTS }) {
            return refuse(Excess::Parts);
        }
        parts.push(Arc::new(part));
    }
    Ok(())
}

/// Whether a part has at most `room` transitions. Parts share their callees, so a chain of calls
/// could otherwise double the size with each level at no cost here.
fn fits(part: &Part, room: &mut usize) -> bool {
    let Some(left) = room.checked_sub(1) else { return false };
    *room = left;
    part.calls.elements().all(|called| fits(&called.part, room))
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
