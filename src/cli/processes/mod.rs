//! The options that share a search among processes.

#[cfg(feature = "cluster")]
mod launch;
#[cfg(feature = "cluster")]
mod shared;

use std::path::PathBuf;

#[cfg(feature = "cluster")]
pub(super) use shared::Participant;

#[derive(clap::Args)]
#[command(next_help_heading = "Several processes")]
#[command(group(clap::ArgGroup::new("several").args(["processes", "hosts"])))]
pub(super) struct Processes {
    /// Search with N processes on this machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256), conflicts_with = "hosts")]
    processes: Option<u16>,
    /// Search on several machines. The file has a line HOST:PORT for each process
    #[arg(long, value_name = "FILE", requires = "process")]
    hosts: Option<PathBuf>,
    /// With --hosts: which of them this process is, from 0. Process 0 reports
    #[arg(long, value_name = "I", requires = "hosts")]
    process: Option<usize>,
    /// How long another process may take to join, or be silent [default: 20, but those of
    /// --processes may be silent for any time]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..), requires = "several")]
    peer_timeout: Option<u64>,
}

impl Processes {
    pub fn are_wanted(&self) -> bool {
        self.processes.is_some_and(|count| count > 1) || self.hosts.is_some()
    }
}

#[cfg(not(feature = "cluster"))]
pub(super) fn missing() -> crate::base::Error {
    let cause = "this eosym was built without the cargo feature `cluster`; build it with `--features cluster`";
    crate::base::Error::Unsupported(cause.into())
}
