//! A group of places as a group of far fewer *points*.
//!
//! In `crossbar` the group moves a `line(c, s)` for each pair, but what it does to the clients and
//! the servers says it all. They are the points, and each line is known by its *links* to two of
//! them. Nothing here reads names: the links follow from the system's graph.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Adjacency, Cells};
use super::labelling::ranks;
use super::{Classes, Subgroup};
use crate::base::{Error, Result, index_type, mix};
use crate::net::{Perm, PlaceId};

/// A place with more links than this is made a point instead.
const MOST_LINKS: usize = 48;
/// A point is linked to so many cells of its neighbours. More would seldom tell anything new.
const NEIGHBOUR_CELLS: usize = 3;

index_type! {
    /// One of the places whose images decide those of all others.
    pub(crate) Point
}

/// An automorphism takes the links of a place to those of its image, role by role.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub point: Point,
    /// An odd number that looks random, and that no other orbit of places uses.
    pub role: u64,
}

/// A place that the group moves.
#[derive(Clone)]
pub(crate) struct Linked {
    pub place: PlaceId,
    links: Range<u32>,
}

pub(crate) struct Points {
    /// Orbit after orbit.
    pub places: Vec<Linked>,
    links: Vec<Link>,
    /// No two places have the same code.
    by_code: FxHashMap<u64, PlaceId>,
    /// For each place of the system, its position in `places`.
    positions: Vec<Option<u32>>,
    /// A number that looks random for each point, and one that all points of its orbit share.
    pub weights: Vec<u64>,
    pub orbit_colours: Vec<u64>,
    pub classes: Classes,
}

impl Points {
    pub(super) fn new(group: &Subgroup) -> Result<Self> {
        let (graph, leaders) = (group.graph(), group.orbits_by_place());
        let colours = ranks(&graph.colours).0.into_iter().enumerate();
        let colours = Vec::from_iter(colours.map(|(v, colour)| (colour, leaders.get(v).copied())));
        let adjacency = Adjacency::new(colours.len(), &graph.edges);
        let mut movers = vec![Vec::new(); leaders.len()];
        for generator in &group.generators {
            generator
                .moves()
                .iter()
                .for_each(|&(from, to)| movers[from.index()].push((generator, to)));
        }
        let (cells, numbers) =
            (Cells::new(&adjacency, &ranks(&colours).0), vec![None; leaders.len()]);
        let (points, point_orbits, roles) = Default::default();
        let mut finder = Finder { cells, movers, numbers, points, point_orbits, roles };
        let (mut orbits, mut linked) = (group.orbits(), Vec::new());
        orbits.sort_by_key(Vec::len);
        for orbit in orbits {
            group.budget.check()?;
            linked.extend(finder.link(&orbit));
        }
        let Finder { points, numbers, .. } = finder;
        let on_points = |generator: &Perm| {
            let number = |place: PlaceId| numbers[place.index()].map(|point| PlaceId(point.0));
            Perm::from_pairs(generator.moves().iter().filter_map(|m| number(m.0).zip(number(m.1))))
        };
        let generators = Vec::from_iter(group.generators.iter().map(on_points));
        let mut all = Self {
            places: Vec::new(),
            links: Vec::new(),
            by_code: FxHashMap::default(),
            positions: vec![None; leaders.len()],
            weights: (0..points.len()).map(|point| weight(Point::new(point))).collect(),
            orbit_colours: points
                .iter()
                .map(|place| mix(leaders[place.index()].0.into()))
                .collect(),
            classes: Classes::new(points.len(), &generators, &group.order, &group.budget)?,
        };
        for (place, mut links) in linked {
            // The other points of its own class tell nothing about a point.
            if let Some(own) = numbers[place.index()] {
                let class = |point: Point| all.classes.of_point[point.index()];
                links.retain(|link| link.point == own || class(link.point) != class(own));
            }
            all.add(place, links);
        }
        all.assign_codes()?;
        Ok(all)
    }

    /// A code is a hash, and it must tell its place. If two are equal, other weights are tried.
    fn assign_codes(&mut self) -> Result<()> {
        const ATTEMPTS: usize = 4;
        for _ in 0..ATTEMPTS {
            let with_code =
                |linked: &Linked| (self.code(self.links(linked), |point| point), linked.place);
            self.by_code = self.places.iter().map(with_code).collect();
            if self.by_code.len() == self.places.len() {
                return Ok(());
            }
            self.weights.iter_mut().for_each(|weight| *weight = mix(*weight));
        }
        Err(Error::Unsound("two places are linked to the same points".into()))
    }

    fn add(&mut self, place: PlaceId, links: Vec<Link>) {
        self.positions[place.index()] = Some(self.places.len() as u32);
        let start = self.links.len() as u32;
        self.links.extend(links);
        self.places.push(Linked { place, links: start..self.links.len() as u32 });
    }

