//! The breadth-first search, level by level, on any number of threads.

use std::mem::take;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::unbounded::PumpFinder;
use super::worker::{Level, Worker};
use crate::base::{Error, Result, Stop, in_parallel, lock};
use crate::canon::{Auditor, Passes};
use crate::search::engine::Engine;
use crate::search::job::{Finding, Job};
use crate::search::space::Space;
use crate::search::store::{Lookups, StateId};
use crate::search::tally::{Counts, Tally};
use crate::state::Halt;

const SMALL_SPACE: usize = 20_000;

impl Engine {
    /// Builds the condensed state space. A limit that ends the search is no error: the result then
    /// holds what was found, and [`Counts::stopped`](crate::Counts::stopped) says why.
    pub fn explore(&self) -> Result<Space<'_>> {
        self.search(&Job::default())
    }

    pub(crate) fn search(&self, job: &Job) -> Result<Space<'_>> {
        let may_start_again = !job.is_serial && !self.auto.keys_have_collided();
        match self.search_with_present_passes(job) {
            Err(Error::Unsound(_)) if may_start_again && self.auto.keys_have_collided() => {
                job.restart();
                self.search_with_present_passes(job)
            }
            outcome => outcome,
        }
    }

    fn search_with_present_passes(&self, job: &Job) -> Result<Space<'_>> {
        let passes = self.passes()?;
        let mut threads = if job.is_serial { 1 } else { self.threads() };
        loop {
            let mut auditor = Auditor::new(self.group(), &passes, self.strategy());
            let mut space = Space::start(self, &passes, auditor.as_mut())?;
            match Driver::new(&mut space, &passes, job, threads, auditor).search()? {
                Ending::Done => return Ok(space),
                // Which states fit under a limit must not depend on the threads' timing.
                Ending::CutByThreads => threads = 1,
            }
            job.restart();
        }
    }
}

enum Ending {
    Done,
    CutByThreads,
}

struct Driver<'d, 'e> {
    engine: &'e Engine,
    passes: &'d Passes<'e>,
    job: &'d Job<'d>,
    space: &'d mut Space<'e>,
    threads: usize,
    /// More are added when a level is worth them.
    workers: Vec<Worker<'d>>,
    /// The first worker takes it over.
    auditor: Option<Auditor<'d>>,
    queue: Mutex<Vec<Range<usize>>>,
    /// As measured on the last level.
    time_per_state: Duration,
    /// Whether several threads worked on the level in which a state was first refused.
    is_cut_by_threads: bool,
}

impl<'d, 'e> Driver<'d, 'e> {
    fn new(
        space: &'d mut Space<'e>,
        passes: &'d Passes<'e>,
        job: &'d Job<'d>,
        threads: usize,
        auditor: Option<Auditor<'d>>,
    ) -> Self {
        Self {
            engine: space.engine,
            passes,
            job,
            space,
            threads,
            workers: Vec::new(),
            auditor,
            queue: Mutex::default(),
            time_per_state: Duration::ZERO,
            is_cut_by_threads: false,
        }
    }

    fn search(mut self) -> Result<Ending> {
        let progress = &self.engine.options.progress;
        progress.states.store(1, Relaxed);
        *lock(&progress.task) = None;
        progress.edges.store(0, Relaxed);
        progress.deadlocks.store(0, Relaxed);
        let stopped = match self.run() {
            Ok(()) => None,
            Err(Error::Stopped(stop)) => Some(stop),
            Err(error) => return Err(error),
        };
        let ending = if self.is_cut_by_threads { Ending::CutByThreads } else { Ending::Done };
        self.finish(stopped);
        Ok(ending)
    }

