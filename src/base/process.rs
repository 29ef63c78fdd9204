//! Runs another program, under the budget, so that it never outlives the call.

use std::io::{Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use super::{Budget, Error, Result};

pub(crate) struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

/// Ends the child, and whatever it started, when it goes out of scope.
pub(crate) struct Running(Child);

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
        command.spawn().map(Self)
    }

    pub fn child(&mut self) -> &mut Child {
        &mut self.0
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        if let Ok(group) = libc::pid_t::try_from(self.0.id()) {
            // SAFETY: `kill` takes no pointers, and the child leads a process group of its own.
            unsafe { libc::kill(-group, libc::SIGKILL) };
        }
        // Both fail only if the child is gone already.
        let _ = (self.0.kill(), self.0.wait());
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
    let status = loop {
        if let Some(status) = child.child().try_wait().map_err(failed)? {
            break status;
        }
        budget.check()?;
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
