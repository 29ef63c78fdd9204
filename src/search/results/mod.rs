//! What can be got from a `Space` after its search, or between its levels.
//!
//! The search stores packed states, and no event of any edge. So each file here fires the classes that it
//! needs once more.
//!
//! | File | It makes | By |
//! | --- | --- | --- |
//! | `lift.rs` | A trace of real markings, from a path of classes | The interpreter |
//! | `listing.rs` | The least or a reachable marking of each class | `canon`, or the interpreter |
//! | `classes.rs`, `condensed.rs` | The graph with its modes, for the library and for pictures | The interpreter |
//! | `labelled.rs` | The events between classes, for snapshots | `Successors` |
//! | `annotated.rs` | The permutation on each edge, for fairness | `Successors` |

mod annotated;
mod classes;
mod condensed;
mod labelled;
mod lift;
mod listing;

pub(crate) use annotated::Annotator;
pub use classes::{Class, canonical_terms};
pub(crate) use condensed::Condensed;
pub(crate) use lift::{LONGEST_LOOP, long_loop};
pub(crate) use listing::Listing;
