//! Maude's tokens: words between white space, strings, and the seven characters that stand alone.

use crate::base::{Diagnostic, Parsed, Span};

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
        match self.text {
            "" => self.span.error(format!("expected {wanted}, found the end of the text")),
            text => self.span.error(format!("expected {wanted}, found `{text:.40}`")),
        }
    }
}

/// A cursor over the tokens of a text.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    source: &'a str,
    current: Token<'a>,
    /// The span of the token before the current one.
    pub last: Span,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, current: scan(source, 0), last: Span::default() }
    }

    pub fn peek(&self) -> Token<'a> {
        self.current
    }

    pub fn second(&self) -> Token<'a> {
        scan(self.source, self.current.span.end)
    }

    pub fn bump(&mut self) -> Token<'a> {
        self.last = self.current.span;
        std::mem::replace(&mut self.current, scan(self.source, self.last.end))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.current.text == text;
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            return Ok(());
        }
        let error = self.current.unexpected(&format!("`{text}`"));
        if self.current.text.contains(text) {
            return Err(error.help(format!("Maude needs white space around `{text}`")));
        }
        Err(error)
    }

    /// Takes what is left of the current token's line, for commands such as `load`.
    pub fn rest_of_line(&mut self) -> Token<'a> {
        let start = self.current.span.start;
        let text = self.source[start..].lines().next().unwrap_or("").trim_end();
        self.current = Token { text, span: (start..start + text.len()).into() };
        self.bump()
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
