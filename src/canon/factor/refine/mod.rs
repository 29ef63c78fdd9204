//! The method for any factor: individualisation and refinement, as in McKay and Piperno, "Practical
//! graph isomorphism, II", but within a given group.
//!
//! It works on the factor's *points*: a few orbits of places that form a base, so that their images
//! decide those of all places (see `symmetry/group/points.rs`). A place has a *link* to each point that
//! identifies it, as `channel(c, s)` has to a client and a server. Its *code* is a number made of its
//! links, by which the image of the place is looked up. `colours.rs` colours the points by the state,
//! and `search.rs` searches among those that stay alike. This file turns the element that is found into
//! moves, and the automorphisms that are found into the stabiliser.
//!
//! Two points are *twins* in a state if the group can swap just them, and that leaves the state as
//! it is. Twins are never searched among, so a thousand idle clients cost no branching.
//!
//! `coupled.rs` runs the same search under a group that also moves object places, with the net-tokens in
//! `nested.rs`. `memo.rs` spares a large factor the search for contents that it has seen.

mod colours;
mod coupled;
mod memo;
mod nested;
mod search;

use num_bigint::BigUint;

pub(crate) use self::coupled::CoupledRefiner;
use self::memo::Memo;
use self::search::Search;
use super::permute::Permute;
use crate::base::Result;
use crate::net::PlaceId;
use crate::symmetry::{PlaceKeys, Point, Points, Subgroup};

/// One thread's canonizer for one factor.
pub(crate) struct Refiner<'p> {
    points: &'p Points,
    search: Search<'p>,
    /// Pairs `(to, from)`.
    moves: Vec<(PlaceId, PlaceId)>,
    /// For each place, whether a content moves to it. All are false between calls.
    is_filled: Vec<bool>,
    /// That of the observed state.
    stabiliser: Stabiliser,
    known_moves: Memo<Vec<(PlaceId, PlaceId)>>,
    known_stabilisers: Memo<Stabiliser>,
}

#[derive(Clone, Default)]
struct Stabiliser {
    /// For each point, the twin just before it.
    earlier_twins: Vec<Option<Point>>,
    /// Other automorphisms of the state, one after another, as the images of the points.
    automorphisms: Vec<Point>,
    /// The lengths of the orbits along a stabiliser chain, whose product is the order.
    orbit_lengths: Vec<usize>,
}

impl<'p> Refiner<'p> {
    pub fn new(factor: &'p Subgroup, points: &'p Points) -> Self {
        Self {
            points,
            search: Search::new(points, &factor.budget),
            moves: Vec::new(),
            is_filled: vec![false; factor.places.last().map_or(0, |place| place.index() + 1)],
            stabiliser: Stabiliser::default(),
            known_moves: Memo::new(),
            known_stabilisers: Memo::new(),
        }
    }

    /// Applies the element that gives the keys their canonical form.
    pub fn canonize(&mut self, keys: &mut PlaceKeys, target: &mut impl Permute) -> Result<()> {
        if !keys.tracks_empty_places
            && let Some(known) = self.known_moves.get(self.points, keys)
        {
            target.permute(keys, false, known.iter().copied());
            return Ok(());
        }
        self.search.run(keys)?;
        let (points, images, marked) =
            (self.points, self.search.images(), &self.search.colouring.marked);
        let image = |links| points.place(points.code(links, |point| images[point.index()]));
        if keys.tracks_empty_places {
            let destination = |linked| image(points.links(linked));
            let moves = points.places.iter().map(|linked| (destination(linked), linked.place));
            target.permute(keys, false, moves);
            return Ok(());
        }
        // Most places are empty, so only the marked ones are moved.
        self.moves.clear();
        for source in marked {
            let to = image(source.links);
            self.is_filled[to.index()] = true;
            self.moves.push((to, source.place));
        }
        // A place that its content leaves must be emptied, so it gets the content of an empty place
        // that is filled. Both lists go orbit by orbit, so the two have the same bits in the
        // layout.
        let mut left = marked.iter().filter(|source| !self.is_filled[source.place.index()]);
        for at in 0..marked.len() {
            let filled = self.moves[at].0;
            if keys.key(filled) == 0 {
                self.moves.extend(left.next().map(|source| (source.place, filled)));
            }
        }
        self.moves.iter().for_each(|(to, _)| self.is_filled[to.index()] = false);
        self.known_moves.remember(&self.moves, size_of_val(&self.moves[..]));
        target.permute(keys, false, self.moves.iter().copied());
        Ok(())
    }

    /// Finds the stabiliser of a state.
    pub fn observe(&mut self, keys: &PlaceKeys) -> Result<()> {
        if let Some(known) = self.known_stabilisers.get(self.points, keys) {
            self.stabiliser.clone_from(&known);
            return Ok(());
        }
        self.find_stabiliser(keys)?;
        let Stabiliser { earlier_twins, automorphisms, orbit_lengths } = &self.stabiliser;
        let bytes = size_of_val(&earlier_twins[..])
            + size_of_val(&automorphisms[..])
            + size_of_val(&orbit_lengths[..]);
        self.known_stabilisers.remember(&self.stabiliser, bytes);
        Ok(())
    }

    fn find_stabiliser(&mut self, keys: &PlaceKeys) -> Result<()> {
        self.search.run(keys)?;
        let Stabiliser { earlier_twins, automorphisms, orbit_lengths } = &mut self.stabiliser;
        automorphisms.clone_from(&self.search.automorphisms);
        orbit_lengths.clone_from(&self.search.equal_options);
        let twins = self.search.twins(keys);
        // For the least of some twins: the last of them so far, and their number.
        let mut runs = vec![(None, 0); twins.len()];
        earlier_twins.clear();
        for (point, leader) in (0..).map(Point).zip(twins) {
            let (last, count) = &mut runs[leader.index()];
            earlier_twins.push(last.replace(point));
            *count += 1;
            if *count > 1 {
                orbit_lengths.push(*count);
            }
        }
        Ok(())
    }

    /// The number of the factor's elements that fix the observed state.
    pub fn stabiliser_order(&self) -> BigUint {
        self.stabiliser.orbit_lengths.iter().product()
    }

    /// Whether more than the identity fixes the observed state.
    pub fn is_fixed(&self) -> bool {
        self.stabiliser.orbit_lengths.iter().any(|&length| length > 1)
    }

    /// Whether the observed state's stabiliser takes some places to others that are linked to
    /// earlier points. An event on these places is then redundant, as `packed/redundancy.rs`
    /// explains.
    /// That file weighs places, and this weighs points. Factors move disjoint places, so each may have a
    /// weight of its own.
    pub fn has_lighter_image(&self, places: &[PlaceId]) -> bool {
        let links = || places.iter().flat_map(|&place| self.points.links_of(place));
        let is_missed = |twin: Point| links().all(|link| link.point != twin);
        let weight = |point: Point| i64::from(point.0).pow(2);
        let is_lighter = |images: &[Point]| {
            let gain = |point: Point| weight(images[point.index()]) - weight(point);
            links().map(|link| gain(link.point)).sum::<i64>() < 0
        };
        let Stabiliser { earlier_twins, automorphisms, .. } = &self.stabiliser;
        links().any(|link| earlier_twins[link.point.index()].is_some_and(is_missed))
            || automorphisms.chunks_exact(earlier_twins.len()).any(is_lighter)
    }
}
