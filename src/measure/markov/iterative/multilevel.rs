//! Corrections by multilevel aggregation, for chains in which runs take very many steps to get across.
//!
//! Each level merges the states of the one before in pairs, along their greatest rates. So the fast events vanish
//! first, and the slow ones are the fast ones of a later level. A cycle smooths the error on each level with a
//! Gauss–Seidel sweep each way, and some levels combine two cycles (the K-cycle of Notay, ETNA 37, 2010).
//!
//! A merged state must have the rates of its members in proportion to the time that runs spend in them. So each
//! equation is first multiplied by that time, which makes its rates into *flows*. The times are found on the
//! same levels (Horton and Leutenegger, SIGMETRICS 1994), for one run from each state. They need only be rough,
//! and no proof rests on them.

use super::certify::Scaled;
use super::corrector::Corrector;
use crate::base::Result;
use crate::measure::markov::monitor::Effort;

/// A flow may merge two states if it is at least this share of the greatest one out of its source.
const STRONG: f64 = 0.5;
/// The times are estimated again until none changes by more than this factor, but only so often.
const SETTLED: f64 = 1.5;
const MOST_ESTIMATES: usize = 12;
/// The directions that the outermost iteration keeps, and how often it starts afresh without progress.
const DIRECTIONS: usize = 12;
const MOST_IDLE_RESTARTS: usize = 3;
/// If runs take more steps than this, rounding drowns what the last levels are to find.
const MOST_STEPS: f64 = 1e14;
/// The aggregate of a state that mostly leaks. A sweep solves its equation well enough.
const NO_AGGREGATE: u32 = u32::MAX;

/// The equations of one level. The targets of a row are in no order.
#[derive(Default)]
struct Level {
    starts: Vec<usize>,
    targets: Vec<u32>,
    flows: Vec<f64>,
    leaks: Vec<f64>,
    exits: Vec<f64>,
    /// The state of the next level that each belongs to.
    aggregates: Vec<u32>,
}

pub(super) struct Multilevel<'m> {
    /// The last has no states.
    levels: Vec<Level>,
    /// What each equation of the system has been multiplied by.
    times: Vec<f64>,
    effort: Effort<'m>,
}

impl Level {
    fn len(&self) -> usize {
        self.leaks.len()
    }

    /// About the work of one pass over it.
    fn work(&self) -> usize {
        self.targets.len() + 4 * self.len()
    }

