//! Permutation groups on places.
//!
//! Start at `subgroup.rs`. A [`Subgroup`] has its generators, its order and its graph. It splits
//! into direct factors, and works out the rest when that is first needed:
//!
//! - `wreath.rs` recognises a factor as a wreath product of symmetric groups, which sorting
//!   canonizes.
//! - `points.rs` finds a few orbits that form a base, and `swap_classes.rs` describes the group on
//!   those. `canon` refines on them.
//! - `prefixes.rs` keeps the stabilisers that the search for a minimal image has met, in the
//!   bounded map of `cache.rs`.
//!
//! Beside those, `supplied.rs` turns a user's generators into a graph, and `place_sets.rs` finds
//! the orbits on places and on sets of places. `unmarkable.rs` removes the factors that save nothing.

mod cache;
mod place_sets;
mod points;
mod prefixes;
mod subgroup;
mod supplied;
mod swap_classes;
mod unmarkable;
mod wreath;

pub(crate) use self::cache::SharedCache;
pub(crate) use self::place_sets::{PlaceSets, orbits};
pub(crate) use self::points::{Link, Points};
pub(crate) use self::prefixes::{Prefix, PrefixStabiliser};
pub use self::subgroup::Subgroup;
pub(crate) use self::supplied::Supplied;
pub(crate) use self::swap_classes::Point;
pub(crate) use self::wreath::Blocks;
