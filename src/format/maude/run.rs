//! Runs real Maude.

use std::path::Path;
use std::process::Command;

use crate::base::process::{self, Finished};
use crate::base::{Budget, Error, Result};

/// Runs a script in `folder`, from which its `load` lines are resolved.
pub(crate) fn run_maude(
    program: Option<&Path>,
    script: &str,
    folder: Option<&Path>,
    budget: &Budget,
) -> Result<Finished> {
    // A path must still be found after the change of folder, and a bare name is left to `PATH`.
    let program = program.unwrap_or(Path::new("maude"));
    let absolute = std::path::absolute(program).ok().filter(|_| program.components().count() > 1);
    let mut command = Command::new(absolute.as_deref().unwrap_or(program));
    command.args(["-no-banner", "-no-advise", "-no-wrap", "-no-ansi-color", "-batch"]);
    if let Some(folder) = folder.and_then(|folder| folder.canonicalize().ok()) {
        // Maude believes `PWD` sooner than the operating system.
        command.current_dir(&folder).env("PWD", &folder);
    }
    let advice = "install Maude (on Debian, `apt-get install maude`), or name it with --maude";
    let finished = process::run(command, &format!("{script}\nquit\n"), advice, budget)?;
    if !finished.status.success() {
        return Err(Error::Tool(format!(
            "Maude failed ({}): {:.2000}",
            finished.status,
            finished.stderr.trim()
        )));
    }
    Ok(finished)
}
