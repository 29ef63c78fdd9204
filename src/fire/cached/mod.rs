//! Firings as arithmetic on words, so that most edges are made without running any rule.
//!
//! As a rule, what an instance makes depends only on the net-tokens that it takes. So when a token has
//! been on a place before, each of its modes there is known, and is kept as a *cached firing*: a masked
//! comparison that tells whether it is enabled, and an addition that turns the state into the next.
//! Start with `tokens.rs`, which decides what is cached, and then read `firings.rs`.
//!
//! | File | Job |
//! | --- | --- |
//! | `tokens.rs` | For each token on each place: its cached firings, and the instances that have none |
//! | `firings.rs` | The cached firings, and how one changes a state |
//! | `preconditions.rs` | An instance's input and inhibitor arcs, as masked comparisons |
//! | `pairs.rs` | For instances that take two net-tokens: the cached firings, by the second token |
//! | `candidates.rs` | The list of the cached firings that one state may enable |
//! | `enabling.rs` | A table from the bytes of a narrow state to its enabled firings |
//! | `exclusions.rs` | When that table is built, and what goes into it |
//! | `places.rs` | For each place of net-tokens: which instances a token there may enable |
//! | `vector.rs`, `dense.rs` | For net-tokens that hardly recur: the comparison and the addition on the token's own marking |
//!
//! All of this is derived from the compiled rule, belongs to one thread, and holds for one layout. In
//! that, a place's bits are its *site*, which is cut into *cells*. A `Tally` has a counter for each
//! number of a token, and a `List` holds the numbers. A *single* site has room for one token.

mod candidates;
mod dense;
mod enabling;
mod exclusions;
mod firings;
mod pairs;
mod places;
mod preconditions;
mod tokens;
mod vector;

pub(super) use candidates::Candidates;
pub(super) use dense::DenseAddition;
pub(super) use exclusions::EnablingCache;
pub(super) use pairs::PairTable;
pub(super) use places::{DenseInstance, PlaceEntries, TokenRoom};
pub(super) use preconditions::{Preconditions, masks_decide};
pub(super) use tokens::{Status, TokenCache};
pub(super) use vector::{Outputs, VectorAddition};
