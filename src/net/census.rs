//! Counts events without building them, so that a hopeless system is refused at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::derive::{Excess, Refusal, Wiring};
use super::{Call, Eos, Label, NetId, TransitionId, Trigger};
use crate::base::maximum;
use crate::term::Bag;

/// The size of a set of events of one net. The numbers are floats so that no product overflows.
/// They are exact within the limits, apart from rounding in `parts`.
#[derive(Clone, Copy, Default)]
struct Tally {
    events: f64,
    /// A lower bound on the pools and the calls that an event has at all levels, on average.
    parts: f64,
    /// A lower bound on the calls of the event that makes the most.
    most_calls: f64,
}

/// A set that is too large counts only if some event of the system net needs it.
type Counted = Result<Tally, Refusal>;

impl Tally {
    /// Adds the events of `trigger` to a set.
    fn plus(self, trigger: Trigger, more: Self) -> Counted {
        let events = self.events + more.events;
        if events > maximum::TRANSITIONS as f64 {
            return Err(Refusal { trigger, cause: Excess::Events });
        }
        let parts = (self.events * self.parts + more.events * more.parts) / events.max(1.0);
        Ok(Self { events, parts, most_calls: self.most_calls.max(more.most_calls) })
    }
}

pub(super) struct Census<'a> {
    eos: &'a Eos,
    wiring: &'a Wiring<'a>,
    on_channel: FxHashMap<(NetId, &'a Label), Counted>,
    autonomous: FxHashMap<NetId, Counted>,
}

impl<'a> Census<'a> {
    pub fn new(eos: &'a Eos, wiring: &'a Wiring<'a>) -> Self {
        Self { eos, wiring, on_channel: FxHashMap::default(), autonomous: FxHashMap::default() }
    }

    /// Checks the events of these triggers of the system net against the limits.
    pub fn admit(&mut self, triggers: impl Iterator<Item = Trigger>) -> Result<(), Refusal> {
        let (mut all, mut parts) = (Tally::default(), 0.0);
        for trigger in triggers {
            let tally = self.count(trigger)?;
            all = all.plus(trigger, tally)?;
            // The limit leaves out the calls that the system net makes itself.
            let direct_calls = match trigger {
                Trigger::Transition(id) => self.eos.transition(id).calls().count(),
                Trigger::Idle(_) => 1,
            };
            parts += tally.events * (tally.parts - direct_calls as f64);
            if parts > maximum::EXPANSION as f64 {
                return Err(Refusal { trigger, cause: Excess::AllParts });
            }
        }
        Ok(())
    }

    /// Whether a transition has no event, because one of its calls has no answer.
    pub fn is_unanswered(&mut self, id: TransitionId) -> bool {
        let mut calls = self.eos.transition(id).calls();
        calls.any(|call| self.answers(call).is_ok_and(|answers| answers.events == 0.0))
    }

    fn count(&mut self, trigger: Trigger) -> Counted {
        let mut items = Vec::new();
        match trigger {
            Trigger::Transition(id) if self.is_unanswered(id) => return Ok(Tally::default()),
            Trigger::Transition(id) => {
                for (call, copies) in self.eos.transition(id).sync.iter().flat_map(Bag::iter) {
                    items.push((self.answers(call)?, f64::from(copies)));
                }
            }
            Trigger::Idle(place) => match self.eos.type_of(place) {
                Some(net) => items.push((self.autonomous(net)?, 1.0)),
                None => return Ok(Tally::default()),
            },
        }
        let mut tally =
            Tally { events: 1.0, parts: self.own_pools(trigger) as f64, most_calls: 0.0 };
        for (answers, copies) in items {
            tally.events *= multisets(answers.events, copies);
            // Copies of a transition that calls nothing may be merely counted, so they are one call.
            tally.parts += 1.0 + copies * answers.parts;
            tally.most_calls += 1.0 + copies * answers.most_calls;
        }
        Tally::default().plus(trigger, tally)
    }

    /// The pools on the arcs that no channel carries. Those cannot turn out to be one with another.
    fn own_pools(&self, trigger: Trigger) -> usize {
        let Trigger::Transition(id) = trigger else { return 1 };
        let transition = self.eos.transition(id);
        if transition.arcs.places().all(|place| self.eos.type_of(place).is_none()) {
            return 0;
        }
        let carried: FxHashSet<_> = transition.carried().collect();
        self.eos.pools(transition).iter().filter(|pool| !carried.contains(&pool.name)).count()
    }

    /// All events of some triggers of an object net.
    fn union(&mut self, mut triggers: impl Iterator<Item = Trigger>) -> Counted {
        triggers.try_fold(Tally::default(), |all, trigger| {
            let tally = self.count(trigger)?;
            if tally.most_calls > maximum::EVENT_PARTS as f64 {
                return Err(Refusal { trigger, cause: Excess::Parts });
            }
            all.plus(trigger, tally)
        })
    }

    fn answers(&mut self, call: &'a Call) -> Counted {
        let channel = (call.net, &call.channel.name);
        if let Some(&known) = self.on_channel.get(&channel) {
            return known;
        }
        let counted = self.union(self.wiring.answering(call));
        *self.on_channel.entry(channel).or_insert(counted)
    }

    fn autonomous(&mut self, net: NetId) -> Counted {
        if let Some(&known) = self.autonomous.get(&net) {
            return known;
        }
        let counted = self.union(self.wiring.autonomous(self.eos, net));
        *self.autonomous.entry(net).or_insert(counted)
    }
}

/// The number of multisets of `size` out of `kinds` things. Past the limit on events it is merely
/// some number past that limit.
fn multisets(kinds: f64, size: f64) -> f64 {
    let (few, many) = (size.min(kinds - 1.0), size.max(kinds - 1.0));
    let mut count = kinds.min(1.0);
    for taken in (1..=few as u32).map(f64::from) {
        count = count * (many + taken) / taken;
        if count > maximum::TRANSITIONS as f64 {
            break;
        }
    }
    count
}
