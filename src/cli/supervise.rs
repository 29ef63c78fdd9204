//! Runs a command on a thread of its own, shows its progress, and ends it if it cannot stop itself.
//!
//! The search looks at its limits often. A reader that waits for input, or nauty, cannot.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use indicatif::HumanCount;

use super::output::{self, Output, PROGRESS};
use super::program::Command;
use super::target::WRITING;
use super::{Exit, Session, signals};
use crate::base::{Budget, Error, Limits, Stop, lock};

const TICK: Duration = Duration::from_millis(25);
/// How long a command has to stop by itself and report.
const GRACE: Duration = Duration::from_millis(600);
const QUIET_START: Duration = Duration::from_millis(500);

pub(super) fn supervise(session: Session, command: Command) -> Exit {
    signals::forward_to(session.cancel.clone());
    // `compare` gives each strategy the whole time-out, and `view` each property.
    let timeout = session
        .limits()
        .timeout
        .filter(|_| !matches!(command, Command::Compare(_) | Command::View(_)));
    let budget = Budget::new(&Limits { timeout, ..session.limits() });

    let ceiling = budget.with_spare_memory();

    let job = Arc::new((session, command));
    let (sender, receiver) = mpsc::channel();
    let own = job.clone();
    let thread = std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(move || sender.send(run(&own.0, &own.1)));
    let (session, command) = &*job;
    if thread.is_err() {
        return run(session, command);
    }
    let (start, mut overdue) = (Instant::now(), None);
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
        if let Err(stop) = budget.check().and_then(|()| budget.reserve(0)) {
            // Memory can grow too fast to wait for.
            let urgent = stop == Stop::Memory && ceiling.reserve(0).is_err();
            if urgent || overdue.get_or_insert_with(Instant::now).elapsed() > GRACE {
                // The lock is kept until the process ends.
                std::mem::forget(lock(&WRITING));
                #[cfg(feature = "cluster")]
                crate::cluster::leave(stop);
                let (silent, mut out) = (!output::has_started(), Output::new());
                let exit = command.fail(&Error::Stopped(stop), session, &mut out);
                // The command itself may be blocked on a full pipe.
                let _ = silent.then(|| out.finish());
                return exit;
            }
        } else {
            overdue = None;
        }
        if start.elapsed() > QUIET_START && !PROGRESS.is_finished() {
            let progress = &session.progress;
            let [states, edges, depth] = [&progress.states, &progress.edges, &progress.depth]
                .map(|n| HumanCount(n.load(Relaxed)));
            PROGRESS.set_message(match lock(&progress.task).clone() {
                Some(task) => task,
                None if states.0 == 0 => "preparing".into(),
                None => format!("{states} states, {edges} edges, depth {depth}"),
            });
            PROGRESS.tick();
        }
    }
}

fn run(session: &Session, command: &Command) -> Exit {
    let mut out = Output::new();
    let exit = command
        .run(session, &mut out)
        .unwrap_or_else(|error| command.fail(&error, session, &mut out));
    PROGRESS.finish_and_clear();
    out.finish().map_or_else(|error| command.fail(&error, session, &mut out), |()| exit)
}
