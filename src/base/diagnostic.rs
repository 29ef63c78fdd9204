//! Errors that point into a text.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Source, maximum};

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: self, message: message.into(), help: None }
    }

    /// Refuses one more level of nesting at `depth`, if that passes the limit.
    pub fn nest(self, depth: usize) -> Parsed<()> {
        if depth < maximum::NESTING {
            return Ok(());
        }
        Err(self.error(format!("nested deeper than the limit of {} levels", maximum::NESTING)))
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// What a reader returns.
pub(crate) type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Offers the known name that is nearest to `name`, if any is near.
    pub fn suggest(self, name: &str, known: impl IntoIterator<Item = impl ToString>) -> Self {
        match nearest(name, known) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }
}

/// The name in `known` that `name` is most likely a slip for.
pub(crate) fn nearest(
    name: &str,
    known: impl IntoIterator<Item = impl ToString>,
) -> Option<String> {
    let wanted: String = name.to_lowercase().chars().take(100).collect();
    let reach = wanted.chars().count() / 3 + 1;
    known
        .into_iter()
        .map(|candidate| candidate.to_string())
        .filter(|candidate| candidate.len() <= 4 * (wanted.len() + reach))
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= reach)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// One or more faults in a text. `Display` shows each with its source line.
#[derive(Clone, Debug)]
pub struct InputError {
    faults: Vec<Fault>,
}

#[derive(Clone, Debug)]
struct Fault {
    file: String,
    line: usize,
    column: usize,
    /// The line, cut down to the surroundings of the fault, which `diagnostic.span` is within.
    excerpt: String,
    cut: bool,
    diagnostic: Diagnostic,
}

impl InputError {
    pub(crate) fn new(source: &Source, mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        Self::across(diagnostics.into_iter().map(|diagnostic| (source, diagnostic)))
    }

    /// Faults that may lie in different texts, in the order given.
    pub(crate) fn across<'a>(faults: impl Iterator<Item = (&'a Source, Diagnostic)>) -> Self {
        let faults = faults.take(maximum::ERRORS);
        Self { faults: faults.map(|(source, fault)| Fault::new(source, fault)).collect() }
    }

    /// The line, column and cause of each fault. Lines and columns count from one.
    pub fn faults(&self) -> impl Iterator<Item = (usize, usize, &str)> {
        self.faults.iter().map(|fault| (fault.line, fault.column, &*fault.diagnostic.message))
    }

    /// The same faults, for a text that is one line of a longer input.
    pub(crate) fn on_line(mut self, file: &str, line: usize) -> Self {
        for fault in &mut self.faults {
            (fault.file, fault.line) = (file.into(), line);
        }
        self
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let reports = self.faults.iter().map(|fault| {
            let Diagnostic { span, message, help } = &fault.diagnostic;
            let mark = AnnotationKind::Primary.span(span.start..span.end);
            let snippet = Snippet::source(&fault.excerpt).line_start(fault.line).annotation(mark);
            let title = Level::ERROR.primary_title(message);
            let mut group = if fault.cut {
                // The renderer would count the column from the start of the excerpt.
                let origin = annotate_snippets::Origin::path(&fault.file).line(fault.line);
                title.element(origin.char_column(fault.column)).element(snippet)
            } else {
                title.element(snippet.path(&fault.file))
            };
            if let Some(help) = help {
                group = group.element(Level::HELP.message(help));
            }
            renderer.render(&[group])
        });
        reports.collect::<Vec<_>>().join("\n\n")
    }
}

impl Fault {
    fn new(source: &Source, diagnostic: Diagnostic) -> Self {
        const CONTEXT: usize = 100;
        let text = &source.text;
        let start = text.floor_char_boundary(diagnostic.span.start.min(text.trim_end().len()));
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let to = text.floor_char_boundary(start + CONTEXT).min(line_end);
        let end = text.floor_char_boundary(diagnostic.span.end.clamp(start, to));
        Self {
            file: source.name.clone(),
            line: source.line(start),
            column: 1 + text[line_start..start].chars().count(),
            excerpt: text[from..to].into(),
            cut: from > line_start,
            diagnostic: Diagnostic { span: (start - from..end - from).into(), ..diagnostic },
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for InputError {}
