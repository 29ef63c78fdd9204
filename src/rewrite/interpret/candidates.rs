//! The events whose input places are all marked, so that a step of a trace costs little in a large net.
//!
//! Under a rule with the standard modes, no other event has a mode. The interpreter still decides on each
//! of these, so a fault here could hide a firing but never make one up.

use rustc_hash::FxHashSet;

use crate::net::{Eos, EventId, PlaceId};
use crate::term::Nested;

pub(super) struct Candidates {
    /// Each event is listed once, under that input place of any level which the fewest events share.
    by_place: Vec<Vec<EventId>>,
    without_inputs: Vec<EventId>,
}

fn inputs(eos: &Eos, event: EventId) -> impl Iterator<Item = PlaceId> {
    eos.system_arcs(event).pre.elements().chain(eos.object_arcs(event).pre.elements()).copied()
}

impl Candidates {
    pub fn new(eos: &Eos) -> Self {
        let mut takers = vec![0_usize; eos.places().len()];
        for place in eos.events().flat_map(|event| inputs(eos, event)) {
            takers[place.index()] += 1;
        }
        let (mut by_place, mut without_inputs) = (vec![Vec::new(); takers.len()], Vec::new());
        for event in eos.events() {
            match inputs(eos, event).min_by_key(|place| takers[place.index()]) {
                Some(place) => by_place[place.index()].push(event),
                None => without_inputs.push(event),
            }
        }
        Self { by_place, without_inputs }
    }

    pub fn in_marking(&self, eos: &Eos, marking: &Nested) -> Vec<EventId> {
        let mut marked = FxHashSet::default();
        marking.each_within(1, &mut |token, _| _ = marked.insert(token.place));
        let listed = marked.iter().flat_map(|place| &self.by_place[place.index()]);
        let has_inputs = |event: &EventId| inputs(eos, *event).all(|place| marked.contains(&place));
        listed.chain(&self.without_inputs).copied().filter(has_inputs).collect()
    }
}
