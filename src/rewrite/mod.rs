//! Rule files: their reader, the plain interpreter, and the compiler.

pub(crate) mod compile;
mod encode;
mod enumerate;
mod expression;
mod fidelity;
mod file;
mod interpreter;
mod lexer;
mod maude_lexer;
mod names;
mod native;
mod order;
mod parser;
mod pattern;
mod plain;
mod plan;
mod program;
mod rules;
mod split;
mod syntax;

pub(crate) use encode::Encoding;
pub(crate) use enumerate::Selections;
pub(crate) use interpreter::{Orders, Pruning};
pub(crate) use lexer::{Token, Tokens};
pub(crate) use native::{Op, scalar};
pub(crate) use plan::{Instance, InstanceId, Plan};
pub use program::Mode;
pub(crate) use program::{Coverage, Program, Rewriting};
pub use rules::Rules;
pub(crate) use rules::{PRELUDE, SHIPPED_RULES};
