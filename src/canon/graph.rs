//! `graph`: draw the marking on the system's graph, and label that canonically.

use crate::base::Result;
use crate::symmetry::{Graph, Group, Subgroup, Values};
use crate::term::Nested;

pub(super) fn canonize(group: &Group, marking: &Nested) -> Result<Nested> {
    let marking = group.tokens.normalise(marking)?;
    group.image(&group.whole.straighten(&group.draw(&marking)?)?, &marking)
}

/// A factor's graph, with each of its places coloured by its key.
pub(super) fn draw(factor: &Subgroup, values: &Values) -> Graph {
    let mut keys: Vec<_> = factor.places.iter().map(|&place| values.key(place)).collect();
    keys.sort_unstable();
    keys.dedup();
    let mut graph = factor.graph();
    for &place in &factor.places {
        graph.mark(place, keys.partition_point(|&key| key < values.key(place)) as u32);
    }
    graph
}

/// The same method for one factor.
pub(super) fn arrange(factor: &Subgroup, values: &mut Values) -> Result<()> {
    let perm = factor.straighten(&draw(factor, values))?;
    values.permute(perm.moves().iter().map(|&(from, to)| (to, from)));
    Ok(())
}
