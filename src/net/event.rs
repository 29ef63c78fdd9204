//! The events Θ, derived from channels and `event` lines.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arcs, Channel, Eos, Label, NetId, PlaceId, TransitionId};
use crate::base::{Stop, index_type, maximum};
use crate::term::Bag;

index_type! {
    /// An event τ\[ϑ\] of an EOS.
    pub EventId
}

/// What fires in the system net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    Transition(TransitionId),
    /// The idle transition of a place.
    Idle(PlaceId),
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub trigger: Trigger,
    /// ϑ: the object transitions that fire with it, over all nets.
    pub sync: Bag<TransitionId>,
    /// Whether an `event` line names it.
    pub listed: bool,
    /// The arcs of the trigger.
    pub outer: Arcs,
    /// The arcs of `sync`, as one step.
    pub inner: Arcs,
}

/// Why Θ cannot be built, and at which trigger.
pub(crate) type Refusal = (Trigger, String);

type Step = Bag<TransitionId>;

impl Eos {
    /// Builds Θ from the channels and the `listed` events.
    pub(crate) fn derive_events(&mut self, listed: Vec<(Trigger, Step)>) -> Result<(), Refusal> {
        let mut named = FxHashSet::default();
        for (trigger, step) in &listed {
            if let Trigger::Transition(transition) = trigger {
                named.insert(*transition);
            }
            named.extend(step.elements());
        }
        let mut offers: FxHashMap<(NetId, Label), Vec<TransitionId>> = FxHashMap::default();
        let mut autonomous = vec![Vec::new(); self.nets().len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            let id = TransitionId::new(index);
            match (transition.net, &transition.channel) {
                (Some(net), Channel::Offers(on)) => {
                    offers.entry((net, on.clone())).or_default().push(id)
                }
                (Some(net), _) if !named.contains(&id) => autonomous[net.index()].push(id),
                _ => {}
            }
        }

        let mut theta = Theta { eos: self, events: Vec::new(), seen: FxHashMap::default() };
        for (id, transition) in self.transitions_of(None) {
            let trigger = Trigger::Transition(id);
            match &transition.channel {
                Channel::Calls(calls) => {
                    let steps = matching_steps(calls, &offers).map_err(|cause| (trigger, cause))?;
                    steps.into_iter().try_for_each(|step| theta.add(trigger, step, false))?;
                }
                _ if !named.contains(&id) => theta.add(trigger, Bag::new(), false)?,
                _ => {}
            }
        }
        listed.into_iter().try_for_each(|(trigger, step)| theta.add(trigger, step, true))?;
        for place in self.places_of(None) {
            for &id in self.type_of(place).map_or(&[][..], |net| &autonomous[net.index()]) {
                theta.add(Trigger::Idle(place), Bag::of(id, 1), false)?;
            }
        }
        self.events = theta.events;
        Ok(())
    }
}

/// Θ while it is built. It is a set: an event that is given twice counts once.
struct Theta<'a> {
    eos: &'a Eos,
    events: Vec<Event>,
    seen: FxHashMap<(Trigger, Step), usize>,
}

impl Theta<'_> {
    fn add(&mut self, trigger: Trigger, sync: Step, listed: bool) -> Result<(), Refusal> {
        if let Some(&index) = self.seen.get(&(trigger, sync.clone())) {
            self.events[index].listed |= listed;
            return Ok(());
        }
        self.seen.insert((trigger, sync.clone()), self.events.len());
        if self.events.len() == maximum::TRANSITIONS {
            return Err((trigger, too_many()));
        }
        let outer = match trigger {
            Trigger::Transition(id) => self.eos.transition(id).arcs.clone(),
            Trigger::Idle(place) => {
                Arcs { pre: Bag::of(place, 1), post: Bag::of(place, 1), inhibit: Bag::new() }
            }
        };
        let inner = self.step_arcs(&sync).map_err(|stop| (trigger, stop.to_string()))?;
        self.events.push(Event { trigger, sync, listed, outer, inner });
        Ok(())
    }

    fn step_arcs(&self, step: &Step) -> Result<Arcs, Stop> {
        let parts = || step.iter().map(|(&id, count)| (&self.eos.transition(id).arcs, count));
        let mut arcs = Arcs {
            pre: Bag::sum(parts().map(|(arcs, count)| (&arcs.pre, count)))?,
            post: Bag::sum(parts().map(|(arcs, count)| (&arcs.post, count)))?,
            inhibit: Bag::new(),
        };
        for (&place, threshold) in parts().flat_map(|(arcs, _)| arcs.inhibit.iter()) {
            arcs.add_inhibitor(place, threshold);
        }
        Ok(arcs)
    }
}

fn too_many() -> String {
    format!("the system has more than the limit of {} events", maximum::TRANSITIONS)
}

/// Every multiset of object transitions whose channels add up to `calls`.
fn matching_steps(
    calls: &Bag<(NetId, Label)>,
    offers: &FxHashMap<(NetId, Label), Vec<TransitionId>>,
) -> Result<Vec<Step>, String> {
    let partners = calls.iter().map(|(channel, count)| Some((offers.get(channel)?, count)));
    let Some(partners) = partners.collect::<Option<Vec<_>>>() else { return Ok(Vec::new()) };
    // Count first, so that a hopeless request is refused before it takes memory.
    let mut total: u128 = 1;
    for (transitions, count) in &partners {
        for taken in 1..transitions.len() as u128 {
            total = total * (u128::from(*count) + taken) / taken;
            if total > maximum::TRANSITIONS as u128 {
                return Err(too_many());
            }
        }
    }
    let mut steps = vec![Bag::new()];
    for (transitions, count) in partners {
        let mut open: Vec<(Step, u32)> = steps.drain(..).map(|step| (step, count)).collect();
        for (at, &transition) in transitions.iter().enumerate() {
            let last = at + 1 == transitions.len();
            for (step, left) in std::mem::take(&mut open) {
                for taken in (if last { left } else { 0 }..=left).rev() {
                    let mut step = step.clone();
                    step.set(transition, taken);
                    if taken == left { steps.push(step) } else { open.push((step, left - taken)) }
                }
            }
        }
    }
    Ok(steps)
}
