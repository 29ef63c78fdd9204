//! Stabiliser chains, by the random Schreier–Sims method.

use num_bigint::BigUint;

use crate::base::{Budget, Error, Result};
use crate::net::{Perm, PlaceId};

/// A permutation of `0..degree` as the list of its images.
pub(crate) type Dense = Vec<u32>;

/// `first`, then `second`.
fn compose(first: &[u32], second: &[u32]) -> Dense {
    first.iter().map(|&x| second[x as usize]).collect()
}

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

struct Level {
    base: usize,
    /// The strong generators that fix all earlier base points, by their index.
    generators: Vec<usize>,
    orbit: Vec<usize>,
    /// For each point of the orbit, an element that takes the base point to it.
    transversal: Vec<Option<Dense>>,
}

/// A group on the places that it moves, which it numbers in ascending order.
pub(crate) struct Chain {
    degree: usize,
    strong: Vec<Dense>,
    levels: Vec<Level>,
}

impl Chain {
    /// `magnitude` is the decimal logarithm of the order, which makes the method exact: an orbit
    /// that lacks a point costs a factor of at least 1 + 1/degree, far above a float's error.
    pub fn new(generators: &[Perm], magnitude: f64, budget: &Budget) -> Result<Self> {
        let places = moved_places(generators);
        let number = |place| places.partition_point(|&other| other < place) as u32;
        let dense = |perm: &Perm| places.iter().map(|&place| number(perm.image(place))).collect();
        let mut pool: Vec<Dense> = generators.iter().map(dense).collect();
        let mut chain = Self { degree: places.len(), strong: Vec::new(), levels: Vec::new() };
        for generator in &pool {
            chain.absorb(generator.clone(), budget)?;
        }
        let mut random = fastrand::Rng::with_seed(0);
        let (mut product, mut misses) = (chain.identity(), 0);
        while chain.magnitude() < magnitude - 1e-7 {
            if pool.is_empty() || misses > 10_000 + 100 * pool.len() {
                return Err(Error::Unsound(
                    "nauty's generators do not reach its group order".into(),
                ));
            }
            // Product replacement, with an accumulator.
            let (a, b) = (random.usize(..pool.len()), random.usize(..pool.len()));
            if a != b {
                pool[a] = compose(&pool[a], &pool[b]);
            }
            product = compose(&product, &pool[a]);
            misses = if chain.absorb(product.clone(), budget)? { 0 } else { misses + 1 };
        }
        Ok(chain)
    }

    fn identity(&self) -> Dense {
        (0..self.degree as u32).collect()
    }

    fn magnitude(&self) -> f64 {
        self.levels.iter().map(|level| (level.orbit.len() as f64).log10()).sum()
    }

    pub fn order(&self) -> BigUint {
        self.levels.iter().map(|level| BigUint::from(level.orbit.len())).product()
    }

    /// Sifts `element`, and keeps what is left of it. Returns whether the chain grew.
    fn absorb(&mut self, mut element: Dense, budget: &Budget) -> Result<bool> {
        budget.check()?;
        let mut depth = 0;
        while let Some(level) = self.levels.get(depth)
            && let Some(back) = &level.transversal[element[level.base] as usize]
        {
            if element[level.base] as usize != level.base {
                element = compose(&element, &invert(back));
            }
            depth += 1;
        }
        if depth == self.levels.len() {
            let Some(base) = (0..self.degree).find(|&x| element[x] as usize != x) else {
                return Ok(false);
            };
            let mut transversal = vec![None; self.degree];
            transversal[base] = Some(self.identity());
            self.levels.push(Level {
                base,
                generators: Vec::new(),
                orbit: vec![base],
                transversal,
            });
        }
        self.strong.push(element);
        for level in &mut self.levels[..=depth] {
            level.generators.push(self.strong.len() - 1);
            let (known, mut at) = (level.orbit.len(), 0);
            while let Some(&point) = level.orbit.get(at) {
                // The old generators have already been tried on the old points.
                let fresh = if at < known { level.generators.len() - 1 } else { 0 };
                for generator in level.generators[fresh..].iter().map(|&index| &self.strong[index])
                {
                    let image = generator[point] as usize;
                    if let (None, Some(to_point)) =
                        (&level.transversal[image], &level.transversal[point])
                    {
                        budget.check()?;
                        level.transversal[image] = Some(compose(to_point, generator));
                        level.orbit.push(image);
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
        for level in self.levels.iter().rev() {
            let deeper = std::mem::take(&mut elements);
            for coset in level.orbit.iter().filter_map(|&point| level.transversal[point].as_ref()) {
                budget.check()?;
                elements.extend(deeper.iter().map(|element| compose(element, coset)));
            }
        }
        Ok(elements)
    }

    /// The element `h` for which `labels[h(b)]` is least, for one base point `b` after another. It
    /// is unique because the labels all differ.
    pub fn straighten(&self, labels: &[u32]) -> Dense {
        let mut element = self.identity();
        for level in &self.levels {
            let best = level.orbit.iter().min_by_key(|&&point| labels[element[point] as usize]);
            if let Some(step) = best.and_then(|&point| level.transversal[point].as_ref()) {
                element = compose(step, &element);
            }
        }
        element
    }
}
