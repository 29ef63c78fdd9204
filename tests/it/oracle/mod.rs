//! Brute force, written straight from the paper's definitions. It shares no code with the engine:
//! a system reaches the engine as text, and markings are compared as they print.

pub mod automorphisms;
pub mod firing;
pub mod logic;
pub mod random;
mod space;

use std::collections::BTreeMap;

pub use automorphisms::{Equivalence, act};
pub use firing::{Mode, Rule};
pub use random::systems;
pub use space::FullSpace;

/// The derived order is the contract's: ascending (element, multiplicity) pairs, a prefix first.
pub type Bag<T> = BTreeMap<T, u32>;
pub type Token = (usize, Bag<usize>);
pub type Marking = Bag<Token>;

pub fn bag<T: Ord>(pairs: impl IntoIterator<Item = (T, u32)>) -> Bag<T> {
    let mut bag = Bag::new();
    pairs
        .into_iter()
        .filter(|(_, count)| *count > 0)
        .for_each(|(x, count)| *bag.entry(x).or_default() += count);
    bag
}

pub fn count<T: Ord>(bag: &Bag<T>, x: &T) -> u32 {
    bag.get(x).copied().unwrap_or(0)
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    /// `None` for the system net.
    pub net: Option<usize>,
    /// Input, output and inhibitor arcs.
    pub arcs: [Bag<usize>; 3],
    /// An object transition's channel, or a system transition's, as (net, channel).
    pub channels: Bag<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trigger {
    Transition(usize),
    Idle(usize),
}

pub type Event = (Trigger, Bag<usize>);

#[derive(Clone, Debug, Default)]
pub struct System {
    pub nets: usize,
    /// The system places come first.
    pub system_places: usize,
    /// A system place's type, or an object place's net.
    pub types: Vec<Option<usize>>,
    pub transitions: Vec<Transition>,
    pub listed: Vec<Event>,
    pub initial: Marking,
}

pub fn sum<T>(bag: &Bag<T>, empty: &str, name: impl Fn(&T) -> String) -> String {
    let item = |(x, &count)| if count == 1 { name(x) } else { format!("{count}*{}", name(x)) };
    if bag.is_empty() { empty.into() } else { bag.iter().map(item).collect::<Vec<_>>().join(" + ") }
}

pub fn show_token((place, inner): &Token) -> String {
    format!("p{place}[{}]", sum(inner, "", |place| format!("p{place}")))
}

pub fn show(marking: &Marking) -> String {
    sum(marking, "0", show_token)
}

impl System {
    pub fn owner(&self, place: usize) -> Option<usize> {
        self.types[place].filter(|_| place >= self.system_places)
    }

    pub fn places_of(&self, net: Option<usize>) -> Vec<usize> {
        (0..self.types.len()).filter(|&place| self.owner(place) == net).collect()
    }

    pub fn show_event(&self, (trigger, step): &Event) -> String {
        let step = sum(step, "", |&t| format!("N{}.t{t}", self.transitions[t].net.unwrap()));
        match trigger {
            Trigger::Transition(t) => format!("t{t}[{step}]"),
            Trigger::Idle(p) => format!("at p{p}[{step}]"),
        }
    }

    pub fn text(&self) -> String {
        self.text_in_order(&(0..self.types.len()).collect::<Vec<_>>())
    }

    /// The system as `.eos`, with its places declared in `order`.
    pub fn text_in_order(&self, order: &[usize]) -> String {
        let mut text = String::new();
        for net in (0..self.nets).map(Some).chain([None]) {
            text += &net.map_or("system {\n".into(), |net| format!("net N{net} {{\n"));
            for &place in order.iter().filter(|&&place| self.owner(place) == net) {
                let of = self.types[place].filter(|_| net.is_none());
                text += &format!(
                    "  place p{place}{}\n",
                    of.map_or(String::new(), |of| format!(" : N{of}"))
                );
            }
            for (id, transition) in
                self.transitions.iter().enumerate().filter(|(_, t)| t.net == net)
            {
                let [pre, post, inhibit] =
                    transition.arcs.each_ref().map(|bag| sum(bag, "0", |p| format!("p{p}")));
                let inhibit =
                    if inhibit == "0" { String::new() } else { format!(" inhibit {inhibit}") };
                let channel = match (transition.channels.keys().next(), net) {
                    (None, _) => String::new(),
                    (Some((_, on)), Some(_)) => format!(" on c{on}"),
                    (_, None) => format!(
                        " sync {}",
                        sum(&transition.channels, "", |(n, on)| format!("N{n}.c{on}"))
                    ),
                };
                text += &format!("  trans t{id} : {pre} -> {post}{inhibit}{channel}\n");
            }
            for event in self.listed.iter().filter(|_| net.is_none()) {
                text += &format!("  event {}\n", self.show_event(event));
            }
            text += "}\n";
        }
        text + &format!("init {}\n", show(&self.initial))
    }
}
