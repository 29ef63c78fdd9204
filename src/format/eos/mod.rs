//! The `.eos` language, with its markings and properties.

mod build;
mod lexer;
mod logic;
mod names;
mod parser;
mod property;
mod resolve;
mod scope;
mod syntax;
mod walk;
mod write;

pub(super) use build::{read, unknown_param};
pub(super) use write::write;
