//! How Maude itself cuts the bytes of a file into tokens. It knows no encoding, and only ASCII's
//! white space. eosym's own lexer forgives more, and `fidelity` holds it to this one.

use crate::base::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// A word, a string, or a character that stands alone. It is empty at the end of the file.
    Token,
    /// A byte that fits in no token. Maude warns of it and goes on.
    Skipped,
    /// The start of a comment in brackets that swallows the rest of the file.
    OpenComment,
}

pub(super) struct MaudeLexer<'a> {
    pub bytes: &'a [u8],
    /// The offset of the first byte that has not been read.
    pub at: usize,
}

const FORM_FEED: u8 = 0x0c;

pub(super) fn stands_alone(byte: u8) -> bool {
    b"()[]{},".contains(&byte)
}

impl MaudeLexer<'_> {
    pub fn next(&mut self) -> (Class, Span) {
        loop {
            let start = self.at;
            let (class, length) = match &self.bytes[start..] {
                [] => (Class::Token, 0),
                [b' ' | b'\t' | b'\r' | b'\n' | FORM_FEED, ..] => {
                    self.at += 1;
                    continue;
                }
                [b'*', b'*', b'*', body @ ..] | [b'-', b'-', b'-', body @ ..] => {
                    let Some(length) = comment_length(body) else {
                        self.at = self.bytes.len();
                        return (Class::OpenComment, (start..start + 3).into());
                    };
                    self.at += 3 + length;
                    continue;
                }
                [first, ..] if stands_alone(*first) => (Class::Token, 1),
                rest => match word_length(rest) {
                    0 => (Class::Skipped, 1),
                    length => (Class::Token, length),
                },
            };
            self.at += length;
            return (class, (start..self.at).into());
        }
    }

    /// The file name after `load`. Maude ignores whatever else stands on that line.
    pub fn file_name(&mut self) -> Vec<u8> {
        let rest = &self.bytes[self.at..];
        let line = &rest[..line_length(rest)];
        self.at += line.len();
        let (mut name, mut rest) = (Vec::new(), line.trim_ascii_start());
        if let [b'"', quoted @ ..] = rest {
            return quoted.iter().copied().take_while(|byte| !b"\"\t\r".contains(byte)).collect();
        }
        loop {
            match rest {
                [] | [b' ' | b'\t' | b'\r', ..] => return name,
                [b'\\', byte @ (b' ' | b'"' | b'\\'), tail @ ..] | [byte, tail @ ..] => {
                    name.push(*byte);
                    rest = tail;
                }
            }
        }
    }
}

fn line_length(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| byte == b'\n' || byte == FORM_FEED).unwrap_or(bytes.len())
}

/// Whether the comment with this text after its `***` runs to a matching bracket, and not to the
/// end of its line.
pub(super) fn is_bracketed(body: &[u8]) -> bool {
    body.iter().find(|byte| !b" \t\r".contains(byte)) == Some(&b'(')
}

/// The length of a comment after its `***`, or `None` if its bracket is never closed. A bracket
/// right after a backquote does not count.
fn comment_length(body: &[u8]) -> Option<usize> {
    if !is_bracketed(body) {
        return Some(line_length(body));
    }
    let mut depth = 0usize;
    for (at, byte) in body.iter().enumerate().filter(|(at, _)| !body[..*at].ends_with(b"`")) {
        match byte {
            b'(' => depth += 1,
            b')' if depth == 1 => return Some(at + 1),
            b')' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// A word is a run of plain characters, strings and underscores. A backquote may join two of the
/// first two kinds, or take a character that otherwise stands alone into the word.
fn word_length(bytes: &[u8]) -> usize {
    let (mut length, mut after_plain) = (0, false);
    loop {
        let (step, plain) = match &bytes[length..] {
            [b'_', ..] => (Some(1), false),
            [b'`', next, ..] if stands_alone(*next) => (Some(2), false),
            [b'`', rest @ ..] if after_plain => (plain_length(rest).map(|step| 1 + step), true),
            rest => (plain_length(rest), true),
        };
        let Some(step) = step else { return length };
        (length, after_plain) = (length + step, plain);
    }
}

/// The length of the plain character or the string that `bytes` starts with.
fn plain_length(bytes: &[u8]) -> Option<usize> {
    match *bytes.first()? {
        b'"' => string_length(bytes),
        b' ' | b'`' | b'_' => None,
        byte if byte.is_ascii_control() || stands_alone(byte) => None,
        _ => Some(1),
    }
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        length += match &bytes[length..] {
            [b'"', ..] => return Some(length + 1),
            [b'\\', next, ..] if *next == b'\n' || !next.is_ascii_control() => 2,
            [byte, ..] if *byte == b'\t' || *byte != b'\\' && !byte.is_ascii_control() => 1,
            _ => return None,
        };
    }
}
