//! CTL, by labelling the graph with each subformula.
//!
//! A node gets a label only if the subformula holds whatever edges the open nodes turn out to have.
//! So in a part of a space, neither a formula nor its negation need be shown.

use petgraph::Direction::Incoming;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::kripke::{Evidence, Kripke, shortest_path, targets};
use super::{Formula, Paths};
use crate::base::Result;

/// Whether the formula holds, if the graph shows that, and the path that shows it or its negation,
/// where one path can.
pub(super) fn decide(
    kripke: &Kripke,
    formula: &Formula,
) -> Result<Option<(bool, Option<Evidence>)>> {
    let holds = truth(kripke, formula)?[kripke.root.index()];
    let shown = if holds { formula.clone() } else { formula.negated() };
    if kripke.is_partial && !truth(kripke, &shown)?[kripke.root.index()] {
        return Ok(None);
    }
    let mut witness = Witness { kripke, stem: vec![kripke.root], cycle: Vec::new() };
    let classes = |nodes: &[NodeIndex]| nodes.iter().map(|&node| kripke.graph[node]).collect();
    let found = witness.extend(&shown)? || !holds && matches!(shown, Formula::State(_));
    let evidence =
        found.then(|| Evidence { stem: classes(&witness.stem), cycle: classes(&witness.cycle) });
    Ok(Some((holds, evidence)))
}

fn truth(kripke: &Kripke, formula: &Formula) -> Result<Vec<bool>> {
    kripke.budget.check()?;
    let graph = &kripke.graph;
    let parts: Vec<_> =
        formula.operands().iter().map(|part| truth(kripke, part)).collect::<Result<_>>()?;
    let each =
        |f: &dyn Fn(NodeIndex) -> bool| -> Vec<bool> { graph.node_indices().map(f).collect() };
    let not = |truth: &[bool]| -> Vec<bool> { truth.iter().map(|holds| !holds).collect() };
    Ok(match formula {
        Formula::State(condition) => kripke.truth(condition).to_vec(),
        Formula::And(_) => each(&|node| parts.iter().all(|part| part[node.index()])),
        Formula::Or(_) => each(&|node| parts.iter().any(|part| part[node.index()])),
        Formula::Next(Paths::Some, _) => {
            each(&|node| graph.neighbors(node).any(|next| parts[0][next.index()]))
        }
        Formula::Next(..) => each(&|node| {
            !kripke.open[node.index()] && graph.neighbors(node).all(|next| parts[0][next.index()])
        }),
        Formula::Until(Paths::Some, _) => until(kripke, false, &parts[0], parts[1].clone()),
        Formula::Until(..) => {
            let way = each(&|node| parts[0][node.index()] && !kripke.open[node.index()]);
            until(kripke, true, &way, parts[1].clone())
        }
        Formula::Release(paths, _) => {
            // It holds where its negation, an `until`, cannot: not even over the unknown edges.
            let (all, way) = (*paths == Paths::Some, not(&parts[0]));
            let may_escape = |node: NodeIndex| {
                kripke.open[node.index()]
                    && way[node.index()]
                    && !(all && graph.neighbors(node).next().is_some())
            };
            not(&until(
                kripke,
                all,
                &way,
                each(&|node| !parts[1][node.index()] || may_escape(node)),
            ))
        }
    })
}

/// The least set that holds `goal`, and each `way` node with one successor in it, or with `all`.
fn until(kripke: &Kripke, all: bool, way: &[bool], mut goal: Vec<bool>) -> Vec<bool> {
    let graph = &kripke.graph;
    let needed = |node| if all { graph.neighbors(node).count() } else { 1 };
    let mut missing: Vec<usize> = graph.node_indices().map(needed).collect();
    let mut open: Vec<NodeIndex> = graph.node_indices().filter(|node| goal[node.index()]).collect();
    while let Some(node) = open.pop() {
        for before in graph.neighbors_directed(node, Incoming) {
            if way[before.index()] && !goal[before.index()] {
                missing[before.index()] -= 1;
                goal[before.index()] = missing[before.index()] == 0;
                open.extend(goal[before.index()].then_some(before));
            }
        }
    }
    goal
}

struct Witness<'a> {
    kripke: &'a Kripke<'a>,
    stem: Vec<NodeIndex>,
    cycle: Vec<NodeIndex>,
}

impl Witness<'_> {
    fn here(&self) -> NodeIndex {
        self.stem[self.stem.len() - 1]
    }

    /// Continues the path to show a formula that holds at its end. Returns whether the formula
    /// claims that some path exists.
    fn extend(&mut self, formula: &Formula) -> Result<bool> {
        let (kripke, here) = (self.kripke, self.here());
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                for part in parts {
                    if truth(kripke, part)?[here.index()] && self.extend(part)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
            Formula::Next(Paths::Some, next) => {
                let goal = truth(kripke, next)?;
                self.stem.extend(kripke.graph.neighbors(here).find(|node| goal[node.index()]));
                self.extend(next)?;
            }
            Formula::Until(Paths::Some, parts) => {
                self.walk(&truth(kripke, &parts[0])?, &truth(kripke, &parts[1])?);
                self.extend(&parts[1])?;
            }
            Formula::Release(Paths::Some, parts) => {
                let inside = truth(kripke, formula)?;
                let stop = truth(kripke, &parts[0])?;
                let released: Vec<bool> =
                    stop.iter().zip(&inside).map(|(stop, inside)| *stop && *inside).collect();
                if !self.walk(&inside, &released) {
                    self.circle(&inside);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes a shortest way to a `goal` node, if there is one.
    fn walk(&mut self, way: &[bool], goal: &[bool]) -> bool {
        let graph = &self.kripke.graph;
        if !goal[self.here().index()] {
            let path = shortest_path(
                graph,
                self.here(),
                |node| way[node.index()],
                |node, _| goal[node.index()],
            );
            self.stem.extend(targets(graph, &path));
        }
        goal[self.here().index()]
    }

    /// Walks inside a set in which every node has a successor, until a node repeats.
    fn circle(&mut self, inside: &[bool]) {
        let mut seen = FxHashMap::default();
        loop {
            seen.insert(self.here(), self.stem.len());
            let options =
                self.kripke.graph.neighbors(self.here()).filter(|node| inside[node.index()]);
            let Some(next) = options.max_by_key(|node| seen.get(node).copied()) else { return };
            self.stem.push(next);
            if let Some(&start) = seen.get(&next) {
                self.cycle = self.stem.split_off(start);
                return;
            }
        }
    }
}
