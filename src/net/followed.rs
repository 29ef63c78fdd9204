//! A system in which one net-token can be told from the others, for questions about each token.
//!
//! The token carries a *marker*: a black token on a place that is added to its net. No pool of that net
//! joins or splits, so the marker goes wherever the token does. Each event is split into the cases that it
//! takes the marked token into one of its pools, or into none. The first fire *copies* of its transitions,
//! so that fairness tells the cases apart. The system behaves as before, and all other tokens stay alike.
//!
//! With a marker `x`, the event `sit : room -> desk` thus becomes one with an inhibitor arc on `x` in its
//! pool, and one that takes `x` from that pool and puts it back.

use std::sync::Arc;

use super::{
    Arcs, Called, Eos, Event, EventId, Label, Marking, NetId, Part, Perm, PlaceId, PoolId,
    Transition, TransitionId, Trigger,
};
use crate::base::{Error, Result, Stop};
use crate::term::{Bag, Elem, Nested};

/// Which token gets the marker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Birth {
    /// One of the initial marking, which the caller marks.
    Initial,
    /// Any one that an event makes from nothing. A system place is marked until that has happened.
    Later,
}

/// The system with the marker, and how its parts correspond to those of the *given* system.
pub(crate) struct Followed {
    pub eos: Eos,
    net: NetId,
    /// The added places shift the numbers of the others. This maps each place of the given system to its
    /// number here, and the place of [`Eos::marker`] to that of `marker`.
    pub numbers: Perm,
    marker: Elem,
    /// For [`Birth::Later`], the system place that is marked while no token is.
    pub unborn: Option<PlaceId>,
    /// The event of the given system that each event is a case of.
    pub origins: Vec<EventId>,
}

/// The net-tokens that an event takes into one of its pools, and those that it spreads the pool over.
struct Passage {
    pool: PoolId,
    inputs: u64,
    outputs: u64,
}

impl Passage {
    fn creates_token(&self) -> bool {
        self.inputs == 0 && self.outputs > 0
    }
}

/// Whether a case of an event takes the marked token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    TakesMarked,
    LeavesMarked,
}

/// The pool that is the system's marking.
const SYSTEM_POOL: PoolId = PoolId(0);

impl Eos {
    /// The marker of a followed token, as conditions on this system name it. Its place is the next free one.
    pub(crate) fn marker(&self, net: NetId) -> Elem {
        Elem {
            place: PlaceId::new(self.places().len()),
            inner: None,
            net: self.net_name(Some(net)),
        }
    }

    /// The pools of one type in an event.
    fn passages(&self, event: &Event, net: NetId) -> Vec<Passage> {
        let (pools, mut passages) = (self.unfold(event).pools, Vec::new());
        for (pool, id) in pools.iter().zip((0..).map(PoolId)) {
            if pool.net == Some(net) {
                let takes = pools.iter().flat_map(|host| &host.takes);
                let inputs = takes.filter(|(into, _)| *into == id).map(|(_, from)| from.size());
                let outputs = pool.puts.iter().map(|(_, places)| places.size());
                passages.push(Passage { pool: id, inputs: inputs.sum(), outputs: outputs.sum() });
            }
        }
        passages
    }

    /// Why the tokens of a net do not stay themselves, if they do not.
    pub(crate) fn why_not_individuals(&self, net: NetId) -> Option<String> {
        self.events().find_map(|event| {
            let mut passages = self.passages(self.event(event), net).into_iter();
            let passage = passages.find(|passage| passage.inputs.max(passage.outputs) > 1)?;
            let (event, net) = (self.show_event(event), self.net_label(net));
            Some(match passage.inputs {
                0 | 1 => format!(
                    "event {event} spreads one pool over {} tokens of `{net}`",
                    passage.outputs
                ),
                inputs => format!("event {event} pools {inputs} tokens of `{net}`"),
            })
        })
    }

    /// Whether some event makes a token of a net from nothing.
    pub(crate) fn creates(&self, net: NetId) -> bool {
        self.events.iter().any(|event| self.passages(event, net).iter().any(Passage::creates_token))
    }
}

