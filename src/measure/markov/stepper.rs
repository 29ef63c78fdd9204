//! One step of a uniformised chain, laid out for speed.

use super::{Rates, TINY};

const LANES: usize = 4;

/// The chances of one step. States have new positions, so that those whose rows are as long stand
/// together. Four rows are then summed side by side, in a loop that ends where the processor expects.
pub(super) struct Stepper {
    /// The steps in a unit of time.
    pub pace: f64,
    /// The position of each state.
    pub positions: Vec<u32>,
    /// For each four positions: the length of their rows, and the chances to stay.
    slices: Vec<(u32, [f64; LANES])>,
    /// Targets and chances. A short row is filled up with zeros.
    entries: Vec<([u32; LANES], [f64; LANES])>,
}

impl Stepper {
    pub fn new(rates: &Rates) -> Self {
        let (row, exit) = (|state| rates.row(state), |state| rates.exit(state));
        let mut states = Vec::from_iter(0..rates.len());
        // With some chance to stay in each state, the steps cannot go round in a fixed rhythm.
        let pace = 1.01 * (0..rates.len()).map(exit).fold(f64::MIN_POSITIVE, f64::max);
        states
            .chunks_mut(4096)
            .for_each(|near| near.sort_by_cached_key(|&state| row(state).count()));
        let mut positions = vec![0; states.len()];
        states.iter().zip(0..).for_each(|(&state, at)| positions[state] = at);
        let (mut slices, mut entries) = (Vec::new(), Vec::<([u32; LANES], [f64; LANES])>::new());
        for four in states.chunks(LANES) {
            let (start, mut stays) = (entries.len(), [0.0; LANES]);
            for (lane, &state) in four.iter().enumerate() {
                stays[lane] = 1.0 - exit(state) / pace;
                entries.resize(entries.len().max(start + row(state).count()), Default::default());
                for (entry, (to, rate)) in entries[start..].iter_mut().zip(row(state)) {
                    (entry.0[lane], entry.1[lane]) = (positions[to], rate / pace);
                }
            }
            slices.push(((entries.len() - start) as u32, stays));
        }
        Self { pace, positions, slices, entries }
    }

    /// The multiplications of one step.
    pub fn cost(&self) -> usize {
        LANES * (self.slices.len() + self.entries.len())
    }

    /// The values of the states by their positions, with zeros after them up to a power of two.
    pub fn arrange(&self, values: &[f64]) -> Vec<f64> {
        let mut arranged = vec![0.0; (LANES * self.slices.len()).next_power_of_two()];
        self.positions.iter().zip(values).for_each(|(&at, &value)| arranged[at as usize] = value);
        arranged
    }

    /// Gives each position the mean of the arranged `values` after one step from there.
    pub fn step(&self, values: &[f64], next: &mut [f64]) {
        // The mask changes no position, but shows the compiler that none is out of bounds.
        let (Some(mask), mut rest) = (values.len().checked_sub(1), &self.entries[..]) else {
            return;
        };
        let (own, next) = (values.as_chunks::<LANES>().0, next.as_chunks_mut::<LANES>().0);
        for (((length, stays), own), next) in self.slices.iter().zip(own).zip(next) {
            let mut sums: [f64; LANES] = std::array::from_fn(|lane| stays[lane] * own[lane]);
            for (targets, chances) in rest.split_off(..*length as usize).unwrap_or_default() {
                (0..LANES).for_each(|lane| {
                    sums[lane] += chances[lane] * values[targets[lane] as usize & mask]
                });
            }
            // Numbers that underflow are slow, and would turn into a false zero.
            *next = sums.map(|sum| if sum > 0.0 && sum < TINY { TINY } else { sum });
        }
    }
}
