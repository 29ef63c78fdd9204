//! LTL, by looking for an accepting cycle in the product with the negated formula's automaton
//! (Vardi and Wolper, 1986).
//!
//! The product is never stored. Only a component that may hold such a cycle is written down.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::fair::{AnnotatedGraph, Component};
use super::kripke::{Kripke, Run};
use super::tableau::{SetId, Tableau, Transition, ValuationId};
use crate::base::{Error, Result};
use crate::check::components::{ComponentSearch, Cursor, ImplicitGraph, Node, shortest_path};
use crate::logic::Formula;
use crate::search::{SMALL_SPACE, StateId};

struct Product<'p, 'g> {
    kripke: &'p Kripke<'p>,
    tableau: Tableau,
    /// Where the formula's conditions stand in a valuation.
    positions: Vec<usize>,
    /// For each label that has been met, the values of those conditions.
    valuations: Vec<Option<ValuationId>>,
    /// By the state of the automaton, and the label.
    transitions: Vec<Vec<Option<Rc<[Transition]>>>>,
    annotated: &'p mut AnnotatedGraph<'g>,
    /// Whether a node has been met after which nothing more is asked of the run.
    is_fulfilled: bool,
    /// The accepting and fair component that is nearest to the start, so far.
    nearest: Option<Component>,
}

/// A run that satisfies `formula` and is fair, if the graph has one. `takes_prefix` says
/// whether one that leaves the graph is wanted.
pub(super) fn find_run(
    kripke: &Kripke,
    formula: &Formula,
    annotated: &mut AnnotatedGraph,
    takes_prefix: bool,
) -> Result<Option<Run>> {
    let (tableau, start) = Tableau::new(formula);
    let positions = formula.conditions().into_iter().map(|each| kripke.position(each)).collect();
    let mut product = Product {
        kripke,
        tableau,
        positions,
        valuations: vec![None; kripke.valuations.len()],
        transitions: Vec::new(),
        annotated,
        is_fulfilled: false,
        nearest: None,
    };
    let root = Node { class: 0, state: start.0 };
    let _found = product.search(root)?;
    if let Some(component) = product.nearest.take() {
        let stem = product.stem(root, |_, node| Ok(component.contains(node)))?;
        let stem =
            stem.ok_or_else(|| Error::Unsound("no way leads to a cycle that was found".into()))?;
        let end = stem[stem.len() - 1];
        let stem = Vec::from_iter(stem.iter().map(|node| StateId(node.class)));
        return component.lasso(stem, end, &product.tableau, product.annotated).map(Some);
    } else if !(takes_prefix && product.is_fulfilled) {
        return Ok(None);
    }
    let stem = product.stem(root, |this, node| {
        Ok(this
            .transitions(node)?
            .clone()
            .iter()
            .any(|each| this.tableau.set(each.next).is_empty()))
    })?;
    // A search that ran out of memory may have stored a class, and not the edge to it.
    Ok(stem.map(|stem| Run::Prefix(stem.iter().map(|node| StateId(node.class)).collect())))
}

impl Product<'_, '_> {
    /// Looks at the components that `root` leads to, until one is enough.
    fn search(&mut self, root: Node) -> Result<ControlFlow<()>> {
        let (kripke, state) = (self.kripke, root.state);
        let mut components = ComponentSearch::new(kripke.classes as usize, kripke.budget);
        if !self.only_waits_in(state)? {
            return components.from(root, self);
        }
        // Going through the classes in order is much faster than following edges all over the memory.
        for class in 0..kripke.classes {
            if class % 4096 == 0 {
                kripke.budget.check()?;
            }
            let transitions = self.transitions(Node { class, state })?.clone();
            for state in
                transitions.iter().map(|transition| transition.next.0).filter(|&next| next != state)
            {
                for &class in kripke.graph.targets(class) {
                    if components.from(Node { class, state }, self)?.is_break() {
                        return Ok(Break(()));
                    }
                }
            }
        }
        Ok(Continue(()))
    }

    /// Whether the automaton may stay in a state at every class, but not for ever. Its first state is like that
    /// for the negation of any `[] p`. Every class is then reached in that state, and an accepting run leaves it.
    fn only_waits_in(&mut self, state: u32) -> Result<bool> {
        let (mut is_met, mut delays) = (vec![false; self.kripke.valuations.len()], Vec::new());
        for class in 0..self.kripke.classes {
            if !std::mem::replace(&mut is_met[self.kripke.label(class)], true) {
                let (all, before) = (self.transitions(Node { class, state })?, delays.len());
                delays.extend(
                    all.iter()
                        .filter(|transition| transition.next.0 == state)
                        .map(|transition| transition.delayed),
                );
                if delays.len() == before {
                    return Ok(false);
                }
            }
        }
        Ok(!self.tableau.accepts(delays))
    }

