//! Compares the firings of two systems, where their graphs of classes cannot tell.
//!
//! A token that goes round a ring has one class and one edge, whichever way it goes. And a label
//! may change with the name of an event that never fires. So the firings themselves are compared:
//! each event by its name, with the marking that it leads to. One marking of each class is enough,
//! under a group that maps the two versions of each event to the two versions of some event.
//!
//! The *searched* system is the one whose markings are visited, and it may be the old or the new.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::names::pool_order;
use crate::base::{Error, Result};
use crate::fire::Successors;
use crate::net::{Eos, EventId, EventName, PlaceId};
use crate::rewrite::Mode;
use crate::search::{Engine, Job, Options, Space, StateId, Trace};
use crate::symmetry::{Colour, Conditions, Effect, Symmetry};
use crate::term::Nested;

/// The two versions of an event that only one system has, or whose arcs differ.
#[derive(Default)]
struct Change {
    searched: Option<Effect>,
    other: Option<Effect>,
}

/// The events that are not the same in two systems.
pub(super) struct Changes<'e> {
    searched: &'e Engine,
    other: &'e Engine,
    events: BTreeMap<EventName, Change>,
    /// Whether the two versions of some event do different things with net-tokens. They may then
    /// agree on a marking, and disagree once one of its net-tokens is permuted.
    affect_net_tokens: bool,
}

/// A firing that only one system has.
pub(super) struct Firing {
    pub is_in_searched: bool,
    pub event: Option<EventName>,
    /// Markings of the system that has it.
    pub from: Nested,
    pub successor: Nested,
}

impl<'e> Changes<'e> {
    pub fn between(searched: &'e Engine, other: &'e Engine) -> Result<Self> {
        let (searched_eos, other_eos, budget) = (searched.eos(), other.eos(), searched.budget());
        let mut all = BTreeMap::<EventName, Change>::new();
        for event in searched_eos.events() {
            let effect = Effect::new(searched_eos, event, pool_order(searched), budget)?;
            all.entry(searched_eos.event_name(event)).or_default().searched = Some(effect);
        }
        for event in other_eos.events() {
            let effect = Effect::new(other_eos, event, pool_order(other), budget)?;
            all.entry(other_eos.event_name(event)).or_default().other = Some(effect);
        }

        let numbers = other_eos.places().map(|place| counterpart(place, other_eos, searched_eos));
        let numbers = Vec::from_iter(numbers);
        let mut changes = Self {
            searched,
            other,
            events: BTreeMap::new(),
            affect_net_tokens: !reads_only_its_event(searched) || !reads_only_its_event(other),
        };
        for (name, change) in all {
            if let Change { searched: Some(one), other: Some(other) } = &change {
                if *one == other.mapped(|place| Some(numbers[place.index()]), budget)? {
                    continue;
                }
                changes.affect_net_tokens |= one.has_guards() || other.has_guards();
                let one = one.mapped(|place| unless_black(searched_eos, place), budget)?;
                let image = |place| Some(numbers[unless_black(other_eos, place)?.index()]);
                changes.affect_net_tokens |= one != other.mapped(image, budget)?;
            }
            changes.events.insert(name, change);
        }
        Ok(changes)
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// A nearest firing that only one system has, with a shortest run of the searched system to it.
    /// The initial markings must lie in one class. `max_states` replaces the engines' own limit.
    pub fn first_differing_firing(
        &self,
        max_states: Option<u64>,
    ) -> Result<Option<(Firing, Trace)>> {
        let searched = self.only_changed_events(self.searched, max_states)?;
        let other = self.only_changed_events(self.other, max_states)?;
        let sides = RefCell::new((Stepper::new(&searched)?, Stepper::new(&other)?));
        let difference_at = |marking: &Nested| {
            let (searched, other) = &mut *sides.borrow_mut();
            differing_firing(searched, other, marking)
        };
        let found = Cell::new(None);
        let mut after_level = |space: &Space, level: Range<usize>| {
            let mut reader = space.reader();
            for id in level.map(StateId::new) {
                searched.budget().check()?;
                if difference_at(&reader.marking(id))?.is_some() {
                    found.set(Some(id));
                    return Ok(Break(()));
                }
            }
            Ok(Continue(()))
        };
        let engine = self.preserving_changes(max_states)?;
        let job = Job { is_serial: true, ..Job::default() };
        let space = engine.search_by_levels(&job, &mut after_level)?;
        let Some(class) = found.get() else {
            return space.counts().stopped.map_or(Ok(None), |stop| Err(stop.into()));
        };

        let mut run = space.lift(&space.path(class))?;
        let lost = || Error::Unsound("two systems differ in only part of a class".into());
        let firing = difference_at(&engine.eos().trusted_term(run.last()))?.ok_or_else(lost)?;
        if firing.is_in_searched {
            run.steps.push(self.mode_of(&firing, &searched)?);
        }
        Ok(Some((firing, run)))
    }

    /// The interpreter's mode for a firing of the searched system. `changed` has only some of that
    /// system's events, so it numbers them differently.
    fn mode_of(&self, firing: &Firing, changed: &Engine) -> Result<Mode> {
        let mut found = None;
        changed.each_mode(&firing.from, &mut |rewriting| {
            let event = rewriting.event.map(|event| changed.eos().event_name(event));
            if event != firing.event || rewriting.successor != firing.successor {
                return Ok(Continue(()));
            }
            found = Some(rewriting.mode(&firing.from));
            Ok(Break(()))
        })?;
        let lost = || Error::Unsound("the interpreter cannot replay a firing".into());
        let (mode, eos) = (found.ok_or_else(lost)?, self.searched.eos());
        let event = eos.events().find(|&event| Some(eos.event_name(event)) == firing.event);
        Ok(Mode { event, ..mode })
    }

    /// An engine with no symmetry that fires only the events which may behave differently.
    fn only_changed_events(&self, engine: &Engine, max_states: Option<u64>) -> Result<Engine> {
        let mut eos = engine.eos().clone();
        if reads_only_its_event(self.searched) && reads_only_its_event(self.other) {
            let is_changed = |&event: &EventId| self.events.contains_key(&eos.event_name(event));
            let changed = eos.events().filter(is_changed).map(|id| eos.event(id).clone()).collect();
            eos.set_events(changed);
        }
        Engine::new(&eos, &Options { symmetry: Symmetry::Off, ..options(engine, max_states) })
    }

    /// An engine for the searched system, whose group both systems share, and maps changes to changes.
    fn preserving_changes(&self, max_states: Option<u64>) -> Result<Engine> {
        let (eos, mut options) = (self.searched.eos(), options(self.searched, max_states));
        if options.symmetry == Symmetry::Tokens && self.affect_net_tokens {
            options.symmetry = Symmetry::Net;
        }
        let conditions: Conditions = &|graph, rigidity| {
            let first_other_place = self.other.group().draw_beside(eos, graph, rigidity);
            for Change { searched, other } in self.events.values() {
                let change = graph.add(Colour::Change);
                let versions = [(searched, 0), (other, first_other_place)];
                for (side, (effect, first_place)) in (0..).zip(versions) {
                    if let Some(effect) = effect {
                        let root = graph.attach(change, Colour::Times(side));
                        effect.draw(graph, root, first_place);
                    }
                }
            }
        };
        Engine::preserving(eos, &options, conditions)
    }
}

/// An engine's options, with the time that it has left.
pub(super) fn remaining_options(engine: &Engine) -> Options {
    let mut options = engine.options.clone();
    options.limits.timeout = engine.budget().time_left();
    options
}

/// The strategy is the default one, since the caller's need not apply to another group.
fn options(engine: &Engine, max_states: Option<u64>) -> Options {
    let mut options = remaining_options(engine);
    options.rules = engine.rules().clone();
    (options.canon, options.custom) = Default::default();
    options.limits.max_states = max_states;
    options
}

/// Whether the firings of an event depend on its arcs and guards alone. An edited rule can read
/// other events, and priorities do.
fn reads_only_its_event(engine: &Engine) -> bool {
    engine.rules().is_determined_by_arcs() && !engine.eos().has_priorities()
}

/// The place, unless it is a system place that holds black tokens.
fn unless_black(eos: &Eos, place: PlaceId) -> Option<PlaceId> {
    let is_black = eos.owner(place).is_none() && eos.type_of(place).is_none();
    if is_black { None } else { Some(place) }
}

/// The place of `to` with the same name and type, or else a number that none of its places has.
fn counterpart(place: PlaceId, from: &Eos, to: &Eos) -> PlaceId {
    let type_name = |eos: &Eos, place| eos.net_name(eos.type_of(place));
    match from.namesake(place, to) {
        Some(namesake) if type_name(to, namesake) == type_name(from, place) => namesake,
        _ => PlaceId::new(to.places().len() + place.index()),
    }
}

/// A system with its successor function.
struct Stepper<'e> {
    eos: &'e Eos,
    successors: Successors<'e>,
}

