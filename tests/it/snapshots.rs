//! The canonical terms of each spec at its default size.

use eosym::Symmetry;

use crate::support::{SPECS, classes, engine, spec};

#[test]
fn the_canonical_terms_of_each_spec() {
    for name in SPECS {
        insta::assert_snapshot!(
            name,
            classes(&engine(&spec(name, &[]), Symmetry::Tokens)).join("\n")
        );
    }
}
