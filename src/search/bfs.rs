//! The breadth-first search, level by level, on any number of threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::expander::{Context, Expander};
use super::outcomes::Outcomes;
use super::shard::hash;
use super::store::Store;
use super::tally::Tally;
use super::triggers::{Triggers, footprint};
use super::unbounded::Watch;
use super::worker::{Chunk, Level, Worker};
use super::{Counts, Engine, Firing, Space, StateId};
use crate::base::{Error, Result, Stop, in_parallel, lock};
use crate::canon::{Footprints, Reducer, Reduction};
use crate::net::{Flat, PlaceId};
use crate::pack::{Dictionary, Halt, Layout, Lexicon};
use crate::symmetry::{Count, Symmetry};

/// A class at which the search ends.
#[derive(Clone, Copy, Default)]
pub(crate) enum Goal<'a> {
    #[default]
    None,
    Deadlock,
    Marking(&'a (dyn Fn(&Flat) -> bool + Sync)),
    /// A condition on the marking and on whether it is dead.
    Either(&'a (dyn Fn(&Flat, bool) -> bool + Sync)),
}

impl Goal<'_> {
    /// Whether a class meets the goal, dead or not, and so without being expanded.
    #[inline(always)]
    pub(super) fn is_met_by(self, marking: impl FnOnce() -> Flat) -> bool {
        match self {
            Self::None | Self::Deadlock => false,
            Self::Marking(holds) => holds(&marking()),
            Self::Either(holds) => {
                let marking = marking();
                holds(&marking, true) && holds(&marking, false)
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Job<'a> {
    pub goal: Goal<'a>,
    pub keep_edges: bool,
    pub time_calls: bool,
}

impl Job<'_> {
    fn may_give_trace(&self) -> bool {
        self.keep_edges || !matches!(self.goal, Goal::None)
    }
}

const MOST_THREADS: usize = 256;
const SMALL_SPACE: u64 = 20_000;

impl Engine {
    pub(crate) fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().ok();
        self.options.threads.or_else(cores).map_or(1, usize::from).min(MOST_THREADS)
    }

    pub(crate) fn search(&self, job: &Job) -> Result<Space<'_>> {
        let most = self.options.limits.max_states.unwrap_or(u64::MAX);
        // A trace follows the order in which states were found. One thread always finds them in the
        // same order, and is fast enough for the small spaces whose traces people keep.
        if job.may_give_trace() && self.threads() > 1 && most > SMALL_SPACE {
            let space = search(self, job, 1, SMALL_SPACE)?;
            if space.counts.stopped != Some(Stop::MaxStates) || space.found.is_some() {
                return Ok(space);
            }
        }
        let threads = if most <= SMALL_SPACE && job.may_give_trace() { 1 } else { self.threads() };
        match search(self, job, threads, most)? {
            // For the same reason, the part that fits under a limit is found by one thread.
            space if space.counts.stopped == Some(Stop::MaxStates) && space.store.shards() > 1 => {
                drop(space);
                search(self, job, 1, most)
            }
            space => Ok(space),
        }
    }
}

