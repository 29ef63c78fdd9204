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
//! Listing and refining also find the stabiliser of a state. A new method needs a case in
//! [`Method`], and one in `Pass` and `PassState` in `packed/`.

mod factored;
mod listing;
mod permute;
mod refine;
mod user;

pub(crate) use self::factored::{Factor, Factored, MOST_COSETS, Method};
pub(crate) use self::listing::{ImageHashes, Listing};
pub(crate) use self::permute::{KeysOnly, Permute, StateContents};
pub(crate) use self::refine::Refiner;
pub use self::user::PackedStrategy;
pub(crate) use self::user::{UserMethod, UserRunner};
