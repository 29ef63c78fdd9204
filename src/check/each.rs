//! A property of each net-token, as a property of the system in which one token is marked.
//! `net/followed.rs` builds that.
//!
//! That system is checked once for each class of ways to mark a token of the initial marking, and once
//! for all the tokens that are made later.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::answers::NOBODY;
use super::outcome::{Outcome, Verdict, only};
use super::preserve::{engine_preserving, with_edge_permutations};
use super::procedure::{Ending, Procedure, Task, work_of_an_engine};
use super::safety::SafetySearch;
use super::temporal::TemporalSearch;
use crate::base::{Error, Result, Resumable};
use crate::logic::{Atom, Condition, Each, Formula, Paths, Question};
use crate::net::{Birth, Counter, Eos, Followed, Linear, Marking};
use crate::search::Options;
use crate::term::Bag;

/// It has the search that decides an invariant of a marked system.
pub(super) struct EachToken(pub SafetySearch);

impl Procedure for EachToken {
    fn name(&self) -> &'static str {
        match self.0 {
            SafetySearch::Plain => "one marked token of each kind",
            _ => "one marked token of each kind, with stubborn sets",
        }
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move {
            let Question::Each(each) = task.questions[0] else {
                return Ok(Ending::Declined("the question follows no token"));
            };
            require_support(task)?;
            match search_until_failure(task, each, self.0).await? {
                Ending::Outcomes(all) => Ok(Ending::Outcomes(vec![combined(task.eos, each, all)])),
                open => Ok(open),
            }
        })
    }
}

fn require_support(task: Task) -> Result<()> {
    let rules = task.options.rules.for_system(task.eos)?;
    if !rules.is_determined_by_arcs() {
        return Err(Error::Unsupported(format!(
            "`each` needs a rule that is known to follow the arcs alone, and {} is not",
            rules.name()
        )));
    } else if task.options.subgroup.is_some() {
        return Err(Error::Unsupported("`each` cannot use a supplied subgroup".into()));
    }
    Ok(())
}

/// One outcome for all choices of the marked token.
fn combined(eos: &Eos, each: &Each, outcomes: Vec<Outcome>) -> Outcome {
    let states = outcomes.iter().map(|outcome| outcome.counts.states).sum();
    let edges = outcomes.iter().map(|outcome| outcome.counts.edges).sum();
    let precedence = |outcome: &Outcome| match outcome.verdict {
        Verdict::Fails => 0,
        Verdict::Unknown => 1,
        Verdict::Holds => 2,
    };
    let Some(mut outcome) = outcomes.into_iter().min_by_key(precedence) else {
        let note = format!("no token of `{}` ever exists", eos.net_label(each.net));
        return Outcome {
            verdict: Verdict::Holds,
            complete: true,
            notes: vec![note],
            ..Outcome::not_begun()
        };
    };
    (outcome.counts.states, outcome.counts.edges) = (states, edges);
    outcome
}

/// The outcome for each choice of the marked token, up to the first for which the property fails.
async fn search_until_failure(task: Task<'_>, each: &Each, safety: SafetySearch) -> Result<Ending> {
    let mut outcomes = Vec::new();
    for birth in [Birth::Initial, Birth::Later] {
        if birth == Birth::Later && !task.eos.creates(each.net) {
            break;
        }
        // The marked system and its classes of starts cost about as much as an engine.
        task.meter.pay_in_advance(work_of_an_engine(task.eos)).await;
        let mut followed = Followed::new(task.eos, each.net, &each.variable, birth)?;
        let question = about_marked_token(&each.question, &followed)?;
        let starts = match birth {
            Birth::Initial => one_start_of_each_class(&followed, &question, task.options)?,
            Birth::Later => vec![followed.eos.initial().clone()],
        };
        for start in starts {
            followed.eos.initial = start;
            let outcome = match search(task, &followed.eos, &question, safety).await? {
                Ending::Outcomes(outcomes) => only(outcomes)?,
                open => return Ok(open),
            };
            let has_failed = outcome.verdict == Verdict::Fails;
            outcomes.push(in_given_system(outcome, &followed)?);
            if has_failed {
                return Ok(Ending::Outcomes(outcomes));
            }
        }
    }
    Ok(Ending::Outcomes(outcomes))
}

async fn search(
    task: Task<'_>,
    eos: &Eos,
    question: &Question,
    safety: SafetySearch,
) -> Result<Ending> {
    // A fallback would be given the question about the unmarked system, so none is started.
    let (questions, fallbacks) = (&[question], &RefCell::default());
    let task = Task { eos, questions, listener: NOBODY, race: None, fallbacks, ..task };
    match question {
        Question::Ltl(..) => TemporalSearch.decide(task).await,
        _ => safety.decide(task).await,
    }
}

