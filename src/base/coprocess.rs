//! A child process that is asked one question after another, and that cannot block the asker.
//!
//! Each pipe has a thread, so the asker only ever waits on a channel, and can heed its limits there.

use std::io::{self, ErrorKind, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::process::Running;
use super::{Budget, Stop, lock};

/// How often the limits are looked at during a wait.
const TICK: Duration = Duration::from_millis(25);
/// The time that a process which is ending gets for its exit status and its last words.
const GRACE: Duration = Duration::from_millis(300);
/// A line may be this much longer than sixteen times its question.
const SPARE_LINE_BYTES: usize = 4 << 20;
/// The end of standard error is kept, since that is where most programs name the cause.
const KEPT_ERROR_BYTES: usize = 2000;

/// The process may write this many chunks ahead of the reader, so that both can work at once. One that
/// floods its output is then held up.
const CHUNKS_AHEAD: usize = 1024;

/// How to wait for an answer.
#[derive(Clone, Copy)]
pub(crate) struct Waiting {
    /// A process that takes longer over one answer is taken to hang.
    pub patience: Duration,
    /// Told if a limit ends a long wait. The limit alone would hide that the process may hang.
    pub warn: fn(&str),
}

/// Why no line came.
pub(crate) enum NoLine {
    /// The output has ended. There is no status if the process is still running.
    Closed(Option<ExitStatus>),
    Late,
    TooLong,
    Stopped(Stop),
}

/// Where the standard error of the process goes.
pub(crate) enum Errors {
    Apart,
    /// Among the lines of its output, in the order in which they are written.
    InOutput,
}

pub(crate) struct Coprocess {
    /// It is `None` once the process has been ended.
    running: Option<Running>,
    /// It is `None` once the input has been closed.
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
    /// Output that has arrived. The part before `line_start` has been returned as lines.
    buffer: Vec<u8>,
    line_start: usize,
    errors: Arc<Mutex<Vec<u8>>>,
    /// It disconnects at the end of standard error.
    errors_open: Receiver<()>,
    budget: Budget,
    patience: Duration,
    waited: Duration,
    longest_line: usize,
    memory_measured: Instant,
}

impl Coprocess {
    pub fn start(
        mut command: Command,
        destination: Errors,
        patience: Duration,
        budget: &Budget,
    ) -> io::Result<Self> {
        let ((stdin, mut to_stdin), (from_stdout, stdout)) = (io::pipe()?, io::pipe()?);
        let stderr = match destination {
            Errors::Apart => Stdio::piped(),
            Errors::InOutput => stdout.try_clone()?.into(),
        };
        command.stdin(stdin).stdout(stdout).stderr(stderr);
        let mut running = Running::start_for_any_thread(command)?;

        // A failed write needs no report: the process has ended, or no answer will come.
        let (input, questions) = mpsc::channel::<String>();
        thread::Builder::new().spawn(move || {
            questions.iter().try_for_each(|question| to_stdin.write_all(question.as_bytes()))
        })?;
        let (chunks, output) = mpsc::sync_channel(CHUNKS_AHEAD);
        thread::Builder::new()
            .spawn(move || read_chunks(from_stdout, |chunk| chunks.send(chunk.to_vec()).is_ok()))?;
        let (errors, (is_open, errors_open)) = (Arc::default(), mpsc::channel());
        if let Some(stderr) = running.child().stderr.take() {
            let kept = Arc::clone(&errors);
            thread::Builder::new().spawn(move || {
                keep_end(stderr, &kept);
                drop(is_open);
            })?;
        }
        Ok(Self {
            running: Some(running),
            input: Some(input),
            output,
            buffer: Vec::new(),
            line_start: 0,
            errors,
            errors_open,
            budget: budget.clone(),
            patience,
            waited: Duration::ZERO,
            longest_line: SPARE_LINE_BYTES,
            memory_measured: Instant::now(),
        })
    }

    /// Writes a question and a line end. The patience for its answer starts.
    pub fn send(&mut self, question: &str) {
        self.waited = Duration::ZERO;
        self.longest_line = SPARE_LINE_BYTES + 16 * question.len();
        if let Some(input) = &self.input {
            // If the process no longer reads, `read_line` tells.
            let _ = input.send(format!("{question}\n"));
        }
    }

    /// Leaves it to the limit on memory to end a line that does not end.
    pub fn allow_any_line(&mut self) {
        self.longest_line = usize::MAX;
    }

    /// Closes the input, after all that has been sent.
    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn patience(&self) -> Duration {
        self.patience
    }

    /// The next line of output, without its end.
    pub fn read_line(&mut self) -> Result<String, NoLine> {
        let mut searched = self.line_start;
        loop {
            if let Some(offset) = self.buffer[searched..].iter().position(|&byte| byte == b'\n') {
                let line = &self.buffer[self.line_start..searched + offset];
                self.line_start = searched + offset + 1;
                return Ok(String::from_utf8_lossy(line).trim_end().into());
            }
            self.buffer.drain(..self.line_start);
            (self.line_start, searched) = (0, self.buffer.len());
            if searched > self.longest_line {
                return Err(NoLine::TooLong);
            }
            self.wait_for_output()?;
        }
    }

    fn wait_for_output(&mut self) -> Result<(), NoLine> {
        self.check_limits().map_err(NoLine::Stopped)?;
        if self.waited > self.patience {
            return Err(NoLine::Late);
        }
        let start = Instant::now();
        match self.output.recv_timeout(TICK) {
            Ok(chunk) => self.buffer.extend(chunk),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(NoLine::Closed(self.exit_status())),
        }
        // A far longer tick means that eosym itself was suspended, as by Ctrl-Z.
        self.waited += start.elapsed().min(10 * TICK);
        Ok(())
    }

    /// The process's memory counts as eosym's, since endless equations can fill a machine well within
    /// the patience.
    fn check_limits(&mut self) -> Result<(), Stop> {
        self.budget.check()?;
        if self.memory_measured.elapsed() >= TICK {
            self.memory_measured = Instant::now();
            self.budget.reserve(self.running.as_ref().map_or(0, Running::memory))?;
        }
        Ok(())
    }

    fn exit_status(&mut self) -> Option<ExitStatus> {
        let (start, child) = (Instant::now(), self.running.as_mut()?.child());
        loop {
            let status = child.try_wait().ok()?;
            if status.is_some() || start.elapsed() > GRACE {
                return status;
            }
            thread::sleep(Duration::from_millis(2));
        }
    }

    /// Gives the rest of the present answer only a moment to come.
    pub fn hurry(&mut self) {
        self.waited = self.waited.max(self.patience.saturating_sub(GRACE));
    }

    /// The time since the last question.
    pub fn waited(&self) -> Duration {
        self.waited
    }

    /// The output that has arrived after the last line that was read.
    pub fn unread(&mut self) -> String {
        self.buffer.extend(self.output.try_recv().unwrap_or_default());
        String::from_utf8_lossy(&self.buffer[self.line_start..]).into()
    }

    /// Ends the process, and returns the end of its standard error.
    pub fn end(&mut self) -> String {
        self.running = None;
        // Nothing is ever sent, so this waits for the end of the stream.
        let _ = self.errors_open.recv_timeout(GRACE);
        String::from_utf8_lossy(&lock(&self.errors)).into()
    }
}

/// Passes on what a stream has, as it comes, until it ends or `take` returns false.
fn read_chunks(mut stream: impl Read, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = [0; 1 << 14];
    loop {
        let goes_on = match stream.read(&mut buffer) {
            Ok(0) => false,
            Ok(length) => take(&buffer[..length]),
            Err(error) => error.kind() == ErrorKind::Interrupted,
        };
        if !goes_on {
            return;
        }
    }
}

fn keep_end(stream: impl Read, kept: &Mutex<Vec<u8>>) {
    read_chunks(stream, |chunk| {
        let mut kept = lock(kept);
        kept.extend(chunk);
        let surplus = kept.len().saturating_sub(KEPT_ERROR_BYTES);
        kept.drain(..surplus);
        true
    });
}
