//! The factors of a group that cannot make a search smaller.

use super::wreath::independent;
use crate::base::{Budget, Result};
use crate::net::Eos;
use crate::symmetry::chain::moved_places;
use crate::symmetry::graph::{Graph, GroupOrder};

impl Graph {
    /// Removes the direct factors that move only system places which no run can mark. Those may make up
    /// nearly all of the group's order, which then says nothing about what the group saves.
    pub fn fix_unmarkable_factors(&mut self, eos: &Eos, budget: &Budget) -> Result<()> {
        let mut is_unmarkable =
            Vec::from_iter(eos.places().map(|place| eos.owner(place).is_none()));
        for place in eos.markable(eos.initial().elements().map(|token| token.place)) {
            is_unmarkable[place.index()] = false;
        }
        if !is_unmarkable.contains(&true) {
            return Ok(());
        }
        for factor in independent(&self.automorphisms(GroupOrder::NotWanted, budget)?.generators) {
            let places = moved_places(&factor);
            if places.iter().all(|place| is_unmarkable[place.index()]) {
                places.iter().for_each(|place| self.fix(place.0));
            }
        }
        Ok(())
    }
}
