//! Random two-level systems for the tests that need no particular ones. Finding such systems takes
//! longer than most tests do, so it is done once.

use std::sync::LazyLock;

use crate::oracle::{FullSpace, Rule, System, systems};

pub fn two_level() -> &'static [(System, FullSpace)] {
    static SYSTEMS: LazyLock<Vec<(System, FullSpace)>> =
        LazyLock::new(|| systems(3_000_000, 31, Rule::Eos).collect());
    &SYSTEMS
}
