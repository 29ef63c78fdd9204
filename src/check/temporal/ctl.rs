//! CTL, by labelling the graph with each subformula (Clarke, Emerson and Sistla, 1986).
//!
//! A node gets a label only if the subformula holds whatever edges the open nodes turn out to have.
//! So in a part of a space, neither a formula nor its negation need be shown. The edges are followed
//! forwards only, since a list of predecessors would double the memory.

use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::kripke::{Kripke, Run};
use crate::base::Result;
use crate::check::components::{ComponentSearch, Cursor, ImplicitGraph, Node, shortest_path};
use crate::logic::{Formula, Paths};
use crate::search::{ClassGraph, StateId};

/// Whether the formula holds, if the graph shows that, and the path that shows it or its negation,
/// where one path can.
pub(super) fn decide(kripke: &Kripke, formula: &Formula) -> Result<Option<(bool, Option<Run>)>> {
    let mut labelling =
        Labelling { kripke, known: FxHashMap::default(), stem: vec![0], cycle: Vec::new() };
    let holds = labelling.truth(formula)?[0];
    let shown = if holds { formula.clone() } else { formula.negated() };
    if kripke.is_partial && !labelling.truth(&shown)?[0] {
        return Ok(None);
    }
    let found = labelling.extend(&shown)? || !holds && matches!(shown, Formula::State(_));
    let [stem, cycle] =
        [labelling.stem, labelling.cycle].map(|path| path.into_iter().map(StateId).collect());
    Ok(Some((holds, found.then_some(Run::Classes { stem, cycle }))))
}

struct Labelling<'a> {
    kripke: &'a Kripke<'a>,
    known: FxHashMap<Formula, Rc<[bool]>>,
    /// The path that shows the verdict, as far as it has been found.
    stem: Vec<u32>,
    cycle: Vec<u32>,
}

