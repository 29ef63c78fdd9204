//! The command line: a file for each command. Nothing outside this folder prints.

mod args;
mod canon;
mod check;
mod compare;
mod crosscheck;
mod explore;
mod export;
mod findings;
mod info;
mod measure;
mod output;
mod processes;
mod questions;
mod report;
mod series;
mod session;
mod show;
mod signals;
mod simulate;
mod step;
mod supervise;
mod target;
mod view;

use self::args::{Cli, Command};
use self::output::Output;
use self::session::Session;
use crate::base::{Error, Result, Stop, inputs, lock};

/// The exit codes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done = 0,
    /// The property fails, or a comparison differs.
    Negative = 1,
    BadInput = 2,
    Stopped = 3,
}

/// Runs the `eosym` program, and returns its exit code.
pub fn main() -> i32 {
    let cli = Cli::read();
    inputs::start_recording();
    supervise::supervise(Session::new(cli.shared), cli.command) as i32
}

impl Command {
    fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        match self {
            Self::Explore(args) => args.run(session, out),
            Self::Canon(args) => args.run(session, out),
            Self::Step(args) => args.run(session, out),
            Self::Info(args) => args.run(session, out),
            Self::Compare(args) => args.run(session, out),
            Self::Check(args) => args.run(session, out),
            Self::Measure(args) => args.run(session, out),
            Self::Simulate(args) => args.run(session, out),
            Self::View(args) => args.run(session, out),
            Self::Export(args) => args.run(session, out),
            Self::Crosscheck(args) => args.run(session, out),
            Self::Show(args) => args.run(session, out),
            Self::Completions { shell } => show::completions(*shell, out),
        }
    }

    /// Reports an error. A command that was stopped before it had a result still reports that.
    fn fail(&self, error: &Error, session: &Session, out: &mut Output) -> Exit {
        let Error::Stopped(stop) = *error else {
            output::error(error);
            return Exit::BadInput;
        };
        // A lost process cancels this one's work, which then takes itself for interrupted.
        let stop = if stop == Stop::Interrupted && lock(&session.progress.loss).is_some() {
            Stop::Lost
        } else {
            stop
        };
        output::set_muted(false);
        if !output::has_started() {
            match self {
                Self::Explore(args) => args.report_stop(stop, session, out),
                Self::Check(args) => args.report_stop(stop, session, out),
                _ if session.json() => {
                    out.json(&serde_json::json!({"complete": false, "stopped": stop.key()}))
                }
                _ => {}
            }
        }
        output::incomplete(session.cause(stop));
        Exit::Stopped
    }
}
