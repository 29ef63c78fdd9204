//! `chain`: the smallest image, by the chain of stabilisers in `symmetry::smallest`.

use std::sync::Arc;

use super::{Guarantee, Strategy};
use crate::base::Result;
use crate::net::{Flat, Marking};
use crate::symmetry::Group;

pub(super) struct SmallestImage(pub Arc<Group>);

pub(super) fn least(group: &Group, marking: Flat) -> Result<Flat> {
    group.whole.smallest_image(&group.tokens.normalise(marking)?, &group.tokens)
}

impl Strategy for SmallestImage {
    fn name(&self) -> &str {
        "chain"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Least
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        Ok(least(&self.0, Flat::of(marking))?.marking())
    }
}
