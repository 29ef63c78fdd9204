//! Markings of any depth, and their orders.

use crate::oracle::{Bag, bag, firing::exchange};

/// The derived order is the one in which a representative is least.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token {
    pub place: usize,
    /// A black token's is empty.
    pub inside: Marking,
}

pub type Marking = Bag<Token>;

impl Token {
    pub fn empty(place: usize) -> Self {
        Self { place, inside: Marking::new() }
    }
}

pub fn act(perm: &[usize], marking: &Marking) -> Marking {
    let moved =
        |token: &Token| Token { place: perm[token.place], inside: act(perm, &token.inside) };
    bag(marking.iter().map(|(token, &k)| (moved(token), k)))
}

pub fn add(marking: &mut Marking, more: &Marking) {
    more.iter().for_each(|(token, k)| *marking.entry(token.clone()).or_default() += k);
}

pub fn without(marking: &Marking, token: &Token) -> Marking {
    exchange(marking, &bag([(token.clone(), 1)]), &Marking::new())
}

/// The tokens at all levels whose places are `wanted`.
pub fn count_everywhere(marking: &Marking, wanted: &impl Fn(usize) -> bool) -> u32 {
    let of =
        |token: &Token| u32::from(wanted(token.place)) + count_everywhere(&token.inside, wanted);
    marking.iter().map(|(token, k)| k * of(token)).sum()
}

pub fn token_covers(large: &Token, small: &Token) -> bool {
    large.place == small.place && covers(&large.inside, &small.inside)
}

/// The order ≼, by trying every injection at every level.
pub fn covers(large: &Marking, small: &Marking) -> bool {
    let Some(first) = small.keys().next() else { return true };
    large.keys().any(|token| {
        token_covers(token, first) && covers(&without(large, token), &without(small, first))
    })
}
