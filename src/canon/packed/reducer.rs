//! One thread's canonizer for packed states.

use std::sync::Arc;

use num_bigint::BigUint;

use super::lister::Images;
use super::turner::Turner;
use super::{Footprints, Reduction};
use crate::base::Result;

use crate::canon::strategy::Route;
use crate::net::Flat;
use crate::pack::{Layout, Lexicon, Packed};
use crate::symmetry::{Count, Graph, Subgroup};

pub(crate) struct Reducer {
    shared: Arc<Reduction>,
    /// Set if events are to be left out up to the stabiliser.
    footprints: Option<Arc<Footprints>>,
    factors: Factors,
    turner: Turner,
    /// Room for one image.
    image: Vec<u64>,
}

/// What is known about the state under expansion, factor by factor.
struct Factors {
    parent: Vec<u64>,
    keys: Vec<u64>,
    twins: Vec<bool>,
    /// For each listed factor, its images and the elements that fix the parent.
    listed: Vec<(Images, Vec<usize>)>,
    /// Whether any of those is not the identity.
    fixed: bool,
    /// The events that nauty's generators show to be redundant, and the order that it found.
    redundant: Vec<bool>,
    labelled_order: BigUint,
}

impl Reducer {
    pub fn new(shared: &Arc<Reduction>, footprints: Option<Arc<Footprints>>) -> Self {
        let state = vec![0; shared.layout.words];
        let factors = Factors {
            parent: state.clone(),
            keys: shared.sorter.scratch(),
            twins: Vec::new(),
            listed: shared.listers.iter().map(|lister| (lister.images(), Vec::new())).collect(),
            fixed: false,
            redundant: Vec::new(),
            labelled_order: 1u32.into(),
        };
        Self {
            shared: shared.clone(),
            footprints,
            factors,
            turner: Turner::default(),
            image: state,
        }
    }

    /// Studies a stored state before its successors are made.
    #[inline(always)]
    pub fn observe(&mut self, state: &[u64], lexicon: &mut Lexicon, count: Count) -> Result<()> {
        let (shared, factors) = (&*self.shared, &mut self.factors);
        factors.parent.copy_from_slice(state);
        shared.sorter.twins(state, &mut factors.keys, &mut factors.twins);
        factors.fixed = false;
        for (lister, (images, stabiliser)) in shared.listers.iter().zip(&mut factors.listed) {
            lister.observe(state, images, stabiliser);
            factors.fixed |= stabiliser.len() > 1;
        }
        if shared.labelled.is_empty() && matches!(shared.route, Route::Factors(_)) {
            return Ok(());
        }
        self.observe_by_graph(state, lexicon, count)
    }

    fn observe_by_graph(
        &mut self,
        state: &[u64],
        lexicon: &mut Lexicon,
        count: Count,
    ) -> Result<()> {
        let Reduction { layout, group, route, labelled, .. } = &*self.shared;
        if self.footprints.is_none() && count == Count::Skip {
            return Ok(());
        }
        let graphs = match route {
            Route::Whole(_) => vec![group.draw(&lexicon.unpack(layout, state))?],
            Route::Factors(split) => {
                labelled.iter().map(|(at, _)| draw(&split.factors[*at].0, layout, state)).collect()
            }
        };
        let mut generators = Vec::new();
        self.factors.labelled_order = 1u32.into();
        for graph in graphs {
            let labelling = graph.label(count, group.budget())?;
            generators.extend(labelling.generators);
            self.factors.labelled_order *= labelling.order;
        }
        if let Some(footprints) = &self.footprints {
            footprints.mark_redundant(&generators, &mut self.factors.redundant);
        }
        Ok(())
    }

    /// Whether an event's successors are equivalent to those of another, in the observed state.
    #[inline(always)]
    pub fn skips(&self, event: usize) -> bool {
        let Some(footprints) = &self.footprints else { return false };
        footprints.has_lighter_twin(event, &self.factors.twins)
            | (self.factors.redundant.get(event) == Some(&true))
            | (self.factors.fixed && self.has_lighter_image(footprints, event))
    }

    fn has_lighter_image(&self, footprints: &Footprints, event: usize) -> bool {
        let layout = &self.shared.layout;
        self.shared.listers.iter().zip(&self.factors.listed).any(|(lister, (_, stabiliser))| {
            let lighter =
                |&element| footprints.is_lighter_under(event, |p| lister.image(layout, element, p));
            stabiliser[1..].iter().any(lighter)
        })
    }

