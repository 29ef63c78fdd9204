//! Saturation of one term under generators.

use std::sync::Arc;
use std::time::Duration;

use egg::{
    Applier, ENodeOrVar, Extractor, Id, Pattern, PatternAst, Rewrite, Runner, SimpleScheduler,
    StopReason, Subst, Symbol, Var,
};
use rustc_hash::FxHashMap;

use super::language::{Evaluate, LeastTerm, Node, Terms, Value, add_bag};
use crate::base::{Budget, Error, Result, Stop};
use crate::net::Perm;
use crate::term::{Elem, Nested};

/// For a generator and a net-token's marking, the image in token-wise normal form.
pub(super) type Normalised = FxHashMap<(usize, Nested), Nested>;

/// The rewrite `orbit(x) => orbit(act(g, x))` for one generator `g`.
struct Step {
    number: usize,
    generator: Perm,
    normalised: Arc<Normalised>,
    nodes: usize,
}

impl Step {
    /// The class of `act(g, term)`, with `act` pushed through the constructors. The e-graph
    /// remembers each image, so markings share the work on their net-tokens.
    fn act(&self, egraph: &mut Terms, term: Id) -> Id {
        if let Some(known) = egraph.lookup(Node::Act(self.number, term)) {
            return known;
        }
        let is_moved = |place| self.generator.image(place) != place;
        let is_touched = match &egraph[term].data {
            Value::Elem(elem) => is_moved(elem.place) || elem.inside().any_place(&is_moved),
            Value::Bag(bag) => bag.any_place(&is_moved),
            Value::Unknown => false,
        };
        if !is_touched {
            return term;
        }
        let pushed =
            match egraph[term].nodes.iter().find(|node| !matches!(node, Node::Act(..))).cloned() {
                Some(Node::Place(elem)) => {
                    Node::Place(Elem { place: self.generator.image(elem.place), ..elem })
                }
                Some(Node::Token([place, inner])) => {
                    let normalised = match &egraph[inner].data {
                        Value::Bag(bag) => self.normalised.get(&(self.number, bag.clone())),
                        _ => None,
                    };
                    let inner = match normalised {
                        Some(image) => add_bag(egraph, image),
                        None => self.act(egraph, inner),
                    };
                    Node::Token([self.act(egraph, place), inner])
                }
                Some(Node::Bag(counts, ids)) => {
                    let mut images: Vec<_> = counts
                        .into_iter()
                        .zip(ids)
                        .map(|(k, id)| (k, self.act(egraph, id)))
                        .collect();
                    images.sort_by(|a, b| egraph[a.1].data.cmp(&egraph[b.1].data));
                    let (counts, ids) = images.into_iter().unzip();
                    Node::Bag(counts, ids)
                }
                _ => return term,
            };
        let (image, pending) = (egraph.add(pushed), egraph.add(Node::Act(self.number, term)));
        egraph.union_trusted(image, pending, "act");
        egraph.find(image)
    }
}

impl Applier<Node, Evaluate> for Step {
    fn apply_one(
        &self,
        egraph: &mut Terms,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        name: Symbol,
    ) -> Vec<Id> {
        let term = subst[Var::from_u32(0)];
        // The runner looks at its limit only between rules, and then stops.
        if egraph.total_size() > self.nodes || egraph.lookup(Node::Act(self.number, term)).is_some()
        {
            return Vec::new();
        }
        let image = self.act(egraph, term);
        let (from, to) =
            (egraph.add_uncanonical(Node::Orbit(term)), egraph.add_uncanonical(Node::Orbit(image)));
        Vec::from_iter(egraph.union_trusted(from, to, name).then_some(from))
    }
}

pub(super) struct Saturation<'a> {
    pub generators: &'a [Perm],
    pub normalised: Normalised,
    pub nodes: usize,
    pub budget: &'a Budget,
    pub explain: bool,
}

impl Saturation<'_> {
    /// The least term of the orbit and, if asked for, the permutations that lead to it.
    pub fn run(self, start: &Nested) -> Result<(Nested, Vec<Perm>)> {
        if self.generators.is_empty() {
            return Ok((start.clone(), Vec::new()));
        }
        // egg times itself with a clock that spins for up to 200 ms when it is first read. The
        // budget keeps time here, so egg gets a clock that stands still.
        quanta::with_clock(&quanta::Clock::mock().0, || self.saturate(start))
    }

    fn saturate(self, start: &Nested) -> Result<(Nested, Vec<Perm>)> {
        let normalised = Arc::new(self.normalised);
        let rewrite = |(number, generator): (usize, &Perm)| {
            let orbit =
                [ENodeOrVar::Var(Var::from_u32(0)), ENodeOrVar::ENode(Node::Orbit(0.into()))];
            let step = Step {
                number,
                generator: generator.clone(),
                normalised: normalised.clone(),
                nodes: self.nodes,
            };
            Rewrite::new(number.to_string(), Pattern::new(orbit.to_vec().into()), step)
                .map_err(Error::Unsound)
        };
        let rewrites: Vec<_> =
            self.generators.iter().enumerate().map(rewrite).collect::<Result<_>>()?;

        let mut egraph = Terms::default();
        if self.explain {
            // Saturation goes breadth first, so the first proof is short already.
            egraph = egraph.with_explanations_enabled().without_explanation_length_optimization();
        }
        let term = add_bag(&mut egraph, start);
        let root = egraph.add_uncanonical(Node::Orbit(term));
        let budget = self.budget.clone();
        let mut runner = Runner::<Node, Evaluate>::default()
            .with_egraph(egraph)
            .with_scheduler(SimpleScheduler)
            .with_node_limit(self.nodes)
            .with_iter_limit(usize::MAX)
            .with_time_limit(Duration::MAX)
            .with_hook(move |_| budget.check().map_err(|stop| stop.to_string()))
            .run(&rewrites);
        if !matches!(runner.stop_reason, Some(StopReason::Saturated)) {
            return Err(self.budget.check().err().unwrap_or(Stop::Orbit).into());
        }
        let Value::Bag(least) = Extractor::new(&runner.egraph, LeastTerm).find_best_cost(root)
        else {
            return Err(Error::Unsound("the e-graph holds no marking for an orbit".into()));
        };

        let mut path = Vec::new();
        if self.explain {
            let term = add_bag(&mut runner.egraph, &least);
            let goal = runner.egraph.add_uncanonical(Node::Orbit(term));
            let generator =
                |rule: Option<Symbol>| self.generators.get(rule?.as_str().parse::<usize>().ok()?);
            for step in &runner.egraph.explain_id_equivalence(root, goal).explanation_trees {
                path.extend(generator(step.forward_rule).cloned());
                path.extend(generator(step.backward_rule).map(Perm::inverse));
            }
        }
        Ok((least, path))
    }
}