impl<'e> Stepper<'e> {
    fn new(engine: &'e Engine) -> Result<Self> {
        Ok(Self { eos: engine.eos(), successors: engine.successors()? })
    }

    /// The events that are enabled in a marking, each with each of its successors.
    fn firings(&mut self, marking: &Nested) -> Result<BTreeSet<(Option<EventName>, Nested)>> {
        let state = self.successors.state_of_term(marking)?;
        let mut firings = BTreeSet::new();
        for edge in self.successors.edges(&state)? {
            let successor = self.successors.term(&edge.next)?;
            firings.insert((edge.event.map(|event| self.eos.event_name(event)), successor));
        }
        Ok(firings)
    }
}

/// A firing from a marking of the searched system that only one of the two has.
fn differing_firing(
    searched: &mut Stepper,
    other: &mut Stepper,
    marking: &Nested,
) -> Result<Option<Firing>> {
    let unknown = || Error::Unsound("a class of both systems has a marking of only one".into());
    let translated = searched.eos.translate(marking, other.eos).ok_or_else(unknown)?;
    let firings = [searched.firings(marking)?, other.firings(&translated)?];
    let (systems, markings) = ([searched.eos, other.eos], [marking, &translated]);
    for (has, lacks) in [(0, 1), (1, 0)] {
        for (event, successor) in &firings[has] {
            let counterpart = systems[has].translate(successor, systems[lacks]);
            if !counterpart.is_some_and(|next| firings[lacks].contains(&(event.clone(), next))) {
                return Ok(Some(Firing {
                    is_in_searched: has == 0,
                    event: event.clone(),
                    from: markings[has].clone(),
                    successor: successor.clone(),
                }));
            }
        }
    }
    Ok(None)
}
