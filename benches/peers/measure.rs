//! Runs a program, and takes its time and memory from the operating system.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Run {
    /// User and system time, in seconds.
    pub cpu: f64,
    pub clock: f64,
    pub peak_bytes: f64,
    pub output: String,
}

#[expect(clippy::zombie_processes, reason = "wait4 reaps the child")]
pub fn once(command: &mut Command) -> Run {
    let start = Instant::now();
    let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| {
        panic!("{command:?}: {error}; the peers are Debian's maude and rumur")
    });
    let mut output = String::new();
    child.stdout.take().expect("a pipe").read_to_string(&mut output).expect("text");
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and `wait4` fills it in for a child of this process.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "{command:?} failed:\n{output}");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    let (cpu, clock) =
        (seconds(usage.ru_utime) + seconds(usage.ru_stime), start.elapsed().as_secs_f64());
    Run { cpu, clock, peak_bytes: usage.ru_maxrss as f64 * unit, output }
}

/// The median run by the clock: of one that takes over ten seconds, of three that take over half a
/// second, and otherwise of nine. The same rule holds for eosym and for its peers.
pub fn median(command: &mut Command) -> Run {
    let mut runs = vec![once(command)];
    let wanted = match runs[0].clock {
        10.0.. => 1,
        0.5.. => 3,
        _ => 9,
    };
    runs.extend((1..wanted).map(|_| once(command)));
    runs.sort_by(|a, b| a.clock.total_cmp(&b.clock));
    runs.swap_remove(wanted / 2)
}

impl Run {
    /// The number that follows the last `label` in the output.
    pub fn after(&self, label: &str) -> f64 {
        let rest = self
            .output
            .rsplit_once(label)
            .unwrap_or_else(|| panic!("no {label} in {}", self.output))
            .1;
        rest.trim_start()
            .split(|c: char| !c.is_ascii_digit())
            .next()
            .and_then(|digits| digits.parse().ok())
            .expect("a number")
    }

    pub fn states(&self) -> f64 {
        self.after("\"states\":")
    }

    /// Processor time for each edge, in nanoseconds.
    pub fn per_edge(&self) -> f64 {
        1e9 * self.cpu / self.after("\"edges\":")
    }
}
