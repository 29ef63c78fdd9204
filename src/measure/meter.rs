//! Reads a reward off packed states.

use super::question::Alike;
use crate::base::Result;
use crate::check::{Sum, Tests};
use crate::fire::Rated;
use crate::net::Eos;
use crate::search::{Enabled, Sight, StateId};

/// One thread's compiled form of a reward.
pub(super) struct Meter<'m> {
    parts: Vec<(&'m Alike, Sum<'m>, Tests<'m>)>,
    /// What each event's rate counts for. It is empty if there is no throughput.
    by_event: Vec<f64>,
}

impl<'m> Meter<'m> {
    pub fn new(eos: &'m Eos, reward: &'m [Alike]) -> Self {
        let mut factors = vec![0.0; eos.transitions.len()];
        for Alike { factor, throughputs, .. } in reward {
            throughputs.iter().for_each(|own| factors[own.index()] = *factor);
        }
        let events = eos.events().filter(|_| reward.iter().any(|own| !own.throughputs.is_empty()));
        let by_event = events.map(|event| {
            let mut held = std::collections::BTreeSet::new();
            eos.event(event).part.each_transition(&mut |id| _ = held.insert(id));
            held.iter().map(|id| factors[id.index()]).sum()
        });
        let parts = reward
            .iter()
            .map(|own| (own, Sum::new(eos, &own.counts), Tests::new(eos, &own.truths)));
        Self { parts: parts.collect(), by_event: by_event.collect() }
    }

    /// The value in the state that was expanded last.
    pub fn read(&mut self, rated: &mut Rated) -> Result<f64> {
        let flow = rated
            .modes()
            .filter_map(|mode| Some(mode.rate * self.by_event.get(mode.event.index())?));
        let mut value = flow.fold(0.0, |sum, own| sum + own);
        let (packer, state, actions) = rated.expanded();
        let mut sight = Sight { id: StateId(0), packer, state, enabled: Enabled::Exactly(actions) };
        for (Alike { factor, truths, .. }, counts, tests) in &mut self.parts {
            let mut whole = counts.value(sight.packer, state)?;
            tests.forget();
            for at in 0..truths.len() {
                whole += i128::from(tests.truth(at, &mut sight)? == Some(true));
            }
            value += *factor * whole as f64;
        }
        Ok(value)
    }
}
