//! Numbers about a system with rates: its lumped Markov chain, the solvers, and simulation.

mod chain;
mod markov;
mod meter;
mod question;
mod simulate;
mod solve;

pub use chain::Chain;
pub use question::Measure;
pub(crate) use question::{Quantity, Reward, Summand};
pub use simulate::{Estimate, Simulator, TimedRun};