    #[inline(always)]
    fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let edges = self.starts[state]..self.starts[state + 1];
        let targets = self.targets[edges.clone()].iter();
        targets.zip(&self.flows[edges]).map(|(&to, &flow)| (to as usize, flow))
    }

    /// Ends the row whose flows have been added.
    fn end_row(&mut self, leak: f64) {
        self.exits.push(self.flows[self.starts[self.len()]..].iter().sum::<f64>() + leak);
        self.leaks.push(leak);
        self.starts.push(self.targets.len());
    }

    /// The target of a state's greatest flow among those that are strong and `is_allowed`.
    fn partner(&self, state: usize, is_allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let greatest = self.row(state).map(|(_, flow)| flow).fold(self.leaks[state], f64::max);
        let (mut partner, mut least) = (None, STRONG * greatest);
        for (to, flow) in self.row(state) {
            if flow > least && is_allowed(to) {
                (partner, least) = (Some(to), flow);
            }
        }
        partner
    }

    /// Puts the states in pairs, and each that is left over with the pair that it mostly leads to. Returns the
    /// number of aggregates.
    fn aggregate(&mut self) -> usize {
        let (mut aggregates, mut count) = (vec![NO_AGGREGATE; self.len()], 0);
        for state in 0..self.len() {
            if aggregates[state] == NO_AGGREGATE
                && let Some(partner) = self.partner(state, |to| aggregates[to] == NO_AGGREGATE)
            {
                (aggregates[state], aggregates[partner]) = (count, count);
                count += 1;
            }
        }
        for state in 0..self.len() {
            if aggregates[state] == NO_AGGREGATE
                && let Some(partner) = self.partner(state, |_| true)
            {
                aggregates[state] = aggregates[partner];
            }
        }
        self.aggregates = aggregates;
        count as usize
    }

    /// The next level. Its flows are sums of these.
    fn coarsen(&mut self, effort: Effort) -> Result<Self> {
        effort.spend(16 * self.work())?;
        let count = self.aggregate();
        let mut members = Vec::from_iter(0..self.len());
        members.retain(|&state| self.aggregates[state] != NO_AGGREGATE);
        members.sort_by_key(|&state| self.aggregates[state]);
        let mut next = Self { starts: vec![0], ..Self::default() };
        // One more than the position of the latest flow into each aggregate.
        let mut latest = vec![0; count];
        for members in members.chunk_by(|&a, &b| self.aggregates[a] == self.aggregates[b]) {
            effort.monitor.check_now_and_then(next.len())?;
            let (start, mut leak) = (next.targets.len(), 0.0);
            for &state in members {
                leak += self.leaks[state];
                for (to, flow) in self.row(state) {
                    match self.aggregates[to] {
                        NO_AGGREGATE => leak += flow,
                        same if same as usize == next.len() => {}
                        to if latest[to as usize] > start => {
                            next.flows[latest[to as usize] - 1] += flow;
                        }
                        to => {
                            next.targets.push(to);
                            next.flows.push(flow);
                            latest[to as usize] = next.targets.len();
                        }
                    }
                }
            }
            next.end_row(leak);
        }
        Ok(next)
    }

    /// The sum of some numbers over each of so many aggregates.
    fn sums(&self, count: usize, numbers: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; count];
        for (state, &aggregate) in self.aggregates.iter().enumerate() {
            if let Some(sum) = sums.get_mut(aggregate as usize) {
                *sum += numbers(state);
            }
        }
        sums
    }

    fn multiply(&mut self, state: usize, factor: f64) {
        let flows = &mut self.flows[self.starts[state]..self.starts[state + 1]];
        flows.iter_mut().for_each(|flow| *flow *= factor);
        self.leaks[state] *= factor;
        self.exits[state] *= factor;
    }

    /// A Gauss–Seidel sweep each way, which multiplies each row so that as much flows out as in.
    fn balance_locally(&mut self, entries: &[f64], factors: &mut [f64]) {
        // A state passes on its new flows at once, so those that come too late count in the next sweep.
        let mut inflows = entries.to_vec();
        for state in 0..self.len() {
            self.row(state).filter(|&(to, _)| to < state).for_each(|(to, x)| inflows[to] += x);
        }
        for is_forward in [true, false] {
            for step in 0..self.len() {
                let state = if is_forward { step } else { self.len() - 1 - step };
                let inflow = std::mem::replace(&mut inflows[state], entries[state]);
                let factor = inflow / self.exits[state];
                self.multiply(state, factor);
                factors[state] *= factor;
                self.row(state).for_each(|(to, flow)| inflows[to] += flow);
            }
            // The backward sweep needs the flows from earlier states, and has been left those from later ones.
            inflows.copy_from_slice(entries);
            for state in 0..self.len() {
                self.row(state).filter(|&(to, _)| to > state).for_each(|(to, x)| inflows[to] += x);
            }
        }
    }

    /// Brings the flows nearer to those of the runs that start at `entries`. Returns the factor of each row.
    fn balance(&mut self, entries: &[f64], effort: Effort) -> Result<Vec<f64>> {
        let mut factors = vec![1.0; self.len()];
        if self.len() > 0 {
            effort.spend(16 * self.work())?;
            self.balance_locally(entries, &mut factors);
            let mut next = self.coarsen(effort)?;
            let mut next_entries = self.sums(next.len(), |state| entries[state]);
            for state in (0..self.len()).filter(|&state| self.aggregates[state] == NO_AGGREGATE) {
                for (to, flow) in self.row(state) {
                    if let Some(entry) = next_entries.get_mut(self.aggregates[to] as usize) {
                        *entry += flow;
                    }
                }
            }
            let next_factors = next.balance(&next_entries, effort)?;
            for (state, factor) in factors.iter_mut().enumerate() {
                if let Some(&more) = next_factors.get(self.aggregates[state] as usize) {
                    self.multiply(state, more);
                    *factor *= more;
                }
            }
            effort.monitor.check()?;
            self.balance_locally(entries, &mut factors);
        }
        Ok(factors)
    }

    /// One entry of `A x`, from differences, which do not cancel where `x` is large and nearly constant.
    #[inline(always)]
    fn apply(&self, state: usize, values: &[f64]) -> f64 {
        let value = values[state];
        let terms = self.row(state).map(|(to, flow)| flow * (value - values[to]));
        terms.sum::<f64>() + self.leaks[state] * value
    }

    fn sweep(&self, states: impl Iterator<Item = usize>, values: &mut [f64], gains: &[f64]) {
        for state in states {
            let inflow: f64 = self.row(state).map(|(to, flow)| flow * values[to]).sum();
            values[state] = (gains[state] + inflow) / self.exits[state];
        }
    }
}

impl<'m> Multilevel<'m> {
    pub fn new(system: &Scaled, effort: Effort<'m>) -> Result<Self> {
        let mut level = Level {
            starts: system.starts.to_vec(),
            targets: system.targets.to_vec(),
            flows: system.rates.clone(),
            leaks: system.leaks.clone(),
            exits: system.exits.clone(),
            aggregates: Vec::new(),
        };
        let mut times = vec![1.0; level.len()];
        for _ in 0..MOST_ESTIMATES {
            let factors = level.balance(&system.exits, effort)?;
            times.iter_mut().zip(&factors).for_each(|(time, factor)| *time *= factor);
            let has_changed = |&factor: &f64| factor.max(factor.recip()) > SETTLED;
            if !factors.iter().any(has_changed) || effort.is_used_up() {
                break;
            }
        }
        let mut levels = Vec::new();
        while level.len() > 0 {
            let next = level.coarsen(effort)?;
            levels.push(std::mem::replace(&mut level, next));
        }
        levels.push(level);
        Ok(Self { levels, times, effort })
    }

