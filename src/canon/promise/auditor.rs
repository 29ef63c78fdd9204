//! The e-graph's audit of the canonizer, with which each search starts.
//!
//! The e-graph saturates the orbit of the initial marking, and those of the first successors that
//! the search canonizes. What the search is about to store must lie in that orbit, and must be what
//! the strategy promises. The search makes the successors, so that no firing is paid for twice.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::breach::{Breach, Call, ClassRecord, Promise};
use crate::base::{Error, Result, Stop};
use crate::canon::egraph::{EGraphPass, Work};
use crate::canon::packed::{Passes, SingleCanonizer};
use crate::canon::strategy::{Guarantee, Strategy};
use crate::net::{Marking, PlaceId};
use crate::state::Packer;
use crate::symmetry::Group;
use crate::term::Nested;

/// The markings that an audit considers, with the initial one.
pub(crate) const MARKINGS_TO_AUDIT: usize = 64;

/// The steps of [`Work`] in one audit. docs/performance.md has the time that they take.
const BUDGET: usize = 16_000;
/// The steps to unpack one token of a marking and of its result, and to find both in the e-graph.
const STEPS_TO_READ_TOKEN: usize = 12;
/// The steps to set up a canonizer, and those for each place.
const STEPS_TO_SET_UP: usize = 200;
const STEPS_TO_SET_UP_PLACE: usize = 3;

/// What an audit has covered.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Audit {
    pub audited: u64,
    /// The markings that it considered, but whose orbits were past its budget.
    pub skipped: u64,
    pub time: Duration,
}

pub(crate) struct Auditor<'p> {
    group: &'p Arc<Group>,
    passes: &'p Passes<'p>,
    strategy: &'p dyn Strategy,
    egraph: EGraphPass,
    /// The classes that have been saturated, by their least markings.
    classes: FxHashMap<Nested, ClassRecord>,
    /// It is set up only if some class has a second member to try.
    canonizer: Option<SingleCanonizer<'p>>,
    /// The orbit of each place.
    place_orbits: Vec<PlaceOrbit>,
    considered: usize,
    /// Set when the budget is spent. The markings that follow are only counted.
    has_ended: bool,
    report: Audit,
}

#[derive(Clone, Copy)]
struct PlaceOrbit {
    least: PlaceId,
    size: usize,
}

impl<'p> Auditor<'p> {
    /// There is nothing to audit if the group is trivial and no strategy runs.
    pub fn new(
        group: &'p Arc<Group>,
        passes: &'p Passes<'p>,
        strategy: &'p dyn Strategy,
    ) -> Option<Self> {
        if group.generators().is_empty() && passes.is_identity() {
            return None;
        }
        Some(Self {
            group,
            passes,
            strategy,
            egraph: EGraphPass::with_work(group, Work::of(BUDGET)),
            classes: FxHashMap::default(),
            canonizer: None,
            place_orbits: Vec::new(),
            considered: 0,
            has_ended: false,
            report: Audit::default(),
        })
    }

    /// How many more markings it will consider.
    pub fn wanted(&self) -> usize {
        MARKINGS_TO_AUDIT - self.considered
    }

    /// The time that it has taken so far.
    pub fn time(&self) -> Duration {
        self.report.time
    }

    /// The e-graph's representative of the initial marking, unless its orbit is past the budget.
    pub fn representative(&mut self, initial: &Nested) -> Result<Option<Nested>> {
        let least = self.within_budget(|auditor| {
            // If even an orbit of one such marking is too much, no successor is worth unpacking.
            if auditor.egraph.steps_to_saturate(1, initial.distinct()) > BUDGET {
                return Err(Stop::Orbit.into());
            }
            auditor.egraph.work.spend(STEPS_TO_READ_TOKEN * tokens_in(initial))?;
            auditor.find_place_orbits()?;
            auditor.least(initial)
        })?;
        Ok(least.flatten())
    }

    /// Audits the state that the search starts from, which it has made of `marking`.
    pub fn audit_start(
        &mut self,
        marking: &Nested,
        packer: &mut Packer,
        state: &[u64],
    ) -> Result<()> {
        self.considered += 1;
        self.within_budget(|auditor| {
            let result = packer.unpack(state);
            auditor.audit(Call { marking: marking.clone(), result })
        })?;
        Ok(())
    }

    /// Audits some successors, given as they were before they were canonized and as they are now.
    #[cold]
    #[inline(never)]
    pub fn audit_states(&mut self, packer: &mut Packer, before: &[u64], now: &[u64]) -> Result<()> {
        if before.is_empty() {
            return Ok(());
        }
        let words = packer.layout.words;
        self.considered += before.len() / words;
        self.within_budget(|auditor| {
            for (marking, result) in before.chunks_exact(words).zip(now.chunks_exact(words)) {
                auditor.audit(Call {
                    marking: packer.unpack(marking),
                    result: packer.unpack(result),
                })?;
            }
            Ok(())
        })?;
        Ok(())
    }

    pub fn finish(self) -> Audit {
        let (start, Audit { audited, time, .. }) = (Instant::now(), self.report);
        let skipped = self.considered as u64 - audited;
        // Freeing the e-graph is part of the cost.
        drop(self);
        Audit { audited, skipped, time: time + start.elapsed() }
    }