impl Followed {
    /// The system, with no token marked yet. The added places go by the name `variable`.
    pub fn new(given: &Eos, net: NetId, variable: &Label, birth: Birth) -> Result<Self> {
        if let Some(cause) = given.why_not_individuals(net) {
            return Err(Error::Unsupported(format!("`each` cannot follow a token: {cause}")));
        }
        let labels = |owner: Option<NetId>| {
            let mut labels =
                Vec::from_iter(given.places_of(owner).map(|place| given.label(place).clone()));
            if owner == Some(net) || (owner.is_none() && birth == Birth::Later) {
                labels.push(variable.clone());
            }
            labels
        };
        let nets = given.nets().map(|net| (given.net_label(net).clone(), labels(Some(net))));
        let mut eos = Eos::with_places(labels(None), nets.collect());

        // An added place is the last of its net, so the others correspond in their order.
        let mut images = Vec::new();
        for owner in [None].into_iter().chain(given.nets().map(Some)) {
            images.extend(given.places_of(owner).zip(eos.places_of(owner)));
        }
        for &(place, image) in &images {
            if let Some(held) = given.type_of(place) {
                eos.set_type(image, held);
            }
        }
        let added_place = |owner| eos.places_of(owner).nth(given.places_of(owner).len());
        let marker = added_place(Some(net)).expect("the net has got a place");
        let unborn = added_place(None);
        // The added places are the images of the first numbers that the given system leaves free.
        let free_numbers = (given.places().len()..).map(PlaceId::new);
        images.extend(free_numbers.zip([marker].into_iter().chain(unborn)));
        let (numbers, marker) = (Perm::from_pairs(images), eos.place_term(marker));

        // The second half of the transitions are the copies.
        let transitions =
            given.transitions.iter().map(|transition| renumbered(transition, &numbers));
        eos.transitions = transitions.clone().chain(transitions).collect();
        let mut initial = numbers.act(&given.initial_term());
        if let Some(place) = unborn {
            initial.set(eos.token(place, Bag::new()), 1);
        }
        eos.initial = Marking::of_term(&initial);
        let mut followed = Self { eos, net, numbers, marker, unborn, origins: Vec::new() };
        given.events().try_for_each(|event| followed.add_cases(given, event))?;
        Ok(followed)
    }

    /// The transition that fires instead of one of the given system, where an event takes the marked token.
    pub fn copy_of(&self, transition: TransitionId) -> TransitionId {
        TransitionId::new(transition.index() + self.eos.transitions.len() / 2)
    }

    fn add_cases(&mut self, given: &Eos, id: EventId) -> Result<(), Stop> {
        let (event, marker) = (given.event(id), Bag::of(self.marker.place, 1));
        let passages = given.passages(event, self.net);
        let with_input = passages.iter().filter(|passage| passage.inputs > 0);

        // No pool gets the marked token.
        let lacks_marker = Arcs { inhibit: marker.clone(), ..Arcs::default() };
        let inhibitors = with_input.clone().map(|passage| (passage.pool, lacks_marker.clone()));
        self.add_case(event, id, Case::LeavesMarked, inhibitors.collect())?;

        // One pool gets it. If that has no output token, the marker ends with the token.
        for passage in with_input {
            let post = if passage.outputs > 0 { marker.clone() } else { Bag::new() };
            let passes_marker = Arcs { pre: marker.clone(), post, ..Arcs::default() };
            self.add_case(event, id, Case::TakesMarked, vec![(passage.pool, passes_marker)])?;
        }

        // While no token is marked, one that the event creates may be.
        let Some(unborn) = self.unborn else { return Ok(()) };
        for passage in passages.iter().filter(|passage| passage.creates_token()) {
            let takes_unborn = Arcs { pre: Bag::of(unborn, 1), ..Arcs::default() };
            let puts_marker = Arcs { post: marker.clone(), ..Arcs::default() };
            let arcs = vec![(SYSTEM_POOL, takes_unborn), (passage.pool, puts_marker)];
            self.add_case(event, id, Case::LeavesMarked, arcs)?;
        }
        Ok(())
    }