    /// The state that runs visit most often, if they take more than [`MOST_STEPS`].
    pub fn state_that_traps(&self) -> Option<usize> {
        let visits = &self.levels[0].exits;
        if visits.iter().sum::<f64>() <= MOST_STEPS * visits.len() as f64 {
            return None;
        }
        (0..visits.len()).max_by(|&a, &b| visits[a].total_cmp(&visits[b]))
    }

    /// A rough solution on one level. `outer_work` is that of the last level that combines cycles.
    fn cycle(&self, depth: usize, gains: &[f64], outer_work: usize) -> Result<Vec<f64>> {
        let (level, mut values) = (&self.levels[depth], vec![0.0; gains.len()]);
        let Some(next) = self.levels.get(depth + 1) else { return Ok(values) };
        self.effort.spend(4 * level.work())?;
        level.sweep(0..level.len(), &mut values, gains);
        let mut residuals = level.sums(next.len(), |at| gains[at] - level.apply(at, &values));
        // Two cycles are affordable where each takes well under half the work.
        let corrections = if 3 * next.work() <= outer_work {
            let mut corrections = vec![0.0; next.len()];
            self.combine_cycles(depth + 1, &mut residuals, &mut corrections, 2, |_, _| false)?;
            corrections
        } else {
            self.cycle(depth + 1, &residuals, outer_work)?
        };
        for (value, &aggregate) in values.iter_mut().zip(&level.aggregates) {
            *value += corrections.get(aggregate as usize).unwrap_or(&0.0);
        }
        level.sweep((0..level.len()).rev(), &mut values, gains);
        Ok(values)
    }

    /// Adds the results of some cycles to the values, so that the residuals are orthogonal to each (a flexible Galerkin
    /// iteration). The residuals are kept up to date.
    fn combine_cycles(
        &self,
        depth: usize,
        residuals: &mut [f64],
        values: &mut [f64],
        cycles: usize,
        is_done: impl Fn(&[f64], &[f64]) -> bool,
    ) -> Result<()> {
        let (level, mut directions) = (&self.levels[depth], Vec::<Direction>::new());
        while directions.len() < cycles && !is_done(residuals, values) {
            let mut step = self.cycle(depth, residuals, level.work())?;
            self.effort.spend(level.work() + 2 * level.len() * directions.len())?;
            let mut image = Vec::from_iter((0..level.len()).map(|at| level.apply(at, &step)));
            for earlier in &directions {
                let overlap = dot(&earlier.step, &image) / earlier.energy;
                add_multiple(&mut step, -overlap, &earlier.step);
                add_multiple(&mut image, -overlap, &earlier.image);
            }
            let energy = dot(&step, &image);
            let length = dot(&step, residuals) / energy;
            if !length.is_finite() {
                break;
            }
            add_multiple(values, length, &step);
            add_multiple(residuals, -length, &image);
            directions.push(Direction { step, image, energy });
        }
        Ok(())
    }
}

/// A vector `x`, with `A x` and the product of the two.
struct Direction {
    step: Vec<f64>,
    image: Vec<f64>,
    energy: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

impl Corrector for Multilevel<'_> {
    fn correction(
        &self,
        residuals: &[f64],
        flows: &[f64],
        reduction: f64,
    ) -> Result<Option<Vec<f64>>> {
        let weighted =
            |all: &[f64]| Vec::from_iter(all.iter().zip(&self.times).map(|(x, y)| x * y));
        let (mut residuals, flows) = (weighted(residuals), weighted(flows));
        // A value that was far too small is measured by what it has become.
        let greatest = |residuals: &[f64], values: &[f64]| {
            let gained = values.iter().zip(&self.levels[0].exits).map(|(x, exit)| x.abs() * exit);
            let flows = flows.iter().zip(gained).map(|(flow, gained)| flow + gained);
            residuals.iter().zip(flows).map(|(x, flow)| x.abs() / flow).fold(0.0, f64::max)
        };
        let (mut values, mut least, mut idle) = (vec![0.0; flows.len()], f64::INFINITY, 0);
        let aim = reduction * greatest(&residuals, &values);
        let is_done = |residuals: &[f64], values: &[f64]| {
            greatest(residuals, values) <= aim || self.effort.is_used_up()
        };
        while idle < MOST_IDLE_RESTARTS && !is_done(&residuals, &values) {
            self.combine_cycles(0, &mut residuals, &mut values, DIRECTIONS, is_done)?;
            let now = greatest(&residuals, &values);
            (least, idle) = if now < least / 2.0 { (now, 0) } else { (least, idle + 1) };
        }
        Ok(Some(values))
    }
}
