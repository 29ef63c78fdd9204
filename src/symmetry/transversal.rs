//! The orbit of a base point, with an element that takes the base point to each of its points.
//!
//! A table of those elements would be quadratic in the length of the orbit. So they are kept as a
//! shallow Schreier tree (Seress, "Permutation Group Algorithms", section 4.4): each is the product of
//! a few *labels*, and a new label is applied to the whole orbit so far. On a ring that doubles the
//! orbit, so 14 labels give the 10,000 rotations of as many places.

/// A permutation of `0..degree` as the list of its images.
pub(crate) type Dense = Vec<u32>;

/// Up to this degree each point gets a label to itself, since that is faster to apply.
const SMALL_DEGREE: usize = 256;

/// The label that takes the point `from` to the one that has this edge.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    label: u32,
}

pub(crate) struct Transversal {
    /// The base point comes first.
    orbit: Vec<usize>,
    /// Each point of the orbit has one, except the base point.
    edges: Vec<Option<Edge>>,
    labels: Vec<Dense>,
}

impl Transversal {
    pub(super) fn new(base: usize, degree: usize) -> Self {
        Self { orbit: vec![base], edges: vec![None; degree], labels: Vec::new() }
    }

    pub fn base(&self) -> usize {
        self.orbit[0]
    }

    pub fn orbit(&self) -> &[usize] {
        &self.orbit
    }

    pub(super) fn reaches(&self, point: usize) -> bool {
        point == self.base() || self.edges[point].is_some()
    }

    /// Adds an element that takes the base point out of the orbit so far.
    pub(super) fn add(&mut self, element: Dense) {
        let sources = if element.len() <= SMALL_DEGREE { 1 } else { self.orbit.len() };
        for at in 0..sources {
            let from = self.orbit[at];
            let to = element[from] as usize;
            if !self.reaches(to) {
                self.edges[to] = Some(Edge { from: from as u32, label: self.labels.len() as u32 });
                self.orbit.push(to);
            }
        }
        self.labels.push(element);
    }

    /// The labels whose product takes the base point to `point`, from the last to the first.
    #[inline]
    pub fn labels_back_from(&self, mut point: usize) -> impl Iterator<Item = &Dense> {
        std::iter::from_fn(move || {
            let edge = self.edges[point]?;
            point = edge.from as usize;
            Some(&self.labels[edge.label as usize])
        })
    }

    /// The element that takes the base point to `point`, followed by `rest`.
    pub(super) fn element_to(&self, point: usize, rest: Dense) -> Dense {
        self.labels_back_from(point).fold(rest, |later, label| compose(label, &later))
    }
}

/// `first`, then `second`.
pub(super) fn compose(first: &[u32], second: &[u32]) -> Dense {
    first.iter().map(|&x| second[x as usize]).collect()
}

#[cfg(test)]
mod tests {
    use crate::base::Budget;
    use crate::net::{Perm, PlaceId};
    use crate::symmetry::chain::StabiliserChain;

    #[test]
    fn a_long_ring_needs_few_labels() {
        const PLACES: usize = 1000;
        let map = |image: fn(usize) -> usize| {
            Perm::from_pairs(
                (0..PLACES).map(|at| [at, image(at) % PLACES].map(PlaceId::new).into()),
            )
        };
        let (turn, flip) = (map(|at| at + 1), map(|at| PLACES - at));
        for (generators, order) in [(vec![turn.clone()], PLACES), (vec![flip, turn], 2 * PLACES)] {
            let chain = StabiliserChain::of_order(&generators, &order.into(), &Budget::default());
            let chain = chain.unwrap();
            let first = chain.transversal(0);
            assert!(first.labels.len() <= 20, "{}", first.labels.len());
            for point in 0..PLACES {
                let labels = Vec::from_iter(first.labels_back_from(point));
                let end = labels.iter().rev().fold(first.base(), |at, label| label[at] as usize);
                assert_eq!(end, point);
            }
            assert!(chain.contains(&map(|at| at + 777)));
            assert!(!chain.contains(&map(|at| 3 * at)));
        }
    }
}
