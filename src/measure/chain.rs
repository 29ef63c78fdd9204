//! The lumped Markov chain. A search finds the classes, and then each class's modes are weighed.
//!
//! An automorphism that keeps the rates maps the modes of a marking to those of its image, rate for
//! rate. So all markings of a class have the same total rate into each other class, and any one of them
//! can stand for it.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Measure;
use super::markov::{Clock, Rates};
use super::meter::Meter;
use super::question::Alike;
use super::reading::Readings;
use crate::base::{Error, Result, Stop, in_parallel};
use crate::canon::Canon;
use crate::check::Tests;
use crate::fire::{Firing, Rated, Wide};
use crate::logic::Condition;
use crate::net::{Eos, Marking};
use crate::search::{
    ClassReader, Counts, Engine, Finding, Job, Options, Space, StateId, StateView, ThreadVisitor,
    Visitor,
};
use crate::state::{Item, TokenId, Tokens};
use crate::symmetry::Symmetry;

/// In an unbounded system, the search for the states before a goal is given up after so many.
const MOST_BEFORE_GOAL: usize = 1_000_000;

/// A system's continuous-time Markov chain, lumped by the automorphisms that keep the rates, the servers
/// and some measures. State 0 is the initial class.
///
/// ```
/// use eosym::{Chain, Eos, Measure, Options};
///
/// let eos = Eos::load("specs/production.eos")?;
/// let lifetime = Measure::parse(&eos, "time(deadlock)")?;
/// let chain = Chain::new(&eos, &[lifetime], &Options::default())?;
/// assert_eq!((chain.counts().states, chain.value(0)?.round()), (295, 2097.0));
/// # Ok::<(), eosym::Error>(())
/// ```
pub struct Chain {
    pub(super) rates: Rates,
    /// Each measure with what it reads off each state.
    pub(crate) measures: Vec<(Measure, Readings)>,
    pub(crate) dead: Vec<StateId>,
    counts: Counts,
    group_order: BigUint,
    notes: Vec<String>,
    pub(super) clock: Clock,
}

impl Chain {
    /// Builds the chain. A limit that ends the search is an [`Error::Stopped`], since a part of a chain
    /// tells no value.
    pub fn new(eos: &Eos, measures: &[Measure], options: &Options) -> Result<Self> {
        Self::build(eos, measures, options, |_| Ok(()))
    }

    /// The same, with the least marking of each state.
    pub fn with_markings(
        eos: &Eos,
        measures: &[Measure],
        options: &Options,
    ) -> Result<(Self, Vec<Marking>)> {
        let mut markings = Vec::new();
        let chain = Self::build(eos, measures, options, |space| {
            let mut reader = space.reader();
            space.ids().into_iter().try_for_each(|id| {
                space
                    .engine
                    .least(reader.marking(id))
                    .map(|least| markings.push(Marking::of_term(&least)))
            })
        })?;
        Ok((chain, markings))
    }

    fn build(
        eos: &Eos,
        measures: &[Measure],
        options: &Options,
        look: impl FnOnce(&Space) -> Result<()>,
    ) -> Result<Self> {
        let plain = plain_engine(eos, options)?;
        let mut options = options.clone();
        options.limits.timeout = plain.budget().time_left();
        let engine = lumping_engine(eos, measures, options.clone())?;
        let (space, ends_at_goal) = search(eos, &engine, measures)?;
        space.counts().stopped.map_or(Ok(()), Err)?;
        look(&space)?;

        let clock = Clock::new(engine.budget().clone(), options.progress.clone());
        clock.tell(|| "weighing the modes".into());
        let rewards = Vec::from_iter(measures.iter().map(|measure| measure.reward().by_factor()));
        let step = space.len().div_ceil(engine.threads()).max(2000);
        let ranges = (0..space.len()).step_by(step).map(|from| from..space.len().min(from + step));
        let parts = in_parallel(ranges.map(|range| (range, space.reader())), |(range, reader)| {
            Weigher::new(&plain, reader, &rewards, ends_at_goal)?.weigh(range)
        });
        let mut chain = Self {
            rates: Rates::default(),
            measures: measures
                .iter()
                .map(|measure| (measure.clone(), Readings::default()))
                .collect(),
            dead: Vec::new(),
            counts: space.counts().clone(),
            group_order: engine.group().order().clone(),
            notes: engine.notes().to_vec(),
            clock,
        };
        for part in parts {
            let Weighed { rates, readings, dead } = part?;
            chain.dead.extend(dead);
            chain.rates.append(rates);
            chain.measures.iter_mut().zip(readings).for_each(|(all, more)| all.1.append(more));
        }
        if ends_at_goal {
            let note =
                "the system is unbounded, so the chain ends where the measures' condition holds";
            chain.notes.push(note.into());
        }
        Ok(chain)
    }

