//! Works out what a rule does, from the rule alone. Nothing here knows a system.
//!
//! Start at `local.rs`, which finds what a rule takes and what it adds. `split.rs` sorts its
//! conditions by what they read, which decides how often each runs, and whether the rule is local.
//! `effect.rs` establishes what the reductions need beyond that: whether tokens follow the arcs, and
//! which conditions are guards. It compares terms through `numbering.rs`, so that spelling does not
//! count, and knows recursive operators from `lemmas.maude`.

mod effect;
mod local;
mod numbering;
mod split;

pub(crate) use effect::Conservation;
pub(super) use effect::Effect;
pub(super) use local::Local;
pub(super) use split::Split;
