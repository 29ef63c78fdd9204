//! Automorphisms by trying every permutation, and the four equivalences.

use std::collections::{BTreeMap, BTreeSet};

use eosym::Symmetry;

use super::events::EventPool;
use super::{Event, Marking, SYSTEM, Step, System, Token, act};
use crate::oracle::automorphisms::{bijections, rename};
use crate::oracle::{Bag, Trigger, bag};

/// Every permutation of `items` that keeps their `kind`.
fn permutations<T, K: PartialEq>(items: &[T], kind: impl Fn(&T) -> K) -> Vec<Vec<usize>> {
    let fits = |perm: &[usize]| kind(&items[perm.len() - 1]) == kind(&items[perm[perm.len() - 1]]);
    let mut all = Vec::new();
    bijections(items.len(), &mut Vec::new(), &fits, &mut |perm| {
        all.push(perm.to_vec());
        false
    });
    all
}

impl Step {
    /// The image under maps of the places, the transitions and the pools.
    fn image(
        &self,
        places: &[usize],
        transitions: &[usize],
        pools: &BTreeMap<EventPool, EventPool>,
    ) -> Self {
        fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
            let mut items: Vec<T> = items.collect();
            items.sort();
            items
        }
        let [pre, post] = [&self.pre, &self.post].map(|arcs| {
            sorted(arcs.iter().map(|&(place, pool)| (places[place], pool.map(|p| pools[&p]))))
        });
        let trigger = match self.trigger {
            Trigger::Transition(t) => Trigger::Transition(transitions[t]),
            Trigger::Idle(place) => Trigger::Idle(places[place]),
        };
        let calls = sorted(self.calls.iter().map(|call| call.image(places, transitions, pools)));
        let (host, inhibit) = (pools[&self.host], rename(places, &self.inhibit));
        Self { trigger, host, pre, post, inhibit, calls }
    }

    /// The image up to the names of pools: the least one over all ways to number them.
    fn nameless_image(&self, places: &[usize], transitions: &[usize]) -> Self {
        let pools = Vec::from_iter(self.pools());
        let image = |numbers: Vec<usize>| {
            let numbered = pools.iter().zip(numbers).map(|(&pool, at)| (pool, (pool.0, at)));
            self.image(places, transitions, &numbered.collect())
        };
        permutations(&pools, |pool| pool.0).into_iter().map(image).min().unwrap()
    }
}

impl System {
    /// The distinct actions of the automorphisms on places. The identity comes first.
    pub fn automorphisms(&self) -> Vec<Vec<usize>> {
        let count = self.transitions.len();
        let alone = |t| Event { trigger: Trigger::Transition(t), calls: Bag::new() };
        let transitions: Vec<Step> = (0..count).map(|t| self.resolve(&alone(t))).collect();
        // Transitions are compared by their nets and their arcs.
        let nets: Vec<usize> = self.transitions.iter().map(|transition| transition.net).collect();
        let mut group = permutations(&self.places, |&place| place);
        let own: Vec<Step> =
            transitions.iter().map(|t| t.nameless_image(&group[0], &nets)).collect();

        let steps: Vec<Step> = self.events().iter().map(|event| self.resolve(event)).collect();
        let identity = Vec::from_iter(0..count);
        let events: BTreeSet<Step> =
            steps.iter().map(|step| step.nameless_image(&group[0], &identity)).collect();
        // An event's image is known as soon as that of its last transition is.
        let last = |step: &Step| {
            let number = |part: &&Step| match part.trigger {
                Trigger::Transition(t) => Some(t),
                Trigger::Idle(_) => None,
            };
            step.all().iter().filter_map(number).max()
        };
        let mut ending_with = vec![Vec::new(); count];
        events.iter().for_each(|event| ending_with[last(event).unwrap()].push(event));
        group.retain(|places| {
            let image =
                |t: &Step| Some(t.nameless_image(places, &nets)).filter(|t| own.contains(t));
            let Some(images) = transitions.iter().map(image).collect::<Option<Vec<_>>>() else {
                return false;
            };
            let fits = |map: &[usize]| {
                let t = map.len() - 1;
                let mut complete = ending_with[t].iter();
                images[t] == own[map[t]]
                    && complete.all(|event| events.contains(&event.nameless_image(places, map)))
            };
            bijections(count, &mut Vec::new(), &fits, &mut |_| true)
        });
        group
    }

    /// Whether no event takes two or more tokens of the type, counted over all levels.
    fn is_token_wise(&self, net: usize) -> bool {
        self.events().iter().all(|event| {
            let step = self.resolve(event);
            let inputs = step.all().into_iter().flat_map(|part| &part.pre);
            inputs.filter(|(place, _)| self.places[*place].holds == Some(net)).count() <= 1
        })
    }
}

pub struct Equivalence {
    pub group: Vec<Vec<usize>>,
    /// For each place, the automorphisms other than the identity that may turn one of its tokens.
    pub token_wise: Vec<Vec<Vec<usize>>>,
}

impl Equivalence {
    pub fn new(system: &System, automorphisms: &[Vec<usize>], symmetry: Symmetry) -> Self {
        let mut group = automorphisms.to_vec();
        match symmetry {
            Symmetry::Off => group.truncate(1),
            Symmetry::Initial => group.retain(|perm| act(perm, &system.initial) == system.initial),
            _ => {}
        }
        let mut of_net = vec![Vec::new(); system.nets];
        for net in (1..system.nets).filter(|_| symmetry == Symmetry::Tokens) {
            let inside = |perm: &&Vec<usize>| {
                (0..perm.len()).all(|p| perm[p] == p || system.places[p].net == net)
            };
            if system.is_token_wise(net) {
                of_net[net].extend(group[1..].iter().filter(inside).cloned());
            }
        }
        let token_wise = system.places.iter().map(|p| of_net[p.holds.unwrap_or(SYSTEM)].clone());
        Self { group, token_wise: token_wise.collect() }
    }

    /// The marking with each net-token at its least, from the inside out.
    fn with_least_tokens(&self, marking: &Marking) -> Marking {
        let least = |Token { place, inside }: &Token| {
            let inside = self.with_least_tokens(inside);
            let turned = self.token_wise[*place].iter().map(|perm| act(perm, &inside));
            Token { place: *place, inside: turned.fold(inside.clone(), Ord::min) }
        };
        bag(marking.iter().map(|(token, &k)| (least(token), k)))
    }

    pub fn least(&self, marking: &Marking) -> Marking {
        self.group.iter().map(|perm| self.with_least_tokens(&act(perm, marking))).min().unwrap()
    }
}
