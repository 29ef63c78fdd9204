//! Packed states: a marking as a few machine words, which is the form that a search works on.
//!
//! Two steps pack a marking. First each distinct marking of a net-token gets a number (hash-consing),
//! inner tokens first, so a marking becomes a flat bag of [`Item`]s: place, number and count. Then a
//! [`Layout`] gives each system place some bits of the words to hold its items in.
//!
//! | Part | Job |
//! | --- | --- |
//! | `item` | Bags of numbered tokens |
//! | `table/` | Gives each distinct key a number, for all threads. The visited set is such a table too. |
//! | `tokens/` | [`Tokens`]: a table of the markings of each type's net-tokens |
//! | `layout/` | Which bits hold which place, and how tokens are read, taken and put there |
//! | `halt` | [`Halt`]: a token did not fit, so the caller must widen the layout and try again |
//! | `packer` | [`Packer`]: one thread's `Tokens` with a `Layout` |
//! | `sum` | The value of a sum of counts, read off the words |
//! | `hints` | Prefetching and vector instructions, which change no result |
//!
//! Start at `packer.rs`. A token's number depends on the order in which tokens were found, so nothing
//! that is reported may depend on it.

mod halt;
mod hints;
mod item;
mod layout;
mod packer;
mod sum;
mod table;
mod tokens;

pub(crate) use halt::{Demand, Halt};
pub(crate) use hints::{accelerated, positions_of, prefetch};
pub(crate) use item::{Item, TokenId, count_in, covers};
pub(crate) use layout::{Field, Layout, Repacker, Shape, width};
pub(crate) use packer::Packer;
pub(crate) use sum::Sum;
pub(crate) use table::{Table, Width, hash, stir};
pub(crate) use tokens::{Counters, Tokens};
