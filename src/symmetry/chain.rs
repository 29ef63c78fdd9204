//! Stabiliser chains, by the random Schreier–Sims method (Seress, "Permutation Group Algorithms").
//!
//! A *base* is a list of points that only the identity fixes. The chain has a level for each base
//! point, with its orbit under the stabiliser of the earlier ones. Each element of the group is one
//! product of an element from each level's transversal, so the order is the product of the orbits'
//! lengths.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::transversal::{Dense, Transversal, compose};
use crate::base::{Budget, Error, Result};
use crate::net::{Perm, PlaceId};

fn invert(perm: &[u32]) -> Dense {
    let mut inverse = vec![0; perm.len()];
    perm.iter().zip(0..).for_each(|(&image, x)| inverse[image as usize] = x);
    inverse
}

/// The places that some generator moves, ascending.
pub(super) fn moved_places<'a>(generators: impl IntoIterator<Item = &'a Perm>) -> Vec<PlaceId> {
    let mut places: Vec<_> = generators.into_iter().flat_map(Perm::support).collect();
    places.sort_unstable();
    places.dedup();
    places
}

/// One base point, under the stabiliser of the earlier ones.
struct Level {
    /// The strong generators that fix all earlier base points, by their index.
    generators: Vec<usize>,
    /// The base point's orbit under `generators`.
    transversal: Transversal,
}

/// A group on the places that it moves, which it numbers in ascending order.
pub(crate) struct StabiliserChain {
    places: Vec<PlaceId>,
    /// The number of those places.
    pub degree: usize,
    /// The strong generating set.
    strong: Vec<Dense>,
    levels: Vec<Level>,
}

impl StabiliserChain {
    /// The chain of a group whose order has the decimal logarithm `log_order`. Knowing that makes
    /// the method exact: an orbit that lacks a point costs a factor of at least 1 + 1/degree, far
    /// above the error of a float.
    pub fn new(generators: &[Perm], log_order: f64, budget: &Budget) -> Result<Self> {
        let is_whole = |chain: &Self| chain.log_order() >= log_order - 1e-7;
        let chain = Self::grown(generators, 10_000 + 100 * generators.len(), is_whole, budget)?;
        let short = || Error::Unsound("a group's generators do not reach its order".into());
        if is_whole(&chain) { Ok(chain) } else { Err(short()) }
    }

    /// The chain of a group of this order, which may be too large for a float.
    pub fn of_order(generators: &[Perm], order: &BigUint, budget: &Budget) -> Result<Self> {
        let excess = order.bits().saturating_sub(64);
        let head = (order >> excess).to_f64().unwrap_or(f64::MAX);
        Self::new(generators, head.log10() + excess as f64 * 2f64.log10(), budget)
    }

    /// A chain for a group of unknown order. All that it contains is in the group, and the reverse
    /// is all but certain.
    pub fn guessed(generators: &[Perm], budget: &Budget) -> Result<Self> {
        Self::grown(generators, 100 + 10 * generators.len(), |_| false, budget)
    }

    /// Absorbs random elements until the chain `is_whole`, or `patience` in a row add nothing.
    fn grown(
        generators: &[Perm],
        patience: usize,
        is_whole: impl Fn(&Self) -> bool,
        budget: &Budget,
    ) -> Result<Self> {
        let places = moved_places(generators);
        let mut chain = Self { degree: places.len(), places, strong: vec![], levels: vec![] };
        let mut pool = Vec::from_iter(generators.iter().filter_map(|perm| chain.dense(perm)));
        for generator in &pool {
            chain.absorb(generator.clone(), budget)?;
        }
        let mut random = fastrand::Rng::with_seed(0);
        let (mut product, mut misses) = (chain.identity(), 0);
        while !is_whole(&chain) && !pool.is_empty() && misses < patience {
            // Product replacement (Celler, Leedham-Green, Murray, Niemeyer and O'Brien,
            // "Generating random elements of a finite group"), with an accumulator.
            let (a, b) = (random.usize(..pool.len()), random.usize(..pool.len()));
            if a != b {
                pool[a] = compose(&pool[a], &pool[b]);
            }
            product = compose(&product, &pool[a]);
            misses = if chain.absorb(product.clone(), budget)? { 0 } else { misses + 1 };
        }
        Ok(chain)
    }

