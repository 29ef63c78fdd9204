//! Random runs by the rates. They need no state space, so the system may be unbounded.

use super::chain::plain_engine;
use super::estimate::{CHANCE_OF_MISS, Estimate, Sample};
use super::evaluator::Evaluator;
use super::question::FactorGroup;
use super::reading::Reading;
use super::walk::{Walk, Walker};
use super::{Measure, Quantity, Reward, Summand};
use crate::base::{Error, Result, Stop, lock, mix};
use crate::fire::Wide;
use crate::logic::{Condition, Property, Question};
use crate::net::{Eos, Marking};
use crate::rewrite::Mode;
use crate::search::{Engine, Options, Trace};

/// The steps that one quantity takes before the next has its turn.
const STEPS_OF_A_TURN: u32 = 256;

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
    /// The time of each step. It is infinite once it is beyond `f64`.
    pub times: Vec<f64>,
    /// Whether the last marking meets the goal.
    pub has_met_goal: bool,
    /// Whether nothing can happen in the last marking: it is dead, or enables only events of rate 0.
    pub is_dead: bool,
    /// Whether it enables some event, of whatever rate.
    pub(crate) is_enabling: bool,
    /// The limit that cut the run short, if one did.
    pub stopped: Option<Stop>,
}

/// What the runs for one measure have shown.
pub(crate) struct Estimated {
    /// The runs that came to their end.
    pub runs: u64,
    pub estimate: Option<Estimate>,
    pub stopped: Option<Stop>,
}

/// The runs for one quantity of a measure.
struct Series<'s> {
    quantity: &'s Quantity,
    subject: Evaluator<'s>,
    /// The condition at which a run ends before its time, if there is one.
    end: Option<Evaluator<'s>>,
    /// For a total, what the present run has gained so far.
    gained: Reading,
    /// Whether the system has immediate events.
    has_immediate_events: bool,
    horizon: Wide,
    /// The seed of its first run.
    seed: u64,
    walk: Walk,
    sample: Sample,
    /// Set while every run has ended where it began, with no chance to do otherwise.
    is_certain: bool,
    stopped: Option<Stop>,
}

impl Series<'_> {
    /// Goes on for some steps, or until it has so many runs.
    fn take_turn(&mut self, walker: &mut Walker, runs: u64) -> Result<()> {
        for _ in 0..STEPS_OF_A_TURN {
            if let Some(value) = self.step(walker)? {
                self.sample.add(value);
                if self.sample.runs == runs {
                    break;
                }
                self.walk = walker.start(self.seed.wrapping_add(self.sample.runs));
            }
        }
        Ok(())
    }

    /// Takes a step of the present run, or gives its value if it is over.
    fn step(&mut self, walker: &mut Walker) -> Result<Option<Reading>> {
        walker.expand(&self.walk)?;
        let has_ended = match &mut self.end {
            Some(end) => end.in_marking(&mut walker.rated)?.is_met(),
            None => false,
        };
        let is_out_of_time = self.horizon.is_zero() && !walker.rated.is_vanishing();
        self.is_certain &= has_ended || walker.is_dead() || is_out_of_time;
        let start = self.walk.time;
        let fired =
            if has_ended { None } else { walker.step(&mut self.walk, Some(self.horizon))? };
        match (self.quantity, fired) {
            (Quantity::TotalWithin(..), _) => {
                let stay =
                    start.distance(if fired.is_some() { self.walk.time } else { self.horizon });
                self.gained.add_times(stay, self.subject.in_marking(&mut walker.rated)?);
                let Some(event) = fired else { return Ok(Some(std::mem::take(&mut self.gained))) };
                self.gained.add_times(Wide::ONE, self.subject.of_firing(event));
                Ok(None)
            }
            (_, Some(_)) => Ok(None),
            (Quantity::Mean(..), None) => self.mean_here(walker).map(Some),
            (_, None) => self.subject.in_marking(&mut walker.rated).map(Some),
        }
    }

    /// What the present marking gains in a unit of time. That includes the immediate firings that follow its
    /// timed ones, which one more step of the run samples.
    fn mean_here(&mut self, walker: &mut Walker) -> Result<Reading> {
        let mut gain = self.subject.gain(&mut walker.rated)?;
        if self.has_immediate_events && self.subject.counts_firings() && !walker.is_dead() {
            self.is_certain = false;
            let exit: Wide = walker.rated.modes().map(|mode| mode.rate).sum();
            walker.step(&mut self.walk, None)?;
            walker.expand(&self.walk)?;
            while walker.rated.is_vanishing()
                && let Some(event) = walker.step(&mut self.walk, None)?
            {
                gain.add_times(exit, self.subject.of_firing(event));
                walker.expand(&self.walk)?;
            }
        }
        Ok(gain)
    }

    fn estimate(&self, confidence: f64) -> Option<Estimate> {
        let is_constant = self.quantity.subject().reward().as_constant().is_some();
        match self.stopped {
            // The runs that happened not to overflow are no fair sample.
            Some(Stop::Overflow) => None,
            _ => self.sample.estimate(self.is_certain || is_constant, confidence),
        }
    }
}

