//! The full state space, and its quotient by an equivalence.

use std::collections::{BTreeMap, BTreeSet};

use super::{Equivalence, Event, Marking, Mode, System, count_everywhere};

pub struct FullSpace {
    pub events: Vec<Event>,
    /// Breadth first, from the initial marking.
    pub markings: Vec<Marking>,
    /// For each marking, its modes with the numbers of their events.
    pub modes: Vec<Vec<(usize, Mode)>>,
    pub successors: Vec<BTreeSet<usize>>,
    pub depths: Vec<usize>,
}

/// Each class is its least marking.
pub struct Quotient {
    pub classes: BTreeSet<Marking>,
    pub deadlocks: BTreeSet<Marking>,
    pub edges: usize,
    pub depth: usize,
}

impl FullSpace {
    /// `None` if it is too large for brute force.
    pub fn new(system: &System, most_markings: usize) -> Option<Self> {
        const MOST_TOKENS: u32 = 12;
        let mut space = Self {
            events: system.events().into_iter().collect(),
            markings: vec![system.initial.clone()],
            modes: Vec::new(),
            successors: Vec::new(),
            depths: vec![0],
        };
        let steps: Vec<_> = space.events.iter().map(|event| system.resolve(event)).collect();
        let mut numbers = BTreeMap::from([(system.initial.clone(), 0)]);
        while let Some(marking) = space.markings.get(space.modes.len()) {
            let tokens = count_everywhere(marking, &|_| true);
            if space.markings.len() > most_markings || tokens > MOST_TOKENS {
                return None;
            }
            let mut modes = Vec::new();
            for (event, step) in steps.iter().enumerate() {
                modes.extend(step.modes(marking).into_iter().map(|mode| (event, mode)));
            }
            let depth = space.depths[space.modes.len()];
            let number = |(_, mode): &(usize, Mode)| {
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

    /// The pairs of a marking and an event that is enabled in it.
    pub fn firings(&self) -> usize {
        self.modes.iter().map(|modes| modes.chunk_by(|a, b| a.0 == b.0).count()).sum()
    }

    pub fn quotient(&self, equivalence: &Equivalence) -> Quotient {
        let least: Vec<_> = self.markings.iter().map(|m| equivalence.least(m)).collect();
        let (mut classes, mut deadlocks, mut edges) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        let mut depth = 0;
        for (at, class) in least.iter().enumerate() {
            if classes.insert(class.clone()) {
                depth = self.depths[at];
            }
            deadlocks.extend(self.successors[at].is_empty().then(|| class.clone()));
            edges.extend(self.successors[at].iter().map(|&to| (class, &least[to])));
        }
        Quotient { classes, deadlocks, edges: edges.len(), depth }
    }
}
