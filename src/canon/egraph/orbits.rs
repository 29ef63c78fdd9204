//! An e-graph that is saturated under some generators, one orbit at a time.

use egg::{Id, Symbol};

use super::language::{Node, Terms, Value, add_elem, add_orbit};
use crate::base::{Budget, Error, Result, Stop};
use crate::net::Perm;
use crate::term::{Elem, Nested};

/// Gives the least token-wise image of a net-token whose own tokens are least, if that may be
/// another.
pub(super) type Normalise<'n> = &'n mut dyn FnMut(&Elem) -> Result<Option<Elem>>;

/// The one rewrite, for a generator `g`, is `orbit(x + y + ...) => orbit(act(g, x) + act(g, y) + ...)`.
///
/// egg's runner would match it against the whole e-graph in each round. Here only the new e-nodes are
/// rewritten, so the orbits that are known cost nothing. A merge never needs congruence either: an
/// orbit has no parents, and an `act` is merged before it gets any.
#[derive(Default)]
pub(super) struct Orbits {
    egraph: Terms,
}

/// What one saturation may use.
#[derive(Clone, Copy)]
pub(super) struct Rewrites<'r> {
    pub generators: &'r [Perm],
    /// The most e-nodes to add.
    pub nodes: usize,
    pub budget: &'r Budget,
}

impl Orbits {
    /// An e-graph that records why it merges.
    pub fn with_proofs() -> Self {
        // Saturation goes breadth first, so the first proof is short already.
        let egraph = Terms::default().with_explanations_enabled();
        Self { egraph: egraph.without_explanation_length_optimization() }
    }

    pub fn size(&self) -> usize {
        self.egraph.total_size()
    }

    /// The least term of an orbit. After an error, the e-graph holds part of an orbit, and must not
    /// be used again.
    pub fn least(
        &mut self,
        start: &Nested,
        rewrites: Rewrites,
        normalise: Normalise,
    ) -> Result<Nested> {
        let node = add_orbit(&mut self.egraph, start);
        let orbit = match self.egraph.lookup(node.clone()) {
            Some(known) => known,
            None => self.saturate(node, rewrites, normalise)?,
        };
        match &self.egraph[orbit].data {
            Value::Bag(least) => Ok(least.clone()),
            _ => Err(Error::Unsound("the e-graph holds no marking for an orbit".into())),
        }
    }

    fn saturate(&mut self, start: Node, rewrites: Rewrites, normalise: Normalise) -> Result<Id> {
        let (most, root) =
            (self.size() + rewrites.nodes, self.egraph.add_uncanonical(start.clone()));
        let names =
            Vec::from_iter((0..rewrites.generators.len()).map(|at| Symbol::from(at.to_string())));
        let (mut fresh, mut image) = (vec![(root, start)], Node::Orbit(Vec::new(), Vec::new()));
        let mut pairs = Vec::new();
        while !fresh.is_empty() {
            let round = std::mem::take(&mut fresh);
            for (number, generator) in rewrites.generators.iter().enumerate() {
                for (at, (from, node)) in round.iter().enumerate() {
                    if at % 256 == 0 {
                        rewrites.budget.check()?;
                    }
                    pairs.clear();
                    for (element, count) in node.entries() {
                        pairs.push((self.act((number, generator), element, normalise)?, count));
                    }
                    image.set_entries(&mut pairs);
                    if self.egraph.lookup(&mut image).is_none() {
                        let to = self.egraph.add_uncanonical(image.clone());
                        self.egraph.union_trusted(*from, to, names[number]);
                        fresh.push((to, image.clone()));
                    }
                    if self.size() > most {
                        return Err(Stop::Orbit.into());
                    }
                }
            }
        }
        Ok(root)
    }

    /// The class of `act(g, term)`, with `act` pushed through the constructors. The e-graph
    /// remembers each image, so all markings share the work on their net-tokens.
    fn act(&mut self, by: (usize, &Perm), term: Id, normalise: Normalise) -> Result<Id> {
        if let Some(known) = self.egraph.lookup(Node::Act(by.0, term)) {
            return Ok(known);
        }
        let made = self.egraph[term].nodes.iter().find(|node| !matches!(node, Node::Act(..)));
        let pushed = match made.cloned() {
            Some(Node::Place(elem)) => Node::Place(Elem { place: by.1.image(elem.place), ..elem }),
            Some(Node::Token([place, inner])) => {
                Node::Token([self.act(by, place, normalise)?, self.act(by, inner, normalise)?])
            }
            Some(mut bag @ Node::Bag(..)) => {
                let image = |(element, count)| Ok((self.act(by, element, normalise)?, count));
                let mut images = bag.entries().map(image).collect::<Result<Vec<_>>>()?;
                bag.set_entries(&mut images);
                bag
            }
            _ => return Ok(term),
        };
        let mut image = self.egraph.add(pushed);
        if let Value::Elem(token @ Elem { inner: Some(_), .. }) = &self.egraph[image].data
            && let Some(least) = normalise(token)?
        {
            image = add_elem(&mut self.egraph, &least);
        }
        let pending = self.egraph.add(Node::Act(by.0, term));
        self.egraph.union_trusted(image, pending, "act");
        Ok(self.egraph.find(image))
    }

    /// The permutations that lead from one term to another of its orbit, by egg's proof.
    pub fn path(&mut self, from: &Nested, to: &Nested, generators: &[Perm]) -> Vec<Perm> {
        let [from, to] = [from, to].map(|term| {
            let node = add_orbit(&mut self.egraph, term);
            self.egraph.add_uncanonical(node)
        });
        let generator =
            |rule: Option<Symbol>| generators.get(rule?.as_str().parse::<usize>().ok()?);
        let mut path = Vec::new();
        for step in &self.egraph.explain_id_equivalence(from, to).explanation_trees {
            path.extend(generator(step.forward_rule).cloned());
            path.extend(generator(step.backward_rule).map(Perm::inverse));
        }
        path
    }
}
