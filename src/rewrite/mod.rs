//! Rule files: their reader, the plain interpreter, and the planner that caches local rules.

mod direct;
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
pub(crate) use lexer::{Token, Tokens};
pub(crate) use plan::{Instance, Plan};
pub use program::Mode;
pub(crate) use program::{Program, Pruning};
pub use rules::Rules;
pub(crate) use rules::{PRELUDE, SHIPPED_RULES};
pub(crate) use split::Key;
