//! The methods that canonize the keys of the places under one factor of the group.
//!
//! Start at `factored.rs`, which splits a group and gives each factor a [`Method`]. A method reads
//! the keys and chooses an element of the factor. It hands the moves of that element to
//! `permute.rs`, which applies them to the keys or to a packed state.
//!
//! | Method | Serves | Where |
//! | --- | --- | --- |
//! | Sort | Wreath products of symmetric groups | `PlaceKeys::sorting` in `symmetry` |
//! | List | Groups with few elements | `listing.rs` |
//! | Refine | Any group | `refine/` |
//! | User | Whatever a [`PackedStrategy`] accepts | `user.rs` |
//!
//! A single marking is sorted or listed by `symmetry` itself.
//!
//! A new method needs a case in [`Method`], and `Method::cheapest` must choose it if `auto` is to use
//! it. For a search it needs a `Pass` in `packed/passes.rs` and a `PassState` in `packed/runner.rs`,
//! which must also find the stabiliser of a state. The compiler then points to the other cases, except
//! `Passes::bytes`, which must count any table that it keeps.

mod factored;
mod listing;
mod permute;
mod refine;
mod user;

pub(crate) use self::factored::{Factor, Factored, MOST_COSETS, Method};
pub(crate) use self::listing::{ImageHashes, Listing};
pub(crate) use self::permute::{KeysOnly, Permute, StateContents};
pub(crate) use self::refine::{CoupledRefiner, Refiner};
pub use self::user::PackedStrategy;
pub(crate) use self::user::{UserMethod, UserRunner};
