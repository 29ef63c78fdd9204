//! `descent`: apply generators while one makes the marking smaller. It can end in a local minimum,
//! so it is inexact.

use crate::base::Result;
use crate::net::Perm;
use crate::symmetry::Group;
use crate::term::Nested;

/// The generators and their inverses.
pub(super) fn steps(group: &Group) -> Vec<Perm> {
    let mut steps: Vec<Perm> =
        group.generators().iter().flat_map(|g| [g.clone(), g.inverse()]).collect();
    steps.dedup();
    steps
}

pub(super) fn descend(group: &Group, steps: &[Perm], marking: &Nested) -> Result<Nested> {
    let mut best = group.tokens.normalise(marking)?;
    let mut improved = true;
    while std::mem::take(&mut improved) {
        group.budget().check()?;
        for step in steps {
            let image = group.image(step, &best)?;
            if image < best {
                (best, improved) = (image, true);
            }
        }
    }
    Ok(best)
}
