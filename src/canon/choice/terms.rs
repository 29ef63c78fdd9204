//! The built-in strategies that are plain functions on terms. They serve any group.

use crate::base::Result;
use crate::net::Perm;
use crate::symmetry::Group;
use crate::term::Nested;

/// `chain`: the minimal image, built along a chain of stabilisers in `symmetry/image/minimal.rs`.
pub(super) fn by_stabiliser_chain(group: &Group, marking: &Nested) -> Result<Nested> {
    group.whole.minimal_image(&group.tokens.normalise(marking)?, &group.tokens)
}

/// An exact form, from nauty's canonical labelling of the whole marked system. It is slow, but it
/// needs neither factors nor keys.
pub(super) fn by_nauty(group: &Group, marking: &Nested) -> Result<Nested> {
    let marking = group.tokens.normalise(marking)?;
    group.image(&group.whole.canonical_element(&group.draw(&marking)?)?, &marking)
}

/// The permutations that `descent` tries: the generators and their inverses.
pub(super) fn descent_steps(group: &Group) -> Vec<Perm> {
    let mut steps: Vec<Perm> =
        group.generators().iter().flat_map(|g| [g.clone(), g.inverse()]).collect();
    steps.dedup();
    steps
}

/// `descent`: applies steps while one makes the marking smaller. This local search can end in a
/// local minimum, so it is inexact.
pub(super) fn by_descent(group: &Group, steps: &[Perm], marking: &Nested) -> Result<Nested> {
    let mut best = group.tokens.normalise(marking)?;
    let mut improved = true;
    while improved {
        improved = false;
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
