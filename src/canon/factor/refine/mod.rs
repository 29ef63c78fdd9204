//! An exact form under any group: colour its points by the state, and search only among those that
//! stay alike.

mod colours;
mod search;

use num_bigint::BigUint;

use self::search::Search;
use super::carry::Carrier;
use crate::base::Result;
use crate::net::PlaceId;
use crate::symmetry::{Point, Points, Subgroup, Values};

/// One thread's canonizer for one factor.
#[derive(Clone)]
pub(super) struct Refiner<'p> {
    points: &'p Points,
    search: Search<'p>,
    moves: Vec<(PlaceId, PlaceId)>,
    is_filled: Vec<bool>,
    /// What fixes the observed state: the twin just before each point, some other automorphisms,
    /// and numbers whose product is the order of them all.
    earlier_twins: Vec<Option<Point>>,
    automorphisms: Vec<Point>,
    factors: Vec<usize>,
}

impl<'p> Refiner<'p> {
    pub fn new(factor: &'p Subgroup, points: &'p Points) -> Self {
        let search = Search::new(points, &factor.budget);
        let is_filled = vec![false; factor.places.last().map_or(0, |place| place.index() + 1)];
        let (moves, earlier_twins, automorphisms, factors) = Default::default();
        Self { points, search, moves, is_filled, earlier_twins, automorphisms, factors }
    }

    pub fn arrange(&mut self, values: &mut Values, carrier: &mut impl Carrier) -> Result<()> {
        self.search.run(values)?;
        let (points, images, marked) =
            (self.points, self.search.images(), &self.search.colouring.marked);
        let image = |links| points.place(points.code(links, |point| images[point.index()]));
        if values.tracks_all {
            carrier.carry(
                values,
                false,
                points.places.iter().map(|own| (image(points.links(own)), own.place)),
            );
            return Ok(());
        }
        self.moves.clear();
        for own in marked {
            let to = image(own.links);
            self.is_filled[to.index()] = true;
            self.moves.push((to, own.place));
        }
        // A place that is left gets the emptiness of one that is filled. Both lists go orbit by
        // orbit, so the two have one shape.
        let mut left = marked.iter().filter(|own| !self.is_filled[own.place.index()]);
        for at in 0..marked.len() {
            let filled = self.moves[at].0;
            if values.key(filled) == 0 {
                self.moves.extend(left.next().map(|own| (own.place, filled)));
            }
        }
        self.moves.iter().for_each(|(to, _)| self.is_filled[to.index()] = false);
        carrier.carry(values, false, self.moves.iter().copied());
        Ok(())
    }

    /// Finds what fixes a state.
    pub fn observe(&mut self, values: &Values) -> Result<()> {
        self.search.run(values)?;
        self.automorphisms.clone_from(&self.search.automorphisms);
        self.factors.clone_from(&self.search.equal_options);
        let twins = self.search.twins(values);
        // For the least of some twins: the last of them so far, and their number.
        let mut runs = vec![(None, 0); twins.len()];
        self.earlier_twins.clear();
        for (point, leader) in (0..).map(Point).zip(twins) {
            let (last, count) = &mut runs[leader.index()];
            self.earlier_twins.push(last.replace(point));
            *count += 1;
            self.factors.extend((*count > 1).then_some(*count));
        }
        Ok(())
    }

    /// The number of the factor's elements that fix the observed state.
    pub fn stabiliser_order(&self) -> BigUint {
        self.factors.iter().product()
    }

    pub fn is_fixed(&self) -> bool {
        self.factors.iter().any(|&factor| factor > 1)
    }

    /// Whether the observed state's stabiliser takes some places to others that are linked to
    /// earlier points.
    pub fn has_lighter_image(&self, places: &[PlaceId]) -> bool {
        let links = || places.iter().flat_map(|&place| self.points.links_of(place));
        let is_missed = |twin: Point| links().all(|link| link.point != twin);
        let weight = |point: Point| i64::from(point.0).pow(2);
        let is_lighter = |images: &[Point]| {
            let gain = |point: Point| weight(images[point.index()]) - weight(point);
            links().map(|link| gain(link.point)).sum::<i64>() < 0
        };
        links().any(|link| self.earlier_twins[link.point.index()].is_some_and(is_missed))
            || self.automorphisms.chunks_exact(self.earlier_twins.len()).any(is_lighter)
    }
}
