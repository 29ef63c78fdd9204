//! Which questions share a search.

use std::hash::BuildHasher;

use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::{Budget, Result};
use crate::logic::Question;
use crate::net::Eos;
use crate::search::Options;
use crate::symmetry::{Graph, GroupOrder, Rigidity, Role, Symmetry, orbits};

/// After so many tries, a question is no longer tried with every batch.
const MOST_TRIES_WITH_ALL: usize = 256;

/// Sorts questions into batches, by their positions. A search costs about the space over its group's
/// order. So a question joins a batch if the group that they have in common makes that cheaper than two
/// searches.
pub(super) fn batches(
    eos: &Eos,
    questions: &[&Question],
    options: &Options,
) -> Result<Vec<Vec<usize>>> {
    let together = || vec![Vec::from_iter(0..questions.len())];
    if questions.len() < 2 || options.symmetry == Symmetry::Off {
        return Ok(together());
    }
    let (mut plain, budget) = (Graph::new(eos), Budget::new(&options.limits));
    plain.fix_unmarkable_factors(eos, &budget)?;
    if options.symmetry == Symmetry::Initial {
        plain.add_tokens(Role::Initial, &eos.initial_term());
    }
    let group = |members: &[usize]| {
        let mut graph = plain.clone();
        members.iter().for_each(|&at| questions[at].draw(&mut graph, Rigidity::Whole));
        graph.automorphisms(GroupOrder::Wanted, &budget)
    };
    let (whole, rigid) = (group(&[])?.order, BigUint::from(1u32));
    if whole == rigid || group(&together()[0])?.order == whole {
        return Ok(together());
    }
    let (mut batches, mut tries) = (Vec::<Batch>::new(), 0);
    // The batch without symmetry, which any question can join for nothing.
    let mut rigid_batch: Option<usize> = None;
    // For the hash of a group's orbits, the batch of the last question that had this group.
    let mut batch_by_orbits = FxHashMap::default();
    for at in 0..questions.len() {
        let tries_all = tries < MOST_TRIES_WITH_ALL;
        if !tries_all && let Some(batch) = rigid_batch {
            batches[batch].members.push(at);
            continue;
        }
        let alone = group(&[at])?;
        let its_orbits = FxBuildHasher.hash_one(orbits(plain.places, &alone.generators).sets());
        let candidates = if tries_all {
            0..batches.len()
        } else {
            let likeliest = batch_by_orbits.get(&its_orbits).copied().unwrap_or(batches.len() - 1);
            likeliest..likeliest + 1
        };
        let mut joined = None;
        for candidate in candidates {
            tries += 1;
            let batch = &mut batches[candidate];
            let common = group(&[&batch.limiting[..], &[at]].concat())?.order;
            if batch.try_to_add(at, &alone.order, common) {
                joined = Some(candidate);
                break;
            }
        }
        let batch = joined.unwrap_or_else(|| {
            batches.push(Batch { members: vec![at], limiting: vec![at], order: alone.order });
            batches.len() - 1
        });
        batch_by_orbits.insert(its_orbits, batch);
        if batches[batch].order == rigid {
            rigid_batch = Some(batch);
        }
    }
    Ok(batches.into_iter().map(|batch| batch.members).collect())
}

struct Batch {
    members: Vec<usize>,
    /// Those of them that have made the group smaller. The others need not be drawn again.
    limiting: Vec<usize>,
    /// The order of the group that preserves all of them.
    order: BigUint,
}

impl Batch {
    /// Adds a question if that pays. It gets the orders of the question's group, and of the common one.
    fn try_to_add(&mut self, question: usize, alone: &BigUint, common: BigUint) -> bool {
        // This is 1/common > 1/alone + 1/self.order, in whole numbers.
        if alone * &self.order > &common * (alone + &self.order) {
            return false;
        }
        self.members.push(question);
        if common < self.order {
            self.limiting.push(question);
            self.order = common;
        }
        true
    }
}