    /// Adds the event with some more black arcs, each in its pool.
    fn add_case(
        &mut self,
        event: &Event,
        origin: EventId,
        case: Case,
        added_arcs: Vec<(PoolId, Arcs)>,
    ) -> Result<(), Stop> {
        let mut outer = renumbered_arcs(&event.outer, &self.numbers);
        let mut inner = renumbered_arcs(&event.inner, &self.numbers);
        for (pool, arcs) in &added_arcs {
            let level = if *pool == SYSTEM_POOL { &mut outer } else { &mut inner };
            level.add(arcs, 1)?;
        }
        let part = self.renumbered_part(&event.part, case);
        self.eos.events.push(Event { part, outer, inner, added_arcs, ..*event });
        self.origins.push(origin);
        Ok(())
    }

    fn renumbered_part(&self, part: &Part, case: Case) -> Part {
        let trigger = match (part.trigger, case) {
            (Trigger::Transition(id), Case::TakesMarked) => Trigger::Transition(self.copy_of(id)),
            (Trigger::Transition(_), Case::LeavesMarked) => part.trigger,
            (Trigger::Idle(place), _) => Trigger::Idle(self.numbers.image(place)),
        };
        let called = |called: &Called| Called {
            part: Arc::new(self.renumbered_part(&called.part, case)),
            ..called.clone()
        };
        Part { trigger, calls: part.calls.rename(called) }
    }

    /// The markings in which one net-token of a marking has got the marker.
    pub fn with_marker(&self, marking: &Nested) -> Result<Vec<Nested>, Stop> {
        let mut markings = Vec::new();
        for token in marking.elements() {
            let insides = if self.eos.type_of(token.place) == Some(self.net) {
                vec![token.inside().plus(&Bag::of(self.marker.clone(), 1))?]
            } else {
                self.with_marker(token.inside())?
            };
            let others = marking.minus(&Bag::of(token.clone(), 1));
            for inside in insides {
                markings.push(others.plus(&Bag::of(token.holding(inside), 1))?);
            }
        }
        Ok(markings)
    }

    /// A marking of this system as one of the given system.
    pub fn original(&self, marking: &Nested) -> Result<Marking, Stop> {
        Ok(Marking::of_term(&self.numbers.inverse().act(&self.unmarked(marking)?)))
    }

    fn unmarked(&self, marking: &Nested) -> Result<Nested, Stop> {
        let mut tokens = Vec::new();
        for (token, count) in marking.iter() {
            if *token != self.marker && Some(token.place) != self.unborn {
                let inner = token.inner.as_ref().map(|inner| self.unmarked(inner)).transpose()?;
                tokens.push((Elem { inner, ..*token }, count));
            }
        }
        Bag::from_counts(tokens)
    }

    /// The marked token of a marking, inside the tokens that hold it. Those show nothing else.
    pub fn marked_token(&self, marking: &Nested) -> Option<Nested> {
        marking.elements().find_map(|token| {
            let is_marked = token.inside().count(&self.marker) > 0;
            let inside =
                if is_marked { token.inside().clone() } else { self.marked_token(token.inside())? };
            Some(Bag::of(token.holding(inside), 1))
        })
    }
}

fn renumbered_arcs(arcs: &Arcs, numbers: &Perm) -> Arcs {
    let [pre, post, inhibit] = arcs.bags().map(|bag| bag.rename(|&place| numbers.image(place)));
    Arcs { pre, post, inhibit }
}

fn renumbered(transition: &Transition, numbers: &Perm) -> Transition {
    let (image, mut named) = (|place| numbers.image(place), transition.named.clone());
    for side in named.iter_mut().flat_map(|pool| [&mut pool.takes, &mut pool.puts]) {
        *side = side.rename(|&place| image(place));
    }
    Transition {
        arcs: renumbered_arcs(&transition.arcs, numbers),
        named,
        guard: transition.guard.renamed(&image),
        rate: transition.rate.renamed(&image),
        ..transition.clone()
    }
}
