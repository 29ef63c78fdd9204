//! An LTL formula as an automaton that is built while it runs: the tableau of Gerth, Peled, Vardi and
//! Wolper (1995), with acceptance on transitions as in Couvreur (1999).
//!
//! A state is the set of subformulas that the rest of the run must satisfy. A transition is
//! accepting for each `until` that it does not put off, and a run is accepting if no `until` is put
//! off for ever.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::{Budget, Result, index_type};
use crate::logic::{Condition, Formula};

index_type! {
    /// A set of subformulas.
    pub(in crate::check) SetId
}

index_type! {
    /// The truth values of the formula's conditions in some marking.
    pub(in crate::check) ValuationId
}

/// A subformula whose operands are numbers of others.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Subformula {
    /// A position in the valuation.
    State(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
    Next(usize),
    Until(usize, usize),
    Release(usize, usize),
    Always(usize),
}

#[derive(Clone, Copy, Default)]
pub(in crate::check) struct Transition {
    pub next: SetId,
    /// The `until`s that are put off.
    pub delayed: SetId,
}

#[derive(Clone, Default)]
struct Branch {
    open: Vec<usize>,
    done: BTreeSet<usize>,
    next: BTreeSet<usize>,
    delayed: BTreeSet<usize>,
}

/// The branches that have been developed to their ends. One *subsumes* another that asks for more and puts
/// off more, since that accepts nothing new.
#[derive(Default)]
struct Ends {
    all: Vec<Branch>,
    /// Each end is listed under one subformula that it asks for, or under `None` if it asks for nothing.
    /// Those that may subsume a branch are then found without a look at all others.
    by_subformula: FxHashMap<Option<usize>, Vec<usize>>,
}

impl Ends {
    /// The positions of the ends that subsume a branch.
    fn subsuming(&self, branch: &Branch) -> impl Iterator<Item = usize> {
        let keys = branch.next.iter().copied().map(Some).chain([None]);
        let listed = keys.filter_map(|key| self.by_subformula.get(&key)).flatten().copied();
        listed.filter(|&at| {
            let end = &self.all[at];
            end.next.is_subset(&branch.next) && end.delayed.is_subset(&branch.delayed)
        })
    }

    fn add(&mut self, end: Branch) {
        if self.subsuming(&end).next().is_some() {
            return;
        }
        let listed = |node: &usize| self.by_subformula.get(&Some(*node)).map_or(0, Vec::len);
        let rarest = end.next.iter().copied().min_by_key(listed);
        self.by_subformula.entry(rarest).or_default().push(self.all.len());
        self.all.push(Branch { next: end.next, delayed: end.delayed, ..Branch::default() });
    }
}

#[derive(Default)]
pub(in crate::check) struct Tableau {
    subformulas: Vec<Subformula>,
    numbers: FxHashMap<Subformula, usize>,
    sets: Vec<BTreeSet<usize>>,
    set_ids: FxHashMap<BTreeSet<usize>, SetId>,
    valuations: Vec<Rc<[bool]>>,
    valuation_ids: FxHashMap<Rc<[bool]>, ValuationId>,
    known: FxHashMap<(SetId, ValuationId), Rc<[Transition]>>,
}

impl Tableau {
    /// The automaton and its first state. Valuations follow the order of `formula.conditions()`.
    pub fn new(formula: &Formula) -> (Self, SetId) {
        let mut tableau = Self::default();
        let root = tableau.add(formula, &formula.conditions());
        let start = tableau.intern(BTreeSet::from([root]));
        (tableau, start)
    }

    fn add(&mut self, formula: &Formula, conditions: &[&Condition]) -> usize {
        let parts: Vec<usize> =
            formula.operands().iter().map(|part| self.add(part, conditions)).collect();
        let node = match formula {
            Formula::State(condition) => {
                Subformula::State(conditions.partition_point(|&other| other < condition))
            }
            Formula::And(_) => Subformula::And(parts),
            Formula::Or(_) => Subformula::Or(parts),
            Formula::Next(..) => Subformula::Next(parts[0]),
            Formula::Until(..) => Subformula::Until(parts[0], parts[1]),
            Formula::Release(_, both) if both[0] == Formula::constant(false) => {
                Subformula::Always(parts[1])
            }
            Formula::Release(..) => Subformula::Release(parts[0], parts[1]),
        };
        *self.numbers.entry(node.clone()).or_insert_with(|| {
            self.subformulas.push(node);
            self.subformulas.len() - 1
        })
    }