    #[inline(always)]
    fn transitions(&mut self, node: Node) -> Result<&Rc<[Transition]>> {
        let (state, label) = (node.state as usize, self.kripke.label(node.class));
        if !matches!(self.transitions.get(state).and_then(|row| row.get(label)), Some(Some(_))) {
            self.develop(state, label)?;
        }
        Ok(self.transitions[state][label].get_or_insert_default())
    }

    #[cold]
    fn develop(&mut self, state: usize, label: usize) -> Result<()> {
        let valuation = *self.valuations[label].get_or_insert_with(|| {
            let values = self.positions.iter().map(|&at| self.kripke.valuations[label][at]);
            self.tableau.valuation(values.collect())
        });
        let found = self.tableau.transitions(SetId::new(state), valuation, self.kripke.budget)?;
        self.is_fulfilled |=
            found.iter().any(|transition| self.tableau.set(transition.next).is_empty());
        self.transitions.resize(self.transitions.len().max(state + 1), Vec::new());
        self.transitions[state].resize(self.kripke.valuations.len(), None);
        self.transitions[state][label] = Some(found);
        Ok(())
    }

    /// The nodes of a shortest way from the root to one that is wanted, if there is one.
    fn stem(
        &mut self,
        root: Node,
        wanted: impl Fn(&mut Self, Node) -> Result<bool>,
    ) -> Result<Option<Vec<Node>>> {
        if wanted(self, root)? {
            return Ok(Some(vec![root]));
        }
        let edges = |from: Node| {
            self.kripke.budget.check()?;
            let (mut cursor, mut edges) = (Cursor::default(), Vec::new());
            while let Some(to) = self.next(from, &mut cursor)? {
                edges.push(((to, wanted(self, to)?), to));
            }
            Ok(edges)
        };
        let path = shortest_path(root, edges, |_, (_, is_wanted), _| is_wanted)?;
        let nodes = [root].into_iter().chain(path.iter().map(|&(node, _)| node));
        Ok(if path.is_empty() { None } else { Some(nodes.collect()) })
    }

    /// A quick test that looks at no edge: whether some `until` is put off by every transition that
    /// keeps to the automaton's states in a component.
    fn always_puts_off(&mut self, members: &[Node]) -> Result<bool> {
        let (mut kinds, mut samples) = (FxHashSet::default(), Vec::new());
        for &node in members {
            if kinds.insert((node.state, self.kripke.label(node.class))) {
                samples.push(node);
            }
        }
        let states = BTreeSet::from_iter(samples.iter().map(|node| node.state));
        let mut delays = Vec::new();
        for node in samples {
            let staying =
                self.transitions(node)?.iter().filter(|each| states.contains(&each.next.0));
            delays.extend(staying.map(|transition| transition.delayed));
        }
        Ok(!self.tableau.accepts(delays))
    }
}

impl ImplicitGraph for Product<'_, '_> {
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        self.next_unseen(from, cursor, |_| false)
    }

    #[inline(always)]
    fn next_unseen(
        &mut self,
        from: Node,
        cursor: &mut Cursor,
        mut is_seen: impl FnMut(Node) -> bool,
    ) -> Result<Option<Node>> {
        let graph = self.kripke.graph;
        let (targets, transitions) = (graph.targets(from.class), self.transitions(from)?);
        while let Some(transition) = transitions.get(cursor.transition as usize) {
            for &class in &targets[cursor.target as usize..] {
                let node = Node { class, state: transition.next.0 };
                cursor.target += 1;
                if !is_seen(node) {
                    return Ok(Some(node));
                }
            }
            *cursor = Cursor { transition: cursor.transition + 1, target: 0 };
        }
        Ok(None)
    }

    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let first = members.iter().map(|node| node.class).min();
        let is_trivial = matches!(members, [only] if !self.kripke.graph.targets(only.class).contains(&only.class));
        let is_farther =
            self.nearest.as_ref().is_some_and(|component| Some(component.first_class()) <= first);
        if is_trivial || is_farther || self.always_puts_off(members)? {
            return Ok(Continue(()));
        }
        let transitions = members
            .iter()
            .map(|&node| self.transitions(node).cloned())
            .collect::<Result<Vec<_>>>()?;
        let whole = Component::new(members, &transitions, self.annotated)?;
        let found = whole.fair_part(&self.tableau, self.annotated)?;
        // In a small space all components are looked at, so that the nearest can be shown.
        let is_enough = found.is_some() && self.kripke.classes as usize > SMALL_SPACE;
        self.nearest = found.or(self.nearest.take());
        Ok(if is_enough { Break(()) } else { Continue(()) })
    }
}
