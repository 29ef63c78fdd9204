//! The lumped Markov chain. A search finds the classes, and then each class's modes are weighed.
//!
//! An automorphism that keeps the rates maps the modes of a marking to those of its image, rate for
//! rate. So all markings of a class have the same total rate into each other class, and any one of them
//! can stand for it.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use super::markov::{Effort, Monitor, Rates};
use super::reading::{Reading, Readings};
use super::visitor::ChainVisitor;
use super::weigh::{Weighed, weigh};
use super::{Measure, Observable, Quantity};
use crate::base::{Error, Meter, Result, Stop, in_parallel};
use crate::canon::Canon;
use crate::check::with_exact_strategy;
use crate::fire::{Firing, Wide};
use crate::logic::Condition;
use crate::net::{Eos, Marking};
use crate::search::{Counts, Engine, Job, Options, Space, StateId, Trace};
use crate::symmetry::{Rigidity, Symmetry};

pub(super) const TIMELESS: &str = "the system can reach a marking from which time never passes again, since only immediate events follow";

/// In an unbounded system, the search for the states before a goal is given up after so many.
const MOST_BEFORE_GOAL: usize = 1_000_000;

/// A system's continuous-time Markov chain, lumped by the automorphisms that keep the rates, the servers
/// and some measures. State 0 is the initial class. The classes in which no time passes are states too:
/// see [`Chain::is_vanishing`].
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
    pub(super) is_vanishing: Vec<bool>,
    pub(crate) measures: Vec<Measure>,
    /// All that the measures read off the states, each once.
    observed: BTreeMap<Observable, Readings>,
    /// Ascending.
    pub(super) dead: Vec<StateId>,
    /// Whether it ends where the measures do, because the system is unbounded.
    is_partial: bool,
    counts: Counts,
    group_order: BigUint,
    notes: Vec<String>,
    pub(super) monitor: Monitor,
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
            for id in space.ids() {
                space.engine.budget().check()?;
                markings.push(Marking::of_term(&space.engine.least(reader.marking(id))?));
            }
            Ok(())
        })?;
        Ok((chain, markings))
    }

    /// Builds the chain, and lets the caller `look` at the space before that is dropped.
    fn build(
        eos: &Eos,
        measures: &[Measure],
        options: &Options,
        look: impl FnOnce(&Space) -> Result<()>,
    ) -> Result<Self> {
        let plain = plain_engine(eos, options)?;
        let mut options = options.clone();
        options.limits.timeout = plain.budget().time_left();
        let observables = observables(measures);
        let engine = lumping_engine(eos, &observables, &options)?;
        let (space, end) = search(&engine, &plain, measures)?;
        space.counts().stopped.map_or(Ok(()), Err)?;
        look(&space)?;

        let monitor =
            Monitor { budget: engine.budget().clone(), progress: options.progress.clone() };
        monitor.tell("weighing the modes".into());
        let end = end.map(Observable::Truth);
        let end = observables.iter().position(|observable| Some(observable) == end.as_ref());
        let step = space.len().div_ceil(engine.threads()).max(2000);
        let ranges = (0..space.len()).step_by(step).map(|from| from..space.len().min(from + step));
        let parts = in_parallel(ranges.map(|range| (range, space.reader())), |(range, reader)| {
            weigh(range, reader, &plain, &observables, end)
        });
        let mut all = Weighed::new(observables.len());
        for part in parts {
            all.append(part?);
        }
        let Weighed { rates, readings, is_vanishing, dead, fault } = all;
        if let Some((class, cause)) = fault {
            return Err(with_run(&space, class, &cause));
        } else if is_vanishing.contains(&true)
            && let Some(trap) = rates.timeless_trap(&is_vanishing, &monitor)?
        {
            return Err(with_run(&space, StateId::new(trap), TIMELESS));
        }
        let mut notes = engine.notes().to_vec();
        if end.is_some() {
            let note =
                "the system is unbounded, so the chain ends where the measures' condition holds";
            notes.push(note.into());
        }
        Ok(Self {
            rates,
            is_vanishing,
            measures: measures.to_vec(),
            observed: observables.into_iter().zip(readings).collect(),
            dead,
            is_partial: end.is_some(),
            counts: space.counts().clone(),
            group_order: engine.group().order().clone(),
            notes,
            monitor,
        })
    }

    /// What the states show of something that one of the measures reads.
    pub(super) fn readings(&self, observable: &Observable) -> &Readings {
        self.observed.get(observable).expect("the chain was built for its measures")
    }

    /// For each state, whether a quantity of one of the measures has seen enough of a run there.
    pub(super) fn ends(&self, quantity: &Quantity) -> Vec<bool> {
        match quantity.end() {
            Some(end) => {
                self.readings(&Observable::Truth(end)).iter().map(Reading::is_met).collect()
            }
            None => vec![false; self.rates.len()],
        }
    }

    /// Whether no time passes in a state, because its modes are immediate. [`Chain::rates_from`] then gives
    /// their weights.
    pub fn is_vanishing(&self, state: usize) -> bool {
        self.is_vanishing.get(state) == Some(&true)
    }

    /// The probability of each state in the long run. One that is below the range of `f64` is given as 0.
    /// Each is within a relative 10⁻⁶, since the method never subtracts, but that takes more time and
    /// memory than a mean does.
    pub fn distribution(&self) -> Result<Vec<f64>> {
        if self.is_partial {
            return Err(Stop::Unbounded.into());
        }
        let meter = Meter::default();
        let shares = self
            .rates
            .distribution(&self.is_vanishing, Effort::unlimited(&self.monitor, &meter))?;
        Ok(shares.into_iter().map(Wide::to_f64).collect())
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
        let row = (state..self.rates.len()).take(1).flat_map(|state| self.rates.row(state));
        row.map(|(to, rate)| (to, rate.to_f64()))
    }
}

