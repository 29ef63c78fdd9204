//! Runs a command on a thread of its own, shows its progress, and ends it if it cannot stop itself.
//!
//! The search looks at its limits often. A reader that waits for input, or nauty, cannot.

pub(super) mod exhaustion;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use indicatif::HumanCount;

use super::output::{self, Output, PROGRESS};
use super::program::Command;
use super::{Exit, Session, signals, stats, target};
use crate::base::{Budget, Error, Stop, allocator, lock, most_threads};
use crate::search::Progress;

const TICK: Duration = Duration::from_millis(25);
/// How long a command has to stop by itself and begin its report.
const GRACE: Duration = Duration::from_millis(600);
/// How long it has to end that report, which may be blocked on a full pipe.
const GRACE_FOR_REPORT: Duration = Duration::from_secs(3);
const QUIET_START: Duration = Duration::from_millis(500);

/// Runs the command to its end, or to a limit that it has not heeded.
pub(super) fn supervise(session: Session, command: Command) -> Exit {
    signals::forward_to(session.cancel.clone());
    let most = most_threads();
    if let Some(threads) = session.shared.threads
        && threads.get() > most
    {
        output::warning(format_args!(
            "--threads {threads} acts as {most}: the most is 256, and fewer under `ulimit -v`"
        ));
    }
    exhaustion::finish(watch(session, command))
}

/// Decides when a command must be ended from outside.
struct Guard {
    budget: Budget,
    /// The limits with some spare memory. Beyond that, the command gets no time to stop by itself.
    ceiling: Budget,
    /// Whether the command has more to do after it has reached the memory limit.
    outlives_memory_limit: bool,
    overdue_since: Option<Instant>,
}

impl Guard {
    fn new(session: &Session, command: &Command) -> Self {
        let mut limits = session.limits();
        // `compare` gives each strategy the whole time-out, and `view` each property.
        if matches!(command, Command::Compare(_) | Command::View(_)) {
            limits.timeout = None;
        }
        // In `view` the limit on memory is that of the properties too, and the server outlives it.
        if matches!(command, Command::View(_)) {
            limits.max_memory = None;
        }
        let budget = Budget::new(&limits);
        Self {
            ceiling: budget.with_spare_memory(),
            budget,
            outlives_memory_limit: matches!(command, Command::Check(_) | Command::View(_)),
            overdue_since: None,
        }
    }

    /// The limit that the command has passed for too long, if there is one.
    fn reason_to_end(&mut self) -> Option<Stop> {
        // Memory can grow too fast to wait for.
        if allocator::has_failed() || self.ceiling.reserve(0).is_err() {
            output::try_to_claim_report();
            return Some(Stop::Memory);
        }
        // A list that has filled the memory takes no more to print, however long that lasts.
        let may_be_at_memory_limit = self.outlives_memory_limit || output::has_started();
        let stop = match self.budget.check().and_then(|()| self.budget.reserve(0)) {
            Err(stop) if stop != Stop::Memory || !may_be_at_memory_limit => stop,
            _ => {
                self.overdue_since = None;
                return None;
            }
        };
        let overdue = self.overdue_since.get_or_insert_with(Instant::now).elapsed();
        if overdue <= GRACE {
            return None;
        }
        let is_reporting = !output::try_to_claim_report();
        if is_reporting && overdue <= GRACE_FOR_REPORT { None } else { Some(stop) }
    }
}

fn watch(session: Session, command: Command) -> Exit {
    let mut guard = Guard::new(&session, &command);
    let job = Arc::new((session, command));
    let (sender, receiver) = mpsc::channel();
    let shared = job.clone();
    let thread = std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(move || sender.send(run(&shared.0, &shared.1)));
    let (session, command) = &*job;
    if thread.is_err() {
        return run(session, command);
    }
    let start = Instant::now();
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(exit) => return exit,
            // The command panicked, and its message is out.
            Err(mpsc::RecvTimeoutError::Disconnected) => std::process::exit(101),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
        if session.progress.is_unbounded.swap(false, Relaxed) {
            output::warning(
                "the system is unbounded, so this search ends only at an answer or a limit; \
                 set one with --max-states, --max-depth or --timeout",
            );
        }
        output::warn_if_interpreted(&session.progress);
        if let Some(stop) = guard.reason_to_end() {
            return end_from_outside(stop, session, command);
        }
        if start.elapsed() > QUIET_START && !PROGRESS.is_finished() {
            show_progress(&session.progress);
        }
    }
}

fn show_progress(progress: &Progress) {
    let [states, edges, depth] = [&progress.states, &progress.edges, &progress.depth]
        .map(|counter| HumanCount(counter.load(Relaxed)));
    PROGRESS.set_message(match lock(&progress.task).clone() {
        Some(task) => task,
        None if states.0 == 0 => "preparing".into(),
        None => format!("{states} states, {edges} edges, depth {depth}"),
    });
    PROGRESS.tick();
}

/// Reports for a command that is still running.
fn end_from_outside(stop: Stop, session: &Session, command: &Command) -> Exit {
    target::end_writing();
    #[cfg(feature = "cluster")]
    crate::cluster::leave(stop);
    let (is_silent, mut out) = (!output::has_started(), Output::new());
    let exit = command.fail(&Error::Stopped(stop), session, &mut out);
    // A command that has begun to write may be blocked on a full pipe.
    if is_silent {
        let _ = out.finish();
    }
    exit
}

fn run(session: &Session, command: &Command) -> Exit {
    let mut out = Output::new();
    out.progress = Some(session.progress.clone());
    if session.shared.stats {
        let progress = session.progress.clone();
        out.stats = Some(Box::new(move || stats::json(&progress)));
    }
    let exit = command
        .run(session, &mut out)
        .unwrap_or_else(|error| command.fail(&error, session, &mut out));
    PROGRESS.finish_and_clear();
    if session.shared.stats {
        stats::print(&session.progress);
    }
    out.finish().map_or_else(|error| command.fail(&error, session, &mut out), |()| exit)
}
