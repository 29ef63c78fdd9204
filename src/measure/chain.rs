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
use crate::base::{Error, Result, Stop, in_parallel};
use crate::canon::Canon;
use crate::check::{Condition, Tests};
use crate::fire::{Firing, Rated};
use crate::net::{Eos, Marking};
use crate::search::{
    ClassReader, Counts, Engine, Finding, Inquiry, Inspector, Job, Options, Sight, Space, StateId,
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
    pub(crate) measures: Vec<(Measure, Vec<f64>)>,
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
        // Every successor is made, so that the layout has room for each one that is weighed.
        let firing = if options.firing == Firing::Symbolic { Firing::All } else { options.firing };
        let canon = if options.canon == Canon::Descent { Canon::Auto } else { options.canon };
        let mut options = Options { firing, canon, ..options.clone() };
        options.limits.timeout = plain.budget().time_left();
        let engine = Engine::preserving(eos, &options, &|graph, rigidity| {
            graph.add_rates(eos);
            measures.iter().for_each(|measure| measure.draw(graph, rigidity));
        })?;
        engine.require_exact("a Markov chain")?;
        let (space, ends_at_goal) = search(&engine, measures)?;
        space.counts().stopped.map_or(Ok(()), Err)?;
        look(&space)?;

        let clock = Clock::new(engine.budget().clone(), options.progress.clone());
        clock.tell(|| "weighing the modes".into());
        let rewards = Vec::from_iter(measures.iter().map(|own| own.reward().by_factor()));
        let step = space.len().div_ceil(engine.threads()).max(2000);
        let ranges = (0..space.len()).step_by(step).map(|from| from..space.len().min(from + step));
        let parts = in_parallel(ranges.map(|range| (range, space.reader())), |(range, reader)| {
            Weigher::new(&plain, reader, &rewards, ends_at_goal)?.weigh(range)
        });
        let mut chain = Self {
            rates: Rates::default(),
            measures: measures.iter().map(|own| (own.clone(), Vec::new())).collect(),
            dead: space.dead().to_vec(),
            counts: space.counts().clone(),
            group_order: engine.group().order().clone(),
            notes: engine.notes().to_vec(),
            clock,
        };
        for part in parts {
            let (rates, readings) = part?;
            chain.rates.append(rates);
            chain.measures.iter_mut().zip(readings).for_each(|(all, more)| all.1.extend(more));
        }
        let note = "the system is unbounded, so the chain ends where the measures' condition holds";
        chain.notes.extend(ends_at_goal.then(|| note.into()));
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

    /// The other states that a state leads to, ascending, each with the total rate.
    pub fn rates_from(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        (state < self.rates.len()).then(|| self.rates.row(state)).into_iter().flatten()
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

/// The whole space. If that is infinite, and all measures ask about one goal, the part before the goal
/// may still be finite. The second value tells that it is only that part.
fn search<'e>(engine: &'e Engine, measures: &[Measure]) -> Result<(Space<'e>, bool)> {
    let whole = engine.explore()?;
    let goal = measures.first().and_then(Measure::goal);
    let goal = goal.filter(|&goal| measures.iter().all(|own| own.goal() == Some(goal)));
    let Some(goal) = goal.filter(|_| whole.counts().stopped == Some(Stop::Unbounded)) else {
        return Ok((whole, false));
    };
    let job =
        Job { inquiry: Some(&Frontier(goal)), persist_until: MOST_BEFORE_GOAL, ..Job::default() };
    Ok((engine.search(&job)?, true))
}

/// Leaves the states that meet a goal unexpanded.
struct Frontier<'f>(&'f Condition);

impl Inquiry for Frontier<'_> {
    fn inspector<'i>(&'i self, engine: &'i Engine) -> Result<Box<dyn Inspector + 'i>> {
        Ok(Box::new(FrontierTest(Tests::new(engine.eos(), [self.0]))))
    }
}

struct FrontierTest<'f>(Tests<'f>);

impl Inspector for FrontierTest<'_> {
    fn inspect(&mut self, sight: &mut Sight) -> Result<Finding> {
        self.0.forget();
        Ok(match self.0.truth(0, sight)? {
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
        let meters = rewards.iter().map(|own| Meter::new(plain.eos(), own)).collect();
        let (rated, (to_plain, to_stored)) = (Rated::new(plain.successors()?), Default::default());
        Ok(Self { reader, rated, meters, ends_at_goal, to_plain, to_stored })
    }

    /// The rows of some classes, and each meter's readings.
    fn weigh(self, classes: Range<usize>) -> Result<(Rates, Vec<Vec<f64>>)> {
        let Self { mut reader, mut rated, mut meters, ends_at_goal, mut to_plain, mut to_stored } =
            self;
        let (mut rates, mut readings) = (Rates::default(), vec![Vec::new(); meters.len()]);
        let (mut plain, mut items, mut row) =
            (rated.packer().tokens.clone(), Vec::new(), Vec::new());
        for class in classes {
            plain.group().budget().check()?;
            let mut open = reader.open(StateId::new(class), &mut items)?;
            for item in &mut items {
                *item = to_plain.of(*item, open.tokens(), &mut plain)?;
            }
            rated.expand(&items)?;
            for (meter, readings) in meters.iter_mut().zip(&mut readings) {
                readings.push(meter.read(&mut rated)?);
            }
            let is_leaf = ends_at_goal && readings[0].last() == Some(&1.0);
            for mode in rated.modes().filter(|_| !is_leaf) {
                items.clear();
                for &item in mode.taken.iter().chain(mode.made) {
                    items.push(to_stored.of(item, &mut plain, open.tokens())?);
                }
                let (taken, made) = items.split_at(mode.taken.len());
                let astray =
                    || Error::Unsound("a mode leads to a class that the search never found".into());
                let target = open.class_after(taken, made)?.ok_or_else(astray)?;
                row.extend((target.index() != class).then_some((target.0, mode.rate)));
            }
            rates.push_row(&mut row);
        }
        Ok((rates, readings))
    }
}
