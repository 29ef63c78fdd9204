//! Looks at each state of a search, for some goals and for the greatest values of some sums.

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::base::{Result, Work, lock};
use crate::check::evaluate::Tests;
use crate::logic::Condition;
use crate::net::Linear;
use crate::search::{
    Dependencies, Engine, Finding, Landmarks, StateId, StateView, ThreadVisitor, Visitor,
};
use crate::state::Sum;

/// No class has this number. It is the greatest, so that the least of several finds wins.
const NOT_FOUND: u32 = u32::MAX;

/// The greatest value so far, and the first class that has it.
pub(super) type Record = Option<(i128, Reverse<StateId>)>;

/// What the threads of one search have found together.
pub(super) struct GoalVisitor<'v> {
    /// Each with the first class that meets it.
    goals: Vec<(&'v Condition, AtomicU32)>,
    bounds: Vec<(&'v Linear, Mutex<Record>)>,
    /// Is told at once of a goal that is met, by its position among the goals.
    on_goal: &'v (dyn Fn(usize) + Sync),
}

impl<'v> GoalVisitor<'v> {
    pub fn new(
        goals: impl IntoIterator<Item = &'v Condition>,
        bounds: impl IntoIterator<Item = &'v Linear>,
        on_goal: &'v (dyn Fn(usize) + Sync),
    ) -> Self {
        let goals = goals.into_iter().map(|goal| (goal, NOT_FOUND.into())).collect();
        let bounds = bounds.into_iter().map(|sum| (sum, Mutex::default())).collect();
        Self { goals, bounds, on_goal }
    }

    pub fn class_that_meets(&self, goal: usize) -> Option<StateId> {
        let class = self.goals[goal].1.load(Relaxed);
        if class == NOT_FOUND { None } else { Some(StateId(class)) }
    }

    pub fn record(&self, bound: usize) -> Record {
        *lock(&self.bounds[bound].1)
    }
}

impl Visitor for GoalVisitor<'_> {
    fn thread_visitor<'i>(&'i self, engine: &'i Engine) -> Result<Box<dyn ThreadVisitor + 'i>> {
        let tests = Tests::new(engine.eos(), self.goals.iter().map(|(goal, _)| *goal));
        let sums = self.bounds.iter().map(|(sum, _)| (Sum::new(engine.eos(), sum), None)).collect();
        Ok(Box::new(GoalThreadVisitor { shared: self, tests, sums }))
    }

    fn restart(&self) {
        self.goals.iter().for_each(|(_, found)| found.store(NOT_FOUND, Relaxed));
        self.bounds.iter().for_each(|(_, record)| *lock(record) = None);
    }
}

struct GoalThreadVisitor<'i> {
    shared: &'i GoalVisitor<'i>,
    tests: Tests<'i>,
    /// Each with this thread's record, so that most states need no lock.
    sums: Vec<(Sum<'i>, Record)>,
}

impl ThreadVisitor for GoalThreadVisitor<'_> {
    fn inspect(&mut self, view: &mut StateView) -> Result<Finding> {
        for ((sum, best), (_, shared)) in self.sums.iter_mut().zip(&self.shared.bounds) {
            let record = Some((sum.value(view.packer, view.state)?, Reverse(view.id)));
            if record > *best {
                let mut shared = lock(shared);
                (*best, *shared) = (record, record.max(*shared));
            }
        }
        self.tests.forget();
        let (mut is_done, mut is_sure) = (self.sums.is_empty(), true);
        for (at, (_, found)) in self.shared.goals.iter().enumerate() {
            if found.load(Relaxed) != NOT_FOUND {
                continue;
            }
            match self.tests.truth(at, view)? {
                Some(true) => {
                    if found.fetch_min(view.id.0, Relaxed) == NOT_FOUND {
                        (self.shared.on_goal)(at);
                    }
                }
                Some(false) => is_done = false,
                None => (is_done, is_sure) = (false, false),
            }
        }
        // `Unsure` asks to see the state again with its enabled events. No edges are kept, so the label
        // is unused.
        Ok(if is_done {
            Finding::Done
        } else if is_sure {
            Finding::Label(0)
        } else {
            Finding::Unsure
        })
    }

    fn take_work(&mut self) -> Work {
        self.tests.take_work()
    }

    /// Only a search for a single goal is reduced.
    fn landmarks(
        &mut self,
        view: &mut StateView,
        dependencies: &Dependencies,
        marks: &mut Landmarks,
    ) -> Result<()> {
        self.tests.forget();
        self.tests.landmarks(0, view, dependencies, marks)
    }
}
