//! Corrections by BiCGSTAB (van der Vorst, 1992), preconditioned by the incomplete factorisation that changes only
//! the diagonal. It needs next to no preparation, and is the fastest where runs mix quickly.

use super::certify::Scaled;
use super::corrector::Corrector;
use crate::base::Result;
use crate::measure::markov::monitor::Effort;

/// A round ends after so many steps that have brought nothing, and more in a large system.
const PATIENCE: usize = 100;
/// In haste it may take so many steps before it gains anything, and so many more for each digit. On a grid, it
/// gains nothing for about as many steps as the grid is wide and long.
const STEPS_TO_START: f64 = 80.0;
const STEPS_FOR_A_DIGIT: f64 = 15.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Haste {
    GiveUpIfSlow,
    Persist,
}

pub(super) struct Krylov<'k> {
    system: &'k Scaled<'k>,
    effort: Effort<'k>,
    haste: Haste,
    /// Where the targets of each row begin to be greater than its state.
    splits: Vec<usize>,
    /// The diagonal `D` for which `(D - lower) D⁻¹ (D - upper)` has the diagonal of the system, and its inverse.
    pivots: Vec<f64>,
    inverses: Vec<f64>,
}

impl<'k> Krylov<'k> {
    pub fn new(system: &'k Scaled, haste: Haste, effort: Effort<'k>) -> Self {
        let (exits, size) = (&system.exits, system.exits.len());
        let position = |from: usize, to: usize| {
            let row = &system.targets[system.starts[from]..system.starts[from + 1]];
            system.starts[from] + row.partition_point(|&target| (target as usize) < to)
        };
        let mut pivots = exits.clone();
        for state in 0..size {
            for (to, rate) in system.row(state).take_while(|&(to, _)| to < state) {
                let back = position(to, state);
                if back < system.starts[to + 1] && system.targets[back] as usize == state {
                    pivots[state] -= rate * system.rates[back] / pivots[to];
                }
            }
            pivots[state] = pivots[state].max(1e-12 * exits[state]);
        }
        let splits = (0..size).map(|state| position(state, state)).collect();
        let inverses = pivots.iter().map(|pivot| pivot.recip()).collect();
        Self { system, effort, haste, splits, pivots, inverses }
    }

    /// `(D - lower)⁻¹ vector`
    #[inline(always)]
    fn forward(&self, room: &mut [f64], vector: impl Fn(usize) -> f64) {
        let system = self.system;
        for state in 0..room.len() {
            let range = system.starts[state]..self.splits[state];
            let lower = system.targets[range.clone()].iter().zip(&system.rates[range]);
            let sum = lower.fold(vector(state), |sum, (&to, rate)| sum + rate * room[to as usize]);
            room[state] = sum * self.inverses[state];
        }
    }

    /// `(D - upper)⁻¹ D vector`
    fn backward(&self, result: &mut [f64], vector: &[f64]) {
        let system = self.system;
        for state in (0..result.len()).rev() {
            let range = self.splits[state]..system.starts[state + 1];
            let upper = system.targets[range.clone()].iter().zip(&system.rates[range]);
            let sum = upper.fold(0.0, |sum, (&to, rate)| sum + rate * result[to as usize]);
            result[state] = vector[state] + sum * self.inverses[state];
        }
    }

    /// The system between its two factors, `(D - lower)⁻¹ A (D - upper)⁻¹ D`, applied to a vector. By
    /// Eisenstat's trick that reads each rate once.
    fn apply(&self, result: &mut [f64], vector: &[f64], room: &mut [f64]) {
        self.backward(room, vector);
        self.forward(result, |at| {
            self.pivots[at] * (vector[at] - 2.0 * room[at]) + self.system.exits[at] * room[at]
        });
        result.iter_mut().zip(room).for_each(|(entry, half)| *entry += *half);
    }
}

impl Corrector for Krylov<'_> {
    /// In van der Vorst's letters, `left` is r and then s, `shadow` is r̂, `direction` is p, `image` is v,
    /// `turn` is t, and `found` is x. The residual does not fall steadily, so the `best` x is kept.
    fn correction(
        &self,
        residuals: &[f64],
        flows: &[f64],
        reduction: f64,
    ) -> Result<Option<Vec<f64>>> {
        let size = residuals.len();
        let weights =
            Vec::from_iter(flows.iter().zip(&self.pivots).map(|(flow, pivot)| pivot / flow));
        let dot = |a: &[f64], b: &[f64]| weighted_dot(a, b, &weights);
        let [mut left, mut found, mut best, mut direction, mut image, mut turn, mut room] =
            [(); 7].map(|()| vec![0.0; size]);
        self.forward(&mut left, |at| residuals[at]);
        let (shadow, first) = (left.clone(), dot(&left, &left));
        let (mut rho, mut alpha, mut omega, mut least, mut least_at) = (1.0, 1.0, 1.0, first, 0);
        let patience = PATIENCE + size.isqrt();
        for step in 0..8 * patience {
            self.effort.spend(2 * self.system.work())?;
            let previous = std::mem::replace(&mut rho, dot(&shadow, &left));
            let beta = rho / previous * (alpha / omega);
            for ((entry, left), image) in direction.iter_mut().zip(&left).zip(&image) {
                *entry = left + beta * (*entry - omega * image);
            }
            self.apply(&mut image, &direction, &mut room);
            alpha = rho / dot(&shadow, &image);
            left.iter_mut().zip(&image).for_each(|(entry, image)| *entry -= alpha * image);
            self.apply(&mut turn, &left, &mut room);
            omega = dot(&turn, &left) / dot(&turn, &turn).max(f64::MIN_POSITIVE);
            for (((found, left), direction), turn) in
                found.iter_mut().zip(&mut left).zip(&direction).zip(&turn)
            {
                *found += alpha * direction + omega * *left;
                *left -= omega * turn;
            }
            let now = dot(&left, &left);
            if now < least {
                (least, least_at) = (now, step);
                best.copy_from_slice(&found);
            }
            let digits = (first / least).log10() / 2.0;
            if self.haste == Haste::GiveUpIfSlow
                && step as f64 > STEPS_TO_START + STEPS_FOR_A_DIGIT * digits
            {
                return Ok(None);
            }
            let has_stalled = !now.is_finite() || step > least_at + patience;
            if has_stalled || self.effort.is_used_up() || now <= first * reduction * reduction {
                break;
            }
        }
        self.backward(&mut room, &best);
        Ok(Some(room))
    }
}

/// It keeps several sums, so that the additions need not wait for one another.
fn weighted_dot(a: &[f64], b: &[f64], weights: &[f64]) -> f64 {
    let term = |a: f64, b: f64, weight: f64| (a * weight) * (b * weight);
    let ((a, a_rest), (b, b_rest), (weights, rest)) =
        (a.as_chunks::<8>(), b.as_chunks::<8>(), weights.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for ((a, b), weights) in a.iter().zip(b).zip(weights) {
        (0..8).for_each(|lane| sums[lane] += term(a[lane], b[lane], weights[lane]));
    }
    sums.iter().sum::<f64>()
        + (0..rest.len()).map(|at| term(a_rest[at], b_rest[at], rest[at])).sum::<f64>()
}
