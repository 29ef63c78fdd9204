//! Whether every transition can fire once, and whether it can always fire again.
//!
//! Both use only the automorphisms that fix the initial marking. Under those, a transition fails
//! together with its whole orbit, so the failures can be named.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::fair::{AnnotatedGraph, Component, Constraints, MustFire};
use super::kripke::{Kripke, Labels};
use super::tableau::Transition;
use crate::base::{Error, Partition, Result, Resumable};
use crate::check::components::{ComponentSearch, Cursor, ImplicitGraph, Node};
use crate::check::outcome::{Outcome, Verdict};
use crate::check::prefix::{EarlyTries, allow_conclusions};
use crate::check::preserve::{engine_preserving, with_edge_permutations};
use crate::check::procedure::{Ending, Procedure, Task};
use crate::net::Eos;
use crate::search::{
    Enabled, Engine, Finding, Job, Options, Space, StateId, StateView, ThreadVisitor, Visitor,
};
use crate::symmetry::{Symmetry, TransitionAction};

pub(in crate::check) struct QuasiLiveness;

impl Procedure for QuasiLiveness {
    fn name(&self) -> &'static str {
        "search for quasi-liveness"
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move { Ok(Ending::Outcomes(vec![quasi_live(task).await?])) })
    }
}

pub(in crate::check) struct Liveness;

impl Procedure for Liveness {
    fn name(&self) -> &'static str {
        "search for liveness"
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move { Ok(Ending::Outcomes(vec![live(task).await?])) })
    }
}

fn fixing_initial(options: &Options) -> Options {
    let symmetry =
        if options.symmetry == Symmetry::Off { Symmetry::Off } else { Symmetry::Initial };
    Options { symmetry, ..options.clone() }
}

/// For each transition, the first of its orbit.
fn orbits(engine: &Engine, action: &TransitionAction) -> Vec<usize> {
    let mut orbits = Partition::new(engine.eos().transitions.len());
    for generator in engine.group().generators() {
        action.moves(generator).for_each(|(id, image)| orbits.join(id.index(), image.index()));
    }
    (0..engine.eos().transitions.len()).map(|at| orbits.find(at)).collect()
}

fn count_orbits(orbits: &[usize]) -> usize {
    orbits.iter().enumerate().filter(|(at, first)| at == *first).count()
}

fn names(eos: &Eos, fails: impl Fn(usize) -> bool) -> Vec<String> {
    eos.all_transitions().filter(|id| fails(id.index())).map(|id| eos.show_transition(id)).collect()
}

/// The orbits of transitions that some class has enabled.
struct Fired<'f> {
    eos: &'f Eos,
    orbits: Vec<usize>,
    has_fired: Vec<AtomicBool>,
    left: AtomicUsize,
}

impl Visitor for Fired<'_> {
    fn thread_visitor<'i>(&'i self, _: &'i Engine) -> Result<Box<dyn ThreadVisitor + 'i>> {
        Ok(Box::new(FiredThreadVisitor {
            shared: self,
            is_seen: vec![false; self.eos.events.len()],
        }))
    }

    fn restart(&self) {
        self.has_fired.iter().for_each(|has_fired| has_fired.store(false, Relaxed));
        self.left.store(count_orbits(&self.orbits), Relaxed);
    }
}

struct FiredThreadVisitor<'i> {
    shared: &'i Fired<'i>,
    /// The events that this thread has seen enabled.
    is_seen: Vec<bool>,
}

impl ThreadVisitor for FiredThreadVisitor<'_> {
    fn inspect(&mut self, view: &mut StateView) -> Result<Finding> {
        let (Enabled::Exactly(actions) | Enabled::AtLeast(actions)) = view.enabled else {
            return Ok(Finding::Unsure);
        };
        let Fired { eos, orbits, has_fired, left } = self.shared;
        for at in actions.iter().map(|action| action.index()) {
            if self.is_seen.get(at) == Some(&false) {
                self.is_seen[at] = true;
                eos.events[at].part.each_transition(&mut |id| {
                    if !has_fired[orbits[id.index()]].swap(true, Relaxed) {
                        left.fetch_sub(1, Relaxed);
                    }
                });
            }
        }
        Ok(if left.load(Relaxed) == 0 { Finding::Done } else { Finding::Label(0) })
    }
}

async fn quasi_live(Task { eos, options, meter, .. }: Task<'_>) -> Result<Outcome> {
    let action = TransitionAction::new(eos);
    let engine = engine_preserving(eos, &fixing_initial(options), &|graph, _| action.draw(graph))?;
    engine.require_events()?;
    let orbits = orbits(&engine, &action);
    let left = count_orbits(&orbits).into();
    let fired =
        Fired { eos, has_fired: orbits.iter().map(|_| false.into()).collect(), orbits, left };
    let job = Job { visitor: Some(&fired), persist_until: usize::MAX, ..Job::default() };
    let space = engine.search_with_pauses(&job, meter, &mut |_, _| Ok(Continue(()))).await?;
    let unfired = names(eos, |at| !fired.has_fired[fired.orbits[at]].load(Relaxed));
    let failure = Outcome::if_complete(&space, Verdict::Fails);
    Ok(if unfired.is_empty() {
        Outcome::of(&space, Verdict::Holds)
    } else if failure.complete {
        Outcome { transitions: unfired, ..failure }
    } else {
        Outcome { undecided: unfired, ..failure }
    })
}

