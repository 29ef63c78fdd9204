//! The orbits of a group on the events, whatever those are called.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Effect, Group, PlaceSets, PoolOrder};
use crate::base::{Error, Partition, Result};
use crate::net::{Event, EventId};

impl Group {
    /// The orbits of the events, by their indices. Events with the same arcs, guards and rank share one.
    pub(crate) fn event_orbits(&self) -> Result<Partition> {
        if self.eos().has_guards_or_priorities() {
            let mut orbits = Partition::new(self.eos().events.len());
            for orbit in self.orbits_of_twins(PoolOrder::Ignored)? {
                let events = orbit.concat();
                events.iter().for_each(|event| orbits.join(events[0].index(), event.index()));
            }
            return Ok(orbits);
        }
        // Arcs alone are compared much faster.
        let arcs = |event: &Event| {
            let bags = event.outer.bags().into_iter().chain(event.inner.bags()).enumerate();
            bags.flat_map(|(kind, bag)| bag.iter().map(move |(&p, k)| (p, (kind, k)))).collect()
        };
        Ok(PlaceSets::new(self.eos().events.iter().map(arcs).collect()).orbits(self.generators()))
    }

    /// The orbits of the events. Each is a list of sets of twins, and those are all of one size.
    pub(crate) fn orbits_of_twins(&self, pool_order: PoolOrder) -> Result<Vec<Vec<Vec<EventId>>>> {
        let (eos, budget) = (self.eos(), self.budget());
        let mut twins = FxHashMap::<Effect, Vec<EventId>>::default();
        for event in eos.events() {
            twins.entry(Effect::new(eos, event, pool_order, budget)?).or_default().push(event);
        }
        let effects = Vec::from_iter(twins.keys());
        let numbers: FxHashMap<&Effect, usize> = effects.iter().copied().zip(0..).collect();
        let mut touching = vec![Vec::new(); eos.places().len()];
        for (number, effect) in effects.iter().enumerate() {
            effect.places().for_each(|place| touching[place.index()].push(number));
        }
        let mut orbits = Partition::new(effects.len());
        for generator in self.generators() {
            let moved = generator.support().flat_map(|place| &touching[place.index()]);
            for &number in FxHashSet::from_iter(moved) {
                let image = effects[number].mapped(|place| Some(generator.image(place)), budget)?;
                let Some(&image) = numbers.get(&image) else {
                    let cause = format!("{} maps an event to none", eos.show_perm(generator));
                    return Err(Error::Unsound(cause));
                };
                orbits.join(number, image);
            }
        }
        let events = |number: usize| twins[effects[number]].clone();
        Ok(orbits.sets().into_iter().map(|set| set.into_iter().map(events).collect()).collect())
    }
}