/// The question in the places and transitions of the system with the marker.
fn about_marked_token(question: &Question, followed: &Followed) -> Result<Question> {
    // The closures that map atoms cannot fail, so an overflow is kept here until they are done.
    let overflow = RefCell::new(Ok(()));
    let translated = |condition: &Condition| {
        condition.with_atoms(&|atom| match atom.renamed_places(&followed.numbers) {
            Atom::Enabled(id) => {
                Condition::combine(false, [id, followed.copy_of(id)].map(Condition::enabled))
            }
            // A marking is the same whichever of its tokens has the marker.
            Atom::Equals(marking) => {
                let marked = followed.with_marker(&marking).unwrap_or_else(|stop| {
                    *overflow.borrow_mut() = Err(stop);
                    Vec::new()
                });
                Condition::combine(
                    false,
                    marked.into_iter().chain([marking]).map(Condition::equals),
                )
            }
            atom => Condition::Is(atom, true),
        })
    };
    // It is `None` if the token is there from the start.
    let is_born = followed.unborn.map(|place| {
        let unborn = Counter::new(followed.eos.token(place, Bag::new()));
        Condition::at_most_zero(Linear::counter(unborn))
    });
    let question = match (question, is_born) {
        (Question::Invariant(condition), None) => Question::Invariant(translated(condition)),
        (Question::Invariant(condition), Some(is_born)) => {
            let unborn_or_holds = [is_born.negated(), translated(condition)];
            Question::Invariant(Condition::combine(false, unborn_or_holds))
        }
        (Question::Ltl(formula, fairness), None) => {
            Question::Ltl(formula.with_conditions(&translated), *fairness)
        }
        (Question::Ltl(formula, fairness), Some(is_born)) => {
            Question::Ltl(from_birth_on(&formula.with_conditions(&translated), is_born), *fairness)
        }
        _ => return Err(Error::Unsupported("`each` goes before `invariant` or `ltl`".into())),
    };
    overflow.into_inner()?;
    Ok(question)
}

/// That a formula holds from the first marking in which the token is born, if there is one. That is
/// `not (unborn U (born and not formula))`.
fn from_birth_on(formula: &Formula, is_born: Condition) -> Formula {
    let is_born = Formula::State(is_born);
    let fails_at_birth = Formula::combine(true, [is_born.clone(), formula.negated()]);
    Formula::Until(Paths::This, Arc::new([is_born.negated(), fails_at_birth])).negated()
}

/// The initial marking with one of its tokens marked, in each way that the question can tell from the others.
fn one_start_of_each_class(
    followed: &Followed,
    question: &Question,
    options: &Options,
) -> Result<Vec<Marking>> {
    let starts = followed.with_marker(&followed.eos.initial_term())?;
    let mut starts = Vec::from_iter(starts.iter().map(Marking::of_term));
    if starts.len() > 1 {
        let engine = engine_preserving(
            &followed.eos,
            &with_edge_permutations(options),
            &|graph, rigidity| question.draw(graph, rigidity),
        )?;
        let mut classes = FxHashSet::default();
        for start in std::mem::take(&mut starts) {
            engine.budget().check()?;
            if classes.insert(engine.strategy().canonize(&start)?) {
                starts.push(start);
            }
        }
    }
    Ok(starts)
}

/// The outcome with the places and events of the system that has no marker.
fn in_given_system(mut outcome: Outcome, followed: &Followed) -> Result<Outcome> {
    let (eos, numbers) = (&followed.eos, followed.numbers.inverse());
    for generator in &mut outcome.generators {
        *generator = generator.conjugate(|place| numbers.image(place));
    }
    // A generator that moves an added place means nothing in the given system. Those places now come last.
    let given_places = eos.places().len() - 1 - usize::from(followed.unborn.is_some());
    outcome
        .generators
        .retain(|generator| generator.support().all(|place| place.index() < given_places));
    let Some(trace) = &mut outcome.trace else { return Ok(outcome) };
    for marking in trace.markings() {
        let token = followed.marked_token(&eos.trusted_term(marking));
        outcome.followed.push(token.map(|token| followed.original(&token)).transpose()?);
    }
    let mut markings = vec![&mut trace.initial];
    for mode in &mut trace.steps {
        mode.event = mode.event.map(|event| followed.origins[event.index()]);
        markings.extend([&mut mode.lambda, &mut mode.rho, &mut mode.successor]);
    }
    for marking in markings {
        *marking = followed.original(&eos.trusted_term(marking))?;
    }
    Ok(outcome)
}
