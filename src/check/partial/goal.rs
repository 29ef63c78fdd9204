//! A goal as the search of a relaxed system must see it.
//!
//! The relaxed system can fire where the given one is dead. So a class counts as dead if one of its
//! markings may be dead in the given system.

use rustc_hash::FxHashMap;

use super::relax::Relaxed;
use crate::base::Result;
use crate::check::Condition;
use crate::fire::Successors;
use crate::net::{Eos, Event, Marking};
use crate::search::{Engine, Goal, Met, StateTest};
use crate::symmetry::Group;
use crate::term::Nested;

/// A larger class is taken to have a dead marking, unless an event that is sure rules that out.
const LARGEST_CLASS: usize = 2000;

pub(super) struct RelaxedGoal<'g> {
    goal: &'g Condition,
    given: &'g Engine,
    group: &'g Group,
    /// For each event of the given system, whether all its images under the group are such events
    /// too. If one of those is enabled in a marking, no marking of that class is dead.
    is_sure: Vec<bool>,
}

impl<'g> RelaxedGoal<'g> {
    pub fn new(
        goal: &'g Condition,
        given: &'g Engine,
        relaxed: &Relaxed,
        group: &'g Group,
    ) -> Self {
        let mut orbits = group.event_orbits();
        let mut is_changed = vec![false; relaxed.eos.events.len()];
        for (at, event) in relaxed.eos.events.iter().enumerate() {
            event.part.each_transition(&mut |id| {
                is_changed[orbits.find(at)] |= relaxed.blame.contains_key(&id);
            });
        }
        let numbers = FxHashMap::from_iter(relaxed.eos.events.iter().map(|own| &own.part).zip(0..));
        let is_sure =
            |own: &Event| numbers.get(&own.part).is_some_and(|&at| !is_changed[orbits.find(at)]);
        Self { goal, given, group, is_sure: given.eos().events.iter().map(is_sure).collect() }
    }

    fn may_be_dead(&self, successors: &mut Successors, marking: Nested) -> Result<bool> {
        let mut edges = |marking: &Nested| {
            let state = successors.state(&Marking::of_term(marking))?;
            successors.edges(&state)
        };
        if edges(&marking)?.iter().filter_map(|edge| edge.event).any(|e| self.is_sure[e.index()]) {
            return Ok(false);
        }
        let Some(members) = self.group.orbit_within(marking, LARGEST_CLASS)? else {
            return Ok(true);
        };
        members.iter().try_fold(false, |is_found, own| Ok(is_found || edges(own)?.is_empty()))
    }
}

impl Goal for RelaxedGoal<'_> {
    fn test(&self, eos: &Eos) -> StateTest<'_> {
        let (mut test, mut successors) = (self.goal.test(eos), self.given.successors());
        Box::new(move |packer, state| {
            let met = test(packer, state)?;
            if met.if_live || !met.if_dead {
                return Ok(met);
            }
            let successors = successors.as_mut().map_err(|error| error.clone())?;
            self.may_be_dead(successors, packer.unpack(state)).map(Met::either_way)
        })
    }
}
