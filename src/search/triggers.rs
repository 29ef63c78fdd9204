//! Finds a rule's instances by a place that they take from.

use crate::base::index_type;
use crate::net::{Eos, PlaceId};
use crate::rewrite::{Instance, Plan};

index_type! {
    /// An instance of a planned rule.
    pub(super) InstanceId
}

pub(super) struct Triggers {
    /// For each instance, its trigger.
    pub places: Vec<Option<PlaceId>>,
    /// For each system place, the instances to try when it is marked.
    pub by_place: Vec<Vec<InstanceId>>,
    /// The instances that take nothing.
    pub always: Vec<InstanceId>,
    /// For each instance, what it takes from typed places.
    pub typed: Vec<Vec<(PlaceId, u32)>>,
}

impl Triggers {
    pub fn new(eos: &Eos, plan: Option<&Plan>) -> Self {
        let instances = plan.map_or(&[][..], |plan| &plan.instances);
        let mut takers = vec![0usize; eos.places_of(None).len()];
        instances
            .iter()
            .flat_map(|instance| &instance.takes)
            .for_each(|(p, _)| takers[p.index()] += 1);
        let is_black = |place| eos.type_of(place).is_none();
        // A typed place decides the most. A place with many takers, such as a lock, the least.
        let trigger = |instance: &Instance| {
            instance
                .takes
                .iter()
                .map(|&(place, _)| place)
                .min_by_key(|&place| (is_black(place), takers[place.index()]))
        };
        let places: Vec<Option<PlaceId>> = instances.iter().map(trigger).collect();
        let (mut by_place, mut always) = (vec![Vec::new(); takers.len()], Vec::new());
        for (id, place) in (0..).map(InstanceId).zip(&places) {
            place.map_or(&mut always, |place| &mut by_place[place.index()]).push(id);
        }
        let typed = |instance: &Instance| {
            instance.takes.iter().copied().filter(|&(place, _)| !is_black(place)).collect()
        };
        Self { places, by_place, always, typed: instances.iter().map(typed).collect() }
    }
}

/// The system places that an instance reads, and those that its event fills.
pub(super) fn footprint(eos: &Eos, instance: &Instance) -> Vec<PlaceId> {
    let read = instance.takes.iter().chain(&instance.below).map(|&(place, _)| place);
    let filled =
        instance.event.into_iter().flat_map(|event| eos.event(event).outer.post.elements());
    let mut places: Vec<PlaceId> = read.chain(filled.copied()).collect();
    places.sort_unstable();
    places.dedup();
    places
}
