//! Standard output and standard error.

use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Once};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::Value;

use crate::base::{Error, Result, lock};
use crate::search::Progress;

static STARTED: AtomicBool = AtomicBool::new(false);

static IS_REPORT_CLAIMED: AtomicBool = AtomicBool::new(false);

/// Whether the caller is the first to begin the final report. The command and its supervisor race for it.
pub(super) fn try_to_claim_report() -> bool {
    !IS_REPORT_CLAIMED.swap(true, Relaxed)
}

/// A command calls this once, before its final report, so that the supervisor neither cuts that short
/// nor writes a second one. If the supervisor came first, it waits for the process to end.
pub(super) fn claim_report() {
    while !try_to_claim_report() {
        std::thread::park();
    }
}

/// Set in all processes of a shared search but the one that reports. Only errors get through.
static MUTED: AtomicBool = AtomicBool::new(false);

pub(super) fn set_muted(is_muted: bool) {
    MUTED.store(is_muted, Relaxed);
    if is_muted {
        PROGRESS.finish_and_clear();
    }
}

/// The warnings and notes that have gone to standard error, and that no JSON report has carried yet.
/// It is `None` unless the reports are JSON.
static UNREPORTED: Mutex<Option<Vec<String>>> = Mutex::new(None);

pub(super) fn keep_warnings_for_json() {
    lock(&UNREPORTED).get_or_insert_default();
}

/// A script never sees standard error, so each report carries what went there.
fn with_warnings(mut report: Value) -> Value {
    report["warnings"] = lock(&UNREPORTED).as_mut().map(std::mem::take).unwrap_or_default().into();
    report
}

/// The progress line. It is drawn only on a terminal.
pub(super) static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {msg}")
        .unwrap_or(ProgressStyle::default_spinner());
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style)
});

/// Whether any result has been written.
pub(super) fn has_started() -> bool {
    STARTED.load(Relaxed)
}

/// Standard output. After a failure it drops what it is given, and `finish` reports the failure.
pub(super) struct Output {
    stream: BufWriter<Stdout>,
    failure: Option<std::io::Error>,
    /// It is written by `finish`, so that it has the warnings that come after it too.
    report: Option<Value>,
    /// Whether the opening brace of the report has been written, with a list after it.
    has_opened_report: bool,
    /// That of the command, which may call for a last warning before the report.
    pub progress: Option<Arc<Progress>>,
    /// Under `--stats`, it gives the figures that the report has under that key.
    pub stats: Option<Box<dyn Fn() -> Value>>,
}

impl Output {
    pub fn new() -> Self {
        let stream = BufWriter::with_capacity(1 << 16, std::io::stdout());
        Self {
            stream,
            failure: None,
            report: None,
            has_opened_report: false,
            progress: None,
            stats: None,
        }
    }

    pub fn text(&mut self, text: impl Display) {
        if MUTED.load(Relaxed) {
            return;
        }
        if !STARTED.swap(true, Relaxed) {
            PROGRESS.finish_and_clear();
        }
        if self.failure.is_none() {
            self.failure = write!(self.stream, "{text}").err();
        }
    }

    pub fn line(&mut self, line: impl Display) {
        self.text(format_args!("{line}\n"));
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = impl Display>) {
        for line in lines {
            self.line(line);
            if self.failure.is_some() {
                break;
            }
        }
    }

    /// The command's one report, which is an object.
    pub fn json(&mut self, report: Value) {
        self.report = Some(report);
        self.text("");
    }

    /// Begins the report with a list, which is written item by item since it may be long. [`Output::json`]
    /// must give the rest.
    pub fn json_list(&mut self, key: &str, items: impl Iterator<Item = String>) {
        self.has_opened_report = true;
        self.text(format_args!("{{\n  {}: [", Value::from(key)));
        let mut separator = "";
        for item in items {
            self.text(format_args!("{separator}\n    {}", Value::from(item)));
            separator = ",";
            if self.is_closed() {
                break;
            }
        }
        self.text(if separator.is_empty() { "]," } else { "\n  ]," });
    }

