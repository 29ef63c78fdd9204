//! Shares the work among the procedures of all open questions, so that an endless search starves no other.
//!
//! A *run* is one procedure at work on some questions, and `queue.rs` says whose turn it is. A question may
//! have several runs, and the first to end with its verdict wins. Paused runs keep their memory. If that gets
//! scarce, turns end for good: the paused runs are dropped, and each run goes to its end in its turn.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::task::Poll;
use std::vec::IntoIter;

use super::plan::{Stage, plan, reduction};
use super::queue::{Lane, Queue};
use crate::base::{Budget, Error, Meter, Result, Resumable, Stop, Work, release_freed_memory};
use crate::check::answers::Answers;
use crate::check::outcome::{Outcome, Verdict};
use crate::check::preserve::{remarks, with_exact_strategy};
use crate::check::procedure::{Ending, Procedure, Task, work_of_an_engine};
use crate::check::race::Race;
use crate::check::sharing::batches;
use crate::logic::{Property, Question};
use crate::net::Eos;
use crate::search::Options;

/// A plain run first gets this much work in one piece, which is enough for a small system. Reductions get
/// less, so that one which does not pay leaves most of their head start to the others.
const FIRST_ALLOWANCE: Work = 1 << 25;
const FIRST_ALLOWANCE_OF_A_REDUCTION: Work = 1 << 21;
const LEAST_ALLOWANCE: Work = 1 << 12;
/// An engine costs more than this for a net with thousands of arcs.
const COSTLY_ENGINE: Work = 1 << 21;

/// What is to be checked, and where the answers go.
#[derive(Clone, Copy)]
pub(super) struct Request<'r> {
    pub eos: &'r Eos,
    pub properties: &'r [Property],
    pub options: &'r Options,
    pub answers: &'r Answers,
    /// Whether an error ends the whole check. Any other becomes the answer of the questions that it concerns.
    pub is_fatal: fn(&Error) -> bool,
}

/// One procedure at work on some questions.
struct Run<'r> {
    procedure: Rc<dyn Procedure>,
    /// The positions of the questions among the properties.
    members: Vec<usize>,
    lane: Lane,
    /// It is `None` before the first turn, and after the run has been dropped for its memory.
    paused: Option<Paused<'r>>,
}

struct Paused<'r> {
    computation: Resumable<'r, Result<Ending>>,
    meter: Rc<Meter>,
    fallbacks: Rc<RefCell<Vec<Rc<dyn Procedure>>>>,
}

enum Entry<'r> {
    Run(Run<'r>),
    /// The questions in `Scheduler::waiting` under this procedure's name are now sorted into runs.
    Sharing {
        procedure: Rc<dyn Procedure>,
        /// Those of them that have had one run together already, ascending.
        tried_together: Vec<usize>,
    },
}

struct Scheduler<'r> {
    request: Request<'r>,
    /// The options that the procedures get.
    options: &'r Options,
    budget: Budget,
    race: Option<&'r Race>,
    /// For each question, the stages of its plan that are left. It is `None` once the question has its
    /// verdict, or a reduction has met a limit, which the plain search would meet too.
    plans: Vec<Option<IntoIter<Stage>>>,
    /// For some questions, why a reduction cannot be used.
    notes: BTreeMap<usize, Vec<String>>,
    queue: Queue<Entry<'r>>,
    waiting: BTreeMap<&'static str, Vec<usize>>,
    /// The share of the memory limit past which paused runs are dropped, or `None` once they have been.
    pauses_until: Option<f64>,
}

