//! The commands that run eosym.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::systems::System;

/// The eosym that is measured.
pub fn program() -> OsString {
    std::env::var_os("EOSYM_PROGRAM").unwrap_or_else(|| env!("CARGO_BIN_EXE_eosym").into())
}

pub fn command(name: &str, system: System) -> Command {
    let mut command = Command::new(program());
    command.arg(name).arg(system.file());
    command.args(system.1.split_whitespace().flat_map(|param| ["-D", param]));
    command
}

/// An `explore` command. It has one thread and no symmetry until it is told otherwise.
pub struct Search {
    command: Command,
    symmetry: &'static str,
    threads: u32,
}

impl Search {
    pub fn of(system: System) -> Self {
        Self::new(command("explore", system))
    }

    /// The search of a file by any version of eosym.
    pub fn of_file(program: OsString, file: &Path) -> Self {
        let mut command = Command::new(program);
        command.arg("explore").arg(file);
        Self::new(command)
    }

    fn new(command: Command) -> Self {
        Self { command, symmetry: "off", threads: 1 }
    }

    pub fn symmetry(self, symmetry: &'static str) -> Self {
        Self { symmetry, ..self }
    }

    pub fn threads(self, threads: u32) -> Self {
        Self { threads, ..self }
    }

    pub fn rules(mut self, rules: &Path) -> Self {
        self.command.arg("--rules").arg(rules);
        self
    }

    pub fn into_command(self) -> Command {
        let Self { mut command, symmetry, threads } = self;
        command.args(["--json", "--symmetry", symmetry, "--threads", &threads.to_string()]);
        command
    }
}
