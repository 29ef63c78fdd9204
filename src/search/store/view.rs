//! A stored state, as a visitor sees it.

use super::id::StateId;
use crate::fire::ActionId;
use crate::state::Packer;

/// What is known of the actions that a state enables.
#[derive(Clone, Copy)]
pub(crate) enum Enabled<'a> {
    /// The state has not been expanded.
    Unknown,
    Exactly(&'a [ActionId]),
    /// These, and one or more whose edges are missing.
    AtLeast(&'a [ActionId]),
}

/// A packed state, with what is needed to read it.
pub(crate) struct StateView<'a> {
    pub id: StateId,
    pub packer: &'a mut Packer,
    pub state: &'a [u64],
    pub enabled: Enabled<'a>,
}