    /// Runs and times a part of the audit. Any limit ends the audit and is no error, since the
    /// search watches the caller's limits itself.
    fn within_budget<T>(&mut self, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.has_ended {
            return Ok(None);
        }
        let start = Instant::now();
        let outcome = part(self);
        self.report.time += start.elapsed();
        match outcome {
            Ok(done) => Ok(Some(done)),
            Err(Error::Stopped(_)) => {
                self.has_ended = true;
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Tests one call, unless the orbit of its marking is past the budget.
    fn audit(&mut self, call: Call) -> Result<()> {
        self.egraph.work.spend(STEPS_TO_READ_TOKEN * (1 + tokens_in(&call.marking)))?;
        let Some(least) = self.least(&call.marking)? else { return Ok(()) };
        let mut class = self.classes.remove(&least).unwrap_or(ClassRecord::new(least.clone()));
        let (is_new, marking) = (class.first.is_none(), call.marking.clone());
        self.judge(self.passes.guarantee(self.strategy), &mut class, call)?;
        if is_new {
            self.try_other_members(&mut class, &marking)?;
        }
        self.classes.insert(least, class);
        self.report.audited += 1;
        Ok(())
    }

    /// A search may meet only one member of a class, which shows nothing about exactness. So this
    /// tries the least member, and the one that saturation found last.
    fn try_other_members(&mut self, class: &mut ClassRecord, met: &Nested) -> Result<()> {
        let steps = self.passes.steps_of_call(tokens_in(met));
        let mut others = vec![class.least.clone(), self.egraph.last_member(&class.least)?];
        others.dedup();
        others.retain(|member| member != met);
        for marking in &others {
            self.egraph.work.spend(steps)?;
            let call = Call { marking: marking.clone(), result: self.form(marking)? };
            self.judge(self.passes.guarantee(self.strategy), class, call)?;
        }
        // In a search the keys are hashes, whose order means nothing. A packed strategy shows
        // whether it finds the least marking only on the ranks that it gets for a single marking.
        if self.passes.runs_user_methods() && self.strategy.guarantee() == Guarantee::Least {
            for marking in others.into_iter().chain([met.clone()]) {
                self.egraph.work.spend(steps)?;
                let result = self.strategy.canonize(&Marking::of_term(&marking))?;
                let call = Call { marking, result: self.group.eos().term(&result)? };
                self.judge(Guarantee::Least, &mut ClassRecord::new(class.least.clone()), call)?;
            }
        }
        Ok(())
    }

    /// What the search would store for a marking.
    fn form(&mut self, marking: &Nested) -> Result<Nested> {
        let canonizer = match &mut self.canonizer {
            Some(canonizer) => canonizer,
            absent => {
                let places = self.group.eos().places().len();
                self.egraph.work.spend(STEPS_TO_SET_UP + STEPS_TO_SET_UP_PLACE * places)?;
                absent.insert(SingleCanonizer::new(self.group, self.passes, marking)?)
            }
        };
        canonizer.form(marking)
    }

    /// Tests a call against a guarantee. The orbit of the class is saturated, so a result that the
    /// e-graph does not find there has left it.
    fn judge(&self, guarantee: Guarantee, class: &mut ClassRecord, call: Call) -> Result<()> {
        let mut breach = None;
        if !class.has_result(&call.result) {
            let normal = self.egraph.normal_form(&call.result)?;
            if self.egraph.known_least(&normal)?.as_ref() != Some(&class.least) {
                breach = Some(Breach::OtherClass);
            } else if normal != call.result {
                breach = Some(Breach::NotNormalised);
            }
        }
        let promise = Promise { eos: self.group.eos(), name: self.strategy.name(), guarantee };
        promise.judge(class, call, breach)
    }

    /// The least marking of a class, unless its orbit is seen beforehand to be past the budget.
    fn least(&self, marking: &Nested) -> Result<Option<Nested>> {
        let steps = self.egraph.steps_to_saturate(self.fewest_members(marking), marking.distinct());
        if steps > BUDGET {
            return Ok(None);
        }
        if let Some(least) = self.egraph.known_least(&self.egraph.normal_form(marking)?)? {
            return Ok(Some(least));
        }
        if steps > self.egraph.work.left() {
            return Ok(None);
        }
        self.egraph.least(marking).map(Some)
    }

    fn find_place_orbits(&mut self) -> Result<()> {
        let moves: usize = self.group.generators().iter().map(|perm| perm.moves().len()).sum();
        self.egraph.work.spend(self.group.eos().places().len() + moves / 4)?;
        let least_places = self.group.whole.orbits_by_place();
        let mut sizes = vec![0; least_places.len()];
        for least in &least_places {
            sizes[least.index()] += 1;
        }
        let orbit = |least: PlaceId| PlaceOrbit { least, size: sizes[least.index()] };
        self.place_orbits = least_places.into_iter().map(orbit).collect();
        Ok(())
    }

    /// A lower bound on the size of a marking's orbit. If it marks k of the n places in an orbit of
    /// places, then its images mark each of the n, and also leave each empty. So there are at least
    /// n / k of them, and at least n / (n - k).
    fn fewest_members(&self, marking: &Nested) -> usize {
        let mut marked = Vec::from_iter(marking.elements().map(|token| token.place));
        marked.dedup();
        let mut orbits =
            Vec::from_iter(marked.iter().map(|place| self.place_orbits[place.index()]));
        orbits.sort_unstable_by_key(|orbit| orbit.least);
        let bound = |alike: &[PlaceOrbit]| match alike.len().min(alike[0].size - alike.len()) {
            0 => 1,
            fewer => alike[0].size.div_ceil(fewer),
        };
        orbits.chunk_by(|a, b| a.least == b.least).map(bound).max().unwrap_or(1)
    }
}

/// The distinct tokens of a marking, at all levels.
fn tokens_in(marking: &Nested) -> usize {
    let mut tokens = 0;
    marking.each_within(1, &mut |_, _| tokens += 1);
    tokens
}
