//! The symmetries that random systems are closed under.

use super::{Arc, Channel, Line, Pool, System, Transition};
use crate::oracle::automorphisms::rename;
use crate::oracle::{Bag, Trigger, bag};

/// The bits of a channel's number. One tells it from the channel that undoes it, and one from its
/// image under a coupled symmetry.
pub const UNDOING: usize = 1;
const MIRRORED: usize = 2;
pub const VARIANTS: usize = 4;

/// A change of the places, the names and the channels that is to be an automorphism.
pub struct Planted {
    pub places: Vec<usize>,
    /// Whether the names `x` and `y` change places.
    pub renames: bool,
    /// The net whose channels change, which ties its symmetry to that of its callers.
    pub coupled: Option<usize>,
}

impl Planted {
    fn pool(&self, pool: Pool) -> Pool {
        match pool.name {
            Some('x') if self.renames => Pool { name: Some('y'), ..pool },
            Some('y') if self.renames => Pool { name: Some('x'), ..pool },
            _ => pool,
        }
    }

    pub fn transition(&self, transition: &Transition) -> Transition {
        let channel = |net, Channel { number, carried }: &Channel| Channel {
            number: if self.coupled == Some(net) { number ^ MIRRORED } else { *number },
            carried: carried.iter().map(|&pool| self.pool(pool)).collect(),
        };
        let arc = |&(place, pool): &Arc| (self.places[place], pool.map(|pool| self.pool(pool)));
        Transition {
            net: transition.net,
            pre: map(&transition.pre, arc),
            post: map(&transition.post, arc),
            inhibit: rename(&self.places, &transition.inhibit),
            on: transition.on.as_ref().map(|on| channel(transition.net, on)),
            sync: map(&transition.sync, |(host, c)| (self.pool(*host), channel(host.net, c))),
        }
    }

    pub fn line(&self, system: &System, (trigger, fired): &Line) -> Line {
        let moved = |t: usize| {
            let image = self.transition(&system.transitions[t]);
            system.transitions.iter().position(|u| *u == image).unwrap()
        };
        let trigger = match *trigger {
            Trigger::Transition(t) => Trigger::Transition(moved(t)),
            Trigger::Idle(place) => Trigger::Idle(self.places[place]),
        };
        (trigger, map(fired, |&(host, t)| (self.pool(host), moved(t))))
    }
}

pub fn map<T, U: Ord>(items: &Bag<T>, f: impl Fn(&T) -> U) -> Bag<U> {
    bag(items.iter().map(|(x, &k)| (f(x), k)))
}
