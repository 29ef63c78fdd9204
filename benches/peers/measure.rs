//! Runs a program, and takes its time and memory from the operating system.

use std::borrow::BorrowMut;
use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub struct Run {
    /// User and system time, in seconds.
    pub cpu: f64,
    pub clock: f64,
    /// Linux counts the parent's peak into a child's. So this program must stay smaller than the
    /// ones that it measures, and never holds a net in memory.
    pub peak_bytes: f64,
    output: String,
}

/// One run, which must succeed.
pub fn once(command: &mut Command) -> Run {
    ending_with(0, command)
}

/// One run, which must end with the given exit code.
pub fn ending_with(code: i32, command: &mut Command) -> Run {
    run(&[code], command.stdout(Stdio::piped()), |_| {})
}

/// One run whose output is too large to hold. It goes to a file, whose size is returned too.
pub fn with_output_size(code: i32, command: &mut Command) -> (Run, u64) {
    let file = tempfile::tempfile().expect("a file");
    let run = run(&[code], command.stdout(file.try_clone().expect("the file")), |_| {});
    (run, file.metadata().expect("its size").len())
}

/// How a run of eosym is ended early.
#[derive(Clone, Copy)]
pub enum Ending {
    Timeout,
    Interrupt,
}

/// The seconds that eosym goes on for, if it is to end after so many. A run that is done by then has none.
pub fn delay(ending: Ending, seconds: f64, command: &mut Command) -> f64 {
    const DONE_OR_STOPPED: [i32; 2] = [0, 3];
    command.stdout(Stdio::null());
    let run = match ending {
        Ending::Timeout => {
            run(&DONE_OR_STOPPED, command.arg(format!("--timeout={seconds}")), |_| {})
        }
        Ending::Interrupt => {
            // A shell ignores Ctrl-C in a job that it starts in the background, and eosym would keep that.
            // SAFETY: `signal` takes no pointers, and is safe to call between fork and exec.
            unsafe {
                command.pre_exec(|| {
                    libc::signal(libc::SIGINT, libc::SIG_DFL);
                    Ok(())
                });
            }
            run(&DONE_OR_STOPPED, command, |child| {
                std::thread::sleep(Duration::from_secs_f64(seconds));
                // SAFETY: `kill` takes no pointers, and the child has not been waited for.
                unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
            })
        }
    };
    (run.clock - seconds).max(0.0)
}

/// One run, which must end with one of the exit codes. `meanwhile` is called once it has started.
#[expect(clippy::zombie_processes, reason = "wait4 reaps the child")]
fn run(codes: &[i32], command: &mut Command, meanwhile: impl FnOnce(&Child)) -> Run {
    // Warnings would break up the tables, so they are shown only if the run fails.
    let log = tempfile::NamedTempFile::new().expect("a file");
    command.stdin(Stdio::null()).stderr(log.reopen().expect("the file"));
    let start = Instant::now();
    let spawned = command.spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("{command:?}: {error}"));
    meanwhile(&child);
    let mut output = String::new();
    if let Some(mut pipe) = child.stdout.take() {
        pipe.read_to_string(&mut output).expect("text");
    }
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and `wait4` fills it in for a child of this process.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    let clock = start.elapsed().as_secs_f64();
    assert!(reaped > 0, "{command:?}: {}", std::io::Error::last_os_error());
    let status = ExitStatus::from_raw(status);
    if !status.code().is_some_and(|code| codes.contains(&code)) {
        let log = std::fs::read_to_string(log).unwrap_or_default();
        panic!("{command:?} ended with {status}:\n{output}{log}");
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Run { cpu, clock, peak_bytes: usage.ru_maxrss as f64 * unit, output }
}

pub fn median(command: impl BorrowMut<Command>) -> Run {
    median_ending_with(0, command)
}

pub fn median_ending_with(code: i32, command: impl BorrowMut<Command>) -> Run {
    let [run] = medians(code, [command]);
    run
}

/// The median runs of programs that are compared. They take turns, so that a machine which is slow for a
/// while slows them all.
pub fn in_turns<const N: usize>(commands: [impl BorrowMut<Command>; N]) -> [Run; N] {
    medians(0, commands)
}

pub fn in_turns_ending_with<const N: usize>(code: i32, commands: [Command; N]) -> [Run; N] {
    medians(code, commands)
}

/// The median is by the clock. The slower a program is, the fewer runs it gets, and the same rule holds
/// for eosym and for its peers.
fn medians<const N: usize>(code: i32, mut commands: [impl BorrowMut<Command>; N]) -> [Run; N] {
    const MOST_RUNS: usize = 7;
    let wanted = |runs: &[Run]| match runs.first().map(|first| first.clock) {
        Some(3.0..) => 1,
        Some(0.3..) => 5,
        _ => MOST_RUNS,
    };
    let mut all = [const { Vec::new() }; N];
    for _ in 0..MOST_RUNS {
        for (command, runs) in commands.iter_mut().zip(&mut all) {
            if runs.len() < wanted(runs) {
                runs.push(ending_with(code, command.borrow_mut()));
            }
        }
    }
    all.map(|mut runs| {
        runs.sort_by(|a, b| a.clock.total_cmp(&b.clock));
        runs.swap_remove(runs.len() / 2)
    })
}

impl Run {
    /// The number that follows the first `label` in the output.
    pub fn after(&self, label: &str) -> u64 {
        let number = self.output.split_once(label).and_then(|(_, rest)| {
            rest.trim_start().split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
        });
        number.unwrap_or_else(|| panic!("no number after {label} in {}", self.output))
    }

    pub fn says(&self, words: &str) -> bool {
        self.output.contains(words)
    }

    pub fn states(&self) -> u64 {
        self.after("\"states\":")
    }

    pub fn edges(&self) -> u64 {
        self.after("\"edges\":")
    }

    /// The states and the edges.
    pub fn space(&self) -> (u64, u64) {
        (self.states(), self.edges())
    }

    /// Processor time for each edge, in seconds.
    pub fn per_edge(&self) -> f64 {
        self.cpu / self.edges() as f64
    }
}