/// Every run ends up in a component that it cannot leave, and each of those must fire everything.
async fn live(Task { eos, options, listener, meter, .. }: Task<'_>) -> Result<Outcome> {
    let constraints = Constraints::new(eos, Vec::new(), Some(MustFire::InAnyCase));
    let options = with_edge_permutations(&fixing_initial(options));
    let engine =
        engine_preserving(eos, &options, &|graph, rigidity| constraints.draw(graph, rigidity))?;
    engine.require_events()?;
    let labels = Labels::new(Vec::new());
    let orbits = orbits(&engine, &TransitionAction::new(eos));
    let mut failure = None;
    let look_for_failure = |space: &Space, failure: &mut Option<Outcome>| -> Result<()> {
        let kripke = Kripke::new(space, &labels)?;
        let mut terminal = TerminalComponents {
            kripke: &kripke,
            annotated: AnnotatedGraph::new(&kripke, &constraints),
            orbits: &orbits,
            is_closed: vec![false; space.len()],
            fails: vec![false; orbits.len()],
            nearest: None,
        };
        // A limit that ends this walk leaves the components that it has seen.
        let walk =
            ComponentSearch::new(space.len(), kripke.budget).from(Node::default(), &mut terminal);
        if let Some(class) = terminal.nearest
            && (walk.is_ok() || failure.is_none())
        {
            let transitions = names(eos, |at| terminal.fails[orbits[at]]);
            let mut outcome = Outcome { transitions, ..Outcome::so_far(&engine, Verdict::Fails) };
            if (kripke.is_partial || walk.is_err()) && !all_fail(eos, &outcome) {
                let note = "a part of the space shows that these transitions are not live, and others may fail too";
                outcome.notes.push(note.into());
            }
            listener(0, outcome.clone().before_its_trace());
            let outcome = outcome.with_trace(|| space.lift(&space.path(class)))?;
            listener(0, outcome.clone());
            *failure = Some(outcome);
        }
        walk.map(drop)
    };
    let mut schedule = EarlyTries::patient();
    let mut after_level = |space: &Space, level| {
        schedule.after_level(space, &level, || look_for_failure(space, &mut failure))?;
        // The search goes on while it may find more transitions that fail.
        let is_done = failure.as_ref().is_some_and(|outcome| all_fail(eos, outcome));
        Ok(if is_done && schedule.may_end(space) { Break(()) } else { Continue(()) })
    };
    let space = engine.search_with_pauses(&labels.job(), meter, &mut after_level).await?;
    let mut otherwise = Outcome::if_complete(&space, Verdict::Holds);
    if !space.has_ended_early {
        allow_conclusions(&space);
        match look_for_failure(&space, &mut failure) {
            Err(Error::Stopped(stop)) => {
                otherwise.verdict = Verdict::Unknown;
                otherwise.counts.stopped.get_or_insert(stop);
            }
            other => other?,
        }
    }
    Ok(failure.map_or(otherwise, |outcome| outcome.with_figures_of(&space)))
}

fn all_fail(eos: &Eos, outcome: &Outcome) -> bool {
    outcome.transitions.len() == eos.transitions.len()
}

/// Looks at the components that no edge leaves.
struct TerminalComponents<'e> {
    kripke: &'e Kripke<'e>,
    annotated: AnnotatedGraph<'e>,
    orbits: &'e [usize],
    /// Whether each class is in an earlier component.
    is_closed: Vec<bool>,
    fails: Vec<bool>,
    /// The first class from which on some transition can never fire.
    nearest: Option<StateId>,
}

impl ImplicitGraph for TerminalComponents<'_> {
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        cursor.target += 1;
        let target = self.kripke.graph.targets(from.class).get(cursor.target as usize - 1);
        Ok(target.copied().map(Node::plain))
    }

    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let graph = self.kripke.graph;
        let stays = |node: &Node| {
            !graph.is_open(node.class)
                && graph.targets(node.class).iter().all(|&to| !self.is_closed[to as usize])
        };
        if members.iter().all(stays) {
            let transitions = vec![Rc::from([Transition::default()]); members.len()];
            let component = Component::new(members, &transitions, &mut self.annotated)?;
            let first = StateId(component.first_class());
            // There are no conditions, so a constraint has the number of its transition.
            for transition in component.unsatisfiable(&mut self.annotated)? {
                self.fails[self.orbits[transition.index()]] = true;
                self.nearest = Some(self.nearest.map_or(first, |nearest| nearest.min(first)));
            }
            self.annotated.clear();
        }
        members.iter().for_each(|node| self.is_closed[node.class as usize] = true);
        Ok(Continue(()))
    }
}
