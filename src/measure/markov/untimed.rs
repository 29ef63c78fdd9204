//! Expected times, chances and long-run means, from state 0. These questions name no time, hence the
//! file's name. A *block* is a strongly connected component.

use super::methods::Settings;
use super::rates::Blocks;
use super::substochastic::{Column, Substochastic, Values};
use super::{Approximate, Monitor, Rates};
use crate::base::Result;
use crate::fire::Wide;

/// The states that can come before a goal.
struct Approach {
    blocks: Blocks,
    /// For each state, whether some run from it meets a goal before any other end.
    can_reach: Vec<bool>,
    /// Whether each of them can reach a goal, and none another end. A goal is then met with probability 1.
    is_sure: bool,
}

/// The strongly connected components that no run leaves, and the others.
#[derive(Default)]
pub(super) struct Classification<'b> {
    pub bottom: Vec<&'b [u32]>,
    transient: Vec<&'b [u32]>,
}

impl Rates {
    fn leads_into(&self, block: &[u32], set: &[bool]) -> bool {
        block.iter().any(|&state| self.row(state as usize).any(|(to, _)| set[to]))
    }

    /// A run goes on until it comes to an end, which may be a goal.
    fn approach(&self, is_goal: &[bool], is_end: &[bool], monitor: &Monitor) -> Result<Approach> {
        let blocks = self.blocks([0], &|state| !is_end[state], monitor)?;
        let is_failure =
            Vec::from_iter(is_end.iter().zip(is_goal).map(|(&end, &goal)| end && !goal));
        let may_fail = is_goal != is_end;
        let mut can_reach = is_goal.to_vec();
        let mut is_sure = !is_failure[0];
        // Each block comes after those that it leads to, so one pass is enough.
        for block in blocks.iter() {
            let reaches = self.leads_into(block, &can_reach);
            block.iter().for_each(|&state| can_reach[state as usize] = reaches);
            is_sure &= reaches && !(may_fail && self.leads_into(block, &is_failure));
        }
        Ok(Approach { blocks, can_reach, is_sure })
    }

