//! Where the tokens of each system place lie in the words of a state.
//!
//! A place has *cells*, which are bit fields of one width. They start as few and as narrow as the
//! initial marking allows. When a token does not fit, a wider layout is made, and the stored states are
//! packed again.
//!
//! | File | Job |
//! | --- | --- |
//! | `shape` | Whether a place's cells are counters or a list, and how many and how wide they are |
//! | `site` | The position of one place's cells |
//! | `cells` | [`Layout`]: all sites, and reading the tokens of a state |
//! | `edit` | Taking and putting tokens |
//! | `list` | The same, in a list that lies within one word |
//! | `repack` | Moving a state to a wider layout |
//!
//! Start at `shape.rs`.

mod cells;
mod edit;
mod list;
mod repack;
mod shape;
mod site;

pub(crate) use cells::{Layout, width};
pub(crate) use repack::Repacker;
pub(crate) use shape::Shape;
pub(crate) use site::Field;
