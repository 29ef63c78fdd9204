//! `enumerate`: try every element of each factor. The search's version is `packed::lister`.

use std::sync::Arc;

use super::Canon;
use super::factored::{Factored, Method};
use crate::base::Result;
use crate::symmetry::Group;

/// The most entries in the table of elements: the order times the places moved.
const LARGEST_TABLE: u64 = 1 << 25;
const MOST_COSETS: usize = 50_000;

pub(super) fn plan(group: &Arc<Group>) -> Result<Factored> {
    Factored::new(Canon::Enumerate, group, MOST_COSETS, |factor| match factor.table_size() {
        Some(..=LARGEST_TABLE) => Ok(Method::List),
        _ => Err(format!("a factor of the group has {} elements, too many to list", factor.order)),
    })
}
