//! Names, persistent multisets, AC-normal terms and matching.

mod bag;
mod matching;
mod name;
mod value;

pub use bag::Bag;
pub(crate) use matching::{Bindings, Flow, Pattern, Var};
pub(crate) use name::Name;
pub(crate) use value::{Constructor, Sort, Term};
