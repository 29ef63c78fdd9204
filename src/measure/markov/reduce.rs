//! Two uses of state elimination that need more than the values: the chain without its vanishing states,
//! and the long-run distribution.
//!
//! A *vanishing* state is one in which no time passes. Its rates are weights, which count only in
//! proportion to one another (Ajmone Marsan, Conte and Balbo, "A class of generalized stochastic Petri
//! nets", 1984). The others are *tangible*.

use super::direct::{Elimination, Plan, Unknowns};
use super::equations::OUTSIDE;
use super::monitor::Effort;
use super::substochastic::Substochastic;
use super::{Monitor, Rates};
use crate::base::{Result, Stop, Work};
use crate::fire::Wide;

/// A chain of tangible states alone, which are numbered in their old order.
pub(crate) struct Tangible {
    pub rates: Rates,
    /// The old number of each state.
    pub states: Vec<usize>,
    /// The states in which time may begin to pass, each with its chance.
    pub initial: Vec<(u32, Wide)>,
    /// What each state gains in a unit of time, with what the vanishing states after it do.
    pub gains: Vec<Vec<Wide>>,
    /// What is gained before time begins to pass.
    pub initial_gains: Vec<Wide>,
}

impl Rates {
    /// Removes the vanishing states, loops among them included. Each must lead to a tangible one.
    pub fn without_vanishing(
        &self,
        is_vanishing: &[bool],
        gains: &[Vec<Wide>],
        monitor: &Monitor,
    ) -> Result<Tangible> {
        let states = Vec::from_iter((0..self.len()).filter(|&state| !is_vanishing[state]));
        if states.len() == self.len() {
            let (initial, initial_gains) = (vec![(0, Wide::ONE)], vec![Wide::ZERO; gains.len()]);
            let (rates, gains) = (self.clone(), gains.to_vec());
            return Ok(Tangible { rates, states, initial, gains, initial_gains });
        }
        monitor.tell("removing the states in which no time passes".into());
        // One more state leads to state 0 at the rate 1. It is never removed, so its row tells where runs get to.
        let (entry, mut rates) = (self.len(), self.clone());
        rates.push_row(&mut vec![(0, Wide::ONE)]);
        let mut rest = Elimination::new(Substochastic::closed(&rates), monitor)?;
        rest.remove(|state| state != entry && is_vanishing[state], i64::MAX, usize::MAX, monitor)?;
        let (rates, _) = rest.system_of(&states, monitor)?;
        let number = |state: u32| states.partition_point(|&other| other < state as usize) as u32;
        let initial = rest.row(entry).iter().map(|&(to, chance)| (number(to), chance)).collect();
        let mut tangible =
            Tangible { rates, states, initial, gains: Vec::new(), initial_gains: Vec::new() };
        for gains in gains {
            monitor.check()?;
            let mut column = [&gains[..], &[Wide::ZERO]].concat();
            rest.pass_on(Unknowns::Values, &mut column);
            tangible.gains.push(tangible.states.iter().map(|&state| column[state]).collect());
            tangible.initial_gains.push(column[entry]);
        }
        Ok(tangible)
    }

    /// The share of the time that a run from state 0 spends in each state, in the long run.
    ///
    /// The time in each state of a block follows from the runs that enter it, and tells those that enter later ones.
    pub fn distribution(&self, is_vanishing: &[bool], effort: Effort) -> Result<Vec<Wide>> {
        let monitor = effort.monitor;
        monitor.tell("solving for the distribution".into());
        let blocks = self.blocks([0], &|_| true, monitor)?;
        let (mut entries, mut shares) =
            (vec![Wide::ZERO; self.len()], vec![Wide::ZERO; self.len()]);
        let mut positions = vec![OUTSIDE; self.len()];
        entries[0] = Wide::ONE;
        for members in Vec::from_iter(blocks.iter()).into_iter().rev() {
            let states = || members.iter().map(|&state| state as usize);
            let mut block =
                Substochastic::closed(self).cut_out(members, &[], &mut positions, monitor)?;
            let mut starts = Vec::from_iter(states().map(|state| entries[state]));
            let chance: Wide = starts.iter().copied().sum();
            let is_bottom = block.leaks.iter().all(|leak| leak.is_zero());
            if is_bottom {
                // To leave from one state and start again there changes no share of the time.
                starts.fill(Wide::ZERO);
                (starts[0], block.leaks[0]) = (Wide::ONE, Wide::ONE);
            }
            let plan = Plan::new(block.system(), Work::MAX, effort)?.ok_or(Stop::Accuracy)?;
            let times = plan.solve(Unknowns::Times, &[starts], effort)?.ok_or(Stop::Accuracy)?;
            let times = states().zip(times[0].iter().copied());
            if is_bottom {
                let tangible = times.filter(|&(state, _)| !is_vanishing[state]);
                let total: Wide = tangible.clone().map(|(_, time)| time).sum();
                tangible.for_each(|(state, time)| shares[state] = chance * time / total);
            } else {
                for (state, time) in times {
                    self.row(state).for_each(|(to, rate)| entries[to] += time * rate);
                }
            }
        }
        Ok(shares)
    }

    /// The first state of a set of vanishing ones that no run leaves, if there is such a set.
    pub fn timeless_trap(&self, is_vanishing: &[bool], monitor: &Monitor) -> Result<Option<usize>> {
        let blocks = self.blocks([0], &|_| true, monitor)?;
        let is_timeless = |block: &&[u32]| block.iter().all(|&state| is_vanishing[state as usize]);
        let traps = self.classify(&blocks).bottom.into_iter().filter(is_timeless);
        Ok(traps.map(|block| block[0] as usize).min())
    }
}
