//! The breadth-first search, level by level, on any number of threads.

use std::mem::take;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::unbounded::PumpFinder;
use super::worker::{Level, Worker};
use crate::base::{Error, Meter, Result, Stop, Work, in_parallel, lock};
use crate::canon::{Auditor, Passes};
use crate::search::engine::Engine;
use crate::search::job::{Finding, Job};
use crate::search::space::Space;
use crate::search::store::{Lookups, StateId};
use crate::search::tally::{Counts, Tally};
use crate::state::Halt;

/// A space with fewer classes is soon searched to its end, on one thread if a trace may be wanted.
pub(crate) const SMALL_SPACE: usize = 20_000;

/// Gets the numbers of the classes of a level that has just been expanded. It breaks off at an answer.
pub(crate) type AfterLevel<'a> = dyn FnMut(&Space, Range<usize>) -> Result<ControlFlow<()>> + 'a;

impl Engine {
    /// Builds the condensed state space. A limit that ends the search is no error: the result then
    /// holds what was found, and [`Counts::stopped`](crate::Counts::stopped) says why.
    pub fn explore(&self) -> Result<Space<'_>> {
        self.search(&Job::default())
    }

    pub(crate) fn search(&self, job: &Job) -> Result<Space<'_>> {
        self.search_by_levels(job, &mut |_, _| Ok(Continue(())))
    }

    pub(crate) fn search_by_levels(
        &self,
        job: &Job,
        after_level: &mut AfterLevel,
    ) -> Result<Space<'_>> {
        let meter = Meter::default();
        meter.finish(self.search_with_pauses(job, &meter, after_level))
    }

    /// A search that counts its work on a meter, and pauses whenever that says so.
    pub(crate) async fn search_with_pauses(
        &self,
        job: &Job<'_>,
        meter: &Meter,
        after_level: &mut AfterLevel<'_>,
    ) -> Result<Space<'_>> {
        let mut threads = if job.is_serial { 1 } else { self.threads() };
        loop {
            let had_collision = self.auto.keys_have_collided();
            match self.try_search(job, threads, meter, after_level).await {
                Ok(Some(space)) => return Ok(space),
                // Which states fit under a limit must not depend on the threads' timing.
                Ok(None) => threads = 1,
                // Two contents of a place had one hash. The next try labels each marking with nauty.
                Err(Error::Unsound(_))
                    if !job.is_serial && !had_collision && self.auto.keys_have_collided() => {}
                Err(error) => return Err(error),
            }
            job.restart();
        }
    }

    /// It gives `None` if several threads worked on the level in which a state was first refused.
    async fn try_search(
        &self,
        job: &Job<'_>,
        threads: usize,
        meter: &Meter,
        after_level: &mut AfterLevel<'_>,
    ) -> Result<Option<Space<'_>>> {
        let passes = self.passes()?;
        let mut auditor = Auditor::new(self.group(), &passes, self.strategy());
        let mut space = Space::start(self, &passes, auditor.as_mut())?;
        let mut driver = Driver {
            engine: self,
            passes: &passes,
            job,
            meter,
            space: &mut space,
            threads,
            workers: Vec::new(),
            auditor,
            queue: Mutex::default(),
            time_per_state: Duration::ZERO,
            work_per_state: 1,
            is_cut_by_threads: false,
        };
        let stopped = match driver.run(after_level).await {
            Ok(()) => None,
            Err(Error::Stopped(stop)) => Some(stop),
            Err(error) => return Err(error),
        };
        if driver.is_cut_by_threads {
            return Ok(None);
        }
        driver.finish(stopped);
        Ok(Some(space))
    }
}

struct Driver<'d, 'e> {
    engine: &'e Engine,
    passes: &'d Passes<'e>,
    job: &'d Job<'d>,
    meter: &'d Meter,
    space: &'d mut Space<'e>,
    threads: usize,
    /// More are added when a level is worth them.
    workers: Vec<Worker<'d>>,
    /// The first worker takes it over.
    auditor: Option<Auditor<'d>>,
    /// The states of the present slice that no worker has taken yet, with the next ones last.
    queue: Mutex<Vec<Range<usize>>>,
    /// As measured on the last slice.
    time_per_state: Duration,
    work_per_state: Work,
    is_cut_by_threads: bool,
}

