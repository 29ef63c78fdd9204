//! LTL, by looking for an accepting cycle in the product with the negated formula's automaton.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Formula;
use super::kripke::{Evidence, Kripke, shortest_path, targets};
use super::tableau::{SetId, Tableau};
use crate::base::{Result, Stop};

/// A node is a class with the obligations from there on, and an edge has what it puts off.
type Product = DiGraph<(NodeIndex, SetId), SetId>;

/// A run that satisfies `formula`, if there is one.
pub(super) fn find_run(kripke: &Kripke, formula: &Formula) -> Result<Option<Evidence>> {
    let (mut tableau, start) = Tableau::new(formula);
    let product = product(kripke, &mut tableau, start)?;
    let mut component = vec![0; product.node_count()];
    let components = petgraph::algo::kosaraju_scc(&product);
    for (number, members) in components.iter().enumerate() {
        members.iter().for_each(|node| component[node.index()] = number);
    }
    // For each component with a cycle, what all of its edges put off.
    let mut always_delayed: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
    for edge in product
        .edge_references()
        .filter(|e| component[e.source().index()] == component[e.target().index()])
    {
        let delayed = tableau.set(*edge.weight());
        let common = always_delayed
            .entry(component[edge.source().index()])
            .or_insert_with(|| delayed.clone());
        common.retain(|until| delayed.contains(until));
    }
    // Nodes are numbered breadth first, so the first that qualifies is nearest.
    let accepting = |node: &NodeIndex| {
        always_delayed.get(&component[node.index()]).is_some_and(BTreeSet::is_empty)
    };
    let cycle_start = product.node_indices().find(accepting);
    let end = match cycle_start {
        None if kripke.is_partial => fulfilled(kripke, &mut tableau, &product)?,
        start => start,
    };
    let Some(knot) = end else { return Ok(None) };

    let root = NodeIndex::new(0);
    let mut stem = vec![root];
    if knot != root {
        stem.extend(targets(
            &product,
            &shortest_path(&product, root, |_| true, |node, _| node == knot),
        ));
    }
    let inside = |node: NodeIndex| component[node.index()] == component[knot.index()];
    let (mut cycle, mut owed): (Vec<NodeIndex>, Option<BTreeSet<usize>>) = (Vec::new(), None);
    let is_owed =
        |owed: &Option<BTreeSet<usize>>| owed.as_ref().is_some_and(|owed| !owed.is_empty());
    while cycle_start.is_some() && (cycle.last() != Some(&knot) || is_owed(&owed)) {
        let wanted = |node, delayed: &SetId| match owed.as_ref().and_then(BTreeSet::first) {
            Some(until) => inside(node) && !tableau.set(*delayed).contains(until),
            None => node == knot,
        };
        let path = shortest_path(&product, cycle.last().copied().unwrap_or(knot), inside, wanted);
        for delayed in path.iter().map(|&edge| tableau.set(product[edge])) {
            owed.get_or_insert_with(|| delayed.clone()).retain(|until| delayed.contains(until));
        }
        cycle.extend(targets(&product, &path));
    }
    let classes =
        |nodes: &[NodeIndex]| nodes.iter().map(|&node| kripke.graph[product[node].0]).collect();
    Ok(Some(Evidence { stem: classes(&stem), cycle: classes(&cycle) }))
}

/// The nearest node after which nothing more is asked of the run. Any way on from there will do, so
/// it need not lie in the part of the space that is known.
fn fulfilled(
    kripke: &Kripke,
    tableau: &mut Tableau,
    product: &Product,
) -> Result<Option<NodeIndex>> {
    for node in product.node_indices() {
        let (class, obligations) = product[node];
        let transitions =
            tableau.transitions(obligations, kripke.valuation(class), &kripke.budget)?;
        if transitions.iter().any(|transition| tableau.set(transition.next).is_empty()) {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

fn product(kripke: &Kripke, tableau: &mut Tableau, start: SetId) -> Result<Product> {
    let mut product = Product::new();
    let mut nodes =
        FxHashMap::from_iter([((kripke.root, start), product.add_node((kripke.root, start)))]);
    let mut from = NodeIndex::new(0);
    while let Some(&(class, obligations)) = product.node_weight(from) {
        kripke.budget.check()?;
        for transition in
            tableau.transitions(obligations, kripke.valuation(class), &kripke.budget)?.iter()
        {
            for key in kripke.graph.neighbors(class).map(|next| (next, transition.next)) {
                // There are never more nodes than edges, so the edges run out of numbers first.
                let to = *nodes.entry(key).or_insert_with(|| product.add_node(key));
                product.try_add_edge(from, to, transition.delayed).map_err(|_| Stop::Overflow)?;
            }
        }
        from = NodeIndex::new(from.index() + 1);
    }
    Ok(product)
}