fn search<'e>(engine: &'e Engine, job: &Job, threads: usize, most: u64) -> Result<Space<'e>> {
    let (eos, options) = (engine.eos(), &engine.options);
    let plan = engine.plan.as_ref().filter(|_| options.firing != Firing::Interpreted);
    let order = engine.canonizer.field_order(engine.group());
    let symbolic = options.firing == Firing::Symbolic && !engine.group().generators().is_empty();
    let footprints = plan.filter(|_| symbolic).map(|plan| {
        let places = plan.instances.iter().map(|instance| footprint(eos, instance)).collect();
        Arc::new(Footprints::new(places, &order, &engine.canonizer))
    });
    let (dictionary, triggers) = (Dictionary::new(eos), Triggers::new(eos, plan));
    let context =
        Context { engine, plan, dictionary, footprints, triggers, outcomes: Outcomes::default() };
    options.progress.states.store(1, Relaxed);
    options.progress.edges.store(0, Relaxed);
    options.progress.deadlocks.store(0, Relaxed);

    let shards = if threads == 1 { 1 } else { (2 * threads).next_power_of_two().min(256) };
    let space = start(&context, order, shards)?;
    let worker = |_| Worker::new(Expander::new(&context, &space.reduction), shards);
    let workers = (0..threads).map(worker).collect();
    let (queue, states) = (Mutex::default(), AtomicU64::new(1));
    let mut driver =
        Driver { context: &context, job, space, workers, queue, states, pace: Duration::ZERO };
    let stopped = match driver.run(most) {
        Ok(()) => None,
        Err(Error::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    Ok(driver.finish(stopped))
}

/// The space that holds the initial class.
fn start<'e>(context: &Context<'e>, order: Vec<PlaceId>, shards: usize) -> Result<Space<'e>> {
    let engine = context.engine;
    let (eos, group) = (engine.eos(), engine.group());
    // Places are equally wide if the group mixes them, or if they share their contents' numbers.
    let mut classes = group.whole.orbits();
    let mut first_of_type = vec![None; eos.nets().len()];
    for (place, net) in eos.places_of(None).filter_map(|place| Some((place, eos.type_of(place)?))) {
        classes[place.index()] = *first_of_type[net.index()].get_or_insert(place);
    }
    let initial = Flat::of(&engine.start()?);
    let mut lexicon = Lexicon::new(&context.dictionary);
    let mut layout = Layout::new(order, classes, &lexicon.values(&initial)?);
    loop {
        let reduction = Reduction::new(&engine.canonizer, group, layout)?;
        let mut state = vec![0; reduction.layout.words];
        match Reducer::new(&reduction, None).form(initial.clone(), &mut state, &mut lexicon) {
            Err(Halt::Widen(place, value)) => {
                layout = widened(context, &reduction.layout, &[], (place, value))
            }
            Err(Halt::Fail(error)) => return Err(*error),
            Ok(()) => {
                let store = Store::new(shards, &reduction.layout);
                let shard = store.shard_of(&state);
                let root = store.id(shard, 0);
                let batch = [&[hash(&state), root.0.into()], &state[..]].concat();
                store.insert::<0>(shard, &batch, 1, engine.budget(), |_, _| {})?;
                return Ok(Space::new(engine, store, reduction, context.dictionary.clone(), root));
            }
        }
    }
}

/// Contents that no stored state has keep their room too: canonizing a stored class again packs
/// the images that lost.
fn widened(context: &Context, layout: &Layout, used: &[u64], wanted: (PlaceId, u32)) -> Layout {
    layout.widened(used, [context.dictionary.greatest_contents(layout), vec![wanted]].concat())
}

struct Driver<'c, 'e> {
    context: &'c Context<'e>,
    job: &'c Job<'c>,
    space: Space<'e>,
    workers: Vec<Worker<'c>>,
    queue: Mutex<VecDeque<Chunk>>,
    states: AtomicU64,
    /// The time that one state took on the last level.
    pace: Duration,
}

