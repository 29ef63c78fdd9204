//! Runs compiled rules: given an instance and the net-tokens that it takes, what does it make?
//!
//! Start with `runner.rs`, which answers that question. Where `memo.rs` does not have the answer, it has
//! `execute.rs` run the instance's residual program, or the interpreter where there is none.
//!
//! | File | Job |
//! | --- | --- |
//! | `runner.rs` | Chooses among the memo, the machine and the interpreter, and limits their work |
//! | `memo.rs` | Remembers outcomes for a few net-tokens |
//! | `guards.rs` | Runs a rule's conditions on the whole marking, once for each state |
//! | `execute.rs` | The register machine. A new step of compiled code goes here. |
//! | `operators.rs` | The operators of the prelude, on registers |
//! | `arena.rs` | The bags of one run, and their arithmetic |
//! | `outcomes.rs` | The list into which a run puts its outcomes |

mod arena;
mod execute;
mod guards;
mod memo;
mod operators;
mod outcomes;
mod runner;

pub(super) use execute::is_for_interpreter;
pub(super) use guards::Guards;
pub(super) use memo::{MemoKey, ends_outcome};
pub(super) use runner::{Choice, Found, Runner};
