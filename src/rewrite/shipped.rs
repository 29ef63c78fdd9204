//! The rule files that are built in.

/// The text of `rules/prelude.maude`.
pub(crate) const PRELUDE: &str = include_str!("../../rules/prelude.maude");

pub(super) const NESTED: &str = include_str!("../../rules/nested.maude");

/// The files in `rules/`, embedded so that an installed binary has them.
pub(crate) const SHIPPED_RULES: [(&str, &str); 4] = [
    ("eos", include_str!("../../rules/eos.maude")),
    ("discard", include_str!("../../rules/discard.maude")),
    ("whole", include_str!("../../rules/whole.maude")),
    ("nested", NESTED),
];
