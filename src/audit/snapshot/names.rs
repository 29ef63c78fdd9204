//! The texts that stand for classes and for orbits of events.
//!
//! The search runs on the system as it was declared, since a rule file or a strategy may depend on
//! the numbers of its places. Only the names are worked out in the order of the places' names.

use std::sync::Arc;

use super::graph::{Head, LabelId};
use super::text::{ORBIT, TOKEN_WISE};
use crate::base::Result;
use crate::canon::Auto;
use crate::fire::ActionId;
use crate::net::{EventId, Label, Perm, PlaceId};
use crate::search::{Engine, least_in_list};
use crate::symmetry::{Group, PoolOrder};
use crate::term::Nested;

pub(super) struct ClassNames {
    /// Takes each place to its number in the order of names.
    numbers: Perm,
    /// It works on the places with those numbers.
    auto: Auto,
}

impl ClassNames {
    pub fn new(group: &Group) -> Result<Self> {
        let (sorted, numbers) = group.eos().places_by_name();
        let auto = Auto::new(&Arc::new(group.renumbered(sorted, &numbers)?))?;
        Ok(Self { numbers, auto })
    }

    /// The least marking of a marking's class, which is one of so many `classes` that are to be named.
    pub fn name(&self, marking: &Nested, classes: usize) -> Result<String> {
        let least = least_in_list(&self.auto, &self.numbers.act(marking), classes)?;
        Ok(self.auto.group.eos().show_term(&least))
    }

    pub fn head(&self) -> Head {
        let (group, eos) = (&self.auto.group, self.auto.group.eos());
        let mut orbits = group.automorphisms().orbits();
        orbits.sort_by_key(|orbit| (eos.owner(orbit[0]).map(|net| eos.net_label(net)), orbit[0]));
        let orbit_line = |orbit: &Vec<PlaceId>| {
            let places = Vec::from_iter(orbit.iter().map(|&place| eos.show_place(place)));
            format!("{ORBIT}{}", places.join(", "))
        };
        let mut details = Vec::from_iter(orbits.iter().map(orbit_line));
        let mut nets = Vec::from_iter(eos.nets());
        nets.sort_by_key(|&net| eos.net_label(net));
        for net in nets {
            if let Some(token_wise) = group.tokens.group(net) {
                let (name, order) = (eos.net_label(net), token_wise.order());
                details.push(format!("{TOKEN_WISE}{name} order {order}"));
            }
        }
        Head { symmetry: group.symmetry(), order: group.order().to_string(), details }
    }
}

/// An edited rule for pools gets them as a list, and may depend on their order.
pub(super) fn pool_order(engine: &Engine) -> PoolOrder {
    let rules = engine.rules();
    if rules.module().has_pools && !rules.is_determined_by_arcs() {
        PoolOrder::Observed
    } else {
        PoolOrder::Ignored
    }
}

/// The label that each action gives its edges.
///
/// An event goes by the least name in its orbit. Token-wise groups are subgroups of the whole one,
/// so every member of a class has the same labelled edges.
///
/// Twins, which have the same arcs, are not merged, or else the loss of one would go unnoticed. In
/// the orbit of `accept(i)` and `reject(i)`, the first of each pair goes by `accept(1)`, and the
/// second by `reject(1)`.
pub(super) struct Labels {
    /// The name of each action.
    pub texts: Vec<Box<str>>,
    /// For each action, the one whose name stands for it.
    leaders: Vec<LabelId>,
}

impl Labels {
    pub fn new(engine: &Engine) -> Result<Self> {
        let eos = engine.eos();
        let mut names = Vec::new();
        for event in eos.events() {
            engine.budget().check()?;
            names.push(eos.event_name(event));
        }
        let rules = engine.rules().module().rules.iter();
        let rules = rules.map(|rule| Label::new(rule.label.as_str(), Vec::new()).to_string());
        let texts: Vec<Box<str>> =
            names.iter().map(ToString::to_string).chain(rules).map(Box::from).collect();
        let mut leaders = Vec::from_iter((0..texts.len()).map(LabelId::new));
        if engine.group().generators().is_empty() {
            return Ok(Self { texts, leaders });
        }
        let name = |event: &EventId| &names[event.index()];
        for mut orbit in engine.group().orbits_of_twins(pool_order(engine))? {
            orbit.iter_mut().for_each(|twins| twins.sort_by_key(name));
            orbit.sort_by_key(|twins| name(&twins[0]));
            for (event, leader) in orbit.iter().flat_map(|twins| twins.iter().zip(&orbit[0])) {
                leaders[event.index()] = LabelId(leader.0);
            }
        }
        Ok(Self { texts, leaders })
    }

    pub fn of(&self, action: ActionId) -> LabelId {
        self.leaders[action.index()]
    }
}
