//! Random runs by the rates. They need no state space, so the system may be unbounded.

use fastrand::Rng;

use super::chain::plain_engine;
use super::meter::Meter;
use super::{Measure, Reward, Summand};
use crate::base::{Error, Result, Stop, lock, mix};
use crate::check::{Condition, Property, Question};
use crate::fire::Rated;
use crate::net::{Eos, EventId, Marking};
use crate::rewrite::Mode;
use crate::search::{Engine, Options, Trace};
use crate::state::Item;

/// Makes seeded random runs of a system. A seed always gives the same run.
///
/// ```
/// use eosym::{Eos, Measure, Options, Simulator};
///
/// let eos = Eos::load("specs/batches.eos")?;
/// let simulator = Simulator::new(&eos, &Options::default())?;
/// assert_eq!(simulator.run(7, 20, None)?.trace.steps.len(), 20);
///
/// let emptied = Measure::parse(&eos, "chance(count(shelf) == 0 within 0.5)")?;
/// let estimate = simulator.estimate(&emptied, 2000, 7)?;
/// assert!(estimate.low < 0.0848 && 0.0848 < estimate.high);
/// # Ok::<(), eosym::Error>(())
/// ```
pub struct Simulator {
    engine: Engine,
}

/// A random run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TimedRun {
    /// The steps.
    pub trace: Trace,
    /// The time of each step.
    pub times: Vec<f64>,
    /// Whether the last marking meets the goal.
    pub has_met_goal: bool,
    /// Whether the last marking is dead.
    pub is_dead: bool,
    /// The limit that cut the run short, if one did.
    pub stopped: Option<Stop>,
}

/// The average of a measure over some runs, with a 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The average.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

/// A marking on its way.
struct Walker<'w> {
    rated: Rated<'w>,
    initial: Vec<Item>,
    state: Vec<Item>,
    time: f64,
    random: Rng,
    /// The tokens that the last step took and made.
    taken: Vec<Item>,
    made: Vec<Item>,
}

impl<'w> Walker<'w> {
    fn new(engine: &'w Engine) -> Result<Self> {
        let mut rated = Rated::new(engine.successors()?);
        let initial = rated.packer().tokens.items(&engine.eos().initial_term())?;
        let (state, taken, made) = Default::default();
        Ok(Self { rated, initial, state, time: 0.0, random: Rng::with_seed(0), taken, made })
    }

    fn start(&mut self, seed: u64) -> Result<()> {
        (self.time, self.random) = (0.0, Rng::with_seed(mix(seed)));
        self.state.clone_from(&self.initial);
        self.rated.expand(&self.state)
    }

    /// Fires one mode, unless there is none by the time `horizon`.
    fn step(&mut self, horizon: f64) -> Result<Option<EventId>> {
        self.rated.packer().tokens.group().budget().check()?;
        self.rated.sort();
        let total: f64 = self.rated.modes().map(|mode| mode.rate).sum();
        let (delay, mut left) =
            (-(1.0 - self.random.f64()).ln() / total, self.random.f64() * total);
        let chosen = self.rated.modes().reduce(|chosen, next| {
            left -= if left >= 0.0 { chosen.rate } else { 0.0 };
            if left >= 0.0 { next } else { chosen }
        });
        let Some(mode) = chosen.filter(|_| self.time + delay <= horizon) else { return Ok(None) };
        mode.taken.clone_into(&mut self.taken);
        mode.made.clone_into(&mut self.made);
        let event = mode.event;
        for taken in &self.taken {
            let at = self.state.partition_point(|own| own.element() < taken.element());
            self.state[at].count -= taken.count;
        }
        self.state.extend(&self.made);
        Item::normalise(&mut self.state, 0)?;
        self.time += delay;
        self.rated.expand(&self.state).map(|()| Some(event))
    }
}

impl Simulator {
    /// Of the options, it heeds the rules, the way of firing, and the limits on time and memory.
    pub fn new(eos: &Eos, options: &Options) -> Result<Self> {
        let mut engine = plain_engine(eos, options)?;
        engine.options.progress = options.progress.clone();
        Ok(Self { engine })
    }

    /// As [`Engine::notes`].
    pub fn notes(&self) -> &[String] {
        self.engine.notes()
    }

