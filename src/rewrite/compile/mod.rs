//! The compiler: a partial evaluator for rules.
//!
//! It runs a rule's conditions as the interpreter would, but knows only the event. Whatever follows
//! from the event is worked out now, and that includes the file's own equations and rules. For
//! whatever depends on the net-tokens taken, it writes a [`Step`]. From the paper's rule, an event
//! in one net-token keeps four: read the token, test it, add and subtract, and put it back.
//!
//! Where it meets something that packed bags cannot hold, such as a union of sets that depend on the
//! marking, it gives up, and the interpreter runs that instance instead.
//!
//! Start at `compiler.rs`, which has the entry points. `solve.rs` handles conditions and patterns,
//! `eval.rs` terms and calls, `bags.rs` the arithmetic of bags, and `picks.rs` the operators that
//! enumerate. They compute with the partly known values of `value.rs`, and write steps through
//! `emit.rs` into the block of `scope.rs`. `fuse.rs` is a peephole pass. `code.rs` defines the steps,
//! which `fire` runs, and `needs.rs` tells it when not to. The method is online partial evaluation
//! (Jones, Gomard and Sestoft, "Partial Evaluation and Automatic Program Generation", 1993).

mod bags;
pub(crate) mod code;
mod compiler;
mod emit;
mod eval;
mod fuse;
mod give_up;
mod needs;
mod picks;
mod scope;
mod solve;
mod value;

use self::code::{Block, Output, Primitive, Register, Step};
use self::compiler::{Compiler, Flow, MOST_TOKENS, MOST_WAYS, Next};
pub(super) use self::compiler::{Task, always_holds, guard, residual};
use self::give_up::GiveUp;
use self::value::{Sum, Token, Value};
