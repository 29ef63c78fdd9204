//! The search that decides a property.

use super::kripke::{Evidence, Kripke};
use super::partial::check_partially;
use super::{Condition, Formula, Outcome, Property, Question, Verdict, ctl, ltl};
use crate::base::{Error, Result, Stop};
use crate::canon::Canon;
use crate::net::Eos;
use crate::search::{Engine, Goal, Job, Options, Space, Trace};
use crate::state::Packer;
use crate::symmetry::Symmetry;

/// The classes of an infinite space in which a temporal formula is looked at, unless the caller
/// sets a limit on states.
const PREFIX: usize = 10_000;

/// Decides a property on the space condensed by the automorphisms that preserve each of its
/// conditions on markings. That space is bisimilar to the full one, so symmetry changes no verdict.
///
/// ```
/// use eosym::{Eos, Options, Property, Verdict, check};
///
/// let eos = Eos::load("specs/mutex.eos")?;
/// let exclusion = Property::invariant(&eos, "sum(i in 1..N: count(critical(i))) <= 1")?;
/// let outcome = check(&eos, &exclusion, &Options::default())?;
/// assert_eq!((outcome.verdict, outcome.counts.states), (Verdict::Holds, 25));
/// # Ok::<(), eosym::Error>(())
/// ```
pub fn check(eos: &Eos, property: &Property, options: &Options) -> Result<Outcome> {
    let mut options = options.clone();
    let mut notes = property.notes.clone();
    if options.canon == Canon::Descent {
        notes.push("traces need an exact strategy, so `auto` runs instead of `descent`".into());
        options.canon = Canon::Auto;
    }
    if options.symmetry == Symmetry::Partial {
        return check_partially(eos, property, &options);
    }
    let conditions = match &property.question {
        Question::Invariant(condition) | Question::Reach(condition) => vec![condition],
        Question::Ctl(formula) | Question::Ltl(formula) => formula.conditions(),
    };
    let engine = Engine::preserving(eos, &options, &|graph, rigidity| {
        conditions.iter().for_each(|condition| condition.draw(graph, rigidity));
    })?;
    engine.require_exact("a check")?;
    let space = match &property.question {
        Question::Invariant(condition) => seek(&engine, &condition.negated())?,
        Question::Reach(condition) => seek(&engine, condition)?,
        Question::Ctl(_) | Question::Ltl(_) => {
            engine.search(&Job { keep_edges: true, persist_until: PREFIX, ..Job::default() })?
        }
    };
    let mut counts = space.counts().clone();
    let (verdict, evidence) = match decide(&space, &property.question) {
        Ok((holds, evidence)) => (if holds { Verdict::Holds } else { Verdict::Fails }, evidence),
        Err(Error::Stopped(stop)) => {
            counts.stopped = Some(stop);
            (Verdict::Unknown, None)
        }
        Err(error) => return Err(error),
    };
    let trace =
        match evidence.map(|evidence| replay(&space, &property.question, &evidence)).transpose() {
            Err(cause @ (Error::Stopped(_) | Error::Unsupported(_))) => {
                notes.push(format!("the verdict stands, but there is no trace: {cause}"));
                None
            }
            trace => trace?,
        };
    notes.extend_from_slice(engine.notes());
    Ok(Outcome { counts, notes, ..Outcome::of(&space, verdict, trace) })
}

/// Searches until a class meets `goal`.
fn seek<'e>(engine: &'e Engine, goal: &Condition) -> Result<Space<'e>> {
    engine.search(&Job { goal: Some(goal), persist_until: usize::MAX, ..Job::default() })
}

fn decide(space: &Space, question: &Question) -> Result<(bool, Option<Evidence>)> {
    let found = space.found.map(|found| Evidence { stem: space.path(found), cycle: Vec::new() });
    let stopped = space.counts().stopped;
    let is_prefix = matches!(
        stopped,
        Some(Stop::Unbounded | Stop::Overflow | Stop::MaxStates | Stop::MaxDepth)
    );
    let answer = match question {
        Question::Invariant(_) => {
            (found.is_some() || stopped.is_none()).then_some((found.is_none(), found))
        }
        Question::Reach(_) => {
            (found.is_some() || stopped.is_none()).then_some((found.is_some(), found))
        }
        _ if stopped.is_some() && !is_prefix => None,
        Question::Ctl(formula) => {
            ctl::decide(&Kripke::new(space, with_negations(formula, &formula.negated()))?, formula)?
        }
        Question::Ltl(formula) => {
            let negation = formula.negated();
            let run = ltl::find_run(&Kripke::new(space, negation.conditions())?, &negation)?;
            (run.is_some() || stopped.is_none()).then_some((run.is_none(), run))
        }
    };
    answer.ok_or_else(|| {
        stopped
            .map_or(Error::Unsound("a complete search left the property open".into()), Error::from)
    })
}

fn replay(space: &Space, question: &Question, evidence: &Evidence) -> Result<Trace> {
    let trace = space.lift_run(&evidence.stem, &evidence.cycle)?;
    if let Question::Invariant(condition) | Question::Reach(condition) = question
        && ends_in_goal(space.engine, condition, &trace)? != matches!(question, Question::Reach(_))
    {
        return Err(Error::Unsound("the replayed trace does not end as the search said".into()));
    }
    Ok(trace)
}

pub(super) fn ends_in_goal(engine: &Engine, goal: &Condition, trace: &Trace) -> Result<bool> {
    let last = engine.eos().trusted_term(trace.last());
    let met = Packer::new(engine.group(), &last)?.with_room(|packer| {
        let mut state = vec![0; packer.layout.words];
        packer.pack(&last, &mut state)?;
        Ok(goal.test(engine.eos())(packer, &state)?)
    })?;
    Ok(met.given(met.if_dead != met.if_live && engine.is_dead(&last)?))
}

fn with_negations<'f>(formula: &'f Formula, negation: &'f Formula) -> Vec<&'f Condition> {
    let mut conditions = [formula.conditions(), negation.conditions()].concat();
    conditions.sort_unstable();
    conditions.dedup();
    conditions
}