    /// A run of at most so many steps. It ends early at a deadlock, or where the condition of a
    /// [`Property::reach`] holds.
    pub fn run(&self, seed: u64, steps: u64, goal: Option<&Property>) -> Result<TimedRun> {
        let goal = match goal.map(|own| &own.question) {
            None => Condition::constant(false),
            Some(Question::Reach(condition)) => condition.clone(),
            Some(_) => {
                return Err(Error::Unsupported(
                    "the goal of a run must be a `reach` property".into(),
                ));
            }
        };
        let (eos, goal) = (self.engine.eos(), Reward::of(Summand::Truth(goal)).by_factor());
        let (mut meter, mut walker) = (Meter::new(eos, &goal), Walker::new(&self.engine)?);
        let trace = Trace { initial: eos.initial().clone(), steps: Vec::new(), loop_start: None };
        let mut run = TimedRun {
            trace,
            times: Vec::new(),
            has_met_goal: false,
            is_dead: false,
            stopped: None,
        };
        walker.start(seed)?;
        loop {
            (run.has_met_goal, run.is_dead) =
                (meter.read(&mut walker.rated)? != 0.0, walker.rated.modes().next().is_none());
            if run.has_met_goal || run.is_dead || run.times.len() as u64 == steps {
                return Ok(run);
            }
            let event = match walker.step(f64::INFINITY) {
                Err(Error::Stopped(stop)) => return Ok(TimedRun { stopped: Some(stop), ..run }),
                event => event?,
            };
            let tokens = &mut walker.rated.packer().tokens;
            let [lambda, rho, successor] = [&walker.taken, &walker.made, &walker.state]
                .map(|own| Marking::of_term(&tokens.term(own)));
            run.trace.steps.push(Mode {
                event,
                rule: self.engine.behaviour.rule_of(event),
                lambda,
                rho,
                successor,
            });
            run.times.push(walker.time);
        }
    }

    /// Estimates a mean at a time, or a chance within one, from two or more runs.
    pub fn estimate(&self, measure: &Measure, runs: u64, seed: u64) -> Result<Estimate> {
        let Some(horizon) = measure.horizon() else {
            return Err(Error::Unsupported(format!(
                "`{}` has no time, and a run must end; write `mean(N at T)` or `chance(P within T)`",
                measure.name()
            )));
        };
        if runs < 2 {
            return Err(Error::Unsupported("an estimate needs at least two runs".into()));
        }
        let (reward, is_chance) = (measure.reward().by_factor(), measure.goal().is_some());
        let (mut meter, mut walker) =
            (Meter::new(self.engine.eos(), &reward), Walker::new(&self.engine)?);
        // The running mean and the sum of squared deviations, which does not cancel (after Welford).
        let (mut mean, mut squares, mut is_zero_or_one) = (0.0, 0.0, true);
        for run in 0..runs {
            if run % 64 == 0 {
                self.engine.budget().check()?;
                *lock(&self.engine.options.progress.task) = Some(format!("run {run} of {runs}"));
            }
            walker.start(mix(seed).wrapping_add(run))?;
            while !(is_chance && meter.read(&mut walker.rated)? != 0.0)
                && walker.step(horizon)?.is_some()
            {}
            let value = meter.read(&mut walker.rated)?;
            let before = value - mean;
            mean += before / (run + 1) as f64;
            squares += before * (value - mean);
            is_zero_or_one &= value == 0.0 || value == 1.0;
        }
        Ok(interval(mean, squares, runs as f64, is_zero_or_one))
    }
}

/// For zeros and ones it is Wilson's interval, which is sound for rare events too. For other numbers it
/// is Student's, by the Cornish–Fisher series for his quantile.
fn interval(mean: f64, squares: f64, runs: f64, is_zero_or_one: bool) -> Estimate {
    const Z: f64 = 1.959_963_984_540_054;
    if is_zero_or_one {
        let (value, pull) = ((mean * runs).round() / runs, Z * Z / runs);
        let middle = (value + pull / 2.0) / (1.0 + pull);
        let reach = Z * (value * (1.0 - value) / runs + pull / runs / 4.0).sqrt() / (1.0 + pull);
        return Estimate {
            value,
            low: (middle - reach).clamp(0.0, value),
            high: (middle + reach).clamp(value, 1.0),
        };
    }
    let free = runs - 1.0;
    let series = Z
        + 2.372_27 / free
        + 2.822_5 / free.powi(2)
        + 2.555_85 / free.powi(3)
        + 1.589_53 / free.powi(4);
    let quantile = if runs == 2.0 { 12.706 } else { series };
    let reach = quantile * (squares / free / runs).sqrt();
    Estimate { value: mean, low: mean - reach, high: mean + reach }
}
