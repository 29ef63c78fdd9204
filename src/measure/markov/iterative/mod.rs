//! The iterative solver: rounds of iterative refinement, and a proof of the result.
//!
//! Each round works out the residuals with care, and gets a correction for them from `krylov.rs` or from
//! `multilevel.rs`. Those two only guess, and `certify.rs` bounds the error.
//!
//! Each state's residual is measured against its own flow, `exit * value`. So a value of 1e-30 beside one
//! of 1 is solved as well as that one.

mod certify;
mod corrector;
mod krylov;
mod multilevel;

use self::certify::{Precise, Scaled, Witness};
use self::corrector::Corrector;
pub(super) use self::krylov::Haste;
use self::krylov::Krylov;
use self::multilevel::Multilevel;
use super::approximate::TINY;
use super::monitor::Effort;
use super::substochastic::{Solution, Substochastic, Values};
use crate::base::Result;
use crate::fire::Wide;

const USELESS_ERROR: f64 = 1e-3;

impl Substochastic<'_> {
    pub fn solve_by_krylov(
        self,
        gains: &[Vec<Wide>],
        aim: f64,
        haste: Haste,
        effort: Effort,
    ) -> Result<Option<Solution>> {
        let system = &Scaled::new(self, effort.monitor)?;
        Iteration { system, corrector: &Krylov::new(system, haste, effort), effort }
            .solve_all(gains, aim)
    }

    pub fn solve_by_levels(
        self,
        gains: &[Vec<Wide>],
        aim: f64,
        effort: Effort,
    ) -> Result<ByLevels> {
        let system = &Scaled::new(self, effort.monitor)?;
        let corrector = &Multilevel::new(system, effort)?;
        if let Some(state) = corrector.state_that_traps() {
            return Ok(ByLevels::Trapped(state));
        }
        Ok(ByLevels::Tried(Iteration { system, corrector, effort }.solve_all(gains, aim)?))
    }
}

pub(super) enum ByLevels {
    Tried(Option<Solution>),
    /// Runs stay too long for any iteration, and come to this state most often.
    Trapped(usize),
}

struct Iteration<'i> {
    system: &'i Scaled<'i>,
    corrector: &'i dyn Corrector,
    effort: Effort<'i>,
}

/// An approximate solution, with its greatest relative residual.
struct Guess {
    values: Precise,
    residual: f64,
}

/// What a residual is measured against.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Flows,
    Gains,
}

/// A witness, and the relative error that it proves.
struct Proof {
    witness: Witness,
    error: f64,
}

impl Proof {
    fn or_better(self, other: Self) -> Self {
        if self.error <= other.error { self } else { other }
    }
}

