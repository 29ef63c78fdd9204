//! The file format of snapshots. `docs/snapshots.md` defines it, and version 1 must stay readable.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use clap::ValueEnum;
use rustc_hash::FxHashMap;

use super::graph::{AFTER_LABEL, BEFORE_LABEL, ClassId, Draft, Edge, Head, LabelId, Snapshot};
use crate::base::{Budget, Error, Result, Source, inputs};
use crate::format::Loader;
use crate::symmetry::Symmetry;

pub(crate) const FORMAT_VERSION: u32 = 1;

const SIGNATURE: &str = "eosym snapshot ";
const BYTE_ORDER_MARK: &str = "\u{feff}";
pub(super) const ORBIT: &str = "orbit ";
pub(super) const TOKEN_WISE: &str = "token-wise ";

impl Head {
    pub fn lines(&self) -> Vec<String> {
        let first =
            [format!("symmetry {}", self.symmetry.name()), format!("group order {}", self.order)];
        first.into_iter().chain(self.details.iter().cloned()).collect()
    }
}

impl Snapshot {
    fn edge_pieces(&self, Edge { from, label, to }: Edge) -> [&str; 5] {
        [self.class(from), BEFORE_LABEL, self.label(label), AFTER_LABEL, self.class(to)]
    }

    pub fn edge_line(&self, edge: Edge) -> String {
        self.edge_pieces(edge).concat()
    }

    /// Sends the whole text to `sink`, piece by piece. A limit ends it only after a whole line.
    pub fn each_piece(&self, budget: &Budget, mut sink: impl FnMut(&str)) -> Result<()> {
        const BYTES_BETWEEN_CHECKS: usize = 1 << 20;
        budget.check()?;
        let mut unchecked_bytes = 0;
        let mut line = |pieces: &[&str]| -> Result<()> {
            if unchecked_bytes >= BYTES_BETWEEN_CHECKS {
                budget.check()?;
                unchecked_bytes = 0;
            }
            for piece in pieces.iter().chain(&["\n"]) {
                sink(piece);
                unchecked_bytes += piece.len();
            }
            Ok(())
        };
        let (head, initial) = (self.head.lines().join("\n"), self.class(self.initial));
        line(&[&format!("{SIGNATURE}{FORMAT_VERSION}\n{head}\ninitial {initial}\n\nclasses")])?;
        self.classes.iter().try_for_each(|class| line(&[class]))?;
        line(&["\nedges"])?;
        self.edges().try_for_each(|edge| line(&self.edge_pieces(edge)))
    }

    /// The text, in a string that takes no more memory than it needs.
    pub fn text(&self, budget: &Budget) -> Result<String> {
        let mut length = 0;
        self.each_piece(budget, |piece| length += piece.len())?;
        budget.reserve(length)?;
        let mut text = String::with_capacity(length);
        self.each_piece(budget, |piece| text.push_str(piece))?;
        Ok(text)
    }
}

/// What a file turns out to hold.
pub(crate) enum Content {
    Snapshot(Snapshot),
    Other(Source),
}

impl Content {
    /// A snapshot in a plain file is read line by line, and may have any size. All else is decoded
    /// as every input is, and read only once, since it may come from a pipe.
    pub fn read(path: &Path, budget: &Budget) -> Result<Self> {
        if path != Path::new("-") && path.is_file() {
            let failed = |error| Error::file(path, error);
            let mut file = BufReader::with_capacity(1 << 16, File::open(path).map_err(failed)?);
            let start = file.fill_buf().map_err(failed)?;
            let mark = if start.starts_with(BYTE_ORDER_MARK.as_bytes()) { 3 } else { 0 };
            // A first line that does not end in a line feed soon has the line ends of an old Mac.
            let has_line_feed = start.iter().take(64).any(|&byte| byte == b'\n');
            if start[mark..].starts_with(SIGNATURE.as_bytes()) && has_line_feed {
                file.consume(mark);
                inputs::record(path);
                let name = path.display().to_string();
                return Reader::new(&name, file, budget).snapshot().map(Self::Snapshot);
            }
        }
        let source = Loader::source(path)?;
        let mut lines = source.text.lines().map(str::trim).filter(|line| !line.is_empty());
        if lines.next().is_some_and(|first| first.starts_with(SIGNATURE)) {
            let reader = Reader::new(&source.name, source.text.as_bytes(), budget);
            return reader.snapshot().map(Self::Snapshot);
        }
        Ok(Self::Other(source))
    }

    pub fn into_snapshot(self) -> Result<Snapshot> {
        match self {
            Self::Snapshot(snapshot) => Ok(snapshot),
            Self::Other(source) => Err(Error::File {
                path: source.name,
                cause: format!(
                    "this is no snapshot, since it does not start with `{SIGNATURE}{FORMAT_VERSION}`; \
                     `eosym snapshot FILE -o OUT` writes one, and `eosym diff` compares two systems"
                ),
            }),
        }
    }
}

struct Reader<'a, R> {
    name: &'a str,
    input: R,
    budget: &'a Budget,
    /// The line that was read last, and its number.
    buffer: String,
    number: usize,
}

impl<'a, R: BufRead> Reader<'a, R> {
    fn new(name: &'a str, input: R, budget: &'a Budget) -> Self {
        Self { name, input, budget, buffer: String::new(), number: 0 }
    }

