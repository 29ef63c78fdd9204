//! Numbers about a system with rates: its lumped Markov chain, the solvers, and simulation.
//!
//! `question.rs` says what can be measured. Start with `chain.rs`, which searches the classes and weighs their
//! modes, while `meter.rs` reads each state's reward. `solve.rs` puts the measures to the solvers in `markov/`.
//! `simulate.rs` needs no chain, and `estimate.rs` gives its intervals.

mod chain;
mod estimate;
mod factor;
mod markov;
mod meter;
mod question;
mod reading;
mod simulate;
mod solve;

pub use chain::Chain;
pub use estimate::Estimate;
pub use question::Measure;
pub(crate) use question::{Quantity, Reward, Summand};
pub(crate) use reading::Readings;
pub(crate) use simulate::Estimated;
pub use simulate::{Simulator, TimedRun};
pub(crate) use solve::{Curve, Value};