    fn intern(&mut self, set: BTreeSet<usize>) -> SetId {
        *self.set_ids.entry(set.clone()).or_insert_with(|| {
            self.sets.push(set);
            SetId::new(self.sets.len() - 1)
        })
    }

    pub fn valuation(&mut self, values: Rc<[bool]>) -> ValuationId {
        *self.valuation_ids.entry(values.clone()).or_insert_with(|| {
            self.valuations.push(values);
            ValuationId::new(self.valuations.len() - 1)
        })
    }

    pub fn set(&self, id: SetId) -> &BTreeSet<usize> {
        &self.sets[id.index()]
    }

    /// Whether a cycle is accepting whose transitions put off these sets. It must have a transition.
    pub fn accepts(&self, delays: impl IntoIterator<Item = SetId>) -> bool {
        let sets = BTreeSet::from_iter(delays).into_iter().map(|id| self.set(id).clone());
        sets.reduce(|common, set| &common & &set).is_some_and(|common| common.is_empty())
    }

    /// The transitions from `state` on a marking in which the conditions have these values.
    pub fn transitions(
        &mut self,
        state: SetId,
        valuation: ValuationId,
        budget: &Budget,
    ) -> Result<Rc<[Transition]>> {
        let key = (state, valuation);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let mut branches =
            vec![Branch { open: self.set(state).iter().copied().collect(), ..Branch::default() }];
        let mut ends = Ends::default();
        while let Some(branch) = branches.pop() {
            budget.check()?;
            if let Some(end) =
                self.develop(branch, &self.valuations[valuation.index()], &mut branches)
            {
                ends.add(end);
            }
        }
        let mut transitions = Vec::new();
        for (at, end) in ends.all.iter().enumerate() {
            budget.check()?;
            if ends.subsuming(end).all(|other| other == at) {
                let (next, delayed) =
                    (self.intern(end.next.clone()), self.intern(end.delayed.clone()));
                transitions.push(Transition { next, delayed });
            }
        }
        let transitions = Rc::<[Transition]>::from(transitions);
        self.known.insert(key, transitions.clone());
        Ok(transitions)
    }

    /// Takes the first alternative of every choice, and leaves the others in `others`.
    fn develop(
        &self,
        mut branch: Branch,
        valuation: &[bool],
        others: &mut Vec<Branch>,
    ) -> Option<Branch> {
        // What the marking decides is never branched on.
        let decided = |node: usize| {
            if let Subformula::State(at) = self.subformulas[node] {
                Some(valuation[at])
            } else {
                None
            }
        };
        let mut fork = |branch: &Branch, node: usize| {
            if decided(node) != Some(false) {
                let mut other = branch.clone();
                other.open.push(node);
                others.push(other);
            }
        };
        while let Some(node) = branch.open.pop() {
            if !branch.done.insert(node) {
                continue;
            }
            match &self.subformulas[node] {
                Subformula::State(at) if valuation[*at] => {}
                Subformula::State(_) => return None,
                Subformula::And(parts) => branch.open.extend(parts),
                Subformula::Or(parts) if parts.iter().any(|&part| decided(part) == Some(true)) => {}
                Subformula::Or(parts) => {
                    parts.iter().for_each(|&part| fork(&branch, part));
                    return None;
                }
                &Subformula::Next(next) => drop(branch.next.insert(next)),
                &Subformula::Until(_, goal) if decided(goal) == Some(true) => {}
                &Subformula::Until(way, goal) => {
                    fork(&branch, goal);
                    branch.open.push(way);
                    branch.next.insert(node);
                    branch.delayed.insert(node);
                }
                &Subformula::Release(stop, kept) => {
                    branch.open.push(kept);
                    if decided(stop) != Some(true) {
                        fork(&branch, stop);
                        branch.next.insert(node);
                    }
                }
                &Subformula::Always(kept) => {
                    branch.open.push(kept);
                    branch.next.insert(node);
                }
            }
        }
        // `[] f` brings `f` back by itself. Without this, k fairness conditions make 2^k states.
        for node in branch.next.clone() {
            if let Subformula::Always(kept) = self.subformulas[node] {
                branch.next.remove(&kept);
            }
        }
        Some(branch)
    }
}