    fn error(&self, cause: impl ToString) -> Error {
        Error::File { path: format!("{}:{}", self.name, self.number), cause: cause.to_string() }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        match self.line() {
            "" => self.error(format!("expected {wanted}, but the snapshot ends here")),
            line => self.error(format!("expected {wanted}, and found `{line:.60}`")),
        }
    }

    /// The present line, which is empty at the end of the text.
    fn line(&self) -> &str {
        self.buffer.trim_matches(|c: char| c.is_whitespace() || c == '\x1a')
    }

    /// Goes on to the next line that is not blank.
    fn advance(&mut self) -> Result<()> {
        loop {
            if self.number.is_multiple_of(256) {
                self.budget.check()?;
            }
            self.buffer.clear();
            self.number += 1;
            let length = self.input.read_line(&mut self.buffer).map_err(|e| self.error(e))?;
            if length == 0 || !self.line().is_empty() {
                return Ok(());
            }
        }
    }

    /// What follows `key` on the present line.
    fn value(&self, key: &str) -> Result<&str> {
        let missing = || self.unexpected(&format!("`{}`", key.trim_end()));
        self.line().strip_prefix(key).ok_or_else(missing)
    }

    fn head(&mut self) -> Result<Head> {
        self.advance()?;
        match self.value(SIGNATURE)?.parse::<u32>() {
            Ok(FORMAT_VERSION) => {}
            Ok(version) if version > FORMAT_VERSION => {
                return Err(self.error(format!(
                    "the snapshot has version {version} of the format, and this eosym reads up to \
                     version {FORMAT_VERSION}; use a newer eosym"
                )));
            }
            _ => return Err(self.unexpected(&format!("`{SIGNATURE}{FORMAT_VERSION}`"))),
        }
        self.advance()?;
        let symmetry = match Symmetry::from_str(self.value("symmetry ")?, false) {
            Ok(symmetry) if symmetry != Symmetry::Partial => symmetry,
            _ => return Err(self.unexpected("the symmetry `off`, `initial`, `net` or `tokens`")),
        };
        self.advance()?;
        let order = self.value("group order ")?.to_owned();
        if !order.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.unexpected("a whole number as the group's order"));
        }
        self.advance()?;
        let mut details = Vec::new();
        while self.line().starts_with(ORBIT) || self.line().starts_with(TOKEN_WISE) {
            details.push(self.line().to_owned());
            self.advance()?;
        }
        Ok(Head { symmetry, order, details })
    }

    fn snapshot(mut self) -> Result<Snapshot> {
        let head = self.head()?;
        let initial = self.value("initial ")?.to_owned();
        self.advance()?;
        if self.line() != "classes" {
            return Err(self.unexpected("`classes`"));
        }
        self.advance()?;
        let mut classes = Vec::<Box<str>>::new();
        while self.line() != "edges" {
            let line = self.line();
            if !(line == "0" || line.ends_with(']')) || split_edge(line).is_some() {
                return Err(self.unexpected("a class or `edges`"));
            }
            classes.push(line.into());
            self.advance()?;
        }
        let numbers: FxHashMap<&str, ClassId> =
            classes.iter().map(AsRef::as_ref).zip((0..).map(ClassId)).collect();
        let initial = self.class(&numbers, &initial)?;

        let (mut labels, mut edges) = (FxHashMap::<Box<str>, LabelId>::default(), Vec::new());
        self.advance()?;
        while !self.line().is_empty() {
            let Some([from, label, to]) = split_edge(self.line()) else {
                return Err(self.unexpected("an edge, `CLASS --EVENT--> CLASS`"));
            };
            if !labels.contains_key(label) {
                labels.insert(label.into(), LabelId::new(labels.len()));
            }
            let (from, to) = (self.class(&numbers, from)?, self.class(&numbers, to)?);
            edges.push(Edge { from, label: labels[label], to });
            self.advance()?;
        }
        drop(numbers);
        let mut labels = Vec::from_iter(labels);
        labels.sort_unstable_by_key(|&(_, number)| number);
        let labels = labels.into_iter().map(|(text, _)| text).collect();
        Snapshot::new(Draft { head, initial, classes, labels, edges }, self.budget)
    }

    fn class(&self, numbers: &FxHashMap<&str, ClassId>, text: &str) -> Result<ClassId> {
        let unlisted = || self.error(format!("`{text:.200}` is not among the snapshot's classes"));
        numbers.get(text).copied().ok_or_else(unlisted)
    }
}

/// The source, the label and the target of an edge's line.
fn split_edge(line: &str) -> Option<[&str; 3]> {
    let (from, rest) = split_outside_quotes(line, BEFORE_LABEL)?;
    let (label, to) = split_outside_quotes(rest, AFTER_LABEL)?;
    Some([from, label, to])
}

/// Splits at the first `separator` that is no part of a quoted name.
fn split_outside_quotes<'t>(text: &'t str, separator: &str) -> Option<(&'t str, &'t str)> {
    let (bytes, separator) = (text.as_bytes(), separator.as_bytes());
    let (mut at, mut is_quoted) = (0, false);
    while at < bytes.len() {
        match bytes[at] {
            b'"' => is_quoted = !is_quoted,
            b'\\' if is_quoted => at += 1,
            byte if byte == separator[0] && !is_quoted && bytes[at..].starts_with(separator) => {
                return Some((&text[..at], &text[at + separator.len()..]));
            }
            _ => {}
        }
        at += 1;
    }
    None
}