impl Labelling<'_> {
    fn each(&self, f: impl Fn(u32) -> bool) -> Vec<bool> {
        (0..self.kripke.classes).map(f).collect()
    }

    fn truth(&mut self, formula: &Formula) -> Result<Rc<[bool]>> {
        if let Some(known) = self.known.get(formula) {
            return Ok(known.clone());
        }
        let (kripke, graph) = (self.kripke, self.kripke.graph);
        kripke.budget.check()?;
        let parts =
            formula.operands().iter().map(|part| self.truth(part)).collect::<Result<Vec<_>>>()?;
        let holds = |part: usize, class: u32| parts[part][class as usize];
        let truth: Rc<[bool]> = Rc::from(match formula {
            Formula::State(condition) => {
                let at = kripke.position(condition);
                self.each(|class| kripke.valuations[kripke.label(class)][at])
            }
            Formula::And(_) => self.each(|class| parts.iter().all(|part| part[class as usize])),
            Formula::Or(_) => self.each(|class| parts.iter().any(|part| part[class as usize])),
            Formula::Next(Paths::Some, _) => {
                self.each(|class| graph.targets(class).iter().any(|&next| holds(0, next)))
            }
            Formula::Next(..) => self.each(|class| {
                !graph.is_open(class) && graph.targets(class).iter().all(|&next| holds(0, next))
            }),
            Formula::Until(paths, _) => {
                let all = *paths != Paths::Some;
                let way = self.each(|class| holds(0, class) && !(all && graph.is_open(class)));
                until(kripke, all, &way, parts[1].to_vec())?
            }
            Formula::Release(paths, _) => {
                // It holds where its negation, an `until`, cannot: not even over the unknown edges.
                let (all, way) = (*paths == Paths::Some, self.each(|class| !holds(0, class)));
                let may_escape = |class: u32| {
                    kripke.is_partial
                        && graph.is_open(class)
                        && way[class as usize]
                        && (!all || graph.targets(class).is_empty())
                };
                let goal = self.each(|class| !holds(1, class) || may_escape(class));
                until(kripke, all, &way, goal)?.into_iter().map(|escapes| !escapes).collect()
            }
        });
        Ok(self.known.entry(formula.clone()).or_insert(truth).clone())
    }

    fn here(&self) -> u32 {
        self.stem[self.stem.len() - 1]
    }

    /// Continues the path to show a formula that holds at its end. Returns whether the formula
    /// claims that some path exists.
    fn extend(&mut self, formula: &Formula) -> Result<bool> {
        let here = self.here();
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                for part in parts.iter().filter(|part| claims_path(part)) {
                    if self.truth(part)?[here as usize] && self.extend(part)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
            Formula::Next(Paths::Some, next) => {
                let (goal, targets) = (self.truth(next)?, self.kripke.graph.targets(here));
                self.stem.extend(targets.iter().find(|&&class| goal[class as usize]));
                self.extend(next)?;
            }
            Formula::Until(Paths::Some, parts) => {
                let (way, goal) = (self.truth(&parts[0])?, self.truth(&parts[1])?);
                self.walk(&way, &goal)?;
                self.extend(&parts[1])?;
            }
            Formula::Release(Paths::Some, parts) => {
                let (inside, stop) = (self.truth(formula)?, self.truth(&parts[0])?);
                let released = self.each(|class| stop[class as usize] && inside[class as usize]);
                if !(released.contains(&true) && self.walk(&inside, &released)?) {
                    self.walk_to_cycle(&inside);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes a shortest way to a `goal` node, if there is one.
    fn walk(&mut self, way: &[bool], goal: &[bool]) -> Result<bool> {
        if !goal[self.here() as usize] {
            let edges = |class: u32| {
                self.kripke.budget.check()?;
                let targets =
                    if way[class as usize] { self.kripke.graph.targets(class) } else { &[] };
                Ok(targets.iter().map(|&to| (to, to)).collect())
            };
            let path = shortest_path(self.here(), edges, |_, _, to| goal[to as usize])?;
            self.stem.extend(path);
        }
        Ok(goal[self.here() as usize])
    }

    /// Walks inside a set in which every node has a successor, until a node repeats.
    fn walk_to_cycle(&mut self, inside: &[bool]) {
        let mut seen = FxHashMap::default();
        loop {
            seen.insert(self.here(), self.stem.len());
            let options =
                self.kripke.graph.targets(self.here()).iter().filter(|&&to| inside[to as usize]);
            let Some(&next) = options.rev().max_by_key(|class| seen.get(class).copied()) else {
                return;
            };
            self.stem.push(next);
            if let Some(&start) = seen.get(&next) {
                self.cycle = self.stem.split_off(start);
                return;
            }
        }
    }
}

fn claims_path(formula: &Formula) -> bool {
    match formula {
        Formula::State(_) => false,
        Formula::And(parts) | Formula::Or(parts) => parts.iter().any(claims_path),
        Formula::Next(paths, _) | Formula::Until(paths, _) | Formula::Release(paths, _) => {
            *paths == Paths::Some
        }
    }
}

/// The least set that holds `goal`, and each `way` node with one successor in it, or with `all`.
fn until(kripke: &Kripke, all: bool, way: &[bool], goal: Vec<bool>) -> Result<Vec<bool>> {
    let mut until = Until { graph: kripke.graph, all, way, holds: goal };
    let mut components = ComponentSearch::new(kripke.classes as usize, kripke.budget);
    if until.holds.contains(&true) {
        for class in (0..kripke.classes).rev() {
            if until.is_undecided(class) {
                let _never_broken = components.from(Node::plain(class), &mut until)?;
            }
        }
    }
    Ok(until.holds)
}

/// Goes through the components of the nodes that are still undecided.
struct Until<'u> {
    graph: &'u ClassGraph,
    all: bool,
    way: &'u [bool],
    holds: Vec<bool>,
}

impl Until<'_> {
    fn is_undecided(&self, class: u32) -> bool {
        self.way[class as usize] && !self.holds[class as usize]
    }

    fn leads_to_goal(&self, class: u32) -> bool {
        let (targets, holds) = (self.graph.targets(class), |&next: &u32| self.holds[next as usize]);
        if self.all {
            !targets.is_empty() && targets.iter().all(holds)
        } else {
            targets.iter().any(holds)
        }
    }
}

impl ImplicitGraph for Until<'_> {
    #[inline(always)]
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        let targets = self.graph.targets(from.class);
        // One successor may settle it: any at first, and later the one that has just been searched.
        let fresh = match cursor.target as usize {
            0 => targets,
            followed => &targets[followed - 1..followed],
        };
        if !self.all && fresh.iter().any(|&next| self.holds[next as usize]) {
            self.holds[from.class as usize] = true;
            return Ok(None);
        }
        let later =
            targets[cursor.target as usize..].iter().position(|&next| self.is_undecided(next));
        Ok(later.map(|skipped| {
            cursor.target += skipped as u32 + 1;
            Node::plain(targets[cursor.target as usize - 1])
        }))
    }

    /// Within a component, all reach a goal if one does. And each can avoid it for ever, unless the
    /// component is one node that does not lead to itself.
    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let reaches =
            |node: &Node| self.holds[node.class as usize] || self.leads_to_goal(node.class);
        if (!self.all || members.len() == 1) && members.iter().any(reaches) {
            members.iter().for_each(|node| self.holds[node.class as usize] = true);
        }
        Ok(Continue(()))
    }
}
