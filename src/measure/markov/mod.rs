//! Solvers for continuous-time Markov chains. Nothing here knows of nets.
//!
//! Every question with no time in it comes down to one: how much is gained, from each state, until a set
//! of states is left. Gains are never negative, so each value can be had to a relative accuracy, however
//! far apart the rates are.
//!
//! Start with the matrix in `rates.rs`, and then `untimed.rs`, which makes that reduction. `equations.rs` solves
//! the systems of `substochastic.rs` one strongly connected block at a time. For each, `methods.rs` chooses among
//! the elimination in `direct/`, the iterations in `iterative/`, which prove their error, and a split at the states
//! of `regeneration.rs`. Questions with a time go to `transient.rs`, which takes steps with `stepper.rs`, or
//! very many at once with `squaring.rs`. `reduce.rs` removes the states in which no time passes.
//!
//! Rates and values are `Wide` numbers, which do not underflow. The methods that need the speed of `f64`
//! scale their input, and account for what underflows by the absolute error of `approximate.rs`.

mod approximate;
mod direct;
mod equations;
mod iterative;
mod methods;
mod monitor;
mod number;
mod rates;
mod reduce;
mod regeneration;
mod squaring;
mod stepper;
mod substochastic;
#[cfg(test)]
mod tests;
mod transient;
mod untimed;

pub(super) use approximate::{Approximate, NEGLIGIBLE};
pub(super) use methods::Settings;
pub(super) use monitor::{Effort, Monitor};
pub(super) use rates::Rates;
pub(super) use transient::Transient;