    fn run(&mut self) -> Result<()> {
        let options = &self.engine.options;
        let most = options.limits.max_states.into_iter().chain(self.job.most_states).min();
        let most = most.map_or(usize::MAX, |most| most as usize);
        let mut pumps = PumpFinder::new(self.engine);
        for depth in 0.. {
            let level = self.space.expanded..self.space.store.len();
            if level.is_empty() {
                break;
            }
            self.space.counts.depth = depth;
            options.progress.depth.store(depth, Relaxed);
            // At a limit the stored states are still expanded, but nothing new is stored. So a
            // limit that is met exactly leaves the search complete.
            let is_deepest = options.limits.max_depth.is_some_and(|deepest| depth >= deepest);
            let was_full = self.has_cut(Stop::MaxStates);
            let edges = self.workers.iter().map(|worker| worker.tally.edges).sum();
            (self.space.counts.states, self.space.counts.edges) = (level.end as u64, edges);
            let outcome = self.expand(level.clone(), if is_deepest { 0 } else { most });
            for worker in &mut self.workers {
                self.space.graph.absorb(&mut worker.records, self.space.store.len())?;
                self.space
                    .savings
                    .add(take(&mut worker.tally.offered), take(&mut worker.tally.spared));
            }
            self.space.savings.judge(level.end);
            let is_cut = !was_full && self.has_cut(Stop::MaxStates);
            self.is_cut_by_threads = is_cut && !is_deepest && self.workers.len() > 1;
            self.space.found = self.workers.iter().filter_map(|worker| worker.found).min();
            if self.space.found.is_some() || self.is_cut_by_threads {
                return Ok(());
            }
            if let Err(Error::Stopped(Stop::Overflow | Stop::Memory)) = outcome {
                self.look_ahead(level.end)?;
            }
            outcome?;
            self.space.expanded = level.end;
            if let Some(visit) = self.job.after_level
                && visit(self.space, level.clone())?.is_break()
            {
                self.space.is_answered = true;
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
        // A search that leaves out some edges on purpose can come to an end in an infinite space.
        let is_cut = self.has_cut(Stop::MaxStates) || self.has_cut(Stop::Overflow);
        if is_cut {
            Err(self.why_never_complete().unwrap_or(Stop::MaxStates).into())
        } else {
            Ok(())
        }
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

    /// Looks for the goal among the states that are stored but cannot be expanded, nearest first.
    fn look_ahead(&mut self, next_level: usize) -> Result<()> {
        let (Some(visitor), false) = (self.job.visitor, self.job.keep_edges) else {
            return Ok(());
        };
        let mut thread_visitor = visitor.thread_visitor(self.engine)?;
        let left: Vec<_> = lock(&self.queue).drain(..).rev().collect();
        let (mut reader, mut found) = (self.space.reader(), None);
        for id in
            left.into_iter().flatten().chain(next_level..self.space.store.len()).map(StateId::new)
        {
            if thread_visitor.inspect(&mut reader.view(id))? == Finding::Done {
                found = Some(id);
                break;
            }
        }
        drop(reader);
        self.space.found = found;
        Ok(())
    }

    /// Expands one level, and widens the layout whenever a thread asks for it.
    fn expand(&mut self, level: Range<usize>, most: usize) -> Result<()> {
        const WORTH_THREADS: Duration = Duration::from_micros(400);
        // A trace follows the order in which states were found. One thread always finds them in the
        // same order, and is fast enough for the small spaces whose traces people keep.
        let keeps_order = self.job.may_give_trace() && level.end <= SMALL_SPACE;
        let is_worth =
            self.time_per_state.mul_f64(level.len() as f64) > WORTH_THREADS && !keeps_order;
        // Which markings are audited must not depend on the threads' timing either. The levels are
        // small until the audit ends, since it has considered each of their states.
        let is_audited = self.auditor().is_some_and(|auditor| auditor.wanted() > 0);
        let threads = if is_worth && !is_audited { self.threads.min(level.len()) } else { 1 };
        while self.workers.len() < threads {
            let mut worker = Worker::new(self.engine, self.passes, self.job, &self.space.packer)?;
            worker.auditor = self.auditor.take();
            self.workers.push(worker);
        }
        let step =
            if threads == 1 { level.len() } else { (level.len() / (16 * threads)).clamp(1, 1024) };
        let chunks = level.clone().step_by(step).rev().map(|from| from..level.end.min(from + step));
        lock(&self.queue).extend(chunks);
        let (begin, audit_time_before) = (Instant::now(), self.audit_time());
        loop {
            let mut outgrown = None;
            for halt in self.run_workers(threads, most, keeps_order) {
                match halt {
                    Halt::Outgrown(place, demand) => outgrown = outgrown.or(Some((place, demand))),
                    Halt::Fail(error) => return Err(*error),
                }
            }
            let Some(wanted) = outgrown else { break };
            self.space.widen(wanted)?;
            self.workers.iter_mut().for_each(|worker| worker.set_layout(&self.space.packer.layout));
        }
        let time = begin.elapsed().saturating_sub(self.audit_time() - audit_time_before);
        self.time_per_state = time.mul_f64(threads as f64 / level.len() as f64);
        Ok(())
    }

    fn auditor(&self) -> Option<&Auditor<'d>> {
        self.workers.first().map_or(&self.auditor, |worker| &worker.auditor).as_ref()
    }

    fn audit_time(&self) -> Duration {
        self.auditor().map_or(Duration::ZERO, Auditor::time)
    }

    fn run_workers(&mut self, threads: usize, most: usize, keeps_order: bool) -> Vec<Halt> {
        let count = self.job.count(self.engine);
        let reduces =
            self.job.dependencies.is_some() && self.space.expanded >= self.space.savings.resumes_at;
        let level = Level {
            queue: &self.queue,
            most,
            lookups: if self.job.keep_edges { Lookups::All } else { Lookups::Unknown },
            count,
            keeps_order,
            reduces,
            is_over: AtomicBool::new(false),
        };
        self.space.store.set_threads(threads);
        // Each handle keeps an outgrown index alive, so the others last only for this level.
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
        space.is_answered |= space.found.is_some();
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
        let unfolds = engine.counts_markings()
            && stopped.is_none()
            && (job.visitor.is_none() || job.keep_edges)
            && !space.is_answered;
        let (markings, firings) =
            unfolds.then(|| tally.unfolded(states, engine.group().order())).unzip();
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