    /// A block comes after those that it leads to, so it can be left just if it leads into an earlier one.
    pub(super) fn classify<'b>(&self, blocks: &'b Blocks) -> Classification<'b> {
        let (mut components, mut is_done) = (Classification::default(), vec![false; self.len()]);
        for block in blocks.iter() {
            if self.leads_into(block, &is_done) {
                components.transient.push(block);
            } else {
                components.bottom.push(block);
            }
            block.iter().for_each(|&state| is_done[state as usize] = true);
        }
        components
    }

    /// The expected total of each list of gains until a goal is met. It is `None` if the goal may never
    /// be met.
    pub fn totals_until(
        &self,
        is_goal: &[bool],
        gains: &[Vec<Wide>],
        settings: Settings,
    ) -> Result<Option<Vec<Approximate>>> {
        let Approach { blocks, is_sure, .. } =
            self.approach(is_goal, is_goal, settings.effort.monitor)?;
        if !is_sure {
            return Ok(None);
        }
        let mut totals = Vec::from_iter(gains.iter().map(|gains| Column::of_gains(gains)));
        let error = Substochastic::closed(self).solve(
            &Vec::from_iter(blocks.iter()),
            &mut totals,
            settings,
        )?;
        Ok(Some(totals.iter().map(|total| total.value(0, error)).collect()))
    }

    /// The chance that the first end which a run comes to is a goal.
    pub fn chance_of(
        &self,
        is_goal: &[bool],
        is_end: &[bool],
        settings: Settings,
    ) -> Result<Approximate> {
        let Approach { blocks, can_reach, is_sure } =
            self.approach(is_goal, is_end, settings.effort.monitor)?;
        if is_sure {
            return Ok(Approximate::exactly(Wide::ONE));
        }
        let at_goal = is_goal.iter().map(|&is_met| f64::from(is_met).into()).collect();
        let mut chances = [Column::of_final_values(Values::exactly(at_goal))];
        let blocks = Vec::from_iter(blocks.iter().filter(|block| can_reach[block[0] as usize]));
        let error = Substochastic::closed(self).solve(&blocks, &mut chances, settings)?;
        Ok(chances[0].value(0, error))
    }

    /// The mean of each reward in the long run, by the renewal-reward theorem.
    ///
    /// A run ends in a bottom component, and comes back for ever to any state of it. So the mean there is
    /// the reward that is gained between two visits to one *regeneration state*, over the time between them.
    /// `durations` is 1 for a state in which time passes, and 0 for any other.
    pub fn long_run_means(
        &self,
        rewards: &[Vec<Wide>],
        durations: &[Wide],
        settings: Settings,
    ) -> Result<Vec<Approximate>> {
        let blocks = self.blocks([0], &|_| true, settings.effort.monitor)?;
        let components = self.classify(&blocks);
        // A state that is visited often serves best. It may turn out to be so unlikely that iteration
        // proves nothing, and states from other parts of each component are then tried.
        let mut tried = Vec::new();
        for share in [0.0, 1.0, 0.5, 0.25, 0.75] {
            let busiest = |members: &&[u32]| self.busiest(members, share, settings.effort);
            let regeneration_states: Vec<_> =
                components.bottom.iter().map(busiest).collect::<Result<_>>()?;
            if tried.contains(&regeneration_states) {
                continue;
            }
            if let Some(means) = self.means_by_regeneration(
                &components,
                &regeneration_states,
                rewards,
                durations,
                settings,
            )? {
                return Ok(means);
            }
            tried.push(regeneration_states);
        }
        Ok(vec![Approximate::UNKNOWN; rewards.len()])
    }

    /// `regeneration_states` has a state of each bottom component. The result is `None` if the cycles from those states
    /// could not be solved.
    fn means_by_regeneration(
        &self,
        Classification { bottom, transient }: &Classification,
        regeneration_states: &[usize],
        rewards: &[Vec<Wide>],
        durations: &[Wide],
        settings: Settings,
    ) -> Result<Option<Vec<Approximate>>> {
        let mut is_regeneration = vec![false; self.len()];
        regeneration_states.iter().for_each(|&state| is_regeneration[state] = true);
        let members = bottom.iter().flat_map(|block| block.iter().map(|&state| state as usize));
        let between =
            self.blocks(members, &|state| !is_regeneration[state], settings.effort.monitor)?;

        // Column 0 is the time until the next regeneration, and the others are the rewards gained until then.
        let system = Substochastic::closed(self);
        let mut columns = vec![Column::of_gains(durations)];
        columns.extend(rewards.iter().map(|reward| Column::of_gains(reward)));
        let cycle_error = system.solve(&Vec::from_iter(between.iter()), &mut columns, settings)?;
        if cycle_error.is_infinite() {
            return Ok(None);
        }
        let (mut means, mut error) = (Vec::new(), 0f64);
        for column in &columns[1..] {
            let mut values = Values::exactly(vec![Wide::ZERO; self.len()]);
            for (block, &start) in bottom.iter().zip(regeneration_states) {
                let duration = columns[0].income(self, start, cycle_error);
                let gain = column.income(self, start, cycle_error);
                let mean = gain.value / duration.value;
                block.iter().for_each(|&state| values.of_states[state as usize] = mean);
                values.absolute_error = values.absolute_error.max(gain.absolute / duration.value);
                error = error.max(gain.relative + duration.whole_relative_error());
            }
            means.push(Column::of_final_values(values));
        }
        // With one bottom component, every run has its mean. With several, each counts by the chance of
        // ending in it.
        let state = if let [only] = bottom[..] {
            only[0] as usize
        } else {
            error += system.solve(transient, &mut means, settings)?;
            0
        };
        Ok(Some(means.iter().map(|mean| mean.value(state, error)).collect()))
    }
}