    /// A permutation on the numbers of the places, or `None` if it moves a place that the group
    /// does not.
    fn dense(&self, perm: &Perm) -> Option<Dense> {
        let (mut dense, number) = (self.identity(), |place| self.places.binary_search(place).ok());
        for (from, to) in perm.moves() {
            dense[number(from)?] = number(to)? as u32;
        }
        Some(dense)
    }

    /// The number of base points.
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    pub fn transversal(&self, level: usize) -> &Transversal {
        &self.levels[level].transversal
    }

    fn transversals(&self) -> impl DoubleEndedIterator<Item = &Transversal> {
        self.levels.iter().map(|level| &level.transversal)
    }

    /// Places whose images tell the group's elements apart.
    pub fn base(&self) -> impl Iterator<Item = PlaceId> {
        self.transversals().map(|transversal| self.places[transversal.base()])
    }

    pub fn contains(&self, perm: &Perm) -> bool {
        self.witness(perm).is_none()
    }

    /// For a permutation outside the group, a place such that no element agrees with it both there
    /// and on the base.
    pub fn witness(&self, perm: &Perm) -> Option<PlaceId> {
        let Some(dense) = self.dense(perm) else {
            return perm.support().find(|place| self.places.binary_search(place).is_err());
        };
        let (rest, _) = self.sift(dense);
        (0..self.degree).find(|&x| rest[x] as usize != x).map(|x| self.places[x])
    }

    /// Sifts an element: divides it by a transversal element at each level, as far as that goes.
    /// Returns the residue, and the depth reached. The residue is the identity exactly for a
    /// member.
    fn sift(&self, mut element: Dense) -> (Dense, usize) {
        for (depth, transversal) in self.transversals().enumerate() {
            let image = element[transversal.base()] as usize;
            if !transversal.reaches(image) {
                return (element, depth);
            }
            for label in transversal.labels_back_from(image) {
                element = compose(&element, &invert(label));
            }
        }
        (element, self.depth())
    }

    fn identity(&self) -> Dense {
        (0..self.degree as u32).collect()
    }

    fn log_order(&self) -> f64 {
        self.transversals().map(|transversal| (transversal.orbit().len() as f64).log10()).sum()
    }

    pub fn order(&self) -> BigUint {
        self.transversals().map(|transversal| BigUint::from(transversal.orbit().len())).product()
    }

    /// Sifts `element`, and keeps what is left of it. Returns whether the chain grew.
    fn absorb(&mut self, element: Dense, budget: &Budget) -> Result<bool> {
        budget.check()?;
        let (element, depth) = self.sift(element);
        if depth == self.levels.len() {
            let Some(base) = (0..self.degree).find(|&x| element[x] as usize != x) else {
                return Ok(false);
            };
            let transversal = Transversal::new(base, self.degree);
            self.levels.push(Level { generators: Vec::new(), transversal });
        }
        self.strong.push(element);
        for Level { generators, transversal } in &mut self.levels[..=depth] {
            generators.push(self.strong.len() - 1);
            let (known, mut at) = (transversal.orbit().len(), 0);
            while let Some(&point) = transversal.orbit().get(at) {
                // The old generators have already been tried on the old points.
                let fresh = if at < known { generators.len() - 1 } else { 0 };
                for generator in generators[fresh..].iter().map(|&index| &self.strong[index]) {
                    if !transversal.reaches(generator[point] as usize) {
                        budget.check()?;
                        transversal.add(transversal.element_to(point, generator.clone()));
                    }
                }
                at += 1;
            }
        }
        Ok(true)
    }

    /// Every element of the group, the identity first.
    pub fn elements(&self, budget: &Budget) -> Result<Vec<Dense>> {
        let mut elements = vec![self.identity()];
        for transversal in self.transversals().rev() {
            let deeper = std::mem::take(&mut elements);
            for &point in transversal.orbit() {
                budget.check()?;
                let coset = transversal.element_to(point, self.identity());
                elements.extend(deeper.iter().map(|element| compose(element, &coset)));
            }
        }
        Ok(elements)
    }

    /// The element `h` for which `labels[h(b)]` is least, for one base point `b` after another. It
    /// is unique because the labels all differ.
    pub fn canonical_element(&self, labels: &[u32]) -> Dense {
        let mut element = self.identity();
        for transversal in self.transversals() {
            let orbit = transversal.orbit().iter();
            if let Some(&best) = orbit.min_by_key(|&&point| labels[element[point] as usize]) {
                element = transversal.element_to(best, element);
            }
        }
        element
    }
}