impl<'d> Driver<'d, '_> {
    /// Expands level after level. `Ok` means that the search is complete, or has its answer, or must be
    /// made again on one thread, and `Stopped` names a limit. A level is *cut* if a target was refused
    /// or some edges are missing. At the limit on depth there is room for no state, so a refusal there
    /// is reported as `MaxDepth`.
    async fn run(&mut self, after_level: &mut AfterLevel<'_>) -> Result<()> {
        let options = &self.engine.options;
        let most = options.limits.max_states.into_iter().chain(self.job.most_states).min();
        let most = most.map_or(usize::MAX, |most| most as usize);
        let mut pumps = PumpFinder::new(self.engine);
        if let Some(pumps) = &mut pumps {
            pumps.needs_positive_rates = self.job.visitor_makes_edges;
        }
        self.show_progress();
        for depth in 0.. {
            let level = self.space.expanded..self.space.store.len();
            if level.is_empty() {
                break;
            }
            self.space.counts.depth = depth;
            self.space.counts.states = level.end as u64;
            self.space.counts.edges = self.sum(|tally| tally.edges);
            options.progress.depth.store(depth, Relaxed);
            // At a limit the stored states are still expanded, but nothing new is stored. So a
            // limit that is met exactly leaves the search complete.
            let is_deepest = options.limits.max_depth.is_some_and(|deepest| depth >= deepest);
            let was_full = self.has_cut(Stop::MaxStates);
            let mut left = level.clone();
            let outcome = self.expand_level(&mut left, if is_deepest { 0 } else { most }).await;
            for worker in &mut self.workers {
                self.space.graph.absorb(&mut worker.records, self.space.store.len())?;
                self.space
                    .savings
                    .add(take(&mut worker.tally.offered), take(&mut worker.tally.spared));
            }
            self.space.savings.judge(level.end);
            let is_cut = !was_full && self.has_cut(Stop::MaxStates);
            self.is_cut_by_threads = is_cut && !is_deepest && self.workers.len() > 1;
            if self.space.found.is_some() || self.is_cut_by_threads {
                return Ok(());
            }
            if let Err(Error::Stopped(Stop::Overflow | Stop::Memory)) = outcome {
                self.look_ahead(left.start)?;
            }
            outcome?;
            self.space.expanded = level.end;
            if after_level(self.space, level.clone())?.is_break() {
                self.space.has_ended_early = true;
                return Ok(());
            }
            if is_cut && is_deepest {
                return Err(Stop::MaxDepth.into());
            }
            if let Some(finder) = &mut pumps
                && let Some(pump) = finder.inspect(self.space, depth, level)?
            {
                (self.space.pump, pumps) = (Some(pump), None);
                options.progress.is_unbounded.store(self.job.persist_until == usize::MAX, Relaxed);
            }
            if self.space.store.len() > self.job.persist_until
                && let Some(stop) = self.why_never_complete()
            {
                return Err(stop.into());
            }
        }
        // Nothing is left to expand, but a cut makes the search incomplete. A pumping run alone does
        // not, since stubborn sets can bring a search to its end in an infinite space.
        if self.has_cut(Stop::MaxStates) || self.has_cut(Stop::Overflow) {
            return Err(self.why_never_complete().unwrap_or(Stop::MaxStates).into());
        }
        Ok(())
    }

    /// Expands a level in slices, between which the search may pause. A slice has up to 4,096 states, or
    /// an eighth of those that are expanded if that is more. It has fewer if they are costly. `left`
    /// keeps the states that were in no slice.
    async fn expand_level(&mut self, left: &mut Range<usize>, most: usize) -> Result<()> {
        const LEAST_SLICE: usize = 4096;
        const WORK_OF_A_SLICE: Work = 500;
        const WORK_BETWEEN_PAUSES: Work = 1 << 21;
        // A trace follows the order in which states were found. One thread always finds them in the
        // same order, and is fast enough for the small spaces whose traces people keep.
        let keeps_order = self.job.may_give_trace() && left.end <= SMALL_SPACE;
        while left.start < left.end && self.space.found.is_none() {
            if self.meter.pause_if_due().await {
                self.show_progress();
            }
            let affordable = WORK_BETWEEN_PAUSES.max(self.meter.spent() / 8) / self.work_per_state;
            let length = LEAST_SLICE.max(left.start / 8).min(self.threads + affordable as usize);
            let slice = left.start..left.end.min(left.start + length);
            left.start = slice.end;
            let outcome = self.expand(slice.clone(), most, keeps_order);
            self.space.found = self.workers.iter().filter_map(|worker| worker.found).min();
            outcome?;
            let mut work = slice.len() as Work * self.space.work_of_a_step();
            for worker in &mut self.workers {
                work += self.space.work_of(take(&mut worker.tally.effort));
            }
            self.work_per_state = work / slice.len() as Work;
            self.meter.add(WORK_OF_A_SLICE + work);
        }
        Ok(())
    }

    fn sum(&self, figure: impl Fn(&Tally) -> u64) -> u64 {
        self.workers.iter().map(|worker| figure(&worker.tally)).sum()
    }

    /// Shows this search's figures, in place of those of any other that has run meanwhile.
    fn show_progress(&self) {
        let progress = &self.engine.options.progress;
        progress.states.store(self.space.len() as u64, Relaxed);
        progress.edges.store(self.sum(|tally| tally.edges), Relaxed);
        progress.deadlocks.store(self.sum(|tally| tally.dead.len() as u64), Relaxed);
        progress.depth.store(self.space.counts.depth, Relaxed);
        *lock(&progress.group_order) = Some(self.engine.group().order().clone());
        *lock(&progress.task) = None;
    }

    fn has_cut(&self, stop: Stop) -> bool {
        self.workers.iter().any(|worker| worker.tally.cuts.contains(&stop))
    }

    fn why_never_complete(&self) -> Option<Stop> {
        if self.has_cut(Stop::Overflow) {
            return Some(Stop::Overflow);
        }
        self.space.pump.as_ref().map(|_| Stop::Unbounded)
    }

    /// Looks for the goal among the states that are stored but cannot be expanded, nearest first. Those
    /// are the ones in the queue, and all from `first_unqueued` on.
    fn look_ahead(&mut self, first_unqueued: usize) -> Result<()> {
        let (Some(visitor), false) = (self.job.visitor, self.job.keep_edges) else {
            return Ok(());
        };
        let mut thread_visitor = visitor.thread_visitor(self.engine)?;
        let queued = take(&mut *lock(&self.queue)).into_iter().rev().flatten();
        let mut reader = self.space.reader();
        for id in queued.chain(first_unqueued..self.space.len()).map(StateId::new) {
            if thread_visitor.inspect(&mut reader.view(id))? == Finding::Done {
                drop(reader);
                self.space.found = Some(id);
                break;
            }
        }
        Ok(())
    }

    /// Expands some states, and widens the layout whenever a thread asks for it.
    fn expand(&mut self, slice: Range<usize>, most: usize, keeps_order: bool) -> Result<()> {
        // A shorter slice gains less than it costs to start a thread and to fill its caches.
        const WORTH_THREADS: Duration = Duration::from_millis(1);
        let is_worth =
            self.time_per_state.mul_f64(slice.len() as f64) > WORTH_THREADS && !keeps_order;
        // Which markings are audited must not depend on the threads' timing either. The levels are
        // small until the audit ends, since it has considered each of their states.
        let is_audited = self.auditor().is_some_and(|auditor| auditor.wanted() > 0);
        let threads = if is_worth && !is_audited { self.threads.min(slice.len()) } else { 1 };
        while self.workers.len() < threads {
            let mut worker = Worker::new(self.engine, self.passes, self.job, &self.space.packer)?;
            worker.auditor = self.auditor.take();
            self.workers.push(worker);
        }
        let step =
            if threads == 1 { slice.len() } else { (slice.len() / (16 * threads)).clamp(1, 1024) };
        let chunks = slice.clone().step_by(step).rev().map(|from| from..slice.end.min(from + step));
        lock(&self.queue).extend(chunks);
        let (begin, audit_time_before) = (Instant::now(), self.audit_time());
        loop {
            let halts = self.run_workers(threads, most, keeps_order).into_iter();
            let demands = halts.map(Halt::into_demand).collect::<Result<Vec<_>>>()?;
            let Some(&wanted) = demands.first() else { break };
            self.space.widen(wanted)?;
            self.workers.iter_mut().for_each(|worker| worker.set_layout(&self.space.packer.layout));
        }
        let time = begin.elapsed().saturating_sub(self.audit_time() - audit_time_before);
        self.time_per_state = time.mul_f64(threads as f64 / slice.len() as f64);
        Ok(())
    }

    fn auditor(&self) -> Option<&Auditor<'d>> {
        self.workers.first().map_or(&self.auditor, |worker| &worker.auditor).as_ref()
    }

    fn audit_time(&self) -> Duration {
        self.auditor().map_or(Duration::ZERO, Auditor::time)
    }

    fn run_workers(&mut self, threads: usize, most: usize, keeps_order: bool) -> Vec<Halt> {
        let stabiliser_orders = self.job.stabiliser_orders(self.engine);
        let reduces =
            self.job.dependencies.is_some() && self.space.expanded >= self.space.savings.resumes_at;
        let level = Level {
            queue: &self.queue,
            most,
            lookups: if self.job.keep_edges { Lookups::All } else { Lookups::OnlyUnseen },
            stabiliser_orders,
            keeps_order,
            reduces,
            is_over: AtomicBool::new(false),
        };
        self.space.store.set_threads(threads);
        // Each handle keeps an outgrown index alive, so the others last only for this slice.
        let mut others: Vec<_> = (1..threads).map(|_| self.space.store.clone()).collect();
        let stores = std::iter::once(&mut self.space.store).chain(&mut others);
        let outcomes = in_parallel(self.workers.iter_mut().zip(stores), |(worker, store)| {
            worker.run(&level, store)
        });
        outcomes.into_iter().filter_map(Result::err).collect()
    }

    fn finish(self, stopped: Option<Stop>) {
        let Self { space, mut workers, auditor, engine, job, .. } = self;
        let auditor = auditor.or_else(|| workers.first_mut()?.auditor.take());
        space.has_ended_early |= space.found.is_some();
        let has_fired = |action| workers.iter().any(|worker| worker.has_fired(action));
        space.fired = engine.eos().events().filter(|event| has_fired(event.index())).collect();
        let tally =
            workers.into_iter().map(|worker| worker.tally).reduce(Tally::merge).unwrap_or_default();
        // How much of the next level is stored by the time of an answer is a matter of chance.
        let (states, edges) = match space.found {
            Some(found) if found.index() < space.counts.states as usize => {
                (space.counts.states, space.counts.edges)
            }
            _ => (space.store.len() as u64, tally.edges),
        };
        let is_whole = job.sees_all_classes() && stopped.is_none() && !space.has_ended_early;
        let (markings, firings) = if is_whole && engine.counts_markings() {
            Some(tally.unfolded(states, engine.group().order())).unzip()
        } else {
            (None, None)
        };
        space.counts = Counts {
            stopped,
            states,
            edges,
            deadlocks: tally.dead.len() as u64,
            markings,
            firings,
            max_in_place: tally.max_in_place,
            max_per_marking: tally.max_per_marking,
            depth: space.counts.depth,
        };
        space.audit = auditor.map(Auditor::finish).unwrap_or_default();
        space.tally = tally;
    }
}