impl Request<'_> {
    pub fn run(self) -> Result<()> {
        let mut options = with_exact_strategy(self.options);
        options.limits.start_clock();
        let budget = Budget::new(&options.limits);
        let race = if self.properties.len() == 1 { Some(Race::default()) } else { None };
        let plan_of = |property: &Property| plan(&property.question, &options);
        let mut scheduler = Scheduler {
            request: self,
            options: &options,
            plans: self.properties.iter().map(|each| Some(plan_of(each).into_iter())).collect(),
            race: race.as_ref(),
            notes: BTreeMap::new(),
            queue: Queue::new(),
            waiting: BTreeMap::new(),
            // Turns end once all runs together hold a quarter of the memory that is free now.
            pauses_until: Some(0.25 + 0.75 * budget.share_of_memory_in_use()),
            budget,
        };
        for (question, property) in self.properties.iter().enumerate() {
            if let Some(procedure) = reduction(&property.question, &options) {
                scheduler.enqueue(Lane::Reductions, &procedure, vec![question], 0);
            }
            scheduler.start_next_stage(question, 0);
        }
        while let Some((entry, work)) = scheduler.queue.pop() {
            match entry {
                Entry::Run(run) => scheduler.take_turn(run, work)?,
                Entry::Sharing { procedure, tried_together } => {
                    scheduler.share(procedure, &tried_together, work)
                }
            }
        }
        if self.answers.all().len() < self.properties.len() {
            return Err(Error::Unsound("every procedure has declined a property".into()));
        }
        Ok(())
    }

    fn record(&self, question: usize, outcome: Outcome) {
        let remarks = remarks(&self.properties[question], self.options);
        self.answers.record(question, outcome.with_first_notes(remarks));
    }
}

impl<'r> Scheduler<'r> {
    fn enqueue(
        &mut self,
        lane: Lane,
        procedure: &Rc<dyn Procedure>,
        members: Vec<usize>,
        work: Work,
    ) {
        let run = Run { procedure: procedure.clone(), members, lane, paused: None };
        self.queue.push(lane, Entry::Run(run), work);
    }

