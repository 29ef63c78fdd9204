//! Expected times, chances and long-run means, from state 0.

use super::equations::{Leaky, Settings};
use super::rates::Blocks;
use super::{Approximate, Clock, Rates};
use crate::base::Result;

/// The states that can come before a goal.
struct Approach {
    blocks: Blocks,
    can_reach: Vec<bool>,
    /// Whether every one of them can reach the goal, which is then sure to be met.
    is_sure: bool,
}

impl Rates {
    fn approach(&self, is_goal: &[bool], clock: &Clock) -> Result<Approach> {
        let (blocks, mut can_reach) =
            (self.blocks([0], &|state| !is_goal[state], clock)?, is_goal.to_vec());
        let mut is_sure = true;
        for block in blocks.iter() {
            let reaches =
                block.iter().any(|&state| self.row(state as usize).any(|own| can_reach[own.0]));
            block.iter().for_each(|&state| can_reach[state as usize] = reaches);
            is_sure &= reaches;
        }
        Ok(Approach { blocks, can_reach, is_sure })
    }

    pub fn time_until(&self, is_goal: &[bool], aim: f64, clock: &Clock) -> Result<Approximate> {
        let Approach { blocks, is_sure, .. } = self.approach(is_goal, clock)?;
        if !is_sure {
            return Ok(Approximate::exactly(f64::INFINITY));
        }
        let (gains, mut values) = ([vec![1.0; self.len()]], [vec![0.0; self.len()]]);
        let blocks = Vec::from_iter(blocks.iter());
        let error =
            Leaky::closed(self).solve(&blocks, &gains, &mut values, Settings::new(aim, clock))?;
        let value = values[0][0];
        Ok(Approximate { value, error: if value.is_finite() { error } else { f64::INFINITY } })
    }

    pub fn chance_of(&self, is_goal: &[bool], aim: f64, clock: &Clock) -> Result<Approximate> {
        let Approach { blocks, can_reach, is_sure } = self.approach(is_goal, clock)?;
        if is_sure {
            return Ok(Approximate::exactly(1.0));
        }
        let (gains, mut values) =
            ([vec![0.0; self.len()]], [is_goal.iter().map(|&own| own.into()).collect()]);
        let blocks = Vec::from_iter(blocks.iter().filter(|block| can_reach[block[0] as usize]));
        let error =
            Leaky::closed(self).solve(&blocks, &gains, &mut values, Settings::new(aim, clock))?;
        Ok(Approximate { value: values[0][0].min(1.0), error })
    }

    /// A run ends in a bottom component, and comes back for ever to any state of it. So the mean there is
    /// the reward that is gained between two visits to a busy state, over the time between them.
    pub fn long_run_means(
        &self,
        rewards: &[Vec<f64>],
        aim: f64,
        clock: &Clock,
    ) -> Result<Vec<Approximate>> {
        let blocks = self.blocks([0], &|_| true, clock)?;
        let mut is_done = vec![false; self.len()];
        let (mut bottoms, mut others) = (Vec::new(), Vec::new());
        for block in blocks.iter() {
            let leaves =
                block.iter().any(|&state| self.row(state as usize).any(|own| is_done[own.0]));
            block.iter().for_each(|&state| is_done[state as usize] = true);
            if leaves { &mut others } else { &mut bottoms }.push(block);
        }
        let hubs = Vec::from_iter(bottoms.iter().map(|block| self.busiest(block)));
        let mut is_hub = vec![false; self.len()];
        hubs.iter().for_each(|&hub| is_hub[hub] = true);
        let members = bottoms.iter().flat_map(|block| block.iter().map(|&state| state as usize));
        let between = self.blocks(members, &|state| !is_hub[state], clock)?;

        let (system, settings) = (Leaky::closed(self), Settings::new(aim, clock));
        let gains = [&[vec![1.0; self.len()]], rewards].concat();
        let mut values = vec![vec![0.0; self.len()]; gains.len()];
        let mut error =
            2.0 * system.solve(&Vec::from_iter(between.iter()), &gains, &mut values, settings)?;
        for (block, &hub) in bottoms.iter().zip(&hubs) {
            let rounds = Vec::from_iter(
                gains.iter().zip(&values).map(|(gain, own)| gain[hub] + self.inflow(hub, own)),
            );
            for (values, round) in values.iter_mut().zip(&rounds).skip(1) {
                block.iter().for_each(|&state| values[state as usize] = round / rounds[0]);
            }
        }
        let means = &mut values[1..];
        let state = match bottoms[..] {
            [only] => only[0] as usize,
            _ => {
                let none = vec![vec![0.0; self.len()]; means.len()];
                error += system.solve(&others, &none, means, settings)?;
                0
            }
        };
        Ok(means.iter().map(|own| Approximate { value: own[state], error }).collect())
    }
}