    /// The figures of the search.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The order of the group that lumps the chain.
    pub fn group_order(&self) -> &BigUint {
        &self.group_order
    }

    /// As [`Engine::notes`].
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The other states that a state leads to, ascending, each with the total rate. A rate that is beyond
    /// `f64` is given as 0 or as infinite, though the chain has it in full.
    pub fn rates_from(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        self.wide_rates_from(state).map(|(to, rate)| (to, rate.to_f64()))
    }

    pub(crate) fn wide_rates_from(&self, state: usize) -> impl Iterator<Item = (usize, Wide)> {
        (state..self.rates.len()).take(1).flat_map(|state| self.rates.row(state))
    }
}

/// An engine whose modes can be weighed.
pub(super) fn plain_engine(eos: &Eos, options: &Options) -> Result<Engine> {
    if options.symmetry == Symmetry::Partial {
        return Err(Symmetry::misplaced_partial());
    }
    if let Some(cause) = &eos.unread_timing {
        return Err(Error::Unsupported(format!(
            "{cause}; only exponential delays with constant rates can be measured or simulated"
        )));
    }
    let (symmetry, canon, progress) = (Symmetry::Off, Canon::Auto, Arc::default());
    let engine = Engine::new(
        eos,
        &Options { symmetry, canon, progress, custom: None, subgroup: None, ..options.clone() },
    )?;
    engine.behaviour.require_rates()?;
    Ok(engine)
}

/// The engine that finds the chain's states. It lacks the events of rate 0, since what only they lead to is
/// no part of the chain, and may be infinite. Conditions still see them, so the group must keep them.
fn lumping_engine(eos: &Eos, measures: &[Measure], mut options: Options) -> Result<Engine> {
    // Every successor is made, so that the layout has room for each one that is weighed.
    if options.firing == Firing::Symbolic {
        options.firing = Firing::All;
    }
    if options.canon == Canon::Descent {
        options.canon = Canon::Auto;
    }
    let (absent, present): (Vec<_>, Vec<_>) = eos.events().partition(|&id| eos.has_rate_zero(id));
    let mut timed = eos.clone();
    timed.events = present.iter().map(|&id| eos.event(id).clone()).collect();
    let only_seems_token_wise =
        |net| timed.joining_event(net).is_none() && eos.joining_event(net).is_some();
    if options.symmetry == Symmetry::Tokens && eos.nets().any(only_seems_token_wise) {
        options.symmetry = Symmetry::Net;
    }
    let engine = Engine::preserving(&timed, &options, &|graph, rigidity| {
        graph.add_rates(eos);
        absent.iter().for_each(|&id| graph.add_firing(eos, eos.event(id)));
        measures.iter().for_each(|measure| measure.draw(graph, rigidity));
    })?;
    engine.require_exact("a Markov chain")?;
    Ok(engine)
}

/// The whole space. If that is infinite, and all measures ask about one goal, the part before the goal
/// may still be finite. The second value tells that it is only that part.
fn search<'e>(eos: &Eos, engine: &'e Engine, measures: &[Measure]) -> Result<(Space<'e>, bool)> {
    let whole = engine.explore()?;
    let goal = measures.first().and_then(Measure::goal);
    let goal = goal.filter(|&goal| measures.iter().all(|measure| measure.goal() == Some(goal)));
    let Some(goal) = goal.filter(|_| whole.counts().stopped == Some(Stop::Unbounded)) else {
        return Ok((whole, false));
    };
    // The engine lacks the events of rate 0, so it would misjudge a goal that asks what is enabled.
    if goal.reads_enabling() && engine.eos().events.len() < eos.events.len() {
        return Ok((whole, false));
    }
    let job =
        Job { visitor: Some(&Frontier(goal)), persist_until: MOST_BEFORE_GOAL, ..Job::default() };
    Ok((engine.search(&job)?, true))
}

/// Leaves the states that meet a goal unexpanded.
struct Frontier<'f>(&'f Condition);

