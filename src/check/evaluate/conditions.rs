//! Conditions as tests on packed states.

use std::cell::OnceCell;

use crate::base::{Error, Result, Work};
use crate::logic::{Atom, Condition, Predicate};
use crate::net::{Eos, Event, EventId, Marking, TransitionId};
use crate::search::{Dependencies, Enabled, Landmarks, StateView};
use crate::state::Sum;
use crate::symmetry::Group;
use crate::term::Nested;

enum Test<'c> {
    /// With the truth value that it must have, and once they are needed, the events that can give it
    /// that value.
    Is(Probe<'c>, bool, OnceCell<Vec<EventId>>),
    All(Vec<Test<'c>>),
    Any(Vec<Test<'c>>),
}

enum Probe<'c> {
    Deadlock,
    Enabled(TransitionId),
    AtMostZero(Sum<'c>),
    Covers(&'c Nested),
    Equals(&'c Nested),
    Function(&'c Predicate),
}

/// One thread's tests for some conditions.
pub(crate) struct Tests<'c> {
    tests: Vec<Test<'c>>,
    known: Known<'c>,
}

/// What the tests share about one state, once one of them has needed it.
struct Known<'c> {
    eos: &'c Eos,
    term: Option<Nested>,
    /// For each transition, the last round in which an event enabled it, and that event. A round is one
    /// state, so the list need not be cleared between states.
    witnesses: Vec<(u64, EventId)>,
    round: u64,
    has_witnesses: bool,
    /// The atoms that have been evaluated, in all states since their work was last taken.
    probes: u64,
}

impl<'c> Tests<'c> {
    pub fn new(eos: &'c Eos, conditions: impl IntoIterator<Item = &'c Condition>) -> Self {
        let known = Known {
            eos,
            term: None,
            witnesses: Vec::new(),
            round: 0,
            has_witnesses: false,
            probes: 0,
        };
        Self {
            tests: conditions.into_iter().map(|condition| Test::new(eos, condition)).collect(),
            known,
        }
    }

    /// Goes on to another state.
    #[inline]
    pub fn forget(&mut self) {
        (self.known.term, self.known.has_witnesses) = (None, false);
    }

    /// The truth of the condition at a position, unless it depends on what is not known.
    #[inline]
    pub fn truth(&mut self, at: usize, view: &mut StateView) -> Result<Option<bool>> {
        self.tests[at].truth(view, &mut self.known)
    }

    /// What the tests have cost since the last call.
    pub fn take_work(&mut self) -> Work {
        const WORK_OF_A_PROBE: Work = 8;
        WORK_OF_A_PROBE * std::mem::take(&mut self.known.probes)
    }

    /// Adds what must happen before a condition that is false can be true.
    pub fn landmarks(
        &mut self,
        at: usize,
        view: &mut StateView,
        dependencies: &Dependencies,
        marks: &mut Landmarks,
    ) -> Result<()> {
        self.tests[at].landmarks(view, &mut self.known, dependencies, marks)
    }
}

impl Known<'_> {
    fn term(&mut self, view: &mut StateView) -> &Nested {
        self.term.get_or_insert_with(|| view.packer.unpack(view.state))
    }

    /// The first event that is known to be enabled and holds a transition.
    fn witness(&mut self, view: &StateView, transition: TransitionId) -> Option<EventId> {
        let (Enabled::Exactly(actions) | Enabled::AtLeast(actions)) = view.enabled else {
            return None;
        };
        if !self.has_witnesses {
            self.has_witnesses = true;
            self.round += 1;
            self.witnesses.resize(self.eos.transitions.len(), Default::default());
            for event in actions.iter().map(|action| EventId(action.0)) {
                let Some(Event { part, .. }) = self.eos.events.get(event.index()) else { continue };
                part.each_transition(&mut |id| {
                    let witness = &mut self.witnesses[id.index()];
                    if witness.0 != self.round || event < witness.1 {
                        *witness = (self.round, event);
                    }
                });
            }
        }
        let (round, event) = self.witnesses[transition.index()];
        (round == self.round).then_some(event)
    }
}

impl<'c> Test<'c> {
    fn new(eos: &Eos, condition: &'c Condition) -> Self {
        let each = |parts: &'c [Condition]| parts.iter().map(|part| Self::new(eos, part)).collect();
        let (atom, wanted) = match condition {
            Condition::All(parts) => return Self::All(each(parts)),
            Condition::Any(parts) => return Self::Any(each(parts)),
            Condition::Is(atom, wanted) => (atom, *wanted),
        };
        let probe = match atom {
            Atom::Deadlock => Probe::Deadlock,
            Atom::Enabled(transition) => Probe::Enabled(*transition),
            Atom::AtMostZero(sum) => Probe::AtMostZero(Sum::new(eos, sum)),
            Atom::Covers(least) => Probe::Covers(least),
            Atom::Equals(marking) => Probe::Equals(marking),
            Atom::Function(predicate) => Probe::Function(predicate),
        };
        Self::Is(probe, wanted, OnceCell::new())
    }

    fn truth(&mut self, view: &mut StateView, known: &mut Known) -> Result<Option<bool>> {
        let (parts, neutral) = match self {
            Self::Is(probe, wanted, _) => {
                known.probes += 1;
                return Ok(probe.truth(view, known)?.map(|truth| truth == *wanted));
            }
            Self::All(parts) => (parts, true),
            Self::Any(parts) => (parts, false),
        };
        let mut whole = Some(neutral);
        for part in parts {
            match part.truth(view, known)? {
                Some(truth) if truth != neutral => return Ok(Some(truth)),
                truth => whole = whole.and(truth),
            }
        }
        Ok(whole)
    }

    fn landmarks(
        &mut self,
        view: &mut StateView,
        known: &mut Known,
        dependencies: &Dependencies,
        marks: &mut Landmarks,
    ) -> Result<()> {
        marks.is_everything |= marks.events.len() > dependencies.most_landmarks();
        if marks.is_everything {
            return Ok(());
        }
        let (probe, wanted, events) = match self {
            Self::Any(parts) => {
                return parts
                    .iter_mut()
                    .try_for_each(|part| part.landmarks(view, known, dependencies, marks));
            }
            // Each part that is false must change, so one of them is enough.
            Self::All(parts) => {
                for part in parts {
                    if part.truth(view, known)? == Some(false) {
                        return part.landmarks(view, known, dependencies, marks);
                    }
                }
                marks.is_everything = true;
                return Ok(());
            }
            Self::Is(probe, wanted, events) => (&*probe, *wanted, events),
        };
        let mut add =
            |find: &dyn Fn() -> Vec<EventId>| marks.events.extend(events.get_or_init(find));
        match *probe {
            Probe::Deadlock => marks.is_dead |= wanted,
            Probe::Enabled(transition) if !wanted => {
                marks.disabled.extend(known.witness(view, transition))
            }
            Probe::Enabled(transition) => marks.events.extend(dependencies.events_with(transition)),
            Probe::AtMostZero(ref sum) => add(&|| dependencies.moving(sum, wanted)),
            Probe::Covers(least) => {
                add(&|| dependencies.touching(least.elements().map(|token| token.place)))
            }
            Probe::Equals(_) | Probe::Function(_) => marks.is_everything = true,
        }
        Ok(())
    }
}

impl Probe<'_> {
    #[inline(always)]
    fn truth(&mut self, view: &mut StateView, known: &mut Known) -> Result<Option<bool>> {
        Ok(Some(match (self, view.enabled) {
            (Self::AtMostZero(sum), _) => sum.value(view.packer, view.state)? <= 0,
            (Self::Covers(least), _) => least.embeds_in(known.term(view)),
            (Self::Equals(other), _) => *other == known.term(view),
            (Self::Function(predicate), _) => {
                let term = known.term(view);
                holds_across_generators(predicate, view.packer.tokens.group(), term)?
            }
            (Self::Deadlock, Enabled::Exactly(actions)) => actions.is_empty(),
            (Self::Deadlock, Enabled::AtLeast(_)) => false,
            (Self::Enabled(id), _) if known.witness(view, *id).is_some() => true,
            (Self::Enabled(_), Enabled::Exactly(_)) => false,
            (Self::Deadlock | Self::Enabled(_), _) => return Ok(None),
        }))
    }
}

/// The predicate's answer for a marking, which it must also give for the image under each generator.
fn holds_across_generators(predicate: &Predicate, group: &Group, term: &Nested) -> Result<bool> {
    let holds = predicate.holds(&Marking::of_term(term));
    for generator in group.generators() {
        let image = generator.act(term);
        if predicate.holds(&Marking::of_term(&image)) != holds {
            let (term, image) = (group.eos().show_term(term), group.eos().show_term(&image));
            return Err(Error::Unsound(format!(
                "the predicate is not symmetric: it tells `{term}` from `{image}`"
            )));
        }
    }
    Ok(holds)
}
