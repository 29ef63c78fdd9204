//! Expected times, chances and long-run means, from state 0.

use super::equations::Settings;
use super::leaky::Leaky;
use super::rates::Blocks;
use super::{Approximate, Clock, Rates, TINY};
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
        // A hub may turn out to be so unlikely that the time between visits is beyond `f64`. Others are then tried.
        let (mut tried, mut means) = (Vec::new(), Vec::new());
        for share in [0.0, 1.0, 0.5, 0.25, 0.75] {
            let hubs = Vec::from_iter(bottoms.iter().map(|block| self.busiest(block, share)));
            if !tried.contains(&hubs) {
                means = self.means_around(
                    (&bottoms, &others),
                    &hubs,
                    rewards,
                    Settings::new(aim, clock),
                )?;
                tried.push(hubs);
            }
            if means.iter().all(|own| own.error.is_finite()) {
                break;
            }
        }
        Ok(means)
    }

    fn means_around(
        &self,
        (bottoms, others): (&[&[u32]], &[&[u32]]),
        hubs: &[usize],
        rewards: &[Vec<f64>],
        settings: Settings,
    ) -> Result<Vec<Approximate>> {
        let mut is_hub = vec![false; self.len()];
        hubs.iter().for_each(|&hub| is_hub[hub] = true);
        let members = bottoms.iter().flat_map(|block| block.iter().map(|&state| state as usize));
        let between = self.blocks(members, &|state| !is_hub[state], settings.clock)?;

        let system = Leaky::closed(self);
        let gains = [&[vec![1.0; self.len()]], rewards].concat();
        let mut values = vec![vec![0.0; self.len()]; gains.len()];
        let mut error =
            2.0 * system.solve(&Vec::from_iter(between.iter()), &gains, &mut values, settings)?;
        for (block, &hub) in bottoms.iter().zip(hubs) {
            let rounds = Vec::from_iter(
                gains.iter().zip(&values).map(|(gain, own)| gain[hub] + self.inflow(hub, own)),
            );
            if !rounds.iter().all(|own| own.is_finite()) {
                error = f64::INFINITY;
            }
            for (values, &round) in values.iter_mut().zip(&rounds).skip(1) {
                let mean = if round > 0.0 { (round / rounds[0]).max(TINY) } else { 0.0 };
                block.iter().for_each(|&state| values[state as usize] = mean);
            }
        }
        let means = &mut values[1..];
        let state = match bottoms[..] {
            [only] => only[0] as usize,
            _ => {
                let none = vec![vec![0.0; self.len()]; means.len()];
                error += system.solve(others, &none, means, settings)?;
                0
            }
        };
        Ok(means.iter().map(|own| Approximate { value: own[state], error }).collect())
    }
}
