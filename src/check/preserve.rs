//! The automorphisms that preserve a question.
//!
//! A condition's syntax tree is added to the system's coloured graph. An automorphism of the result only
//! reorders operands of sums, conjunctions and disjunctions, so it preserves the condition. The space
//! condensed by such a group is bisimilar to the full one (Clarke, Enders, Filkorn and Jha, 1996).

use num_bigint::BigUint;

use crate::base::{Budget, Limits, Result};
use crate::canon::Canon;
use crate::fire::Firing;
use crate::logic::{Atom, Condition, Property, Question};
use crate::net::Eos;
use crate::search::{Engine, Options};
use crate::symmetry::{Colour, Conditions, Graph, GroupOrder, Rigidity, Role, Symmetry, Vertex};

/// An engine whose group keeps what `conditions` draws, and whose paths can be replayed.
pub(super) fn engine_preserving(
    eos: &Eos,
    options: &Options,
    conditions: Conditions,
) -> Result<Engine> {
    let engine = Engine::preserving(eos, options, conditions)?;
    engine.require_exact("a check")?;
    Ok(engine)
}

/// So many conditions are drawn without asking whether they take any automorphism away.
const FEW_CONDITIONS: usize = 32;

/// Leaves a graph the automorphisms that keep each of some conditions or questions. Of thousands, it draws
/// only those that the others do not imply, since each step of each trace works on a copy of the graph.
pub(super) fn draw_those_that_matter<T>(
    graph: &mut Graph,
    all: &[T],
    draw: &dyn Fn(&T, &mut Graph),
    limits: &Limits,
) {
    if all.len() > FEW_CONDITIONS {
        let (mut smaller, budget) = (graph.clone(), Budget::new(limits));
        let drawn = group_order(graph, &budget)
            .and_then(|order| draw_by_halves(&mut smaller, order, all, draw, &budget));
        // At a limit all are drawn, and the engine then meets the same limit.
        if drawn.is_ok() {
            *graph = smaller;
            return;
        }
    }
    all.iter().for_each(|each| draw(each, graph));
}

/// It gets the order of the graph's group, and returns the order afterwards.
fn draw_by_halves<T>(
    graph: &mut Graph,
    order: BigUint,
    all: &[T],
    draw: &dyn Fn(&T, &mut Graph),
    budget: &Budget,
) -> Result<BigUint> {
    if order == 1u32.into() {
        return Ok(order);
    }
    let mut with_all = graph.clone();
    all.iter().for_each(|each| draw(each, &mut with_all));
    let order_with_all = group_order(&with_all, budget)?;
    if order_with_all == order {
        return Ok(order);
    } else if all.len() <= FEW_CONDITIONS {
        *graph = with_all;
        return Ok(order_with_all);
    }
    let (first, second) = all.split_at(all.len() / 2);
    let order = draw_by_halves(graph, order, first, draw, budget)?;
    draw_by_halves(graph, order, second, draw, budget)
}

fn group_order(graph: &Graph, budget: &Budget) -> Result<BigUint> {
    Ok(graph.automorphisms(GroupOrder::Wanted, budget)?.order)
}

/// `descent` may give one class several representatives, and no trace could be replayed through those.
pub(crate) fn with_exact_strategy(options: &Options) -> Options {
    let canon = if options.canon == Canon::Descent { Canon::Auto } else { options.canon };
    Options { canon, ..options.clone() }
}

/// The options under which fairness constraints can be tracked through the classes. Each edge must be
/// there with one permutation of the whole marking, and only `auto` tells that.
pub(super) fn with_edge_permutations(options: &Options) -> Options {
    let symmetry =
        if options.symmetry == Symmetry::Tokens { Symmetry::Net } else { options.symmetry };
    let firing = if options.firing == Firing::Symbolic { Firing::All } else { options.firing };
    Options { symmetry, firing, canon: Canon::Auto, custom: None, ..options.clone() }
}

