//! A formula for each process keeps no symmetry as a whole. But an automorphism that fixes the initial
//! marking maps one of its parts to another with the same verdict, so one part of each orbit is enough.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fair::Constraints;
use super::search::search;
use crate::base::{Error, Result, Resumable};
use crate::check::outcome::{Outcome, Verdict};
use crate::check::preserve::{engine_preserving, with_edge_permutations};
use crate::check::procedure::{Ending, Procedure, Task};
use crate::check::sharing::batches;
use crate::logic::{Condition, Formula, Paths, Question, Renaming};
use crate::net::Eos;
use crate::search::Options;
use crate::symmetry::{Symmetry, TransitionAction};

/// An orbit is followed for so many images for each part, since it may pass through formulas that are
/// none.
const IMAGES_PER_PART: usize = 20;

/// Each part gets a copy of what the formula says of all, such as its assumptions. A formula stays whole if
/// those copies would have more operators and atoms than this.
const MOST_COPIED: u64 = 100_000;

/// Decides a conjunction or a disjunction by one part of each orbit.
pub(in crate::check) struct SymmetricParts;

impl Procedure for SymmetricParts {
    fn name(&self) -> &'static str {
        "one part of each orbit"
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move {
            Ok(match split(task.eos, task.questions[0], task.options)? {
                Some(split) => Ending::Outcomes(vec![split.decide(task).await?]),
                None => Ending::Declined("no two parts of the formula are symmetric"),
            })
        })
    }
}

struct Split {
    /// One part of each orbit.
    parts: Vec<Question>,
    /// The number of parts in all orbits.
    total: usize,
    /// The verdict of a part that decides the whole.
    decisive: Verdict,
}

impl Split {
    async fn decide(&self, task: Task<'_>) -> Result<Outcome> {
        let Self { parts, total, decisive } = self;
        let (counts_of_parts, listener) = (Some((parts.len(), *total)), task.listener);
        let tell_if_decisive = |_, outcome: Outcome| {
            if outcome.verdict == *decisive {
                listener(0, Outcome { parts: counts_of_parts, ..outcome });
            }
        };
        // A decisive part settles the whole. Without one, a part that is unknown leaves it unknown.
        let precedence =
            |part: &Outcome| (part.verdict != *decisive, part.verdict != Verdict::Unknown);
        let mut outcomes = Vec::new();
        for batch in batches(task.eos, &Vec::from_iter(parts), task.options)? {
            let questions = &Vec::from_iter(batch.iter().map(|&at| &parts[at]));
            let task = Task { questions, listener: &tell_if_decisive, ..task };
            outcomes
                .extend(search(task, Some(*decisive)).await?.into_iter().min_by_key(precedence));
            if outcomes.last().is_some_and(|last| last.verdict == *decisive) {
                break;
            }
        }
        let states = outcomes.iter().map(|part| part.counts.states).sum();
        let edges = outcomes.iter().map(|part| part.counts.edges).sum();
        let whole = outcomes.into_iter().min_by_key(precedence);
        let mut whole = whole.ok_or_else(|| Error::Unsound("a formula has no parts".into()))?;
        (whole.counts.states, whole.counts.edges) = (states, edges);
        Ok(Outcome { parts: counts_of_parts, ..whole })
    }
}

/// The parts of a conjunction, or with `all` false of a disjunction. `always` distributes over the
/// one, and `eventually` over the other.
fn parts(formula: &Formula, all: bool) -> Vec<Formula> {
    let paths_fit =
        |paths| matches!((paths, all), (Paths::All | Paths::This, true) | (Paths::Some, false));
    let distributed = |[left, right]: &[Formula; 2], operator: &dyn Fn(_) -> Formula| {
        let inner = parts(right, all);
        if left.size() * inner.len() as u64 > MOST_COPIED.max(right.size()) {
            return vec![formula.clone()];
        }
        inner.into_iter().map(|part| operator(Arc::new([left.clone(), part]))).collect()
    };
    match formula {
        Formula::And(operands) if all => {
            operands.iter().flat_map(|part| parts(part, all)).collect()
        }
        Formula::Or(operands) if !all => {
            operands.iter().flat_map(|part| parts(part, all)).collect()
        }
        Formula::Release(paths, both) if all && paths_fit(*paths) => {
            distributed(both, &|operands| Formula::Release(*paths, operands))
        }
        Formula::Until(paths, both) if !all && paths_fit(*paths) => {
            distributed(both, &|operands| Formula::Until(*paths, operands))
        }
        _ => vec![formula.clone()],
    }
}

/// `None` if no two parts are symmetric.
fn split(eos: &Eos, question: &Question, options: &Options) -> Result<Option<Split>> {
    if options.symmetry == Symmetry::Off {
        return Ok(None);
    }
    let (mut assumptions, mut decisive) = (Vec::new(), Verdict::Fails);
    let all_parts = match question {
        Question::Ctl(formula) => match parts(formula, true) {
            whole if whole.len() == 1 => {
                decisive = Verdict::Holds;
                parts(formula, false)
            }
            several => several,
        },
        Question::Ltl(formula, _) => {
            let rest;
            (rest, assumptions) = formula.negated().without_recurrences();
            parts(&rest.negated(), true)
        }
        _ => return Ok(None),
    };
    let total = all_parts.len();
    if total < 2 {
        return Ok(None);
    }
    let assumptions = Constraints::new(eos, assumptions, None);
    let chosen = one_of_each_orbit(eos, all_parts, &assumptions, options)?;
    let assumed = assumptions.conditions.iter().map(Condition::size).sum::<u64>();
    if chosen.len() == total || assumed * (chosen.len() as u64 - 1) > MOST_COPIED {
        return Ok(None);
    }
    let ask = |part: Formula| match question {
        Question::Ltl(_, fairness) => {
            let violated = |assumed: &Condition| Formula::recurring(assumed.clone()).negated();
            let excuses = assumptions.conditions.iter().map(violated);
            Question::Ltl(Formula::combine(false, excuses.chain([part])), *fairness)
        }
        _ => Question::Ctl(part),
    };
    Ok(Some(Split { parts: chosen.into_iter().map(ask).collect(), total, decisive }))
}

/// The orbits are those of the automorphisms that fix the initial marking and keep the assumptions.
fn one_of_each_orbit(
    eos: &Eos,
    parts: Vec<Formula>,
    assumptions: &Constraints,
    options: &Options,
) -> Result<Vec<Formula>> {
    let names_transitions =
        parts.iter().flat_map(Formula::conditions).any(Condition::names_transitions);
    let action = TransitionAction::new(eos);
    let fixing = Options { symmetry: Symmetry::Initial, ..with_edge_permutations(options) };
    let engine = engine_preserving(eos, &fixing, &|graph, rigidity| {
        assumptions.draw(graph, rigidity);
        if names_transitions {
            action.draw(graph);
        }
    })?;
    let with_transitions =
        |places| (places, if names_transitions { action.images(places) } else { Vec::new() });
    let generators = Vec::from_iter(engine.group().generators().iter().map(with_transitions));
    let most_images = IMAGES_PER_PART * parts.len();
    let (mut seen, mut chosen) = (FxHashSet::default(), Vec::new());
    for part in parts {
        if !seen.insert(part.clone()) {
            continue;
        }
        chosen.push(part.clone());
        let mut open = vec![part];
        while seen.len() < most_images
            && let Some(next) = open.pop()
        {
            engine.budget().check()?;
            let images = generators
                .iter()
                .map(|(places, transitions)| next.renamed(Renaming { places, transitions }));
            open.extend(images.filter(|image| seen.insert(image.clone())));
        }
    }
    Ok(chosen)
}
