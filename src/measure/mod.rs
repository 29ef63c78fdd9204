//! Numbers about a system with rates: its lumped Markov chain, the solvers, and simulation.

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
