//! Snapshots, `diff`, and the canonical terms of each spec at its default size.

mod brute_force;
mod commands;
mod differences;
mod lines;
mod shuffle;

use eosym::Symmetry;

use crate::support::{MORE_SPECS, SPECS, classes, engine, spec};

#[test]
fn the_canonical_terms_of_each_spec() {
    for name in SPECS.into_iter().chain(MORE_SPECS) {
        insta::assert_snapshot!(
            name,
            classes(&engine(&spec(name, &[]), Symmetry::Tokens)).join("\n")
        );
    }
}
