//! Maude's tokens: words between white space, strings, and the seven characters that stand alone.

use crate::base::{Cursor, Diagnostic, Lexeme, Span, unexpected};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    /// Empty at the end of the text.
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    /// The text of a string literal, with its escapes resolved.
    pub fn string(self) -> Option<String> {
        let mut rest = self.text.strip_prefix('"')?.strip_suffix('"')?.as_bytes();
        let mut bytes = Vec::new();
        while let [first, tail @ ..] = rest {
            rest = tail;
            if *first != b'\\' {
                bytes.push(*first);
                continue;
            }
            let digits = tail.iter().take(3).take_while(|b| (b'0'..b'8').contains(b)).count();
            let octal = tail[..digits].iter().fold(0u8, |n, b| n.wrapping_mul(8) + (b - b'0'));
            match *tail.first()? {
                _ if digits > 0 => bytes.push(octal),
                b'\n' => {}
                b'n' => bytes.push(b'\n'),
                b't' => bytes.push(b'\t'),
                other => bytes.push(other),
            }
            rest = &tail[digits.max(1)..];
        }
        Some(String::from_utf8(bytes).unwrap_or_else(|legacy| {
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(legacy.as_bytes()).0.into_owned()
        }))
    }

    pub fn is_number(self) -> bool {
        !self.text.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn unexpected(self, wanted: &str) -> Diagnostic {
        unexpected(self.text, self.span, wanted)
    }
}

pub(crate) type Tokens<'a> = Cursor<'a, Token<'a>>;

impl<'a> Lexeme<'a> for Token<'a> {
    fn scan(source: &'a str, from: usize) -> Self {
        scan(source, from)
    }

    fn text(self) -> &'a str {
        self.text
    }

    fn span(self) -> Span {
        self.span
    }

    fn mismatch(self, wanted: &str) -> Diagnostic {
        let error = self.unexpected(&format!("`{wanted}`"));
        if self.text.contains(wanted) {
            error.help(format!("Maude needs white space around `{wanted}`"))
        } else {
            error
        }
    }
}

fn stands_alone(c: char) -> bool {
    "()[]{},".contains(c)
}

fn scan(source: &str, from: usize) -> Token<'_> {
    let mut rest = source[from..].trim_start();
    while let Some(comment) = rest.strip_prefix("***").or_else(|| rest.strip_prefix("---")) {
        rest = skip_comment(comment).trim_start();
    }
    let length = match rest.chars().next() {
        None => 0,
        Some(c) if stands_alone(c) => 1,
        Some('"') => string_length(rest),
        Some(_) => rest.find(|c: char| c.is_whitespace() || stands_alone(c)).unwrap_or(rest.len()),
    };
    let start = source.len() - rest.len();
    Token { text: &rest[..length], span: (start..start + length).into() }
}

/// A comment runs to the end of its line, or, if it opens with a bracket, to the matching one.
fn skip_comment(comment: &str) -> &str {
    if !comment.trim_start_matches([' ', '\t']).starts_with('(') {
        return comment.split_once('\n').map_or("", |(_, rest)| rest);
    }
    let mut depth = 0usize;
    let close = comment.find(|c| {
        depth = depth + usize::from(c == '(') - usize::from(c == ')');
        c == ')' && depth == 0
    });
    close.map_or("", |at| &comment[at + 1..])
}

/// A string that is not closed on its line ends there, and is then no literal.
fn string_length(text: &str) -> usize {
    let mut escaped = true;
    for (at, c) in text.char_indices() {
        match c {
            '"' if !escaped => return at + 1,
            '\n' if !escaped => return at,
            _ => escaped = !escaped && c == '\\',
        }
    }
    text.len()
}