impl Visitor for Frontier<'_> {
    fn thread_visitor<'i>(&'i self, engine: &'i Engine) -> Result<Box<dyn ThreadVisitor + 'i>> {
        Ok(Box::new(FrontierTest(Tests::new(engine.eos(), [self.0]))))
    }
}

struct FrontierTest<'f>(Tests<'f>);

impl ThreadVisitor for FrontierTest<'_> {
    fn inspect(&mut self, view: &mut StateView) -> Result<Finding> {
        self.0.forget();
        Ok(match self.0.truth(0, view)? {
            Some(true) => Finding::Leaf,
            Some(false) => Finding::Label(0),
            None => Finding::Unsure,
        })
    }
}

/// The numbers that net-tokens have in another table.
#[derive(Default)]
struct Translation(FxHashMap<u64, TokenId>);

impl Translation {
    /// Each net-token becomes the least of its token-wise images in `to`.
    fn of(&mut self, item: Item, from: &mut Tokens, to: &mut Tokens) -> Result<Item> {
        let Some(net) = from.type_of(item.place) else { return Ok(item) };
        if let Some(&token) = self.0.get(&item.element()) {
            return Ok(Item { token, ..item });
        }
        let least = to.group().tokens.least_marking(net, &from.marking(net, item.token))?;
        let inside = to.items(&least)?;
        let token = to.intern(net, &inside)?;
        self.0.insert(item.element(), token);
        Ok(Item { token, ..item })
    }
}

/// The rows of some classes, each meter's readings, and the classes that enable nothing.
struct Weighed {
    rates: Rates,
    readings: Vec<Readings>,
    dead: Vec<StateId>,
}

/// One thread's way from stored classes to rows of the chain.
struct Weigher<'w> {
    reader: ClassReader<'w>,
    rated: Rated<'w>,
    meters: Vec<Meter<'w>>,
    ends_at_goal: bool,
    to_plain: Translation,
    to_stored: Translation,
}

impl<'w> Weigher<'w> {
    fn new(
        plain: &'w Engine,
        reader: ClassReader<'w>,
        rewards: &'w [Vec<Alike>],
        ends_at_goal: bool,
    ) -> Result<Self> {
        let meters = rewards.iter().map(|reward| Meter::new(plain.eos(), reward)).collect();
        let (rated, (to_plain, to_stored)) = (Rated::new(plain.successors()?), Default::default());
        Ok(Self { reader, rated, meters, ends_at_goal, to_plain, to_stored })
    }

    fn weigh(self, classes: Range<usize>) -> Result<Weighed> {
        let Self { mut reader, mut rated, mut meters, ends_at_goal, mut to_plain, mut to_stored } =
            self;
        let (mut rates, mut readings) = (Rates::default(), vec![Readings::default(); meters.len()]);
        let mut plain = rated.packer().tokens.clone();
        let (mut items, mut row, mut dead) = (Vec::new(), Vec::new(), Vec::new());
        for class in classes {
            plain.group().budget().check()?;
            let mut open = reader.open(StateId::new(class), &mut items)?;
            for item in &mut items {
                *item = to_plain.of(*item, open.tokens(), &mut plain)?;
            }
            rated.expand(&items)?;
            if let (_, _, []) = rated.expanded() {
                dead.push(StateId::new(class));
            }
            for (meter, readings) in meters.iter_mut().zip(&mut readings) {
                readings.push(meter.read(&mut rated)?);
            }
            if ends_at_goal && readings[0].get(rates.len()).is_met() {
                rates.push_row(&mut row);
                continue;
            }
            for mode in rated.modes() {
                items.clear();
                for &item in mode.taken.iter().chain(mode.made) {
                    items.push(to_stored.of(item, &mut plain, open.tokens())?);
                }
                let (taken, made) = items.split_at(mode.taken.len());
                match open.class_after(taken, made)? {
                    Some(target) if target.index() == class => {}
                    Some(target) => row.push((target.0, mode.rate)),
                    // The search ends too soon if the goal asks whether an event of rate 0 is enabled.
                    None if ends_at_goal => return Err(Stop::Unbounded.into()),
                    None => {
                        let cause = "a mode leads to a class that the search never found";
                        return Err(Error::Unsound(cause.into()));
                    }
                }
            }
            rates.push_row(&mut row);
        }
        Ok(Weighed { rates, readings, dead })
    }
}
