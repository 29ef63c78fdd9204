//! Fairness under symmetry (after Emerson and Sistla).
//!
//! A fair run owes each process something, but the condensed graph forgets which process is which.
//! So each edge is given the permutation that canonized its target, and a duty is followed along those
//! as a *thread*. A component holds a fair run if every thread in it meets a step that does its duty.

mod duties;
mod knot;
mod lasso;

pub(super) use duties::{Demand, Duties, Obligations};
pub(super) use knot::Knot;
