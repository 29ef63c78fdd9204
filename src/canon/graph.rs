//! `graph`: label the marked system canonically. Each factor of the group is refined on its own
//! points. Only a group that permutes object places in very many ways goes to nauty as a whole.

use std::sync::Arc;

use super::Canon;
use super::carry::OnKeys;
use super::factored::{Factored, Method};
use super::refine::Refiner;
use crate::base::{Error, Result};
use crate::symmetry::{Group, Subgroup, Values};
use crate::term::Nested;

/// Each coset costs a hundred nanoseconds for each new net-token, and a call of nauty a hundred
/// microseconds or more.
pub(super) const MOST_COSETS: usize = 720;

/// `None` if the group has too many cosets.
pub(super) fn plan(
    group: &Arc<Group>,
    method: impl Fn(&Subgroup) -> Method,
) -> Result<Option<Factored>> {
    match Factored::new(Canon::Graph, group, MOST_COSETS, |factor| Ok(method(factor))) {
        Err(Error::NotApplicable { .. }) => Ok(None),
        other => other.map(Some),
    }
}

pub(super) fn arrange(factor: &Subgroup, values: &mut Values) -> Result<()> {
    Refiner::new(factor, factor.points()?).arrange(values, &mut OnKeys)
}

pub(super) fn by_nauty(group: &Group, marking: &Nested) -> Result<Nested> {
    let marking = group.tokens.normalise(marking)?;
    group.image(&group.whole.straighten(&group.draw(&marking)?)?, &marking)
}