impl Estimated {
    /// `quantities` has the runs for each quantity of the measure.
    fn of(measure: &Measure, quantities: &[Series]) -> Self {
        // The quantities share the chance of a miss. By Bonferroni's inequality their intervals then hold
        // all at once often enough, however they depend on one another.
        let confidence = 1.0 - CHANCE_OF_MISS / quantities.len() as f64;
        let estimates: Option<Vec<_>> =
            quantities.iter().map(|series| series.estimate(confidence)).collect();
        let estimate = estimates
            .map(|estimates| Estimate::of_expression(&measure.expression, &estimates))
            .filter(|estimate| estimate.value.is_finite());
        let mut stopped = quantities.iter().find_map(|series| series.stopped);
        if estimate.is_none() {
            stopped.get_or_insert(Stop::Accuracy);
        }
        let runs = quantities.iter().map(|series| series.sample.runs).min().unwrap_or(0);
        Self { runs, estimate, stopped }
    }
}

/// A multiple of one condition has two values, even if the runs show only one.
fn empty_sample(quantity: &Quantity) -> Sample {
    match Vec::from_iter(&quantity.subject().reward().0)[..] {
        _ if matches!(quantity, Quantity::TotalWithin(..)) => Sample::default(),
        [(Summand::Truth(_), &factor)] => Sample::among([0.0, factor]),
        _ => Sample::default(),
    }
}

/// The quantities of some measures with their times, if runs can estimate them all.
fn timed_quantities(measures: &[Measure]) -> Result<Vec<(&Quantity, f64)>> {
    let mut timed = Vec::new();
    for measure in measures {
        for quantity in &measure.quantities {
            let Some(horizon) = quantity.horizon() else {
                let lacks = if measure.plain().is_some() { "has" } else { "has a part with" };
                return Err(Error::Unsupported(format!(
                    "`{}` {lacks} no time, and a run must end; write `mean(N at T)`, \
                     `chance(P within T)` or `total(N within T)`",
                    measure.name()
                )));
            };
            timed.push((quantity, horizon));
        }
    }
    Ok(timed)
}