impl<'e> Driver<'_, 'e> {
    fn run(&mut self, most: u64) -> Result<()> {
        let engine = self.context.engine;
        let limits = &engine.options.limits;
        let mut watch = Watch::new(engine).filter(|_| matches!(self.job.goal, Goal::None));
        let mut done = vec![0; self.space.store.shards()];
        for depth in 0.. {
            let ends = self.space.store.lengths();
            let level: Vec<Chunk> =
                done.iter().zip(&ends).map(|(&from, &to)| from..to).enumerate().collect();
            let size: usize = level.iter().map(|(_, range)| range.len()).sum();
            if size == 0 {
                break;
            }
            self.space.counts.depth = depth;
            engine.options.progress.depth.store(depth, Relaxed);
            // At a limit the stored states are still expanded, but nothing new is stored. So a
            // limit that is met exactly leaves the search complete.
            let at_depth = limits.max_depth.is_some_and(|deepest| depth >= deepest);
            let was_cut = self.is_cut();
            let outcome = self.expand(&level, size, if at_depth { 0 } else { most });
            self.space.found = self.workers.iter().find_map(|worker| worker.found);
            if self.space.found.is_some() {
                return Ok(());
            }
            if let Err(Error::Stopped(Stop::Overflow | Stop::Memory)) = outcome {
                self.look_ahead(&ends);
            }
            outcome?;
            if at_depth && self.is_cut() && !was_cut {
                return Err(Stop::MaxDepth.into());
            }
            let heaviest =
                self.workers.iter_mut().filter_map(|worker| worker.tally.heaviest.take()).max();
            if let (Some(watch), Some((_, heaviest))) = (&mut watch, heaviest) {
                self.space.pump = watch.inspect(&self.space, depth, &level, heaviest)?;
                if self.space.pump.is_some() {
                    return Err(Stop::Unbounded.into());
                }
            }
            done = ends;
        }
        if self.is_cut() { Err(Stop::MaxStates.into()) } else { Ok(()) }
    }

    fn is_cut(&self) -> bool {
        self.workers.iter().any(|worker| worker.tally.cut)
    }

    /// Looks for the goal among the states that are stored but cannot be expanded, nearest first.
    fn look_ahead(&mut self, ends: &[usize]) {
        if matches!(self.job.goal, Goal::None | Goal::Deadlock) {
            return;
        }
        let store = &self.space.store;
        let next = ends.iter().zip(store.lengths()).map(|(&from, to)| from..to).enumerate();
        let chunks: Vec<Chunk> = lock(&self.queue).drain(..).chain(next).collect();
        let mut ids = chunks
            .into_iter()
            .flat_map(|(shard, range)| range.map(move |index| store.id(shard, index)));
        let mut reader = self.space.reader();
        let found: Option<StateId> = ids.find(|&id| self.job.goal.is_met_by(|| reader.marking(id)));
        self.space.found = found;
    }

    /// Expands one level, and widens fields whenever a thread asks for it.
    fn expand(&mut self, level: &[Chunk], size: usize, most: u64) -> Result<()> {
        const WORTH_THREADS: Duration = Duration::from_micros(400);
        let threads = if self.pace.mul_f64(size as f64) > WORTH_THREADS {
            self.workers.len().min(size)
        } else {
            1
        };
        let step = (size / (16 * threads)).clamp(1, 1024);
        let chunks = level.iter().flat_map(|(shard, range)| {
            range.clone().step_by(step).map(move |from| (*shard, from..range.end.min(from + step)))
        });
        lock(&self.queue).extend(chunks);
        let begin = Instant::now();
        loop {
            let mut wanted = None;
            for halt in self.run_workers(threads, most) {
                match halt {
                    Halt::Widen(place, value) => wanted = wanted.or(Some((place, value))),
                    Halt::Fail(error) => return Err(*error),
                }
            }
            let Some((place, value)) = wanted else { break };
            self.widen(place, value)?;
        }
        self.pace = begin.elapsed().mul_f64(threads as f64 / size as f64);
        Ok(())
    }

    fn run_workers(&mut self, threads: usize, most: u64) -> Vec<Halt> {
        let group = self.context.engine.group();
        let counted = group.symmetry() == Symmetry::Initial && !group.generators().is_empty();
        let level = Level {
            context: self.context,
            job: self.job,
            store: &self.space.store,
            queue: &self.queue,
            states: &self.states,
            most,
            count: if counted && matches!(self.job.goal, Goal::None) {
                Count::Exactly
            } else {
                Count::Skip
            },
            over: AtomicBool::new(false),
        };
        let outcomes = in_parallel(&mut self.workers[..threads], |worker| worker.run(&level));
        outcomes.into_iter().filter_map(Result::err).collect()
    }

    fn widen(&mut self, place: PlaceId, value: u32) -> Result<()> {
        let (engine, space) = (self.context.engine, &mut self.space);
        engine.budget().check()?;
        let layout = widened(
            self.context,
            &space.reduction.layout,
            &space.store.used_bits(),
            (place, value),
        );
        let reduction = Reduction::new(&engine.canonizer, engine.group(), layout)?;
        space.store.repack(&space.reduction.layout, &reduction.layout, engine.budget())?;
        self.workers.iter_mut().for_each(|worker| worker.expander.reset(&reduction));
        space.reduction = reduction;
        Ok(())
    }

    fn finish(self, stopped: Option<Stop>) -> Space<'e> {
        let Self { mut space, workers, context, .. } = self;
        let engine = context.engine;
        let fired =
            |&event: &_| workers.iter().any(|worker| worker.expander.enabled.has_fired(event));
        space.fired = engine.eos().events().filter(fired).collect();
        let tally =
            workers.into_iter().map(|worker| worker.tally).fold(Tally::default(), Tally::merge);
        let states = space.store.lengths().iter().sum::<usize>() as u64;
        let unfolds = matches!(engine.group().symmetry(), Symmetry::Off | Symmetry::Initial)
            && (engine.strategy().guarantee().is_exact() || engine.group().generators().is_empty())
            && matches!((stopped, self.job.goal), (None, Goal::None));
        let (markings, firings) =
            unfolds.then(|| tally.unfolded(states, engine.group().order())).unzip();
        space.counts = Counts {
            stopped,
            states,
            edges: tally.edges,
            deadlocks: tally.dead.len() as u64,
            markings,
            firings,
            max_in_place: tally.max_in_place,
            max_per_marking: tally.max_per_marking,
            ..space.counts
        };
        space.tally = tally;
        space
    }
}