    fn questions(&self, members: &[usize]) -> Vec<&'r Question> {
        members.iter().map(|&member| &self.request.properties[member].question).collect()
    }

    /// Gives a question to the next procedure of its plan. One that takes it alone starts from no work.
    /// A shared one waits until the other runs have had twice `work`, which is what the question has had
    /// so far.
    fn start_next_stage(&mut self, question: usize, work: Work) {
        match self.plans[question].as_mut().and_then(Iterator::next) {
            Some(Stage::Alone(procedure)) => {
                self.enqueue(Lane::Plain, &procedure, vec![question], 0)
            }
            Some(Stage::Shared(procedure)) => {
                let waiting = self.waiting.entry(procedure.name()).or_default();
                waiting.push(question);
                // The delay lets the other questions get as far, and join this one.
                if waiting.len() == 1 {
                    let delay = work.saturating_mul(2).max(FIRST_ALLOWANCE);
                    let sharing = Entry::Sharing { procedure, tried_together: Vec::new() };
                    self.queue.push(Lane::Plain, sharing, delay);
                }
            }
            None => {}
        }
    }

    /// Starts runs for the waiting questions. To find and use a group for each may cost far more than the
    /// whole search. So on a large net they first get one run together, with as much work as that would
    /// take.
    fn share(&mut self, procedure: Rc<dyn Procedure>, tried_together: &[usize], work: Work) {
        let mut waiting = self.waiting.remove(procedure.name()).unwrap_or_default();
        // Another run may have decided a question while it waited.
        let answers = self.request.answers;
        waiting
            .retain(|&question| self.plans[question].is_some() && !answers.is_answered(question));
        waiting.sort_unstable();
        if waiting.is_empty() {
            return;
        }
        let work_of_one = work_of_an_engine(self.request.eos);
        let work_apart = work_of_one.saturating_mul(waiting.len() as Work);
        let is_costly_apart = work_of_one > COSTLY_ENGINE && work_apart > FIRST_ALLOWANCE;
        if tried_together.is_empty() && waiting.len() > 1 && is_costly_apart {
            self.enqueue(Lane::Plain, &procedure, waiting.clone(), work);
            self.waiting.insert(procedure.name(), waiting.clone());
            let sharing = Entry::Sharing { procedure, tried_together: waiting };
            return self.queue.push(Lane::Plain, sharing, work.saturating_add(work_apart));
        }
        let batches = match batches(self.request.eos, &self.questions(&waiting), self.options) {
            Ok(batches) => batches,
            // The search meets the same error, and then it is known which questions that concerns.
            Err(_) => vec![Vec::from_iter(0..waiting.len())],
        };
        // One batch of all the same questions would only repeat the run that they have had.
        if batches.len() == 1 && waiting == tried_together {
            return;
        }
        for batch in batches {
            self.enqueue(
                Lane::Plain,
                &procedure,
                batch.iter().map(|&at| waiting[at]).collect(),
                work,
            );
        }
    }

    /// Lets a run, which has had `work` so far, go on until it ends or is ahead of the others.
    fn take_turn(&mut self, mut run: Run<'r>, work: Work) -> Result<()> {
        if run.lane == Lane::Plain && run.paused.is_none() {
            run.members.retain(|&member| self.plans[member].is_some());
        }
        if self.is_needless(&run) {
            return Ok(());
        }
        let allowance = self.allowance(&run, work);
        let mut paused = run.paused.take().unwrap_or_else(|| self.start(&run));
        let spent_before = paused.meter.spent();
        let mut state = paused.meter.resume(paused.computation.as_mut(), allowance);
        if state.is_pending() && !self.may_pause() {
            state = Poll::Ready(paused.meter.finish(paused.computation.as_mut()));
        }
        let spent = paused.meter.spent() - spent_before;
        let work = work.saturating_add(spent);
        self.queue.charge(run.lane, spent);
        self.options.progress.add(run.lane.name_of_work().into(), spent);
        self.queue.expect_plain_work(self.race.map_or(0, Race::least_plain_work));
        for procedure in paused.fallbacks.take() {
            // It starts where the run that has asked for it did, and so first catches up with that.
            let start = work - paused.meter.spent();
            self.enqueue(Lane::Reductions, &procedure, run.members.clone(), start);
        }
        match state {
            Poll::Pending => {
                self.queue.push(run.lane, Entry::Run(Run { paused: Some(paused), ..run }), work);
            }
            Poll::Ready(ending) => self.end(&run, work, ending)?,
        }
        Ok(())
    }

    /// Whether other runs have left this one nothing to add.
    fn is_needless(&self, run: &Run) -> bool {
        let (answers, members) = (self.request.answers, &run.members);
        let has_stopped =
            || answers.get(0).is_some_and(|only| only.outcome.counts.stopped.is_some());
        if self.race.is_some() && self.budget.check_time().is_err() && has_stopped() {
            return true;
        }
        match run.lane {
            Lane::Reductions => members.iter().all(|&member| answers.is_answered(member)),
            // A shared search may have answered all its questions but those that a reduction has.
            Lane::Plain => {
                let is_done =
                    |&member: &usize| self.plans[member].is_none() || answers.is_answered(member);
                members.is_empty() || self.has_lost_a_member(run) && members.iter().all(is_done)
            }
        }
    }

    fn has_lost_a_member(&self, run: &Run) -> bool {
        run.members.iter().any(|&member| self.plans[member].is_none())
    }

    fn allowance(&self, run: &Run, work: Work) -> Work {
        let least = match (&run.paused, run.lane) {
            (None, Lane::Plain) => FIRST_ALLOWANCE,
            (None, Lane::Reductions) => FIRST_ALLOWANCE_OF_A_REDUCTION,
            (Some(_), _) => LEAST_ALLOWANCE,
        };
        let allowance = self.queue.allowance(run.lane, work, least);
        // Such a run goes on for the question that it has lost, so it must pause to be found needless.
        if self.has_lost_a_member(run) { allowance.min(least.max(work / 4)) } else { allowance }
    }

    fn start(&self, run: &Run) -> Paused<'r> {
        let (request, options, budget) = (self.request, self.options, self.budget.clone());
        let race = self.race;
        let (procedure, members) = (run.procedure.clone(), run.members.clone());
        let questions = self.questions(&members);
        let (meter, fallbacks) = (Rc::<Meter>::default(), Rc::<RefCell<_>>::default());
        let (its_meter, its_fallbacks) = (meter.clone(), fallbacks.clone());
        let computation = Box::pin(async move {
            // With many questions left, it would take long to find a group for each after the time is up.
            if request.properties.len() > 1 {
                budget.check_time()?;
            }
            let task = Task {
                eos: request.eos,
                options,
                questions: &questions,
                listener: &|member, outcome| request.record(members[member], outcome),
                meter: &its_meter,
                race,
                fallbacks: &its_fallbacks,
            };
            procedure.decide(task).await
        });
        Paused { computation, meter, fallbacks }
    }

    /// Whether there is memory to keep runs paused. The first time that there is not, they are all dropped.
    fn may_pause(&mut self) -> bool {
        let in_use = self.budget.share_of_memory_in_use();
        if self.pauses_until.take_if(|share| in_use > *share).is_some() {
            for entry in self.queue.entries_mut() {
                if let Entry::Run(run) = entry {
                    run.paused = None;
                }
            }
            self.release_memory();
        }
        self.pauses_until.is_some()
    }

    fn release_memory(&self) {
        if let Some(race) = self.race {
            race.release_engine();
        }
        release_freed_memory();
    }

    fn count(&self, run: &Run, ending: &str) {
        self.options.progress.count(format!("{}: {ending}", run.procedure.name()));
    }

    fn end(&mut self, run: &Run, work: Work, ending: Result<Ending>) -> Result<()> {
        let Run { procedure, members, lane, .. } = run;
        let mut stop = None;
        match ending {
            Ok(Ending::Outcomes(outcomes)) => {
                debug_assert_eq!(outcomes.len(), members.len());
                for (&member, outcome) in members.iter().zip(outcomes) {
                    stop = stop.or(outcome.counts.stopped);
                    self.conclude(run, member, outcome);
                }
            }
            Ok(Ending::Declined(reason)) => {
                self.count(run, &format!("declined, as {reason}"));
                if *lane == Lane::Plain {
                    members.iter().for_each(|&member| self.start_next_stage(member, work));
                }
            }
            Ok(Ending::Inapplicable(note)) => {
                self.count(run, "does not apply");
                for &member in members {
                    self.notes.entry(member).or_default().push(note.clone());
                }
            }
            // The plain search meets the same limit, and reports it with its own figures.
            Err(Error::Stopped(cause)) if *lane == Lane::Reductions => {
                self.count(run, "declined, as a limit was reached");
                stop = Some(cause);
            }
            Err(error) if (self.request.is_fatal)(&error) => return Err(error),
            // A refusal comes before the search, and may be due to one member alone.
            Err(Error::Unsupported(_) | Error::NotApplicable { .. }) if members.len() > 1 => {
                for &member in members {
                    self.enqueue(*lane, procedure, vec![member], work);
                }
            }
            Err(error) => {
                if let Error::Stopped(cause) = error {
                    stop = Some(cause);
                }
                members.iter().for_each(|&member| self.request.answers.end(member, &error));
            }
        }
        if stop == Some(Stop::Memory) {
            self.release_memory();
        }
        Ok(())
    }

    /// Records the outcome with which a run has ended for one of its questions.
    fn conclude(&mut self, run: &Run, question: usize, mut outcome: Outcome) {
        let has_verdict = outcome.verdict != Verdict::Unknown;
        self.count(run, if has_verdict { "decided" } else { "left unknown" });
        outcome.notes.extend(self.notes.get(&question).into_iter().flatten().cloned());
        self.request.record(question, outcome);
        if has_verdict {
            self.request.answers.close(question);
        }
        if has_verdict || run.lane == Lane::Reductions {
            self.plans[question] = None;
        }
    }
}
