//! The events, and the pools that the names in each stand for.

use std::collections::{BTreeMap, BTreeSet};

use super::{Arc, Line, Pool, SYSTEM, System, Transition};
use crate::oracle::{Bag, Trigger, bag};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event {
    pub trigger: Trigger,
    /// The host, the carried pools, and what fires there.
    pub calls: Bag<(Pool, Vec<Pool>, Event)>,
}

impl Event {
    pub fn of_line((trigger, fired): &Line) -> Self {
        let plain = |t| Self { trigger: Trigger::Transition(t), calls: Bag::new() };
        let calls = bag(fired.iter().map(|(&(host, t), &k)| ((host, Vec::new(), plain(t)), k)));
        Self { trigger: *trigger, calls }
    }
}

/// A pool of a whole event: its type, and a number that tells it from the others. Hosts sort before
/// the pools on their arcs.
pub type EventPool = (usize, usize);

/// One token on a place, with its pool unless it is black.
pub type EventArc = (usize, Option<EventPool>);

/// The marking, which is the outermost pool.
pub const MARKING: EventPool = (SYSTEM, 0);

/// One transition of an event, with the event's pools in place of its names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub trigger: Trigger,
    pub host: EventPool,
    pub pre: Vec<EventArc>,
    pub post: Vec<EventArc>,
    pub inhibit: Bag<usize>,
    pub calls: Vec<Step>,
}

impl Step {
    /// This step and all that it calls.
    pub fn all(&self) -> Vec<&Step> {
        [self].into_iter().chain(self.calls.iter().flat_map(Step::all)).collect()
    }

    pub fn pools(&self) -> BTreeSet<EventPool> {
        let own = |step: &Step| -> Vec<_> {
            step.pre.iter().chain(&step.post).filter_map(|arc| arc.1).chain([step.host]).collect()
        };
        self.all().into_iter().flat_map(own).collect()
    }
}

fn one_by_one<T>(bag: &Bag<T>) -> impl Iterator<Item = &T> {
    bag.iter().flat_map(|(x, &k)| std::iter::repeat_n(x, k as usize))
}

impl System {
    pub fn events(&self) -> BTreeSet<Event> {
        let mut events = self.autonomous(SYSTEM);
        events.extend(self.lines.iter().map(Event::of_line));
        events
    }

    /// The events of a net that need no caller.
    fn autonomous(&self, net: usize) -> BTreeSet<Event> {
        let mut events = BTreeSet::new();
        for (t, transition) in self.transitions.iter().enumerate() {
            let names = |(trigger, fired): &Line| {
                *trigger == Trigger::Transition(t) || fired.keys().any(|&(_, u)| u == t)
            };
            let only_listed = transition.sync.is_empty() && self.lines.iter().any(names);
            if transition.net == net && transition.on.is_none() && !only_listed {
                events.extend(self.events_of(t));
            }
        }
        for place in self.places_of(net) {
            let Some(pool) = self.arc(place).1 else { continue };
            events.extend(self.autonomous(pool.net).into_iter().map(|inner| Event {
                trigger: Trigger::Idle(place),
                calls: bag([((pool, Vec::new(), inner), 1)]),
            }));
        }
        events
    }

    /// A transition with, for each item of its `sync`, an event of the called net on that channel.
    fn events_of(&self, t: usize) -> BTreeSet<Event> {
        let alone = Event { trigger: Trigger::Transition(t), calls: Bag::new() };
        let mut events = BTreeSet::from([alone]);
        for (host, channel) in one_by_one(&self.transitions[t].sync) {
            let answers = |&u: &usize| {
                let Transition { net, on, .. } = &self.transitions[u];
                *net == host.net && on.as_ref().is_some_and(|on| on.number == channel.number)
            };
            let earlier = std::mem::take(&mut events);
            for called in
                (0..self.transitions.len()).filter(answers).flat_map(|u| self.events_of(u))
            {
                for mut event in earlier.iter().cloned() {
                    let call = (*host, channel.carried.clone(), called.clone());
                    *event.calls.entry(call).or_default() += 1;
                    events.insert(event);
                }
            }
        }
        events
    }

    pub fn transition(&self, trigger: Trigger) -> Transition {
        match trigger {
            Trigger::Transition(t) => self.transitions[t].clone(),
            Trigger::Idle(place) => {
                let (net, token) = (self.places[place].net, bag([(self.arc(place), 1)]));
                Transition { net, pre: token.clone(), post: token, ..Transition::default() }
            }
        }
    }

    pub fn resolve(&self, event: &Event) -> Step {
        self.resolve_in(event, MARKING, Vec::new(), &mut 0)
    }

    /// Each called transition has pools of its own, apart from the `carried` ones.
    fn resolve_in(
        &self,
        event: &Event,
        host: EventPool,
        carried: Vec<EventPool>,
        pools: &mut usize,
    ) -> Step {
        let Transition { pre, post, inhibit, on, .. } = self.transition(event.trigger);
        let mut known: BTreeMap<Pool, EventPool> =
            on.into_iter().flat_map(|on| on.carried).zip(carried).collect();
        let on_arcs = pre.keys().chain(post.keys()).filter_map(|arc| arc.1.as_ref());
        let in_calls = event.calls.keys().flat_map(|(host, more, _)| more.iter().chain([host]));
        for &pool in on_arcs.chain(in_calls) {
            *pools += 1;
            known.entry(pool).or_insert((pool.net, *pools));
        }
        let arcs = |arcs: &Bag<Arc>| {
            one_by_one(arcs).map(|&(place, pool)| (place, pool.map(|pool| known[&pool]))).collect()
        };
        let calls = one_by_one(&event.calls).map(|(host, carried, called)| {
            let carried = carried.iter().map(|pool| known[pool]).collect();
            self.resolve_in(called, known[host], carried, pools)
        });
        let calls = calls.collect();
        Step { trigger: event.trigger, host, pre: arcs(&pre), post: arcs(&post), inhibit, calls }
    }
}
