//! The names of nets, places, transitions and channels.

use std::fmt;

use crate::term::Name;

/// The words that need quotes to be names.
pub(crate) const KEYWORDS: [&str; 15] = [
    "param", "net", "system", "init", "for", "in", "if", "place", "trans", "inhibit", "on", "sync",
    "event", "at", "sum",
];

pub(crate) fn is_identifier_start(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub(crate) fn is_identifier_part(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(is_identifier_start) && text.chars().all(is_identifier_part)
}

/// A name with its indices, such as `move(1,2)`. `Display` writes it as `.eos` reads it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label {
    pub base: Name,
    pub indices: Vec<i64>,
}

impl Label {
    pub fn new(base: &str, indices: Vec<i64>) -> Self {
        Self { base: Name::new(base), indices }
    }

    /// The label that [`Label::text`] writes as `text`.
    pub fn from_text(text: &str) -> Self {
        let indexed = text.strip_suffix(')').and_then(|text| text.rsplit_once('('));
        let label = indexed.and_then(|(base, indices)| {
            let indices = indices.split(',').map(|index| index.parse().ok());
            Some(Self::new(base, indices.collect::<Option<_>>()?))
        });
        label
            .filter(|label| !label.base.as_str().is_empty() && label.text() == text)
            .unwrap_or_else(|| Self::new(text, Vec::new()))
    }

    /// The label without quotes, for formats that have their own.
    pub fn text(&self) -> String {
        format!("{}{}", self.base, self.suffix())
    }

    fn suffix(&self) -> String {
        if self.indices.is_empty() {
            return String::new();
        }
        let indices: Vec<_> = self.indices.iter().map(i64::to_string).collect();
        format!("({})", indices.join(","))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let base = self.base.as_str();
        if is_identifier(base) && !KEYWORDS.contains(&base) {
            f.write_str(base)?;
        } else {
            write!(f, "\"{}\"", base.replace('\\', "\\\\").replace('"', "\\\""))?;
        }
        f.write_str(&self.suffix())
    }
}
