//! The line that loads the prelude.

use super::lexer::Tokens;
use super::maude_lexer::MaudeLexer;

/// The commands that read a file.
pub(super) const LOAD: [&str; 3] = ["load", "sload", "in"];

/// Takes the rest of a `load` line, and gives the file that it names.
pub(super) fn load_path(tokens: &mut Tokens) -> String {
    let line = tokens.rest_of_line();
    let name = MaudeLexer { bytes: line.as_bytes(), at: 0 }.file_name();
    // Maude needs quotes around a path with spaces. eosym only warns if they are missing.
    let name = String::from_utf8(name).ok().filter(|name| is_prelude(name));
    name.unwrap_or_else(|| line.trim_end_matches(" .").trim_matches('"').into())
}

pub(super) fn is_prelude(path: &str) -> bool {
    matches!(path.rsplit(['/', '\\']).next(), Some("prelude.maude" | "prelude"))
}
