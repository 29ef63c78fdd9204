//! Colour refinement (the one-dimensional Weisfeiler-Leman method) on a group's points. The marked
//! places are the edges, and a colour is a hash.
//!
//! Each step treats all points alike, so the image of a state gets the image of its colours. Two
//! colours that collide by chance only leave more to the search.

use super::nested::Forest;
use crate::base::mix;
use crate::net::PlaceId;
use crate::state::stir;
use crate::symmetry::{Key, Link, PlaceKeys, Point, Points};

/// A round tells points apart that are one link further from a difference. On a long ring it is
/// cheaper to leave the distant ones to the search, which seldom needs them.
const MOST_ROUNDS: usize = 16;

/// A marked place.
#[derive(Clone, Copy)]
pub(super) struct Marked<'p> {
    pub place: PlaceId,
    pub key: Key,
    pub links: &'p [Link],
}

#[derive(Clone, Copy, Default)]
struct SeenColour {
    colour: u64,
    round: u64,
}

/// The state under study, with the working memory to refine colours by it.
pub(super) struct Colouring<'p> {
    points: &'p Points,
    /// The places with a content, orbit after orbit.
    pub marked: Vec<Marked<'p>>,
    /// Those of them that join several points.
    joining: Vec<Marked<'p>>,
    /// The net-tokens that have no keys.
    pub forest: Forest<'p>,
    /// For each point, what it has got from its neighbours in this round of refinement.
    sums: Vec<u64>,
    /// A hash set with linear probing. It holds only the entries of this round, so it is never
    /// cleared.
    seen: Vec<SeenColour>,
    round: u64,
    /// For each point, the least point that it can be swapped with and leave the state as it is.
    pub twins: Vec<Point>,
    /// The marked places that are linked to each point, by their positions.
    incident: Vec<Vec<u32>>,
    order: Vec<Point>,
}

impl<'p> Colouring<'p> {
    pub fn new(points: &'p Points) -> Self {
        let size = points.weights.len();
        Self {
            points,
            marked: Vec::new(),
            joining: Vec::new(),
            forest: Forest::new(points),
            sums: vec![0; size],
            seen: vec![SeenColour::default(); (4 * size).next_power_of_two()],
            round: 0,
            twins: Vec::new(),
            incident: vec![Vec::new(); size],
            order: Vec::new(),
        }
    }

    /// Starts on a state, and gives the points their first colours.
    pub fn read(&mut self, keys: &PlaceKeys, colours: &mut [u64]) {
        let points = self.points;
        self.marked.clear();
        self.joining.clear();
        self.twins.clear();
        colours.copy_from_slice(&points.orbit_colours);
        for linked in points.places.iter().filter(|linked| keys.key(linked.place) != 0) {
            let (place, links) = (linked.place, points.links(linked));
            let marked = Marked { place, key: keys.key(place), links };
            self.marked.push(marked);
            if let [only] = links {
                let colour = &mut colours[only.point.index()];
                *colour = colour.wrapping_add(stir(marked.key ^ only.role));
            } else {
                self.joining.push(marked);
            }
        }
    }

    /// Mixes the colours of each point's neighbours into its colour, until that tells no more
    /// points apart or the rounds are used up. Returns a hash of the result.
    pub fn refine(&mut self, colours: &mut [u64]) -> u64 {
        let mut distinct = self.distinct(colours);
        for _ in 0..MOST_ROUNDS {
            if distinct == colours.len() || (self.joining.is_empty() && self.forest.is_empty()) {
                break;
            }
            self.forest.pass_on(colours, &mut self.sums);
            for &Marked { key, links, .. } in &self.joining {
                // Most places join two points, and with that known the loops become straight code.
                match <&[Link; 2]>::try_from(links) {
                    Ok(two) => pass_on(key, two, colours, &mut self.sums),
                    Err(_) => pass_on(key, links, colours, &mut self.sums),
                }
            }
            for (colour, sum) in colours.iter_mut().zip(&mut self.sums) {
                *colour = stir(colour.wrapping_add(std::mem::take(sum)));
            }
            let before = std::mem::replace(&mut distinct, self.distinct(colours));
            if distinct <= before {
                break;
            }
        }
        colours.iter().fold(0, |sum, &colour| sum.wrapping_add(colour))
    }

    /// The number of distinct colours.
    fn distinct(&mut self, colours: &[u64]) -> usize {
        self.round += 1;
        let (mask, mut count) = (self.seen.len() - 1, 0);
        for &colour in colours {
            let mut at = (colour >> 32) as usize & mask;
            while self.seen[at].round == self.round && self.seen[at].colour != colour {
                at = (at + 1) & mask;
            }
            count += usize::from(self.seen[at].round != self.round);
            self.seen[at] = SeenColour { colour, round: self.round };
        }
        count
    }

    /// Fills `twins`, once for a state. Twins have one colour however it is refined, as long as
    /// they are individualised together.
    pub fn find_twins(&mut self, keys: &PlaceKeys, colours: &[u64]) {
        if !self.twins.is_empty() {
            return;
        }
        self.twins.extend((0..colours.len()).map(Point::new));
        self.incident.iter_mut().for_each(Vec::clear);
        for (marked, at) in self.marked.iter().zip(0..) {
            marked.links.iter().for_each(|link| self.incident[link.point.index()].push(at));
        }
        self.forest.list_incident_nodes();
        let (mut order, colour) = (std::mem::take(&mut self.order), |p: &Point| colours[p.index()]);
        for class in self.points.classes.members.iter().filter(|class| class.len() > 1) {
            order.clone_from(class);
            order.sort_unstable_by_key(|point| (colour(point), *point));
            for alike in order.chunk_by(|a, b| colour(a) == colour(b)) {
                for (at, &point) in alike.iter().enumerate() {
                    let mut leaders = alike[..at].iter().filter(|p| self.twins[p.index()] == **p);
                    let twin = leaders.find(|&&leader| self.swap_keeps(keys, leader, point));
                    self.twins[point.index()] = *twin.unwrap_or(&point);
                }
            }
        }
        self.order = order;
    }

    /// Whether swapping two points leaves the state as it is.
    fn swap_keeps(&self, keys: &PlaceKeys, a: Point, b: Point) -> bool {
        let swap = |point| {
            if point == a {
                b
            } else if point == b {
                a
            } else {
                point
            }
        };
        let keeps_keys =
            self.incident[a.index()].iter().chain(&self.incident[b.index()]).all(|&at| {
                let Marked { key, links, .. } = self.marked[at as usize];
                keys.key(self.points.place(self.points.code(links, swap))) == key
            });
        keeps_keys && self.forest.swap_keeps(a, b, &swap)
    }
}

/// Adds a hash of a marked place's key and of the colours of all its points to the sum of each.
#[inline(always)]
fn pass_on(key: Key, links: &[Link], colours: &[u64], sums: &mut [u64]) {
    let share = |link: &Link| link.role.wrapping_mul(colours[link.point.index()]);
    let whole = stir(links.iter().map(share).fold(key, u64::wrapping_add));
    for link in links {
        let sum = &mut sums[link.point.index()];
        *sum = sum.wrapping_add(whole.wrapping_mul(link.role));
    }
}

/// The colour of a point once it is individualised by the choice at `depth`.
pub(super) fn individualised(colour: u64, depth: usize) -> u64 {
    stir(colour ^ mix(depth as u64))
}
