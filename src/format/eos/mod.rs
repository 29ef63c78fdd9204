//! The `.eos` language, with its markings, properties and measures.
//!
//! Start with `read.rs`, which takes a file through both stages below.
//!
//! **Parsing** makes the trees of `syntax.rs` and `phrase.rs` from the tokens of `lexer.rs`, by
//! recursive descent. `parser.rs` has the grammar that all texts share, `declarations.rs` that of a
//! file, and `formula.rs` that of formulas, whose operators are spelt in `operators.rs`. `files.rs`
//! follows `include`. `hints.rs` and `formula_hints.rs` word the errors for common mistakes, and
//! `recovery.rs` goes on after one.
//!
//! **Expansion** makes a system from the trees. `walk.rs` runs the params, loops and branches, and
//! `scope.rs` evaluates expressions, with `arithmetic.rs` and the warnings of `rounding.rs`.
//! `names.rs` gathers what is declared, `resolve.rs` looks it up, and `transition.rs` builds a
//! transition, whose guard and rate `host.rs` adds. `statements.rs` keeps a spec's definitions,
//! properties and measures, which `property.rs` and `measure.rs` read. `expander.rs` makes formulas
//! and numbers of the phrases in all of these, `expansions.rs` keeps those of the definitions, and
//! `each.rs` adds the counts of a followed token.
//!
//! `write.rs` prints a system, and `builder.rs` builds one in code. A new clause of a transition
//! needs its word and field in `syntax.rs`, and a case in `declarations.rs`, `transition.rs` and
//! `write.rs`.

mod arithmetic;
mod builder;
mod declarations;
mod each;
mod expander;
mod expansions;
mod files;
mod formula;
mod formula_hints;
mod hints;
mod host;
mod lexer;
mod measure;
mod names;
mod operators;
mod parser;
mod phrase;
mod property;
mod read;
mod recovery;
mod resolve;
mod rounding;
mod scope;
mod statements;
mod syntax;
mod transition;
mod walk;
mod write;

pub use builder::{Builder, NetBuilder, TransitionBuilder};
pub(super) use read::{read, unknown_param};
pub(crate) use write::write;
