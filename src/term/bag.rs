//! The one multiset type, and the only user of `im`.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use im::OrdMap;

use crate::base::Stop;

/// A persistent multiset in AC-normal form: a clone costs nothing, and shares its structure.
///
/// A bag is its list of (element, multiplicity) pairs, ascending by element. Bags compare as those
/// lists do, so a prefix comes first.
///
/// ```
/// # use eosym::Bag;
/// let small = Bag::from_counts([('p', 1), ('q', 2)])?;
/// let large = Bag::from_counts([('q', 1), ('p', 2)])?;
/// assert!(small < large);
/// assert_eq!(small.plus(&large)?.count(&'p'), 3);
/// # Ok::<(), eosym::Stop>(())
/// ```
#[derive(Clone)]
pub struct Bag<T>(Shape<T>);

/// Even an empty `OrdMap` takes a kilobyte, and most arcs and net-tokens hold one element or none.
#[derive(Clone)]
enum Shape<T> {
    Empty,
    One(T, u32),
    Many(OrdMap<T, u32>),
}

impl<T: Ord + Clone> Bag<T> {
    /// The empty bag.
    pub const fn new() -> Self {
        Self(Shape::Empty)
    }

    /// `count` copies of `element`.
    pub fn of(element: T, count: u32) -> Self {
        Self(if count == 0 { Shape::Empty } else { Shape::One(element, count) })
    }

    /// The sum of the pairs, in any order.
    pub fn from_counts(pairs: impl IntoIterator<Item = (T, u32)>) -> Result<Self, Stop> {
        let mut bag = Self::new();
        for (element, count) in pairs {
            bag.add(element, count)?;
        }
        Ok(bag)
    }

    /// Adds `count` copies of `element`. A multiplicity never wraps.
    pub fn add(&mut self, element: T, count: u32) -> Result<(), Stop> {
        let sum = self.count(&element).checked_add(count).ok_or(Stop::Overflow)?;
        self.set(element, sum);
        Ok(())
    }

    /// Sets the multiplicity of `element`.
    pub(crate) fn set(&mut self, element: T, count: u32) {
        match &mut self.0 {
            Shape::Many(map) if count == 0 => drop(map.remove(&element)),
            Shape::Many(map) => drop(map.insert(element, count)),
            Shape::One(other, _) if *other != element && count == 0 => {}
            Shape::One(other, its) if *other != element => {
                let mut map = OrdMap::unit(other.clone(), *its);
                map.insert(element, count);
                self.0 = Shape::Many(map);
            }
            _ => *self = Self::of(element, count),
        }
    }

    /// The multiplicity of `element`.
    pub fn count(&self, element: &T) -> u32 {
        match &self.0 {
            Shape::One(only, count) if only == element => *count,
            Shape::Many(map) => map.get(element).copied().unwrap_or(0),
            _ => 0,
        }
    }

    /// The (element, multiplicity) pairs, ascending.
    pub fn iter(&self) -> impl Iterator<Item = (&T, u32)> {
        let (one, many) = match &self.0 {
            Shape::Empty => (None, None),
            Shape::One(element, count) => (Some((element, count)), None),
            Shape::Many(map) => (None, Some(map.iter())),
        };
        one.into_iter().chain(many.into_iter().flatten()).map(|(element, &count)| (element, count))
    }

