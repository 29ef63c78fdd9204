//! When a thread builds a [`Sieve`], and what it puts into one.

use super::Behaviour;
use super::shortlist::Shortlist;
use super::sieve::{Sieve, Veto};
use super::slots::{Slots, Status};
use crate::net::PlaceId;
use crate::rewrite::Plan;
use crate::state::{Field, Item, Layout, Shape, TokenId};

/// A wider state has too many bytes to look each one up.
const MOST_WORDS: usize = 32;

/// Moves are made as tokens are met, so a sieve goes out of date. It is built again each time that
/// the states which it did not serve have doubled.
#[derive(Default)]
pub(super) struct Sifting {
    sieve: Option<Sieve>,
    unserved: usize,
    /// What those states took, in steps like a sieve's.
    steps: usize,
}

impl Sifting {
    /// Lists the enabled moves, if a sieve can and they are all that the state can do.
    #[inline(always)]
    pub fn sift(&mut self, state: &[u64], list: &mut Shortlist) -> bool {
        let Some(sieve) = &mut self.sieve else { return false };
        sieve.sift(state, list)
    }

    /// Counts a state that was not served. Returns whether it is time to call `renew`.
    #[inline(always)]
    pub fn count(&mut self, tokens: usize, candidates: usize) -> bool {
        self.unserved += 1;
        self.steps += 8 * tokens + 3 * candidates;
        self.unserved >= 64 && self.unserved.is_power_of_two()
    }

    #[cold]
    pub fn renew(&mut self, behaviour: &Behaviour, plan: &Plan, layout: &Layout, slots: &Slots) {
        let (moves, steps) = (slots.moves.len(), self.steps / self.unserved);
        // Building one must cost less than the states have so far.
        if slots.has_only_moves() && self.steps > 200 * moves && layout.words <= MOST_WORDS {
            let vetoes = vetoes(behaviour, plan, layout, slots);
            self.sieve = vetoes.and_then(|vetoes| Sieve::new(moves, vetoes, steps));
        }
    }
}

/// `None` if some tokens that matter have no cell of their own.
fn vetoes(behaviour: &Behaviour, plan: &Plan, layout: &Layout, slots: &Slots) -> Option<Vec<Veto>> {
    let mut vetoes = Vec::new();
    let mut veto = |of, cell, values| vetoes.push(Veto { of, cell, values });
    let cells =
        |place| (0..layout.site(place).shape.cells()).map(move |at| layout.site(place).cell(at));
    for (place, _) in (0..).map(PlaceId).zip(&behaviour.triggered).filter(|own| !own.1.is_empty()) {
        let is_open = |token| {
            slots.get(Item { place, token: TokenId(token), count: 1 }).status != Status::Moves
        };
        let site = layout.site(place);
        match site.shape {
            Shape::Tally { .. } => {
                (1..).zip(cells(place)).filter(|own| is_open(own.0)).for_each(|(_, cell)| {
                    veto(None, cell, 1..=cell.max);
                })
            }
            Shape::List { token_bits: ..=8, .. } if site.is_single() => {
                let tokens = (1..=site.cell(0).max).filter(|&token| is_open(token as u32));
                tokens.for_each(|token| veto(None, site.cell(0), token..=token));
            }
            Shape::List { .. } => return None,
        }
    }
    for index in 0..slots.moves.len() {
        let (id, of) = (slots.moves.instance(index), Some(index));
        for item in behaviour.inputs[id.index()].black.iter().chain(slots.moves.taken(index)) {
            let (site, token) = (layout.site(item.place), u64::from(item.token.0));
            match site.shape {
                Shape::Tally { cells: 0, .. } => veto(of, Field::default(), 0..=0),
                Shape::Tally { .. } => {
                    veto(of, site.cell(item.token.0 - 1), 0..=u64::from(item.count - 1))
                }
                Shape::List { .. } => {
                    veto(of, site.cell(0), 0..=token - 1);
                    veto(of, site.cell(0), token + 1..=u64::MAX);
                }
            }
        }
        // A move's limits are those that masks can tell. Any on several cells is 1, or out of reach.
        for &(place, limit) in &plan.instance(id).below {
            if limit == 1 || matches!(layout.site(place).shape, Shape::Tally { cells: 1, .. }) {
                cells(place).for_each(|cell| veto(of, cell, limit.into()..=u64::MAX));
            }
        }
    }
    Some(vetoes)
}
