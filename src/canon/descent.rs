//! `descent`: apply generators while one makes the marking smaller. It can end in a local minimum,
//! so it is inexact.

use std::sync::Arc;

use super::{Guarantee, Strategy};
use crate::base::Result;
use crate::net::{Flat, Marking, Perm};
use crate::symmetry::Group;

pub(super) struct Descent {
    group: Arc<Group>,
    /// The generators and their inverses.
    steps: Vec<Perm>,
}

impl Descent {
    pub fn new(group: &Arc<Group>) -> Self {
        let mut steps: Vec<Perm> =
            group.generators().iter().flat_map(|g| [g.clone(), g.inverse()]).collect();
        steps.dedup();
        Self { group: group.clone(), steps }
    }
}

impl Strategy for Descent {
    fn name(&self) -> &str {
        "descent"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Inexact
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        let mut best = self.group.tokens.normalise(Flat::of(marking))?;
        let mut improved = true;
        while std::mem::take(&mut improved) {
            self.group.budget().check()?;
            for step in &self.steps {
                let image = self.group.act_flat(step, &best)?;
                if image < best {
                    (best, improved) = (image, true);
                }
            }
        }
        Ok(best.marking())
    }
}