/// The rewards for the subject of a quantity, and for its end.
fn rewards_of(quantity: &Quantity) -> (Vec<FactorGroup>, Option<Vec<FactorGroup>>) {
    let end = quantity.end().map(|end| Reward::of(Summand::Truth(end)).by_factor());
    (quantity.subject().reward().by_factor(), end)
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
        let goal = match goal.map(|goal| &goal.question) {
            None => Condition::constant(false),
            Some(Question::Reach(condition)) => condition.clone(),
            Some(_) => {
                let cause = "the goal of a run must be a `reach` property";
                return Err(Error::Unsupported(cause.into()));
            }
        };
        let (initial, mut walker) =
            (self.engine.eos().initial().clone(), Walker::new(&self.engine)?);
        let trace = Trace { initial, steps: Vec::new(), loop_start: None };
        let mut run = TimedRun {
            trace,
            times: Vec::new(),
            has_met_goal: false,
            is_dead: false,
            is_enabling: false,
            stopped: None,
        };
        match self.extend(&mut run, &mut walker, goal, seed, steps) {
            Err(Error::Stopped(stop)) => run.stopped = Some(stop),
            other => other?,
        }
        Ok(run)
    }

    /// Takes the steps of a run. Those that it has taken stay if a limit ends it.
    fn extend(
        &self,
        run: &mut TimedRun,
        walker: &mut Walker,
        goal: Condition,
        seed: u64,
        steps: u64,
    ) -> Result<()> {
        let goal = Reward::of(Summand::Truth(goal)).by_factor();
        let (mut goal, mut walk) = (Evaluator::new(self.engine.eos(), &goal), walker.start(seed));
        loop {
            walker.expand(&walk)?;
            run.has_met_goal = goal.in_marking(&mut walker.rated)?.is_met();
            run.is_dead = walker.is_dead();
            run.is_enabling = !matches!(walker.rated.expanded(), (_, _, []));
            if run.has_met_goal || run.times.len() as u64 == steps {
                return Ok(());
            }
            let Some(event) = walker.step(&mut walk, None)? else { return Ok(()) };
            let tokens = &mut walker.rated.packer().tokens;
            let [lambda, rho, successor] = [&walker.taken, &walker.made, &walk.state]
                .map(|items| Marking::of_term(&tokens.term(items)));
            let rule = self.engine.behaviour.rule_of(Some(event));
            run.trace.steps.push(Mode { event: Some(event), rule, lambda, rho, successor });
            run.times.push(walk.time.to_f64());
        }
    }

    /// Estimates a mean at a time, a chance or a total within one, or arithmetic on those, from two or more runs.
    pub fn estimate(&self, measure: &Measure, runs: u64, seed: u64) -> Result<Estimate> {
        match self.estimate_all(std::slice::from_ref(measure), runs, seed)?[..] {
            [Estimated { stopped: Some(stop), .. }] => Err(stop.into()),
            [Estimated { estimate: Some(estimate), .. }] => Ok(estimate),
            _ => Err(Stop::Accuracy.into()),
        }
    }

    /// The measures take turns, so that under a limit each has its share of the work, and one whose runs
    /// are endless holds up no other. Each has the runs that it would have alone.
    pub(crate) fn estimate_all(
        &self,
        measures: &[Measure],
        runs: u64,
        seed: u64,
    ) -> Result<Vec<Estimated>> {
        if runs < 2 {
            return Err(Error::Unsupported("an estimate needs at least two runs".into()));
        }
        let quantities = timed_quantities(measures)?;
        let rewards = Vec::from_iter(quantities.iter().map(|(quantity, _)| rewards_of(quantity)));
        let (eos, mut walker, mut all) =
            (self.engine.eos(), Walker::new(&self.engine)?, Vec::new());
        for (&(quantity, horizon), (subject, end)) in quantities.iter().zip(&rewards) {
            all.push(Series {
                quantity,
                subject: Evaluator::new(eos, subject),
                end: end.as_ref().map(|end| Evaluator::new(eos, end)),
                gained: Reading::default(),
                has_immediate_events: eos.has_immediate_events(),
                horizon: horizon.into(),
                seed: mix(seed),
                walk: walker.start(mix(seed)),
                sample: empty_sample(quantity),
                is_certain: true,
                stopped: None,
            });
        }
        let is_open = |series: &Series| series.stopped.is_none() && series.sample.runs < runs;
        while let Some(slowest) =
            all.iter().filter(|series| is_open(series)).map(|series| series.sample.runs).min()
        {
            *lock(&self.engine.options.progress.task) = Some(format!("run {slowest} of {runs}"));
            for series in all.iter_mut().filter(|series| is_open(series)) {
                match series.take_turn(&mut walker, runs) {
                    Err(Error::Stopped(stop)) => series.stopped = Some(stop),
                    other => other?,
                }
            }
        }
        let (mut results, mut remaining) = (Vec::new(), &all[..]);
        for measure in measures {
            let (of_measure, rest) = remaining.split_at(measure.quantities.len());
            results.push(Estimated::of(measure, of_measure));
            remaining = rest;
        }
        Ok(results)
    }
}
