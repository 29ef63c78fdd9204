//! Names, persistent multisets, AC-normal terms and matching.

mod bag;
mod cover;
mod elem;
mod matching;
mod name;
mod value;

pub use bag::Bag;
pub use elem::PlaceId;
pub(crate) use elem::{Elem, Nested};
pub(crate) use matching::{Bindings, Flow, Pattern, Var};
pub(crate) use name::Name;
pub(crate) use value::{Constructor, Sort, Term};