    /// The number of automorphisms that fix the state, which was observed with [`Count::Exactly`].
    pub fn stabiliser_order(&mut self, lexicon: &mut Lexicon) -> Packed<BigUint> {
        let mut order = self.factors.labelled_order.clone();
        let mut run = 1u64;
        for &twin in &self.factors.twins {
            run = if twin { run + 1 } else { 1 };
            if twin {
                order *= run;
            }
        }
        self.factors.listed.iter().for_each(|(_, stabiliser)| order *= stabiliser.len());
        if self.cosets() > 1 {
            self.turner.read(&self.shared.layout, &self.factors.parent);
            let (parent, mut cosets) = (self.factors.parent.clone(), 0u64);
            self.each_coset_form(lexicon, |image| cosets += u64::from(image == parent))?;
            order *= cosets;
        }
        Ok(order)
    }

    #[inline(always)]
    fn cosets(&self) -> usize {
        match &self.shared.route {
            Route::Factors(split) => split.cosets.representatives.len(),
            Route::Whole(_) => 0,
        }
    }

    /// Canonizes a successor of the observed state.
    #[inline(always)]
    pub fn canonize(&mut self, state: &mut [u64], lexicon: &mut Lexicon) -> Packed {
        match self.cosets() {
            1 => self.factors.arrange(&self.shared, state, true),
            0 => self.form(lexicon.unpack(&self.shared.layout, state), state, lexicon),
            _ => {
                self.turner.read(&self.shared.layout, state);
                self.best_coset_form(state, lexicon)
            }
        }
    }

    /// The stored form of any marking.
    pub fn form(&mut self, marking: Flat, state: &mut [u64], lexicon: &mut Lexicon) -> Packed {
        let Reduction { layout, group, route, .. } = &*self.shared;
        let marking = group.tokens.normalise(marking)?;
        if let Route::Whole(strategy) = route {
            group.budget().check()?;
            let form = group.eos().well_typed(&strategy.canonize(&marking.marking())?)?;
            return lexicon.pack(layout, &form, state);
        }
        self.turner.values = lexicon.values(&marking)?;
        self.best_coset_form(state, lexicon)
    }

    fn best_coset_form(&mut self, best: &mut [u64], lexicon: &mut Lexicon) -> Packed {
        best.fill(u64::MAX);
        self.each_coset_form(lexicon, |image| {
            if *image < *best {
                best.copy_from_slice(image);
            }
        })
    }

    /// Arranges the image of the turner's values under each coset that has the least hash.
    fn each_coset_form(&mut self, lexicon: &mut Lexicon, mut f: impl FnMut(&[u64])) -> Packed {
        let Reduction { layout, route: Route::Factors(split), .. } = &*self.shared else {
            return Ok(());
        };
        self.turner.hash(split, lexicon)?;
        let least = self.turner.keys.iter().copied().min();
        for coset in 0..self.turner.keys.len() {
            if Some(self.turner.keys[coset]) == least {
                self.turner.build(split, coset, layout, lexicon, &mut self.image)?;
                self.factors.arrange(&self.shared, &mut self.image, false)?;
                f(&self.image);
            }
        }
        Ok(())
    }
}

impl Factors {
    /// Canonizes under each factor. A successor is canonical wherever it agrees with its parent.
    #[inline(always)]
    fn arrange(&mut self, shared: &Reduction, state: &mut [u64], is_successor: bool) -> Packed {
        let parent = is_successor.then_some(&self.parent[..]);
        shared.sorter.sort(state, parent, &mut self.keys);
        for (lister, (images, _)) in shared.listers.iter().zip(&mut self.listed) {
            if parent.is_none_or(|parent| lister.region.differs(state, parent)) {
                lister.canonize(state, images);
            }
        }
        for (index, region) in &shared.labelled {
            if let Route::Factors(split) = &shared.route
                && parent.is_none_or(|parent| region.differs(state, parent))
            {
                straighten(&split.factors[*index].0, &shared.layout, state)?;
            }
        }
        Ok(())
    }
}

/// The factor's graph, with each of its places coloured by the value of its field.
fn draw(factor: &Subgroup, layout: &Layout, state: &[u64]) -> Graph {
    let mut graph = factor.graph();
    factor.places.iter().for_each(|&place| graph.mark(place, layout.field(place).get(state)));
    graph
}

fn straighten(factor: &Subgroup, layout: &Layout, state: &mut [u64]) -> Result<()> {
    let perm = factor.straighten(&draw(factor, layout, state))?;
    let original = state.to_vec();
    for &(from, to) in perm.moves() {
        layout.field(to).set(state, layout.field(from).get(&original));
    }
    Ok(())
}
