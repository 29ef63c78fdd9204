//! Runs a rule file on terms, as Maude would. It makes every trace, and the compiler is held to it.
//!
//! Start at `program.rs`, which applies the rules to a marking of the system that `encode.rs` has
//! made a term of. `interpreter.rs` reduces terms and solves conditions. It has the prelude's
//! operators from `native.rs`, and from `enumerate.rs` those whose sets are too large to build.
//! `candidates.rs` spares it the events that lack tokens, and `memo.rs` keeps the calls that it has tried in several orders.
//! `reduce.rs` offers the interpreter to users, for a term of their own.

mod candidates;
mod encode;
mod enumerate;
mod interpreter;
mod memo;
mod native;
mod program;
mod reduce;

pub(super) use encode::GuardOf;
pub(crate) use enumerate::Selections;
pub(super) use enumerate::return_if_break;
pub(super) use interpreter::Interpreter;
pub(crate) use interpreter::{Orders, Pruning};
pub use program::Mode;
pub(crate) use program::{Coverage, Program, Rewriting};
