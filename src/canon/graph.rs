//! `graph`: draw the marking on the system's graph, and label that canonically.

use std::sync::Arc;

use super::{Guarantee, Strategy};
use crate::base::Result;
use crate::net::{Flat, Marking};
use crate::symmetry::Group;

pub(super) struct Labelled(pub Arc<Group>);

impl Strategy for Labelled {
    fn name(&self) -> &str {
        "graph"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Exact
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        let group = &self.0;
        let marking = group.tokens.normalise(Flat::of(marking))?;
        let perm = group.whole.straighten(&group.draw(&marking)?)?;
        Ok(group.act_flat(&perm, &marking)?.marking())
    }
}