    #[inline]
    pub fn links(&self, linked: &Linked) -> &[Link] {
        &self.links[linked.links.start as usize..linked.links.end as usize]
    }

    /// The links of any system place. One that the group fixes has none.
    #[inline]
    pub fn links_of(&self, place: PlaceId) -> &[Link] {
        self.positions[place.index()].map_or(&[], |at| self.links(&self.places[at as usize]))
    }

    /// The code of a place's image under an element, which is given by what it does to the points.
    #[inline]
    pub fn code(&self, links: &[Link], image: impl Fn(Point) -> Point) -> u64 {
        let share = |link: &Link| link.role.wrapping_mul(self.weights[image(link.point).index()]);
        links.iter().map(share).fold(0, u64::wrapping_add)
    }

    /// The place with a code that comes from an element of the group.
    #[inline]
    pub fn place(&self, code: u64) -> PlaceId {
        self.by_code[&code]
    }
}

fn weight(point: Point) -> u64 {
    mix(u64::from(point.0) << 1)
}

fn code(links: &[Link]) -> u64 {
    links.iter().map(|link| link.role.wrapping_mul(weight(link.point))).fold(0, u64::wrapping_add)
}

struct Finder<'f> {
    cells: Cells<'f>,
    /// For each place, the generators that move it, and where to.
    movers: Vec<Vec<(&'f Perm, PlaceId)>>,
    numbers: Vec<Option<Point>>,
    points: Vec<PlaceId>,
    point_orbits: Vec<Range<usize>>,
    roles: u64,
}

impl Finder<'_> {
    /// The links of each place of an orbit. Its places become points if no links to the points so
    /// far tell them apart.
    fn link(&mut self, orbit: &[PlaceId]) -> Vec<(PlaceId, Vec<Link>)> {
        self.cells.single_out(orbit[0].0, None);
        let mut links = self.nearby_links(usize::MAX);
        let mut all = self.spread(orbit[0], links.clone());
        let ends = links.chunk_by(|a, b| a.role == b.role).scan(0, |end, cell| {
            *end += cell.len();
            Some(*end)
        });
        let tells_apart = |&end: &usize| {
            let mut seen = FxHashSet::default();
            all.iter().all(|(_, links)| seen.insert(code(&links[..end])))
        };
        if let Some(end) = { ends }.find(tells_apart) {
            all.iter_mut().for_each(|(_, links)| links.truncate(end));
        } else {
            let first = self.points.len();
            for &place in orbit {
                self.numbers[place.index()] = Some(Point::new(self.points.len()));
                self.points.push(place);
            }
            self.point_orbits.push(first..self.points.len());
            links = self.nearby_links(NEIGHBOUR_CELLS + 1);
            links.retain(|link| link.point.index() != first);
            links.push(Link { point: Point::new(first), role: self.next_role() });
            all = self.spread(orbit[0], links);
        }
        self.cells.undo(0);
        all
    }

    fn next_role(&mut self) -> u64 {
        self.roles += 1;
        mix(self.roles << 1 | 1) | 1
    }

    /// Links for the place that is singled out, to the smallest cells of points. Whatever fixes the
    /// place keeps each cell. The largest cell of an orbit is what the others leave, and so says
    /// nothing.
    fn nearby_links(&mut self, most_cells: usize) -> Vec<Link> {
        let mut cells: Vec<Vec<Point>> = Vec::new();
        for orbit in &self.point_orbits {
            let cell = |point: &Point| self.cells.cell(self.points[point.index()].0);
            let mut points = Vec::from_iter(orbit.clone().map(Point::new));
            points.sort_by_key(|point| std::cmp::Reverse(cell(point)));
            let mut own = Vec::from_iter(points.chunk_by(|a, b| cell(a) == cell(b)));
            own.sort_by_key(|cell| cell.len());
            own.pop();
            cells.extend(own.into_iter().take(MOST_LINKS).map(Vec::from));
        }
        cells.sort_by_key(Vec::len);
        let mut links = Vec::new();
        for cell in cells.into_iter().take(most_cells) {
            if links.len() + cell.len() <= MOST_LINKS {
                let role = self.next_role();
                links.extend(cell.into_iter().map(|point| Link { point, role }));
            }
        }
        links
    }

    /// Carries the links of one place over its orbit.
    fn spread(&self, first: PlaceId, links: Vec<Link>) -> Vec<(PlaceId, Vec<Link>)> {
        let (mut all, mut seen) = (vec![(first, links)], FxHashSet::from_iter([first]));
        let mut at = 0;
        while let Some(&(place, _)) = all.get(at) {
            for &(generator, to) in self.movers[place.index()].iter().filter(|m| seen.insert(m.1)) {
                let image = |link: &Link| {
                    let place = generator.image(self.points[link.point.index()]);
                    Link { point: self.numbers[place.index()].unwrap_or(link.point), ..*link }
                };
                all.push((to, all[at].1.iter().map(image).collect()));
            }
            at += 1;
        }
        all
    }
}
