//! Canonization of packed states: what the search runs for every edge.

mod lister;
mod reducer;
mod redundancy;
mod sorter;
mod turner;

use std::sync::Arc;

use self::lister::Lister;
pub(crate) use self::reducer::Reducer;
pub(crate) use self::redundancy::Footprints;
use self::sorter::Sorter;
use super::Canonizer;
use super::factored::Method;
use super::strategy::Route;
use crate::base::Result;
use crate::net::PlaceId;
use crate::pack::{Layout, Region};
use crate::symmetry::Group;

impl Canonizer {
    /// The steps of every factor that is sorted.
    fn sorts(&self) -> impl Iterator<Item = &Vec<Vec<PlaceId>>> {
        let factors = match &self.route {
            Route::Factors(factored) => &factored.factors[..],
            Route::Whole(_) => &[],
        };
        let sorted = factors.iter().filter(|(_, method)| *method == Method::Sort);
        sorted.filter_map(|(factor, _)| factor.shape.as_ref()).flat_map(|shape| &shape.steps)
    }

    /// The order of the fields. Each block that is sorted lies in one piece.
    pub fn field_order(&self, group: &Group) -> Vec<PlaceId> {
        let mut order = Vec::new();
        let mut placed = vec![false; group.eos().places().len()];
        // A step comes after the steps inside its blocks, so going backwards meets it first.
        let steps: Vec<_> = self.sorts().collect();
        let blocks = steps.into_iter().rev().flatten().flatten().copied();
        for place in blocks.chain(group.eos().places_of(None)) {
            if !std::mem::replace(&mut placed[place.index()], true) {
                order.push(place);
            }
        }
        order
    }
}

/// A canonizer compiled for one layout. All threads share it.
pub(crate) struct Reduction {
    pub layout: Layout,
    /// Whether every state is canonical as it is.
    pub is_identity: bool,
    group: Arc<Group>,
    route: Route,
    sorter: Sorter,
    listers: Vec<Lister>,
    /// The factors that go to nauty, by their index.
    labelled: Vec<(usize, Region)>,
}

impl Reduction {
    pub fn new(canonizer: &Canonizer, group: &Arc<Group>, layout: Layout) -> Result<Arc<Self>> {
        let (mut listers, mut labelled) = (Vec::new(), Vec::new());
        if let Route::Factors(factored) = &canonizer.route {
            for (index, (factor, method)) in factored.factors.iter().enumerate() {
                match method {
                    Method::Sort => {}
                    Method::List => listers.push(Lister::new(factor, &layout)?),
                    Method::Graph => {
                        factor.prefer_sketch()?;
                        labelled.push((index, layout.region(&factor.places)));
                    }
                }
            }
        }
        let sorter = Sorter::new(canonizer.sorts(), &layout);
        let is_identity = matches!(&canonizer.route, Route::Factors(split) if split.factors.is_empty() && split.cosets.representatives.len() == 1);
        let (group, route) = (group.clone(), canonizer.route.clone());
        Ok(Arc::new(Self { layout, is_identity, group, route, sorter, listers, labelled }))
    }
}
