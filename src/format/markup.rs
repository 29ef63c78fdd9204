//! A user's text inside XML.

/// The text without the characters that XML cannot hold, not even as references.
pub(super) fn legible(text: &str) -> String {
    text.replace(char::is_control, " ").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// The text as the content of an element.
pub(super) fn escape(text: &str) -> String {
    legible(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
