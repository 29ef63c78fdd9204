//! Brute force for systems of any depth, written straight from the definitions. It shares no code
//! with the engine: a system reaches the engine as text, and markings are compared as they print.

mod automorphisms;
mod events;
mod features;
mod firing;
mod marking;
mod planted;
mod random;
mod rates;
mod space;
mod specs;
mod text;

pub use automorphisms::Equivalence;
pub use events::{Event, Step};
pub use firing::Mode;
pub use marking::{Marking, Token, act, count_everywhere, covers, token_covers};
pub use random::{Case, cases, oversized};
pub use rates::Speeds;
pub use space::FullSpace;

use crate::oracle::{Bag, Trigger};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub net: usize,
    /// The type of its tokens, or `None` for black ones.
    pub holds: Option<usize>,
}

/// A pool as one transition knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pool {
    pub net: usize,
    /// `None` if it goes by the name of its type.
    pub name: Option<char>,
}

/// A place, with the pool of its tokens unless they are black.
pub type Arc = (usize, Option<Pool>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel {
    pub number: usize,
    pub carried: Vec<Pool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transition {
    pub net: usize,
    pub pre: Bag<Arc>,
    pub post: Bag<Arc>,
    pub inhibit: Bag<usize>,
    pub on: Option<Channel>,
    pub sync: Bag<(Pool, Channel)>,
}

/// An `event` line: a trigger, and object transitions with the pools that they fire in.
pub type Line = (Trigger, Bag<(Pool, usize)>);

/// The number of the system net. A net holds and calls only nets with greater numbers.
pub const SYSTEM: usize = 0;

#[derive(Clone, Debug, Default)]
pub struct System {
    /// The system net counts too.
    pub nets: usize,
    /// Sorted by net.
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub lines: Vec<Line>,
    pub initial: Marking,
}

impl System {
    pub fn places_of(&self, net: usize) -> Vec<usize> {
        (0..self.places.len()).filter(|&place| self.places[place].net == net).collect()
    }

    /// An arc with no name.
    fn arc(&self, place: usize) -> Arc {
        (place, self.places[place].holds.map(|net| Pool { net, name: None }))
    }
}
