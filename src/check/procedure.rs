//! What the scheduler knows of a way to answer questions.

use std::cell::RefCell;
use std::rc::Rc;

use super::answers::Listener;
use super::outcome::Outcome;
use super::race::Race;
use crate::base::{Meter, Result, Resumable, Work};
use crate::logic::Question;
use crate::net::Eos;
use crate::search::Options;

/// A decision procedure. `schedule/plan.rs` says which ones a question is given to.
pub(super) trait Procedure {
    /// Its name in `--stats`. No two procedures have the same.
    fn name(&self) -> &'static str;

    /// Works on a task. It counts its work on the task's meter, and pauses there.
    /// `Engine::search_with_pauses` does both, and a loop of its own calls `Meter::add` and
    /// `Meter::pause_if_due`. It must also end by itself at a limit, since turns stop when memory is
    /// scarce. Finding a group cannot pause, so a reduction pays for that in advance. Deciding a formula on
    /// a finished graph is not counted. A limit makes a verdict unknown, or is an [`Error::Stopped`](crate::Error).
    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>>;
}

pub(super) enum Ending {
    /// An outcome for each of the task's questions, in their order.
    Outcomes(Vec<Outcome>),
    /// The questions stay open, for this reason.
    Declined(&'static str),
    /// They stay open, since a reduction cannot be used. This note on that goes into their outcomes.
    Inapplicable(String),
}

/// Some questions, with all that a procedure needs to work on them.
#[derive(Clone, Copy)]
pub(super) struct Task<'t> {
    pub eos: &'t Eos,
    /// The clock of their time-out is running, and is the same for all tasks.
    pub options: &'t Options,
    pub questions: &'t [&'t Question],
    /// Gets what is known before the procedure ends, since the program may be ended first.
    pub listener: Listener<'t>,
    pub meter: &'t Meter,
    /// Set if the check has no other question.
    pub race: Option<&'t Race>,
    /// The procedures that `start_fallback` has asked for.
    pub fallbacks: &'t RefCell<Vec<Rc<dyn Procedure>>>,
}

/// About what it costs to make an engine for a system, with its group and its audit.
pub(super) fn work_of_an_engine(eos: &Eos) -> Work {
    const WORK_FOR_ANY_SYSTEM: Work = 200_000;
    const WORK_OF_A_NODE_OR_ARC: Work = 600;
    let events = eos.events.iter();
    let arcs = events.map(|event| event.outer.places().count() + event.inner.places().count());
    let size = eos.places().len() + eos.events.len() + arcs.sum::<usize>();
    WORK_FOR_ANY_SYSTEM + WORK_OF_A_NODE_OR_ARC * size as Work
}

impl Task<'_> {
    /// Has another reduction work on all the same questions. That first catches up with this one's work,
    /// and then they take turns until one has the verdicts.
    pub fn start_fallback(&self, procedure: impl Procedure + 'static) {
        self.fallbacks.borrow_mut().push(Rc::new(procedure));
        self.meter.pause_soon();
    }
}
