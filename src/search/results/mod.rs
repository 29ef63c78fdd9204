//! What can be got from a `Space` after its search, or between its levels.
//!
//! The search stores packed states, and no event of any edge. So whatever needs events fires its classes
//! once more.
//!
//! | File | It makes | By |
//! | --- | --- | --- |
//! | `lift.rs` | A trace of real markings, from a path of classes | The interpreter |
//! | `listing.rs` | The least or a reachable marking of each class | `canon`, or the interpreter |
//! | `classes.rs` | The graph with its modes, for the library | The interpreter |
//! | `condensed.rs` | That graph with one labelled edge for each pair of classes, for pictures | `classes.rs` |
//! | `expander.rs` | The action and the permutation on each edge, for snapshots and fairness | `Successors` |

mod classes;
mod condensed;
mod expander;
mod lift;
mod listing;

pub use classes::{Class, canonical_terms};
pub(crate) use condensed::Condensed;
pub(crate) use expander::Expander;
pub(crate) use lift::{LONGEST_LOOP, long_loop};
pub(crate) use listing::{Listing, least_in_list};
