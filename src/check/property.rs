//! A property, and the search that decides it.

use num_bigint::BigUint;

use super::kripke::{Evidence, Kripke};
use super::{Condition, Formula, ctl, ltl};
use crate::base::{Error, Result, Stop};
use crate::canon::Canon;
use crate::net::Eos;
use crate::search::{Counts, Engine, Goal, Job, Options, Space, Trace};
use crate::state::Packer;

/// The classes of an infinite space in which a temporal formula is looked at, unless the caller
/// sets a limit on states.
const PREFIX: usize = 10_000;

#[derive(Clone, Debug)]
pub(crate) enum Question {
    Invariant(Condition),
    Reach(Condition),
    Ctl(Formula),
    Ltl(Formula),
}

/// A question about one system.
#[derive(Clone, Debug)]
pub struct Property {
    pub(crate) question: Question,
    /// Where its text may not mean what its writer thinks.
    pub(crate) notes: Vec<String>,
}

impl Property {
    /// No reachable marking is dead.
    pub fn deadlock_free() -> Self {
        Self { question: Question::Invariant(Condition::DEADLOCK.negated()), notes: Vec::new() }
    }
}

/// The answer to a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds.
    Holds,
    /// It fails.
    Fails,
    /// A limit came first. [`Counts::stopped`] says which.
    Unknown,
}

/// A verdict with its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// A witness or a counterexample, where one run can be that. If it could not be made within the
    /// limits, a note says so.
    pub trace: Option<Trace>,
    /// The figures of the search, as far as it went.
    pub counts: Counts,
    /// Whether the search built the whole space, and did not end at an answer or a limit.
    pub complete: bool,
    /// The order of the subgroup that preserves the property's conditions.
    pub group_order: BigUint,
    /// The object nets whose tokens were still permuted on their own, with those groups' orders.
    pub token_wise: Vec<(String, BigUint)>,
    /// Warnings about the text of the property, and [`Engine::notes`].
    pub notes: Vec<String>,
}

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
    let conditions = match &property.question {
        Question::Invariant(condition) | Question::Reach(condition) => vec![condition],
        Question::Ctl(formula) | Question::Ltl(formula) => formula.conditions(),
    };
    let engine = Engine::preserving(eos, &options, &|graph, rigidity| {
        conditions.iter().for_each(|condition| condition.draw(graph, rigidity));
    })?;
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
    let group = engine.group();
    let token_wise = eos.nets().filter_map(|net| {
        Some((eos.net_label(net).to_string(), group.tokens.group(net)?.order.clone()))
    });
    notes.extend_from_slice(engine.notes());
    let complete = space.counts().stopped.is_none() && space.found.is_none();
    let (group_order, token_wise) = (group.order().clone(), token_wise.collect());
    Ok(Outcome { verdict, trace, counts, complete, group_order, token_wise, notes })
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
    let (engine, trace) = (space.engine, space.lift_run(&evidence.stem, &evidence.cycle)?);
    if let Question::Invariant(condition) | Question::Reach(condition) = question {
        let last = engine.eos().trusted_term(trace.last());
        let mut packer = Packer::new(engine.group(), &last)?;
        let met = packer.with_room(|packer| {
            let mut state = vec![0; packer.layout.words];
            packer.pack(&last, &mut state)?;
            Ok(condition.test(engine.eos())(packer, &state)?)
        })?;
        let is_dead = met.if_dead != met.if_live && engine.is_dead(&last)?;
        if met.given(is_dead) != matches!(question, Question::Reach(_)) {
            return Err(Error::Unsound(
                "the replayed trace does not end as the search said".into(),
            ));
        }
    }
    Ok(trace)
}

fn with_negations<'f>(formula: &'f Formula, negation: &'f Formula) -> Vec<&'f Condition> {
    let mut conditions = [formula.conditions(), negation.conditions()].concat();
    conditions.sort_unstable();
    conditions.dedup();
    conditions
}
