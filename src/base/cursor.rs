//! A position in a stream of tokens, for the readers of `.eos` and of Maude alike.

use super::{Diagnostic, Parsed, Span};

/// The tokens of one language.
pub(crate) trait Lexeme<'a>: Copy {
    /// The first token at or after the byte `from`.
    fn scan(source: &'a str, from: usize) -> Self;
    /// Empty at the end of the text.
    fn text(self) -> &'a str;
    fn span(self) -> Span;
    /// The error for finding this token where the token `wanted` should be.
    fn mismatch(self, wanted: &str) -> Diagnostic;
}

#[derive(Clone)]
pub(crate) struct Cursor<'a, T> {
    source: &'a str,
    current: T,
    /// The span of the token before the current one.
    pub last: Span,
}

/// The usual error for a token that is not what is `wanted`.
pub(crate) fn unexpected(text: &str, span: Span, wanted: &str) -> Diagnostic {
    match text {
        "" => span.error(format!("expected {wanted}, found the end of the text")),
        _ => span.error(format!("expected {wanted}, found `{text:.40}`")),
    }
}

impl<'a, T: Lexeme<'a>> Cursor<'a, T> {
    pub fn new(source: &'a str) -> Self {
        Self::starting_at(source, 0)
    }

    /// Leaves out the text before the byte `start`. Spans still count from the beginning.
    pub fn starting_at(source: &'a str, start: usize) -> Self {
        Self { source, current: T::scan(source, start), last: (start..start).into() }
    }

    /// Goes on from the first token at or after the byte `start`.
    pub fn seek(&mut self, start: usize) {
        *self = Self::starting_at(self.source, start);
    }

    pub fn source(&self) -> &'a str {
        self.source
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.source[span.start..span.end]
    }

    pub fn peek(&self) -> T {
        self.current
    }

    pub fn second(&self) -> T {
        T::scan(self.source, self.current.span().end)
    }

    pub fn bump(&mut self) -> T {
        let token = self.current;
        self.skip(token.span());
        token
    }

    fn skip(&mut self, span: Span) {
        (self.last, self.current) = (span, T::scan(self.source, span.end));
    }

    /// Takes the next token if it is one of `texts`.
    pub fn eat_any(&mut self, texts: &[&str]) -> Option<T> {
        texts.contains(&self.current.text()).then(|| self.bump())
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text]).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.current.mismatch(text)) }
    }

    /// Takes what is left of the current token's line.
    pub fn rest_of_line(&mut self) -> &'a str {
        let start = self.current.span().start;
        let text = self.source[start..].lines().next().unwrap_or("").trim_end();
        self.skip((start..start + text.len()).into());
        text
    }
}
