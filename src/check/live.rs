//! Whether every transition can fire once, and whether it can always fire again.
//!
//! Both use only the automorphisms that fix the initial marking. Under those, a transition fails
//! together with its whole orbit, so the failures can be named.

use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::components::{Components, Cursor, Node, Walk};
use super::fair::{Demand, Duties, Knot, Obligations};
use super::kripke::{Kripke, Labels};
use super::tableau::Transition;
use super::temporal::PREFIX;
use super::{Outcome, Verdict};
use crate::base::{Error, Partition, Result, Stop};
use crate::net::Eos;
use crate::search::{Enabled, Engine, Finding, Inquiry, Inspector, Job, Options, Sight, StateId};
use crate::symmetry::{Symmetry, TransitionAction};

fn fixing_initial(options: &Options) -> Options {
    let symmetry =
        if options.symmetry == Symmetry::Off { Symmetry::Off } else { Symmetry::Initial };
    Options { symmetry, ..options.clone() }
}

/// For each transition, the first of its orbit.
fn orbits(engine: &Engine, action: &TransitionAction) -> Vec<usize> {
    let mut orbits = Partition::new(engine.eos().transitions.len());
    for generator in engine.group().generators() {
        action
            .images(generator)
            .iter()
            .enumerate()
            .for_each(|(at, image)| orbits.join(at, image.index()));
    }
    (0..engine.eos().transitions.len()).map(|at| orbits.find(at)).collect()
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

impl Inquiry for Fired<'_> {
    fn inspector<'i>(&'i self, _: &'i Engine) -> Result<Box<dyn Inspector + 'i>> {
        Ok(Box::new((self, vec![false; self.eos.events.len()])))
    }
}

/// With the events that this thread has seen.
impl Inspector for (&Fired<'_>, Vec<bool>) {
    fn inspect(&mut self, sight: &mut Sight) -> Result<Finding> {
        let (Enabled::Exactly(actions) | Enabled::AtLeast(actions)) = sight.enabled else {
            return Ok(Finding::Unsure);
        };
        let (Fired { eos, orbits, has_fired, left }, seen) = (self.0, &mut self.1);
        for at in actions.iter().map(|action| action.index()) {
            if seen.get_mut(at).is_some_and(|is_seen| !std::mem::replace(is_seen, true)) {
                eos.events[at].part.each_transition(&mut |id| {
                    left.fetch_sub(
                        (!has_fired[orbits[id.index()]].swap(true, Relaxed)).into(),
                        Relaxed,
                    );
                });
            }
        }
        Ok(if left.load(Relaxed) == 0 { Finding::Done } else { Finding::Label(0) })
    }
}

pub(super) fn quasi_live(eos: &Eos, options: &Options) -> Result<Outcome> {
    let action = TransitionAction::new(eos);
    let engine = super::engine(eos, &fixing_initial(options), &|graph, _| action.draw(graph))?;
    engine.require_events()?;
    let orbits = orbits(&engine, &action);
    let left = orbits.iter().enumerate().filter(|(at, first)| at == *first).count().into();
    let fired =
        Fired { eos, has_fired: orbits.iter().map(|_| false.into()).collect(), orbits, left };
    let space = engine.search(&Job {
        inquiry: Some(&fired),
        persist_until: usize::MAX,
        ..Job::default()
    })?;
    let unfired = names(eos, |at| !fired.has_fired[fired.orbits[at]].load(Relaxed));
    Ok(match Outcome::if_complete(&space, Verdict::Fails) {
        _ if unfired.is_empty() => Outcome::of(&space, Verdict::Holds),
        outcome if outcome.complete => Outcome { transitions: unfired, ..outcome },
        unknown => unknown,
    })
}

/// Every run ends up in a component that it cannot leave, and each of those must fire everything.
pub(super) fn live(eos: &Eos, options: &Options) -> Result<Outcome> {
    let obligations = Obligations::new(eos, Vec::new(), Some(Demand::InAnyCase));
    let options = super::for_threads(&fixing_initial(options));
    let engine =
        super::engine(eos, &options, &|graph, rigidity| obligations.draw(graph, rigidity))?;
    engine.require_events()?;
    let labels = Labels::new(Vec::new());
    let job =
        Job { inquiry: Some(&labels), keep_edges: true, persist_until: PREFIX, ..Job::default() };
    let space = engine.search(&job)?;
    let mut outcome = Outcome::if_complete(&space, Verdict::Holds);
    if !space.counts().stopped.is_none_or(Stop::leaves_prefix) {
        return Ok(outcome);
    }
    let orbits = orbits(&engine, &TransitionAction::new(eos));
    let search = || {
        let kripke = Kripke::new(&space, &labels)?;
        let (duties, fails) = (Duties::new(&kripke, &obligations), vec![false; orbits.len()]);
        let is_closed = vec![false; space.len()];
        let mut ends =
            Ends { kripke: &kripke, duties, orbits: &orbits, is_closed, fails, nearest: None };
        let _never_broken =
            Components::new(space.len(), kripke.budget).from(Node::default(), &mut ends)?;
        Ok((ends.fails, ends.nearest))
    };
    match search() {
        Ok((_, None)) => Ok(outcome),
        Ok((fails, Some(class))) => {
            let transitions = names(eos, |at| fails[orbits[at]]);
            Outcome { verdict: Verdict::Fails, transitions, ..outcome }
                .with_trace(|| space.lift(&space.path(class)))
        }
        Err(Error::Stopped(stop)) => {
            (outcome.verdict, outcome.counts.stopped) = (Verdict::Unknown, Some(stop));
            Ok(outcome)
        }
        Err(error) => Err(error),
    }
}

/// Looks at the components that no edge leaves.
struct Ends<'e> {
    kripke: &'e Kripke<'e>,
    duties: Duties<'e>,
    orbits: &'e [usize],
    /// Whether each class is in an earlier component.
    is_closed: Vec<bool>,
    fails: Vec<bool>,
    /// The first class from which on some transition can never fire.
    nearest: Option<StateId>,
}

impl Walk for Ends<'_> {
    fn next(&mut self, from: Node, cursor: &mut Cursor) -> Result<Option<Node>> {
        cursor.target += 1;
        Ok(self
            .kripke
            .graph
            .targets(from.class)
            .get(cursor.target as usize - 1)
            .copied()
            .map(Node::plain))
    }

    fn component(&mut self, members: &[Node]) -> Result<ControlFlow<()>> {
        let graph = self.kripke.graph;
        let stays = |node: &Node| {
            !graph.is_open(node.class)
                && graph.targets(node.class).iter().all(|&to| !self.is_closed[to as usize])
        };
        if members.iter().all(stays) {
            let transitions = vec![Rc::from([Transition::default()]); members.len()];
            let knot = Knot::new(members, &transitions, &mut self.duties, self.kripke)?;
            let neglected = knot.neglected(&mut self.duties, self.kripke)?;
            neglected.iter().for_each(|&duty| self.fails[self.orbits[duty as usize]] = true);
            let first = (!neglected.is_empty()).then(|| StateId(knot.first_class()));
            self.nearest = self.nearest.into_iter().chain(first).min();
            self.duties.clear();
        }
        members.iter().for_each(|node| self.is_closed[node.class as usize] = true);
        Ok(Continue(()))
    }
}
