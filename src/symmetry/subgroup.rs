//! A group of automorphisms, its independent factors, and its action on values held by places.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::chain::{Chain, Dense, moved_places};
use super::shape::{Blocks, independent};
use super::sketch::sketch;
use super::smallest::Stabilisers;
use super::tokens::TokenWise;
use super::values::{rank, ranked};
use super::{Colour, Count, Graph, Partition, Shape, Values};
use crate::base::{Budget, Result};
use crate::net::{Perm, PlaceId};
use crate::term::{Bag, Elem, Name};

/// The automorphisms of a graph that fix every place outside `places`.
pub(crate) struct Subgroup {
    graph: Arc<Graph>,
    /// The places that the group moves, ascending.
    pub places: Vec<PlaceId>,
    pub generators: Vec<Perm>,
    pub order: BigUint,
    /// Set on a factor that is proved to be a wreath product of symmetric groups.
    pub shape: Option<Shape>,
    pub budget: Budget,
    pub(super) stabilisers: Stabilisers,
    least_sort: OnceLock<Option<Vec<Blocks>>>,
    sketch: OnceLock<Option<Graph>>,
    chain: OnceLock<Chain>,
    elements: OnceLock<Vec<Dense>>,
}

fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Subgroup {
    /// All automorphisms of `graph`.
    pub fn of(graph: Graph, budget: &Budget) -> Result<Self> {
        let labelling = graph.label(Count::Exactly, budget)?;
        Ok(Self::new(Arc::new(graph), labelling.generators, labelling.order, budget))
    }

    /// The identity alone. Its graph has only places, since a large system's takes time to draw.
    pub fn trivial(places: usize, budget: &Budget) -> Self {
        let colours = (0..places as u32).map(Colour::Fixed).collect();
        let graph = Graph { colours, edges: Vec::new(), places };
        Self::new(Arc::new(graph), Vec::new(), 1u32.into(), budget)
    }

    fn new(graph: Arc<Graph>, generators: Vec<Perm>, order: BigUint, budget: &Budget) -> Self {
        let (stabilisers, least_sort, sketch, chain, elements) = Default::default();
        let (places, budget) = (moved_places(&generators), budget.clone());
        Self {
            graph,
            places,
            generators,
            order,
            shape: None,
            budget,
            stabilisers,
            least_sort,
            sketch,
            chain,
            elements,
        }
    }

    /// A graph whose automorphisms are this group, to draw a marking on.
    pub fn graph(&self) -> Graph {
        let whole = || self.graph.fixing_all_but(|place| self.moves(place));
        self.sketch.get().and_then(Option::clone).unwrap_or_else(whole)
    }

    /// Lets `graph` return a smaller graph, if one is found. Only places can be marked on that.
    pub fn prefer_sketch(&self) -> Result<()> {
        cached(&self.sketch, || sketch(self, &self.graph)).map(drop)
    }

    /// The decimal logarithm of the order.
    pub(super) fn magnitude(&self) -> f64 {
        let excess = self.order.bits().saturating_sub(64);
        (&self.order >> excess).to_f64().unwrap_or(f64::MAX).log10() + excess as f64 * 2f64.log10()
    }

    pub fn moves(&self, place: PlaceId) -> bool {
        self.places.binary_search(&place).is_ok()
    }

    /// The elements that move only `free` places.
    pub fn restricted(&self, free: impl Fn(PlaceId) -> bool) -> Result<Self> {
        if self.places.iter().all(|&place| free(place)) {
            return Ok(Self::new(
                self.graph.clone(),
                self.generators.clone(),
                self.order.clone(),
                &self.budget,
            ));
        }
        Self::of(self.graph.fixing_all_but(|place| free(place) && self.moves(place)), &self.budget)
    }

    /// For each place, the least place of its orbit.
    pub fn orbits(&self) -> Vec<PlaceId> {
        let mut orbits = Partition::new(self.graph.places);
        for &(from, to) in self.generators.iter().flat_map(Perm::moves) {
            orbits.join(from.index(), to.index());
        }
        (0..self.graph.places).map(|place| PlaceId::new(orbits.find(place))).collect()
    }

    /// Groups on disjoint places whose product is this one.
    pub fn factors(&self) -> Result<Vec<Subgroup>> {
        let parts = independent(&self.generators);
        let alone = parts.len() == 1;
        let measure = |factor: &Subgroup| -> Result<BigUint> {
            Ok(if alone {
                self.order.clone()
            } else {
                factor.graph().label(Count::Exactly, &self.budget)?.order
            })
        };
        let mut factors = Vec::new();
        for generators in parts {
            let shape = Shape::find(&generators);
            let mut factor = Self::new(self.graph.clone(), generators, 0u32.into(), &self.budget);
            factor.order =
                shape.as_ref().map_or_else(|| measure(&factor), |shape| Ok(shape.order.clone()))?;
            factors.push(Subgroup { shape, ..factor });
        }
        // Each shape is a subgroup of its factor, so one product proves them all.
        if factors.iter().map(|factor| &factor.order).product::<BigUint>() != self.order {
            for factor in factors.iter_mut().filter(|factor| factor.shape.is_some()) {
                factor.order = measure(factor)?;
                factor.shape.take_if(|shape| shape.order != factor.order);
            }
        }
        Ok(factors)
    }

    fn chain(&self) -> Result<&Chain> {
        cached(&self.chain, || Chain::new(&self.generators, self.magnitude(), &self.budget))
    }

    /// The size of the table that [`Subgroup::elements`] makes, if it can be counted.
    pub fn table_size(&self) -> Option<u64> {
        self.order.to_u64()?.checked_mul(self.places.len() as u64)
    }

    /// Every element, on positions in `places`. The identity is first.
    pub fn elements(&self) -> Result<&[Dense]> {
        cached(&self.elements, || self.chain()?.elements(&self.budget)).map(Vec::as_slice)
    }

    pub fn perm(&self, element: &[u32]) -> Perm {
        Perm::from_pairs(
            self.places.iter().zip(element).map(|(&from, &to)| (from, self.places[to as usize])),
        )
    }

    /// An element that takes the marking drawn on `graph` to a form that its whole orbit shares.
    /// nauty's labelling is canonical but need not be an automorphism, so the chain finds the one
    /// automorphism that puts the labels in the best order.
    pub fn straighten(&self, graph: &Graph) -> Result<Perm> {
        let mut labels = vec![0; self.places.len()];
        for (&vertex, label) in graph.label(Count::Skip, &self.budget)?.vertices.iter().zip(0..) {
            if let Ok(at) = self.places.binary_search(&PlaceId(vertex)) {
                labels[at] = label;
            }
        }
        Ok(self.perm(&self.chain()?.straighten(&labels)).inverse())
    }

    /// Replaces keys that rank contents by their least image.
    pub fn least_values(&self, values: &mut Values) -> Result<()> {
        const SMALL_TABLE: u64 = 1 << 20;
        if self.least_sort().is_some() {
            return self.sorted_values(values);
        } else if self.table_size().is_some_and(|size| size <= SMALL_TABLE) {
            return self.least_values_listed(values);
        }
        // A rank can stand in as a multiplicity: in both, the smaller comes first, and none last.
        let (net, mut marked) = (Name::new(""), Vec::new());
        for &place in &self.places {
            if values.key(place) != 0 {
                marked.push((Elem { place, inner: None, net }, rank(values.key(place))));
                values.set(place, 0);
            }
        }
        let least = self.smallest_image(&Bag::from_distinct(marked), &TokenWise::default())?;
        least.iter().for_each(|(token, rank)| values.set(token.place, ranked(rank)));
        Ok(())
    }

    /// The steps that sort to the least form, if there are such.
    pub fn least_sort(&self) -> Option<&[Blocks]> {
        self.least_sort.get_or_init(|| self.shape.as_ref()?.in_place_order()).as_deref()
    }

    /// As `least_values`, by trying every element.
    pub fn least_values_listed(&self, values: &mut Values) -> Result<()> {
        values.apply_best(&self.places, self.elements()?.iter().map(Vec::as_slice));
        Ok(())
    }

    /// The blocks to sort, inner ones first, if the factor has a shape.
    pub fn sorts(&self) -> &[Blocks] {
        let steps = self.least_sort().or(self.shape.as_ref().map(|shape| &shape.steps[..]));
        steps.unwrap_or_default()
    }

    /// Sorts the blocks of a factor with a shape: an exact form, though not always the least.
    pub fn sorted_values(&self, values: &mut Values) -> Result<()> {
        self.sorts().iter().for_each(|blocks| values.sort(blocks, &mut Vec::new()));
        Ok(())
    }
}
