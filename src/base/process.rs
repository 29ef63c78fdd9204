//! Runs another program, under the budget, so that it never outlives its use.

use std::io::{Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::{Budget, Error, Result};

pub(crate) struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

/// Ends the child, and whatever it started, when it goes out of scope.
pub(crate) struct Running {
    child: Child,
    /// A shell that leads the child's process group, and ends it if this process ends first.
    watchdog: Option<Child>,
}

impl Running {
    /// The child also ends with the thread that starts it.
    pub fn start(mut command: Command) -> std::io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(target_os = "linux")]
        // SAFETY: `prctl` is safe to call between fork and exec. It ends the child even if this
        // process is killed outright.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        Ok(Self { child: command.spawn()?, watchdog: None })
    }

    /// The child may outlive the thread that starts it, but neither it nor what it starts outlives
    /// this process, even if that is killed outright or exits with no destructors.
    pub fn start_for_any_thread(mut command: Command) -> std::io::Result<Self> {
        // The watchdog comes first, so that the child is never without it.
        let mut watchdog = start_watchdog(&mut command)?;
        match command.spawn() {
            Ok(child) => Ok(Self { child, watchdog }),
            Err(error) => {
                // To wait is to close the watchdog's input, and that ends it.
                let _ = watchdog.as_mut().map(Child::wait);
                Err(error)
            }
        }
    }

    pub fn child(&mut self) -> &mut Child {
        &mut self.child
    }

    /// The resident bytes of the child and its descendants. It is 0 where there is no Linux `/proc`.
    pub fn memory(&self) -> usize {
        let (mut kibibytes, mut processes) = (0, vec![self.child.id().to_string()]);
        while let Some(id) = processes.pop() {
            let read = |file: &str| std::fs::read_to_string(format!("/proc/{id}/{file}"));
            let status = read("status").unwrap_or_default();
            let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
            let resident = resident.and_then(|text| text.split_whitespace().next()?.parse().ok());
            kibibytes += resident.unwrap_or(0);
            let children = read(&format!("task/{id}/children")).unwrap_or_default();
            processes.extend(children.split_whitespace().map(String::from));
        }
        kibibytes * 1024
    }
}

/// Starts a shell with a process group of its own, and puts `command` into that group. The shell waits
/// on a pipe that only this process holds open, and the system closes that however this process ends.
#[cfg(unix)]
fn start_watchdog(command: &mut Command) -> std::io::Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r line; kill -s KILL 0"]).process_group(0);
    let shell = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    command.process_group(shell.id().cast_signed());
    Ok(Some(shell))
}

#[cfg(not(unix))]
fn start_watchdog(_command: &mut Command) -> std::io::Result<Option<Child>> {
    Ok(None)
}

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let leader = self.watchdog.as_ref().unwrap_or(&self.child);
            let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
        }
        for process in self.watchdog.iter_mut().chain([&mut self.child]) {
            // Both fail only if the process is gone already.
            let _ = (process.kill(), process.wait());
        }
    }
}

/// Runs `command` on `input`. `advice` says what to do if the program cannot be started.
pub(crate) fn run(
    mut command: Command,
    input: &str,
    advice: &str,
    budget: &Budget,
) -> Result<Finished> {
    let name = command.get_program().to_string_lossy().into_owned();
    let failed = |error: std::io::Error| Error::Tool(format!("while running `{name}`: {error}"));
    // Files, unlike pipes, cannot fill up and block either side.
    let [stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().map_err(failed));
    let (mut stdin, stdout, stderr) = (stdin?, stdout?, stderr?);
    stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).map_err(failed)?;
    command
        .stdin(stdin)
        .stdout(stdout.try_clone().map_err(failed)?)
        .stderr(stderr.try_clone().map_err(failed)?);
    let mut child = Running::start(command)
        .map_err(|error| Error::Tool(format!("cannot start `{name}`: {error}; {advice}")))?;
    let mut memory_measured = Instant::now();
    let status = loop {
        if let Some(status) = child.child().try_wait().map_err(failed)? {
            break status;
        }
        budget.check()?;
        // The child's memory counts as eosym's. To measure it takes several files, so that is done less often.
        if memory_measured.elapsed() >= Duration::from_millis(25) {
            memory_measured = Instant::now();
            budget.reserve(child.memory())?;
        }
        std::thread::sleep(Duration::from_millis(2));
    };
    let text = |mut file: std::fs::File| -> Result<String> {
        budget.reserve(2 * file.metadata().map_err(failed)?.len() as usize)?;
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(failed)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok(Finished { status, stdout: text(stdout)?, stderr: text(stderr)? })
}