/// Warnings about a property's text, and about the options that the two functions above override.
pub(super) fn remarks(property: &Property, options: &Options) -> Vec<String> {
    let mut notes = property.notes.clone();
    let question = &property.question;
    if options.canon == Canon::Descent && options.custom.is_none() {
        notes.push("traces need an exact strategy, so `auto` runs instead of `descent`".into());
    } else if (options.canon != Canon::Auto || options.custom.is_some())
        && question.has_fairness_constraints()
        && !matches!(question, Question::QuasiLive)
    {
        notes.push(
            "liveness and fairness need the permutation on each edge, so for them `auto` runs \
             instead of the chosen strategy"
                .into(),
        );
    }
    notes
}

impl Question {
    /// Leaves a graph the automorphisms that keep each of the question's conditions.
    pub(super) fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        match self {
            Self::Invariant(condition) | Self::Reach(condition) => condition.draw(graph, rigidity),
            Self::Bound(sum) => Condition::on_value(sum.clone()).draw(graph, rigidity),
            // The conditions of `each` are drawn on the system with the marked token.
            Self::Live | Self::QuasiLive | Self::Each(_) => {}
            Self::Ctl(formula) | Self::Ltl(formula, _) => {
                formula.conditions().iter().for_each(|condition| condition.draw(graph, rigidity));
            }
        }
    }
}

impl Condition {
    /// Leaves a graph the automorphisms that keep the condition.
    pub fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        let root = self.draw_part(graph, rigidity);
        graph.fix(root);
    }

    /// Adds the syntax tree, whose root may still be swapped with that of another.
    pub fn draw_part(&self, graph: &mut Graph, rigidity: Rigidity) -> Vertex {
        let vertex = graph.add(self.colour());
        let operands = match self {
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().map(|part| (part.draw_part(graph, rigidity), 1)).collect()
            }
            Self::Is(atom, _) => draw_operands(atom, graph, rigidity),
        };
        graph.link_counted(vertex, operands);
        // Under `Parts`, each net-token of one type is permuted on its own. Operands may then not change
        // places, since one token could be changed while the others stay.
        if rigidity != Rigidity::Whole {
            graph.fix(vertex);
        }
        vertex
    }

    /// Each operator has its colour, and each kind of atom has one for each truth value.
    fn colour(&self) -> Colour {
        let (kind, number) = match self {
            Self::All(_) => (0, 0),
            Self::Any(_) => (1, 0),
            Self::Is(Atom::Deadlock, value) => (2 + u8::from(*value), 0),
            Self::Is(Atom::AtMostZero(sum), value) => (4 + u8::from(*value), sum.constant),
            Self::Is(Atom::Covers(_), value) => (6 + u8::from(*value), 0),
            Self::Is(Atom::Equals(_), value) => (8 + u8::from(*value), 0),
            Self::Is(Atom::Function(_), value) => (10 + u8::from(*value), 0),
            Self::Is(Atom::Enabled(_), value) => (12 + u8::from(*value), 0),
        };
        Colour::Formula(kind, number)
    }
}

/// The vertices of what an atom speaks of, each with its coefficient.
fn draw_operands(atom: &Atom, graph: &mut Graph, rigidity: Rigidity) -> Vec<(Vertex, i64)> {
    let mut operands = Vec::new();
    match atom {
        Atom::Function(predicate) if !predicate.is_symmetric => {
            (0..graph.places as Vertex).for_each(|place| graph.fix(place));
        }
        Atom::Deadlock | Atom::Function(_) => {}
        Atom::Enabled(transition) => operands.push((graph.places as Vertex + transition.0, 1)),
        Atom::AtMostZero(sum) => {
            for (counter, &coefficient) in &sum.terms {
                let first_edge = graph.edges.len();
                let target = graph.add_counter(counter);
                // Each counted token stands alone in the sum, so terms may trade places. But
                // `p[x[a]]` and `p[x[b]]` count a token once or twice, as one `x` in it is permuted.
                if let Rigidity::Parts(net) = rigidity {
                    graph.fix_tokens(net, first_edge + 1);
                }
                operands.push((target, coefficient.into()));
            }
        }
        Atom::Covers(marking) | Atom::Equals(marking) => {
            let first_edge = graph.edges.len();
            for (token, count) in marking.iter() {
                operands.push((graph.add_token(Role::Condition, token, count), 1));
            }
            if let Rigidity::Parts(net) = rigidity {
                graph.fix_tokens(net, first_edge);
            }
        }
    }
    operands
}
