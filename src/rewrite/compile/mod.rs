//! The compiler: a partial evaluator for rules.
//!
//! It runs a rule's conditions as the interpreter would, but knows only the event. Whatever follows
//! from the event is worked out now, and that includes the file's own equations and rules. For
//! whatever depends on the net-tokens taken, it writes a [`Step`]. From the paper's rule, an event
//! in one net-token keeps four: read the token, test it, add and subtract, and put it back.
//!
//! Where it meets something that packed bags cannot hold, such as a set that depends on the
//! marking, it gives up, and the interpreter runs that instance instead.

mod bags;
mod compiler;
mod emit;
mod eval;
mod fuse;
mod give_up;
mod picks;
mod scope;
mod solve;
mod value;

use self::compiler::{Bindings, Compiler, Flow, MOST_TOKENS, MOST_WAYS, Next};
pub(super) use self::compiler::{always_holds, guard, tail};
use self::give_up::GiveUp;
use self::value::{Sum, Token, Value};
use super::code::{Block, Output, Primitive, Register, Step};