    /// The distinct elements, ascending.
    pub fn elements(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|(element, _)| element)
    }

    /// The number of distinct elements.
    pub(crate) fn distinct(&self) -> usize {
        match &self.0 {
            Shape::Empty => 0,
            Shape::One(..) => 1,
            Shape::Many(map) => map.len(),
        }
    }

    /// Whether the bag holds nothing.
    pub fn is_empty(&self) -> bool {
        self.distinct() == 0
    }

    /// The cardinality: the sum of all multiplicities.
    pub fn size(&self) -> u64 {
        self.iter().map(|(_, count)| u64::from(count)).sum()
    }

    /// The multiset sum.
    pub fn plus(&self, other: &Self) -> Result<Self, Stop> {
        let (large, small) =
            if self.distinct() >= other.distinct() { (self, other) } else { (other, self) };
        let mut sum = large.clone();
        small.iter().try_for_each(|(element, count)| sum.add(element.clone(), count))?;
        Ok(sum)
    }

    /// The multiset difference, which stops at zero.
    pub fn minus(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        for (element, count) in other.iter() {
            rest.set(element.clone(), self.count(element).saturating_sub(count));
        }
        rest
    }

    /// The multiset order. On markings this is the paper's ⊑.
    pub fn is_within(&self, other: &Self) -> bool {
        self.iter().all(|(element, count)| count <= other.count(element))
    }

    /// The image under the homomorphism that extends `f`.
    pub fn map<U: Ord + Clone>(&self, mut f: impl FnMut(&T) -> U) -> Result<Bag<U>, Stop> {
        Bag::from_counts(self.iter().map(|(element, count)| (f(element), count)))
    }

    /// The image under a one-to-one `f`, which cannot overflow.
    pub(crate) fn rename<U: Ord + Clone>(&self, mut f: impl FnMut(&T) -> U) -> Bag<U> {
        Bag::from_distinct(self.iter().map(|(element, count)| (f(element), count)))
    }

    /// The bag of pairs whose elements all differ.
    pub(crate) fn from_distinct(pairs: impl IntoIterator<Item = (T, u32)>) -> Self {
        let mut bag = Self::new();
        pairs.into_iter().for_each(|(element, count)| bag.set(element, count));
        bag
    }

    /// The sum of `count` copies of each bag.
    pub(crate) fn sum<'a>(parts: impl Iterator<Item = (&'a Self, u32)>) -> Result<Self, Stop>
    where
        T: 'a,
    {
        let mut sum = Self::new();
        for (part, copies) in parts {
            if sum.is_empty() && copies == 1 {
                sum = part.clone();
                continue;
            }
            for (element, count) in part.iter() {
                sum.add(element.clone(), count.checked_mul(copies).ok_or(Stop::Overflow)?)?;
            }
        }
        Ok(sum)
    }

    pub(crate) fn pairs(&self) -> Vec<(T, u32)> {
        self.iter().map(|(element, count)| (element.clone(), count)).collect()
    }
}

impl<T: Ord + Clone> Default for Bag<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Ord + Clone> PartialEq for Bag<T> {
    fn eq(&self, other: &Self) -> bool {
        self.distinct() == other.distinct() && self.iter().eq(other.iter())
    }
}

impl<T: Ord + Clone> Eq for Bag<T> {}

impl<T: Ord + Clone> Ord for Bag<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other.iter())
    }
}

impl<T: Ord + Clone> PartialOrd for Bag<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord + Clone + Hash> Hash for Bag<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.distinct());
        self.iter().for_each(|pair| pair.hash(state));
    }
}

impl<T: Ord + Clone + fmt::Debug> fmt::Debug for Bag<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn a_large_bag_behaves_as_a_sorted_map_and_its_clones_persist() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut bag, mut model) = (Bag::new(), BTreeMap::new());
        let mut kept = Vec::new();
        for round in 0..40_000 {
            let (element, count) = (random.u32(..9000), random.u32(..3));
            bag.set(element, count);
            model.insert(element, count);
            if round % 4000 == 0 || round < 5 {
                kept.push((bag.clone(), model.clone()));
            }
        }
        for (bag, model) in kept {
            let pairs: Vec<_> = model.into_iter().filter(|&(_, count)| count > 0).collect();
            assert_eq!(bag.pairs(), pairs);
        }
    }

    #[test]
    fn a_multiplicity_never_wraps() {
        assert_eq!(Bag::of('a', u32::MAX).plus(&Bag::of('a', 1)), Err(Stop::Overflow));
        assert_eq!(Bag::sum([(&Bag::of('a', 1 << 16), 1 << 16)].into_iter()), Err(Stop::Overflow));
    }
}
