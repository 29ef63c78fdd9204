//! The rule files that are built in.

/// The text of `rules/prelude.maude`.
pub(crate) const PRELUDE: &str = include_str!("../../rules/prelude.maude");

/// The preludes that users may have saved beside their rule files. All give each operator the same
/// meaning.
pub(super) const KNOWN_PRELUDES: [&str; 2] =
    [PRELUDE, include_str!("../../rules/v1/prelude.maude")];

pub(super) const NESTED: &str = include_str!("../../rules/nested.maude");

/// The files in `rules/`, embedded so that an installed binary has them.
pub(crate) const SHIPPED_RULES: [(&str, &str); 4] = [
    ("eos", include_str!("../../rules/eos.maude")),
    ("discard", include_str!("../../rules/discard.maude")),
    ("whole", include_str!("../../rules/whole.maude")),
    ("nested", NESTED),
];
