//! Means at given times, by uniformisation.
//!
//! The chain is seen as one that steps at a constant pace, and often stays where it is. The mean at a time
//! is then the mean after each number of steps, weighed by the Poisson chance of that number.

use super::squaring::Dense;
use super::stepper::Stepper;
use super::{Approximate, Clock, Rates, TINY};
use crate::base::Result;

pub(crate) struct Transient<'t> {
    rates: &'t Rates,
    stepper: Stepper,
}

/// The Poisson chances that matter for one time, and the sum that they have weighed so far.
struct Window {
    mean: f64,
    first: u64,
    /// From `first` on: the chance of each number of steps, and that of this number or more.
    chances: Vec<(f64, f64)>,
    sum: f64,
    is_closed: bool,
}

impl Window {
    fn new(mean: f64) -> Self {
        // All chances before this step are together less than the least `f64`.
        let first = (mean - 39.0 * mean.sqrt()).max(0.0) as u64;
        Self { mean, first, chances: Vec::new(), sum: 0.0, is_closed: false }
    }

    /// The chance of exactly so many steps, and that of more.
    fn at(&mut self, step: u64) -> (f64, f64) {
        let Some(at) = step.checked_sub(self.first) else { return (0.0, 1.0) };
        if self.chances.is_empty() {
            self.fill();
        }
        let entry = |at: u64| self.chances.get(at as usize).copied().unwrap_or_default();
        (entry(at).0, entry(at + 1).1)
    }

    /// Works outwards from the most likely number, where nothing can underflow (after Fox and Glynn).
    fn fill(&mut self) {
        let (mode, mut weight) = (self.mean as u64, 1.0);
        let mut weights = Vec::from_iter((self.first..mode).rev().map(|step| {
            weight *= (step + 1) as f64 / self.mean;
            weight
        }));
        weights.reverse();
        let later = std::iter::successors(Some((mode + 1, 1.0)), |&(step, weight)| {
            Some((step + 1, weight * self.mean / step as f64))
        });
        weights.extend(later.map(|own| own.1).take_while(|&weight| weight > 1e-305));
        let (total, mut tail) = (weights.iter().sum::<f64>(), 0.0);
        self.chances.extend(weights.iter().rev().map(|weight| {
            tail += weight / total;
            (weight / total, tail)
        }));
        self.chances.reverse();
    }
}

impl<'t> Transient<'t> {
    /// State 0 must lead to every other.
    pub fn new(rates: &'t Rates) -> Self {
        Self { rates, stepper: Stepper::new(rates) }
    }

    /// The mean of a reward that is never negative, at each of some times.
    pub fn means(
        &self,
        reward: &[f64],
        times: &[f64],
        aim: f64,
        clock: &Clock,
    ) -> Result<Vec<Approximate>> {
        let (pace, size, curve) = (self.stepper.pace, reward.len() as f64, times.len() as f64);
        let steps = pace * times.iter().copied().fold(0.0, f64::max);
        let squaring = size.powi(3) / 4.0 * (steps.max(2.0).log2() + 30.0) * curve;
        let mut means =
            if size > 2000.0 || steps * (self.stepper.cost() as f64 + 20.0 * curve) < squaring {
                self.step_by_step(self.stepper.arrange(reward), times, aim, clock)?
            } else {
                let dense = Dense::of(self.rates, pace);
                times
                    .iter()
                    .map(|time| dense.mean(reward, pace * time, clock))
                    .collect::<Result<_>>()?
            };
        // After any time at all, each state has some chance. So a zero there has only underflowed.
        if reward.iter().any(|&own| own > 0.0) {
            means
                .iter_mut()
                .zip(times)
                .filter(|own| *own.1 > 0.0)
                .for_each(|(mean, _)| mean.value = mean.value.max(TINY));
        }
        Ok(means)
    }

    /// `values` holds, for each state, the mean after so many steps from there.
    fn step_by_step(
        &self,
        mut values: Vec<f64>,
        times: &[f64],
        aim: f64,
        clock: &Clock,
    ) -> Result<Vec<Approximate>> {
        let mut windows =
            Vec::from_iter(times.iter().map(|time| Window::new(self.stepper.pace * time)));
        let (mut next, last) =
            (values.clone(), windows.iter().map(|own| own.mean).fold(0.0, f64::max));
        let (mut low, mut high, mut step) = (0.0, 0.0, 0u64);
        let between_looks = (1 << 20) / self.stepper.cost() as u64 + 1;
        let (initial, size) = (self.stepper.positions[0] as usize, self.rates.len());
        while windows.iter().any(|own| !own.is_closed) {
            if step.is_multiple_of(between_looks) {
                clock.check()?;
                clock.tell(|| format!("step {step} of about {last:.0}"));
            }
            // Every later value is an average of these, so it lies between the least and the greatest.
            if step.is_multiple_of(32) {
                (low, high) = values[..size]
                    .iter()
                    .fold((f64::MAX, 0f64), |(low, high), &own| (low.min(own), high.max(own)));
            }
            for window in windows.iter_mut().filter(|own| !own.is_closed) {
                let (chance, later) = window.at(step);
                window.sum += chance * values[initial];
                if later * (high - low) <= aim * (window.sum + later * low) {
                    (window.sum, window.is_closed) =
                        (window.sum + later * (low + high) / 2.0, true);
                    window.chances = Vec::new();
                }
            }
            self.stepper.step(&values, &mut next);
            std::mem::swap(&mut values, &mut next);
            step += 1;
        }
        let error = aim + step as f64 * f64::EPSILON;
        Ok(windows.iter().map(|own| Approximate { value: own.sum, error }).collect())
    }
}

impl Rates {
    /// The states that come before a goal, and one for the goal that no run leaves. Also returns the reward
    /// that is 1 only in that one.
    pub fn until(&self, is_goal: &[bool]) -> (Rates, Vec<f64>) {
        let goal = is_goal.iter().position(|&own| own);
        let merged = |state: usize| goal.filter(|_| is_goal[state]).unwrap_or(state);
        let (mut order, mut numbers) = (vec![0], vec![None; self.len()]);
        let (mut rates, mut row) = (Rates::default(), Vec::new());
        numbers[0] = Some(0);
        while let Some(&state) = order.get(rates.len()) {
            for (to, rate) in self.row(state).filter(|_| !is_goal[state]) {
                let number = numbers[merged(to)].get_or_insert_with(|| {
                    order.push(merged(to));
                    order.len() as u32 - 1
                });
                row.push((*number, rate));
            }
            rates.push_row(&mut row);
        }
        (rates, order.iter().map(|&state| is_goal[state].into()).collect())
    }
}