    /// One of many reports, on a line of its own.
    pub fn json_line(&mut self, report: Value) {
        self.line(with_warnings(report));
    }

    pub fn table(&mut self, rows: &[Vec<String>]) {
        self.text(crate::base::table(rows));
    }

    /// Whether nothing more can be written, as after the reader has closed the pipe.
    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// Flushes. A reader that has closed the pipe has seen enough, and that is no error.
    pub fn finish(&mut self) -> Result<()> {
        if let Some(progress) = &self.progress {
            warn_if_interpreted(progress);
        }
        if let Some(mut report) = self.report.take() {
            if let Some(stats) = &self.stats {
                report["stats"] = stats();
            }
            let report = with_warnings(report);
            if std::mem::take(&mut self.has_opened_report) {
                self.line(&format!("{report:#}")["{".len()..]);
            } else {
                self.line(format_args!("{report:#}"));
            }
        }
        self.failure = self.failure.take().or_else(|| self.stream.flush().err());
        match &self.failure {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::file(Path::new("standard output"), error))
            }
            _ => Ok(()),
        }
    }

    /// Flushes, and then gives each reason why the result is incomplete.
    pub fn finish_with(&mut self, causes: impl IntoIterator<Item = impl Display>) -> Result<()> {
        self.finish()?;
        causes.into_iter().for_each(incomplete);
        Ok(())
    }
}

/// The ANSI codes of the tags' colours.
const RED: u8 = 31;
const YELLOW: u8 = 33;
const CYAN: u8 = 36;

fn colour() -> bool {
    std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn say(text: impl Display) {
    // With standard error gone there is nobody left to tell.
    let _ = PROGRESS.suspend(|| writeln!(std::io::stderr(), "{text}"));
}

fn tagged(tag: &str, ansi: u8, message: impl Display) {
    if colour() {
        say(format_args!("\x1b[1;{ansi}m{tag}\x1b[0m: {message}"))
    } else {
        say(format_args!("{tag}: {message}"))
    }
}

fn remark(tag: &str, ansi: u8, message: impl Display) {
    if MUTED.load(Relaxed) {
        return;
    }
    if let Some(unreported) = lock(&UNREPORTED).as_mut() {
        unreported.push(message.to_string());
    }
    tagged(tag, ansi, message);
}

pub(super) fn warning(message: impl Display) {
    remark("warning", YELLOW, message);
}

/// Warns once: while a long search runs, or at the end of a short one.
pub(super) fn warn_if_interpreted(progress: &Progress) {
    static WARNING: Once = Once::new();
    if progress.is_interpreted.load(Relaxed) {
        WARNING.call_once(|| {
            warning(
                "the rule could not be compiled for some events, so the interpreter carries this search, \
                 which is far slower; the manual says what makes a rule fast",
            );
        });
    }
}

/// Something that is easily misread, though nothing is wrong.
pub(super) fn note(message: impl Display) {
    remark("note", CYAN, message);
}

/// People get the first few of a long list, and scripts get all.
pub(super) fn warnings(messages: &[String]) {
    let most = if lock(&UNREPORTED).is_some() { usize::MAX } else { 20 };
    messages.iter().take(most).for_each(warning);
    if messages.len() > most {
        warning(format_args!("and {} more", messages.len() - most));
    }
}

pub(super) fn statistics(table: String) {
    if !MUTED.load(Relaxed) {
        // If standard error is closed, nobody is left to tell.
        let _ = std::io::stderr().write_all(table.as_bytes());
    }
}

pub(super) fn incomplete(stop: impl Display) {
    PROGRESS.finish_and_clear();
    tagged("incomplete", YELLOW, stop);
}

pub(super) fn error(error: &Error) {
    PROGRESS.finish_and_clear();
    match error {
        Error::Input(input) => say(input.render(colour())),
        _ => tagged("error", RED, error),
    }
}
