//! Numbers about a system with rates: its lumped Markov chain, the solvers, and simulation.
//!
//! `question.rs` says what can be measured. Start with `chain.rs`, which searches the classes, as far as
//! `visitor.rs` lets it. `weigh.rs` turns their `modes.rs` into rows of rates, while `evaluator.rs` works out each
//! state's reward as a `reading.rs`, with `factor.rs` for sums that cancel. `solve.rs` puts the measures to the
//! solvers in `markov/`, and `expression.rs` joins their values. `export.rs` prepares the chain for other tools.
//! `simulate.rs` needs no chain: `walk.rs` takes its steps, and `estimate.rs` gives its intervals.
//!
//! The chain keeps its *vanishing* states, in which no time passes, since a goal may hold only there. Their rates
//! are weights, and they gain nothing but the throughput of their firings. The equations of a question with no
//! time hold for them as they are, and a question with a time has them removed first.

mod chain;
mod estimate;
mod evaluator;
mod export;
mod expression;
mod factor;
mod markov;
mod modes;
mod quantile;
mod question;
mod reading;
mod simulate;
mod solve;
mod visitor;
mod walk;
mod weigh;

pub use chain::Chain;
pub use estimate::Estimate;
pub(crate) use export::{ExportedChain, ExportedColumn};
pub(crate) use expression::{Expression, Operator};
pub use question::Measure;
pub(crate) use question::{Observable, Quantity, Reward, Summand};
pub(crate) use reading::Reading;
pub(crate) use simulate::Estimated;
pub use simulate::{Simulator, TimedRun};
pub(crate) use solve::{Curve, Value};