/// An engine with no symmetry, which lists every mode so that it can be weighed.
pub(super) fn plain_engine(eos: &Eos, options: &Options) -> Result<Engine> {
    if options.symmetry == Symmetry::Partial {
        return Err(Symmetry::misplaced_partial());
    }
    if let Some(cause) = &eos.unread_timing {
        return Err(Error::Unsupported(format!(
            "{cause}; only exponential delays and immediate transitions can be measured or simulated"
        )));
    }
    let engine = Engine::new(eos, &Options { canon: Canon::Auto, ..options.without_symmetry() })?;
    engine.behaviour.require_rates()?;
    Ok(engine)
}

/// What some measures read off each state, each once.
fn observables(measures: &[Measure]) -> Vec<Observable> {
    let mut distinct = BTreeSet::new();
    for quantity in measures.iter().flat_map(|measure| &measure.quantities) {
        distinct.insert(quantity.subject());
        distinct.extend(quantity.end().map(Observable::Truth));
    }
    distinct.into_iter().collect()
}

/// The engine that finds the chain's states.
fn lumping_engine(eos: &Eos, observables: &[Observable], options: &Options) -> Result<Engine> {
    let mut options = with_exact_strategy(options);
    // Every successor is made, so that the layout has room for each one that is weighed.
    if options.firing == Firing::Symbolic {
        options.firing = Firing::All;
    }
    let engine = Engine::preserving(eos, &options, &|graph, rigidity| {
        graph.add_rates(eos);
        if let Rigidity::Parts(net) = rigidity {
            graph.fix_rates_that_look_into(eos, net);
        }
        observables.iter().for_each(|observable| observable.reward().draw(graph, rigidity));
    })?;
    engine.require_exact("a Markov chain")?;
    Ok(engine)
}

/// The whole space. If that is infinite, and all measures end at one condition, the part before that may
/// still be finite. The condition is then returned too.
fn search<'e>(
    engine: &'e Engine,
    plain: &Engine,
    measures: &[Measure],
) -> Result<(Space<'e>, Option<Condition>)> {
    let may_be_zero = engine.eos().transitions.iter().any(|each| !each.rate.is_always_positive());
    let up_to = |end: Option<&Condition>| {
        let visitor = ChainVisitor { end, plain: may_be_zero.then_some(plain) };
        engine.search(&Job {
            visitor: Some(&visitor),
            visitor_makes_edges: may_be_zero,
            persist_until: if end.is_some() { MOST_BEFORE_GOAL } else { 0 },
            ..Job::default()
        })
    };
    let whole = if may_be_zero { up_to(None)? } else { engine.explore()? };
    let end = measures.first().and_then(Measure::end);
    let is_common = end.is_some() && measures.iter().all(|measure| measure.end() == end);
    if whole.counts().stopped != Some(Stop::Unbounded) || !is_common {
        return Ok((whole, None));
    }
    Ok((up_to(end.as_ref())?, end))
}

/// The error for a class that can be no state of a chain, with a shortest run to it.
fn with_run(space: &Space, class: StateId, cause: &str) -> Error {
    match space.lift(&space.path(class)) {
        Ok(run) => {
            Error::Unsupported(format!("{cause}\n{}", describe_run(space.engine.eos(), &run)))
        }
        Err(error) => error,
    }
}

/// A run as part of an error. Of a long one, only the first and the last steps are shown.
fn describe_run(eos: &Eos, run: &Trace) -> String {
    const AT_EACH_END: usize = 15;
    let mut lines = vec![format!("This run gets there:\n  0  {}", eos.show(&run.initial))];
    for (mode, number) in run.steps.iter().zip(1..) {
        if number <= AT_EACH_END || number + AT_EACH_END > run.steps.len() {
            lines.push(format!(
                "  {number}  {} leads to {}",
                eos.show_firing(mode),
                eos.show(&mode.successor)
            ));
        } else if number == AT_EACH_END + 1 {
            lines.push("  ...".into());
        }
    }
    lines.join("\n")
}
