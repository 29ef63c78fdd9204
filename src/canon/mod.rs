//! Canonization: mapping all markings of one class (an orbit of the group) to one of them.
//!
//! It is needed in two places. A marking that is *shown* is a term, and gets the least member of
//! its class. A state that a search *stores* is packed, and any one form for each class will do,
//! but it is needed for every edge, so it must take nanoseconds.
//!
//! The fast way rests on one decomposition, which `symmetry` finds. The automorphisms that move only
//! system places form a subgroup, which is a direct product of *factors* on disjoint places. Each
//! *coset* of it permutes the insides of all net-tokens in one way. So for each coset, each content of a
//! place is reduced to a number, its *key*, and each factor permutes the keys of its places on its own.
//! Where the cosets are many, `auto` refines under the whole group instead. If its token-wise part cannot
//! be split off for that, it calls nauty on the whole marking.
//!
//! A *token-wise* symmetry permutes the inside of one net-token alone. A marking is *normalised* if each
//! net-token is the least of its token-wise images, and every result must be so.
//!
//! | Part | Job |
//! | --- | --- |
//! | `strategy.rs` | The public trait, and what a strategy may promise |
//! | `egraph/` | The least marking by equality saturation, which defines the representative |
//! | `factor/` | The methods that canonize the keys under one factor |
//! | `choice/` | The strategies, built-in and the user's. Each becomes a [`PreparedStrategy`]. |
//! | `packed/` | What a search runs for each edge, made from a [`PreparedStrategy`] |
//! | `promise/` | The tests that a strategy keeps its promise |
//!
//! Each part uses only those above it. Start at `choice/prepared.rs`, and go on to
//! `packed/canonizer.rs`. A new strategy goes into `choice/builtin.rs`, and a new method for a kind
//! of group into `factor/`.

mod choice;
mod egraph;
mod factor;
mod packed;
mod promise;
mod strategy;

pub(crate) use choice::{Auto, PreparedStrategy};
pub use choice::{Canon, Custom};
pub(crate) use egraph::EGraphPass;
pub use egraph::explain::Rewrite;
pub use factor::PackedStrategy;
pub(crate) use packed::{Canonizer, Passes};
#[cfg(feature = "cluster")]
pub(crate) use promise::auditor::MARKINGS_TO_AUDIT;
pub use promise::conformance;
pub(crate) use promise::{Audit, Auditor, Breach, PromiseTest};
pub use strategy::{Guarantee, Strategy};
