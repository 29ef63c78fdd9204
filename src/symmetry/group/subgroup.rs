//! A group of automorphisms, with its orbits, its direct factors and its elements.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::prefixes::Stabilisers;
use super::wreath::{Blocks, ListedGroup, WreathProduct, independent};
use super::{Points, orbits};
use crate::base::{Budget, Error, Result};
use crate::net::{Perm, PlaceId};
use crate::symmetry::FastPath;
use crate::symmetry::chain::{StabiliserChain, moved_places};
use crate::symmetry::graph::{Colour, Graph, GroupOrder};
use crate::symmetry::transversal::Dense;

/// The most numbers in a table of all elements.
const LARGEST_TABLE: u64 = 1 << 25;

/// Some automorphisms of a system: a [stabiliser](crate::Group::stabiliser), or one of the
/// [factors](Subgroup::factors) of a group.
pub struct Subgroup {
    /// The group consists of this graph's automorphisms that fix every place outside `places`.
    graph: Arc<Graph>,
    /// The places that the group moves, ascending.
    pub(crate) places: Vec<PlaceId>,
    pub(crate) generators: Vec<Perm>,
    pub(crate) order: BigUint,
    /// Set on a factor that is proved to be a wreath product.
    pub(crate) wreath: Option<WreathProduct>,
    pub(crate) budget: Budget,
    pub(crate) stabilisers: Stabilisers,
    least_sort: OnceLock<Option<Vec<Blocks>>>,
    listed_parts: OnceLock<Vec<Subgroup>>,
    points: OnceLock<Points>,
    chain: OnceLock<StabiliserChain>,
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
    pub(crate) fn of(graph: Graph, budget: &Budget) -> Result<Self> {
        let found = graph.automorphisms(GroupOrder::Wanted, budget)?;
        Ok(Self::new(Arc::new(graph), found.generators, found.order, budget))
    }

    /// The identity alone. Its graph has only places, since a large system's takes time to draw.
    pub(crate) fn trivial(places: usize, budget: &Budget) -> Self {
        let colours = (0..places as u32).map(Colour::Fixed).collect();
        let graph = Graph { colours, edges: Vec::new(), places };
        Self::new(Arc::new(graph), Vec::new(), 1u32.into(), budget)
    }

    fn new(graph: Arc<Graph>, generators: Vec<Perm>, order: BigUint, budget: &Budget) -> Self {
        Self {
            graph,
            places: moved_places(&generators),
            generators,
            order,
            wreath: None,
            budget: budget.clone(),
            stabilisers: Stabilisers::default(),
            least_sort: OnceLock::new(),
            listed_parts: OnceLock::new(),
            points: OnceLock::new(),
            chain: OnceLock::new(),
            elements: OnceLock::new(),
        }
    }

    /// The same group, once each place has the number of its image.
    pub(crate) fn renumbered(&self, numbers: &Perm) -> Self {
        let conjugate = |generator: &Perm| generator.conjugate(|place| numbers.image(place));
        let generators = self.generators.iter().map(conjugate).collect();
        let graph = Arc::new(self.graph.renumbered(numbers));
        Self::new(graph, generators, self.order.clone(), &self.budget)
    }

    /// A graph whose automorphisms are this group, to draw a marking on.
    pub(crate) fn graph(&self) -> Graph {
        self.graph.fixing_all_but(|place| self.moves(place))
    }

    /// The number of distinct permutations of places.
    pub fn order(&self) -> &BigUint {
        &self.order
    }

    /// Permutations that generate the group.
    pub fn generators(&self) -> &[Perm] {
        &self.generators
    }

    /// The places that the group moves, ascending.
    pub fn places(&self) -> &[PlaceId] {
        &self.places
    }

    /// The orbits of those places, each ascending.
    pub fn orbits(&self) -> Vec<Vec<PlaceId>> {
        let (leaders, mut places) = (self.orbits_by_place(), self.places.clone());
        places.sort_by_key(|place| leaders[place.index()]);
        places.chunk_by(|a, b| leaders[a.index()] == leaders[b.index()]).map(Vec::from).collect()
    }

    /// Whether a permutation is an element.
    pub fn contains(&self, perm: &Perm) -> Result<bool> {
        Ok(perm.support().all(|place| self.moves(place))
            && (perm.is_identity() || self.graph.has_automorphism(perm, &self.budget)?))
    }

    /// A few orbits that form a base, with the links of all places to them.
    pub(crate) fn points(&self) -> Result<&Points> {
        cached(&self.points, || {
            Points::new(&self.graph(), &self.generators, &self.order, &self.budget)
        })
    }

    pub(crate) fn moves(&self, place: PlaceId) -> bool {
        self.places.binary_search(&place).is_ok()
    }

    /// The elements that move only `free` places.
    pub(crate) fn restricted(&self, free: impl Fn(PlaceId) -> bool) -> Result<Self> {
        if self.places.iter().all(|&place| free(place)) {
            FastPath::GroupReused.note();
            let (generators, order) = (self.generators.clone(), self.order.clone());
            return Ok(Self::new(self.graph.clone(), generators, order, &self.budget));
        }
        Self::of(self.graph.fixing_all_but(|place| free(place) && self.moves(place)), &self.budget)
    }

