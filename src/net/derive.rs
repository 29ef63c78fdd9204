//! Derives the events Θ from channels, `event` lines and autonomous transitions.
//!
//! Typing and `sync` must be acyclic. A reader validates them first, where it can point at the source.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::census::Census;
use super::wiring::{Callee, Excess, Refusal, Request, Wiring};
use super::{Arcs, Called, Eos, Event, Part, Trigger};
use crate::base::maximum;
use crate::term::Bag;

/// Events of one net, shared by all their callers.
type Parts = Rc<[Arc<Part>]>;

impl Eos {
    /// Builds Θ. `listed` has the `event` lines.
    pub(crate) fn derive_events(&mut self, listed: Vec<Part>) -> Result<(), Refusal> {
        self.locate_transitions();
        let wiring = Wiring::new(self, &listed);
        let transitions = self
            .transitions_of(None)
            .filter(|(id, transition)| transition.sync.is_some() || !wiring.listed.contains(id));
        let transitions: Vec<_> = transitions.map(|(id, _)| Trigger::Transition(id)).collect();
        let mut census = Census::new(&wiring);
        census.admit(transitions.iter().copied().chain(self.idle_transitions(None)))?;

        let mut derivation = Derivation { census, known: FxHashMap::default() };
        let mut theta =
            Theta { eos: self, events: Vec::new(), seen: FxHashMap::default(), parts: 0 };
        for trigger in transitions {
            derivation.parts(trigger).into_iter().try_for_each(|part| theta.add(part, false))?;
        }
        listed.into_iter().try_for_each(|part| theta.add(part, true))?;
        for trigger in self.idle_transitions(None) {
            derivation.parts(trigger).into_iter().try_for_each(|part| theta.add(part, false))?;
        }
        self.set_events(theta.events);
        Ok(())
    }
}

/// Builds what the census has admitted. Each part that it builds ends up in some event.
struct Derivation<'a> {
    census: Census<'a>,
    known: FxHashMap<Callee<'a>, Parts>,
}

impl<'a> Derivation<'a> {
    /// The events of a trigger: one for each choice of answers to its calls.
    fn parts(&mut self, trigger: Trigger) -> Vec<Part> {
        let requests = self.census.wiring.requests(trigger);
        // The answers to its other calls have not been admitted, and may be too many to build.
        if self.census.lacks_an_answer(&requests) {
            return Vec::new();
        }
        let mut choices = vec![Bag::new()];
        for Request { callee, pool, carried, copies } in requests {
            let called = |part: &Arc<Part>| {
                let (part, pool, carried) = (part.clone(), pool.clone(), carried.to_vec());
                Called { part, pool, net: callee.net, carried }
            };
            let partners: Vec<_> = self.answers(callee).iter().map(called).collect();
            choices = with_multisets(choices, &partners, copies);
        }
        choices.into_iter().map(|calls| Part { trigger, calls }).collect()
    }

    /// The events that answer a call.
    fn answers(&mut self, callee: Callee<'a>) -> Parts {
        if let Some(known) = self.known.get(&callee) {
            return known.clone();
        }
        let triggers = self.census.wiring.answering(callee).iter();
        let parts: Parts =
            triggers.flat_map(|&trigger| self.parts(trigger)).map(Arc::new).collect();
        self.known.insert(callee, parts.clone());
        parts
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
    /// The pools and nested calls of all events so far.
    parts: u64,
}

impl Theta<'_> {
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
                inner.add(&arcs, firing.copies)?;
            }
            let mut types = FxHashSet::default();
            separates_pools = !unfolding.pools.iter().all(|pool| types.insert(pool.net));
        }
        if self.parts > maximum::EXPANSION {
            return Err(Excess::AllParts);
        }
        let rank = self.eos.rank_of(part);
        Ok(Event {
            part: part.clone(),
            listed,
            outer,
            inner,
            separates_pools,
            rank,
            added_arcs: Vec::new(),
        })
    }
}