impl Iteration<'_> {
    /// It gives up as soon as one list of gains has no useful bound.
    fn solve_all(&self, gains: &[Vec<Wide>], aim: f64) -> Result<Option<Solution>> {
        let (mut all, mut witness) = (Solution { values: Vec::new(), error: 0.0 }, None);
        for gains in gains {
            let (scaled_gains, unit) = self.system.scale(gains);
            if unit.is_zero() {
                all.values.push(Values::exactly(gains.clone()));
                continue;
            }
            let (values, proof) = self.solve(&scaled_gains, aim, witness.take())?;
            if proof.error > USELESS_ERROR {
                return Ok(None);
            }
            // In a strongly connected system every value is positive, and 0 would claim to be exact.
            let of_states = values.iter().map(|value| unit * value.max(TINY).into()).collect();
            all.values.push(Values { of_states, absolute_error: unit * Wide::from(2.0 * TINY) });
            // The proof gives the error as a share of the value that was found, and before that was rounded.
            all.error = all.error.max(proof.error / (1.0 - proof.error) + f64::EPSILON);
            witness = Some(proof.witness);
        }
        Ok(Some(all))
    }

    /// Solves for one list of gains, and refines until a witness proves the `aim`, or nothing helps.
    fn solve(
        &self,
        gains: &[f64],
        aim: f64,
        earlier: Option<Witness>,
    ) -> Result<(Vec<f64>, Proof)> {
        let mut guess = self.start(gains)?;
        self.refine(&mut guess, gains, Scale::Flows, aim / 1000.0)?;
        let prove = |witness: Witness, guess: &Guess| Proof {
            error: self.system.error(&guess.values, gains, &witness),
            witness,
        };
        // A witness that has served before, or the solution itself, saves a second solve.
        let mut best = prove(self.system.witness(&guess.values), &guess);
        if let Some(earlier) = earlier {
            best = prove(earlier, &guess).or_better(best);
        }
        if guess.residual > USELESS_ERROR {
            return Ok((guess.values.rounded, best));
        }
        let flows = self.flows(&guess.values.rounded);
        if best.error > aim && best.error > 1e13 * aim * guess.residual.max(f64::EPSILON) {
            best = best.or_better(prove(self.witness_for(&flows)?, &guess));
        }
        while best.error > aim && best.error.is_finite() {
            let (before, lower) = (best.error, guess.residual * aim / best.error / 4.0);
            self.refine(&mut guess, gains, Scale::Flows, lower)?;
            best = prove(best.witness, &guess);
            if best.error > before / 2.0 {
                break;
            }
        }
        if best.error > aim && best.error.is_finite() {
            // What is left is rounding, mostly in a few states. The witness so far allows for as much in all.
            let mut misses = self.system.misses(&guess.values, gains);
            let worst =
                misses.iter().zip(&flows).map(|(miss, flow)| miss / flow).fold(0.0, f64::max);
            for (miss, flow) in misses.iter_mut().zip(&flows) {
                *miss = *miss / worst + flow * aim / best.error / 4.0;
            }
            best = best.or_better(prove(self.witness_for(&misses)?, &guess));
        }
        Ok((guess.values.rounded, best))
    }

    /// A witness `z` for which `A z` is roughly this.
    fn witness_for(&self, image: &[f64]) -> Result<Witness> {
        let mut rough = self.start(image)?;
        self.refine(&mut rough, image, Scale::Gains, 0.3)?;
        Ok(self.system.witness(&rough.values))
    }

    /// `exit * value` for each state.
    fn flows(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.system.exits).map(|(value, exit)| (value + TINY) * exit).collect()
    }

    /// One Gauss–Seidel sweep each way. It keeps values positive, and mends small ones from large ones.
    fn sweep(&self, values: &mut [f64], gains: &[f64]) {
        for state in (0..values.len()).chain((0..values.len()).rev()) {
            let inflow: f64 = self.system.row(state).map(|(to, rate)| rate * values[to]).sum();
            values[state] = (gains[state] + inflow) / self.system.exits[state];
        }
    }

    /// A first guess: sweeps until no further value becomes positive.
    fn start(&self, gains: &[f64]) -> Result<Guess> {
        let (mut values, mut zeros) = (vec![0.0; gains.len()], usize::MAX);
        loop {
            self.effort.spend(2 * self.system.work())?;
            self.sweep(&mut values, gains);
            let before =
                std::mem::replace(&mut zeros, values.iter().filter(|&&value| value == 0.0).count());
            if zeros == 0 || zeros == before || self.effort.is_used_up() {
                return Ok(Guess { values: Precise::new(values), residual: f64::INFINITY });
            }
        }
    }

    /// Runs rounds until the residual is within `aim` of the scale in each state, or they stop helping.
    fn refine(&self, guess: &mut Guess, gains: &[f64], scale: Scale, aim: f64) -> Result<()> {
        let (mut values, mut failures) = (guess.values.clone(), 0);
        guess.residual = f64::INFINITY;
        loop {
            self.effort.spend(4 * self.system.work())?;
            let flows = self.flows(&values.rounded);
            let residuals = self.system.residuals(&values, gains);
            let relative = |sizes: &[f64]| {
                let pairs = residuals.iter().zip(sizes);
                pairs.fold(0f64, |most, (residual, size)| most.max(residual.abs() / size))
            };
            let residual = relative(if scale == Scale::Flows { &flows } else { gains });
            let mut pairs = values.rounded.iter().zip(&guess.values.rounded);
            let has_grown = pairs.any(|(new, old)| *new > 2.0 * old);
            // Values that still grow are on their way, so such a round is forgiven more often.
            failures = if residual < guess.residual / 2.0 {
                0
            } else {
                failures + if has_grown { 1 } else { 4 }
            };
            if residual < guess.residual {
                *guess = Guess { values: values.clone(), residual };
            }
            let has_failed = failures >= 12 || values.rounded.iter().any(|x| !x.is_finite());
            if residual <= aim || has_failed || self.effort.is_used_up() {
                return Ok(());
            }
            // While the values may be far off, so are the flows, and a short round is enough to mend them.
            let reduction =
                (aim / residual / 4.0).max(if relative(&flows) > 1e-3 { 1e-4 } else { 1e-9 });
            let Some(corrections) = self.corrector.correction(&residuals, &flows, reduction)?
            else {
                return Ok(());
            };
            let mut is_far_off = false;
            for (state, correction) in corrections.into_iter().enumerate() {
                let value = values.rounded[state];
                is_far_off |= correction.abs() > value / 2.0;
                values.add(state, correction.max(-0.99 * value));
            }
            if is_far_off {
                self.sweep(&mut values.rounded, gains);
                values = Precise::new(values.rounded);
            }
        }
    }
}
