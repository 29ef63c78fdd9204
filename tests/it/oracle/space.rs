//! The full state space, with no symmetry and no caches.

use std::collections::{BTreeMap, BTreeSet};

use super::firing::Mode;
use super::{Marking, Rule, System};

pub struct FullSpace {
    /// Breadth first, from the initial marking.
    pub markings: Vec<Marking>,
    pub modes: Vec<Vec<Mode>>,
    pub successors: Vec<BTreeSet<usize>>,
    pub depths: Vec<usize>,
}

impl FullSpace {
    /// `None` if it is too large for brute force.
    pub fn new(system: &System, rule: Rule) -> Option<Self> {
        const MOST_MARKINGS: usize = 150;
        const MOST_TOKENS: u32 = 10;
        let events = system.events();
        let mut space = Self {
            markings: vec![system.initial.clone()],
            modes: Vec::new(),
            successors: Vec::new(),
            depths: vec![0],
        };
        let mut numbers = BTreeMap::from([(system.initial.clone(), 0)]);
        while let Some(marking) = space.markings.get(space.modes.len()) {
            let tokens: u32 =
                marking.iter().map(|((_, inner), k)| k * (1 + inner.values().sum::<u32>())).sum();
            if space.markings.len() > MOST_MARKINGS || tokens > MOST_TOKENS {
                return None;
            }
            let (modes, depth) =
                (system.modes(&events, marking, rule), space.depths[space.modes.len()]);
            let number = |mode: &Mode| {
                *numbers.entry(mode.successor.clone()).or_insert_with(|| {
                    space.markings.push(mode.successor.clone());
                    space.depths.push(depth + 1);
                    space.markings.len() - 1
                })
            };
            space.successors.push(modes.iter().map(number).collect());
            space.modes.push(modes);
        }
        Some(space)
    }

    pub fn firings(&self) -> usize {
        self.modes
            .iter()
            .map(|modes| modes.iter().map(|mode| &mode.event).collect::<BTreeSet<_>>().len())
            .sum()
    }
}
