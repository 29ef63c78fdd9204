//! Finds transitions that pool the markings of net-tokens, where a rendezvous was likely meant.

use rustc_hash::FxHashSet;

use super::{Eos, NetId, PoolArcs, TransitionId, Trigger};

impl Eos {
    /// Remarks on what is legal, but often not what the modeller meant: one sentence each. One
    /// is a transition which pools the markings of the net-tokens that it synchronises with.
    pub fn advice(&self) -> &[String] {
        &self.advice
    }

    /// Each transition that takes two or more tokens of a type and returns two or more, with no
    /// names, and synchronises with them. It comes with that type.
    pub(crate) fn unnamed_meetings(&self) -> Vec<(TransitionId, NetId)> {
        let mut listed = FxHashSet::default();
        for event in self.events.iter().filter(|event| event.listed) {
            let calls = event.part.calls.elements();
            listed.extend(calls.map(|called| (event.part.trigger, &called.pool)));
        }
        let mut meetings = Vec::new();
        for (id, transition) in (0..).map(TransitionId).zip(&self.transitions) {
            let is_meeting = |PoolArcs { name, takes, puts, .. }: &&PoolArcs| {
                takes.size() >= 2
                    && puts.size() >= 2
                    && (transition.calls().any(|call| call.pool == *name)
                        || listed.contains(&(Trigger::Transition(id), name)))
            };
            let unnamed = &self.pools(transition)[transition.named.len()..];
            meetings.extend(unnamed.iter().filter(is_meeting).map(|pool| (id, pool.net)));
        }
        meetings
    }
}