    /// For each place, the least place of its orbit.
    pub(crate) fn orbits_by_place(&self) -> Vec<PlaceId> {
        let mut partition = orbits(self.graph.places, &self.generators);
        (0..self.graph.places).map(|place| PlaceId::new(partition.find(place))).collect()
    }

    /// Groups on disjoint places whose product is this one.
    pub fn factors(&self) -> Result<Vec<Subgroup>> {
        let parts = independent(&self.generators);
        let alone = parts.len() == 1;
        let order_of = |factor: &Subgroup| -> Result<BigUint> {
            Ok(if alone {
                self.order.clone()
            } else {
                factor.graph().automorphisms(GroupOrder::Wanted, &self.budget)?.order
            })
        };
        let mut factors = Vec::new();
        for generators in parts {
            self.budget.check()?;
            let wreath = WreathProduct::find(&generators, &self.budget);
            let mut factor = Self::new(self.graph.clone(), generators, 0u32.into(), &self.budget);
            factor.order = match &wreath {
                Some(wreath) => wreath.order.clone(),
                None => order_of(&factor)?,
            };
            factors.push(Subgroup { wreath, ..factor });
        }
        let product = |factors: &[Self]| factors.iter().map(|one| &one.order).product::<BigUint>();
        // Each wreath product is a subgroup of its factor. So if the orders multiply to that of the
        // whole group, each is all of its factor.
        if product(&factors) != self.order {
            for factor in factors.iter_mut().filter(|factor| factor.wreath.is_some()) {
                factor.order = order_of(factor)?;
                factor.wreath.take_if(|wreath| wreath.order != factor.order);
            }
        }
        debug_assert_eq!(product(&factors), self.order);
        Ok(factors)
    }

    fn chain(&self) -> Result<&StabiliserChain> {
        cached(&self.chain, || {
            StabiliserChain::of_order(&self.generators, &self.order, &self.budget)
        })
    }

    /// The size of the table that [`Subgroup::elements`] makes, if it can be counted.
    pub(crate) fn table_size(&self) -> Option<u64> {
        self.order.to_u64()?.checked_mul(self.places.len() as u64)
    }

    /// Every element, the identity first. Each is a list of positions in [`Subgroup::places`]: the
    /// image of the first place, then that of the second, and so on. It is an error if the order
    /// times the places is above 2²⁵.
    pub fn elements(&self) -> Result<&[Vec<u32>]> {
        self.require_listable()?;
        cached(&self.elements, || self.chain()?.elements(&self.budget)).map(Vec::as_slice)
    }

    /// Fails if the table of all elements would be too large.
    pub(crate) fn require_listable(&self) -> Result<()> {
        if matches!(self.table_size(), Some(..=LARGEST_TABLE)) {
            return Ok(());
        }
        let cause = format!("a factor of the group has {} elements, too many to list", self.order);
        Err(Error::Unsupported(cause))
    }

    /// An element of [`Subgroup::elements`] as a permutation of places.
    pub(crate) fn perm(&self, element: &[u32]) -> Perm {
        Perm::from_pairs(
            self.places.iter().zip(element).map(|(&from, &to)| (from, self.places[to as usize])),
        )
    }

    /// An element that takes the marking drawn on `graph` to a form that its whole orbit shares.
    /// nauty's labelling is canonical but need not be an automorphism, so the chain finds the one
    /// automorphism that puts the labels in the best order.
    pub(crate) fn canonical_element(&self, graph: &Graph) -> Result<Perm> {
        let mut labels = vec![0; self.places.len()];
        for (&vertex, label) in
            graph.label(GroupOrder::NotWanted, &self.budget)?.vertices.iter().zip(0..)
        {
            if let Ok(at) = self.places.binary_search(&PlaceId(vertex)) {
                labels[at] = label;
            }
        }
        Ok(self.perm(&self.chain()?.canonical_element(&labels)).inverse())
    }

    /// The sorts that give the least image, if the factor is a wreath product whose blocks follow
    /// the order of the places.
    pub(crate) fn least_sort(&self) -> Option<&[Blocks]> {
        self.least_sort.get_or_init(|| self.wreath.as_ref()?.in_place_order()).as_deref()
    }

    /// The small groups inside the blocks of a wreath product, which are listed before those are sorted.
    pub(crate) fn listed_parts(&self) -> &[Subgroup] {
        let part = |ListedGroup { generators, order }: &ListedGroup| {
            Self::new(self.graph.clone(), generators.clone(), order.clone(), &self.budget)
        };
        let listed = self.wreath.iter().flat_map(|wreath| &wreath.listed);
        self.listed_parts.get_or_init(|| listed.map(part).collect())
    }

    /// The blocks to sort, inner ones first, if the factor is a wreath product.
    pub(crate) fn sorts(&self) -> &[Blocks] {
        let steps = self.least_sort().or(self.wreath.as_ref().map(|wreath| &wreath.steps[..]));
        steps.unwrap_or_default()
    }
}
