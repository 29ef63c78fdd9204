//! Rule files: their reader, the plain interpreter, and the compiler.

pub(crate) mod code;
mod compile;
mod encode;
mod enumerate;
mod expression;
mod fidelity;
mod file;
mod instance;
mod interpreter;
mod lexer;
mod load;
mod maude_lexer;
mod names;
mod native;
mod order;
mod parser;
mod pattern;
mod plain;
mod plan;
mod program;
mod reduce;
mod rules;
mod shipped;
mod split;
mod syntax;

pub(crate) use encode::Encoding;
pub(crate) use enumerate::Selections;
pub(crate) use instance::{Instance, InstanceId};
pub(crate) use interpreter::{Orders, Pruning};
pub(crate) use lexer::{Token, Tokens};
pub(crate) use native::{Op, scalar};
pub(crate) use plan::Plan;
pub use program::Mode;
pub(crate) use program::{Coverage, Program, Rewriting};
pub use rules::Rules;
pub(crate) use shipped::{PRELUDE, SHIPPED_RULES};
