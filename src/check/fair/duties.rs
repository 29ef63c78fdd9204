//! What a fair run must do again and again, and the edges of a class as far as that goes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::{Error, Result};
use crate::check::kripke::Kripke;
use crate::check::{Condition, Renaming};
use crate::net::{Eos, EventId, Perm};
use crate::search::{Annotator, StateId};
use crate::symmetry::{Graph, Rigidity, TransitionAction};

/// When a run must fire a transition infinitely often.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum Demand {
    IfAlwaysEnabled,
    IfOftenEnabled,
    InAnyCase,
}

/// The duties of a run: first one for each condition, and then with a demand, one for each
/// transition.
pub(in crate::check) struct Obligations<'e> {
    /// Each must hold infinitely often. They ascend.
    pub conditions: Vec<Condition>,
    pub demand: Option<Demand>,
    action: Option<TransitionAction<'e>>,
}

impl<'e> Obligations<'e> {
    pub fn new(eos: &'e Eos, mut conditions: Vec<Condition>, demand: Option<Demand>) -> Self {
        conditions.sort_unstable();
        let moves_transitions =
            demand.is_some() || conditions.iter().any(Condition::names_transitions);
        Self { conditions, demand, action: moves_transitions.then(|| TransitionAction::new(eos)) }
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty() && self.demand.is_none()
    }

    /// The group may permute the duties, as long as it keeps the set of them.
    pub fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        if !self.conditions.is_empty() {
            Condition::All(self.conditions.clone()).draw(graph, rigidity);
        }
        self.action.iter().for_each(|action| action.draw(graph));
    }
}

/// An edge between stored markings.
#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub to: u32,
    pub event: Option<EventId>,
    /// The position of its permutation.
    pub turn: u32,
}

/// A class as its duties see it.
pub(super) struct Site {
    pub arrows: Vec<Arrow>,
    /// The duties of the transitions that it enables, ascending.
    enabled: Vec<u32>,
    label: usize,
}

/// The duties in one space. With none, the edges are the graph's own.
pub(in crate::check) struct Duties<'d> {
    kripke: &'d Kripke<'d>,
    obligations: &'d Obligations<'d>,
    pub(super) annotator: Annotator<'d>,
    positions: Vec<usize>,
    sites: FxHashMap<u32, Rc<Site>>,
    /// Each permutation of places, with the image of each duty under it. The first is the identity.
    pub(super) turns: Vec<(Perm, Vec<u32>)>,
    numbers: FxHashMap<Perm, u32>,
    pub count: usize,
}

impl<'d> Duties<'d> {
    pub fn new(kripke: &'d Kripke, obligations: &'d Obligations) -> Self {
        let transitions =
            obligations.demand.map_or(0, |_| kripke.space.engine.eos().transitions.len());
        let count = obligations.conditions.len() + transitions;
        Self {
            kripke,
            obligations,
            annotator: Annotator::new(kripke.space),
            positions: obligations.conditions.iter().map(|own| kripke.position(own)).collect(),
            sites: FxHashMap::default(),
            turns: vec![(Perm::default(), (0..count as u32).collect())],
            numbers: FxHashMap::from_iter([(Perm::default(), 0)]),
            count,
        }
    }

    pub(super) fn site(&mut self, class: u32) -> Result<Rc<Site>> {
        if let Some(known) = self.sites.get(&class) {
            return Ok(known.clone());
        }
        self.kripke.budget.check()?;
        let mut site =
            Site { arrows: Vec::new(), enabled: Vec::new(), label: self.kripke.label(class) };
        let is_plain = self.obligations.demand.is_none()
            && (self.count == 0 || self.kripke.space.engine.group().generators().is_empty());
        if is_plain {
            let targets = self.kripke.graph.targets(class).iter();
            site.arrows.extend(targets.map(|&to| Arrow { to, event: None, turn: 0 }));
            return Ok(Rc::new(site));
        }
        let edges = self.annotator.edges(StateId(class))?;
        if edges.is_empty() && !self.kripke.graph.is_open(class) {
            site.arrows.push(Arrow { to: class, event: None, turn: 0 });
        }
        for (event, target) in edges {
            site.enabled.extend(self.fired(event));
            if let Some((to, perm)) = target {
                site.arrows.push(Arrow { to: to.0, event, turn: self.turn(perm)? });
            }
        }
        site.enabled.sort_unstable();
        site.enabled.dedup();
        Ok(self.sites.entry(class).or_insert(Rc::new(site)).clone())
    }

    /// Forgets the classes, to save their memory.
    pub fn clear(&mut self) {
        self.sites.clear();
    }

    pub(super) fn turn(&mut self, perm: Perm) -> Result<u32> {
        if let Some(&known) = self.numbers.get(&perm) {
            return Ok(known);
        }
        let Obligations { conditions, demand, action } = self.obligations;
        let transitions = action.as_ref().map(|action| action.images(&perm)).unwrap_or_default();
        let renaming = Renaming { places: &perm, transitions: &transitions };
        let image = |own: &Condition| conditions.binary_search(&own.renamed(renaming)).ok();
        let lost = || Error::Unsound("the group does not keep the fairness assumptions".into());
        let mut images: Vec<_> =
            conditions.iter().map(image).collect::<Option<_>>().ok_or_else(lost)?;
        images.extend(
            demand.iter().flat_map(|_| &transitions).map(|own| conditions.len() + own.index()),
        );
        self.turns.push((perm.clone(), images.into_iter().map(|duty| duty as u32).collect()));
        Ok(*self.numbers.entry(perm).or_insert(self.turns.len() as u32 - 1))
    }

    /// The duties that firing an event does.
    pub(super) fn fired(&self, event: Option<EventId>) -> Vec<u32> {
        let (eos, first) = (self.kripke.space.engine.eos(), self.positions.len() as u32);
        let event = event.filter(|_| self.obligations.demand.is_some());
        event.into_iter().flat_map(|own| eos.transitions_in(own)).map(|id| first + id.0).collect()
    }

    /// Whether a run that passes a class again and again has a duty at all.
    pub(super) fn is_owed(&self, site: &Site, duty: u32) -> bool {
        (duty as usize) < self.positions.len()
            || self.obligations.demand != Some(Demand::IfOftenEnabled)
            || site.enabled.binary_search(&duty).is_ok()
    }

    /// Whether it does the duty just by passing.
    pub(super) fn is_done(&self, site: &Site, duty: u32) -> bool {
        match self.positions.get(duty as usize) {
            Some(&at) => self.kripke.valuations[site.label][at],
            None => {
                self.obligations.demand == Some(Demand::IfAlwaysEnabled)
                    && site.enabled.binary_search(&duty).is_err()
            }
        }
    }
}
