//! `sort`: sort the blocks of wreath products of symmetric groups. `symmetry::shape` finds the
//! blocks, and `Values::sort` sorts them.

use std::sync::Arc;

use super::Canon;
use super::factored::{Factored, Method};
use crate::base::Result;
use crate::symmetry::Group;

const MOST_COSETS: usize = 5040;

pub(super) fn plan(group: &Arc<Group>) -> Result<Factored> {
    Factored::new(Canon::Sort, group, MOST_COSETS, |factor| {
        factor.shape.as_ref().map(|_| Method::Sort).ok_or_else(|| {
            let (order, place) = (&factor.order, group.eos().show_place(factor.places[0]));
            format!("the factor of order {order} that moves `{place}` does not split into symmetric groups on blocks")
        })
    })
}
