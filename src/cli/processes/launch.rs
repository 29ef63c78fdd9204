//! Starts the other processes of `--processes N`, and tells them what they cannot find out themselves.
//!
//! A follower is this program with the same arguments. It writes the port that it listens on, and reads its
//! orders from standard input. They hold the system's text, since a pipe can be read only once.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::base::process::Running;
use crate::base::{Error, Result, Source};

/// It is set in a follower.
const FOLLOWER: &str = "EOSYM_FOLLOWER";

#[derive(Serialize, Deserialize)]
pub(super) struct Orders {
    pub process: usize,
    pub hosts: Vec<String>,
    pub secret: String,
    pub text: String,
}

/// They end when this is dropped.
#[derive(Default)]
pub(super) struct Followers(Vec<(Running, std::fs::File)>);

fn failed(error: io::Error) -> Error {
    Error::Tool(format!("cannot start the other processes: {error}"))
}

fn listen() -> io::Result<(TcpListener, String)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let address = listener.local_addr()?.to_string();
    Ok((listener, address))
}

pub(super) fn is_follower() -> bool {
    std::env::var_os(FOLLOWER).is_some()
}

pub(super) fn follow() -> Result<(Orders, TcpListener)> {
    let (listener, address) = listen().map_err(failed)?;
    writeln!(io::stdout(), "{address}").map_err(failed)?;
    Ok((
        serde_json::from_reader(io::stdin().lock()).map_err(|error| failed(error.into()))?,
        listener,
    ))
}

pub(super) fn lead(processes: usize, source: &Source) -> Result<(Orders, TcpListener, Followers)> {
    let start = || -> io::Result<_> {
        let ((listener, address), mut followers) = (listen()?, Followers::default());
        for _ in 1..processes {
            let (mut command, log) =
                (Command::new(std::env::current_exe()?), tempfile::tempfile()?);
            command.args(std::env::args_os().skip(1)).env(FOLLOWER, "1");
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log.try_clone()?);
            followers.0.push((Running::start(command)?, log));
        }
        let secret = format!("{:x}", RandomState::new().hash_one(&address));
        let mut orders =
            Orders { process: 0, hosts: vec![address], secret, text: source.text.clone() };
        for output in followers.0.iter_mut().filter_map(|follower| follower.0.child().stdout.take())
        {
            orders
                .hosts
                .push(BufReader::new(output).lines().next().ok_or(io::ErrorKind::UnexpectedEof)??);
        }
        for (process, input) in
            (1..).zip(followers.0.iter_mut().filter_map(|follower| follower.0.child().stdin.take()))
        {
            orders.process = process;
            serde_json::to_writer(io::BufWriter::new(input), &orders)?;
        }
        Ok((Orders { process: 0, ..orders }, listener, followers))
    };
    start().map_err(failed)
}

impl Followers {
    /// Tells of one that has ended, with its last words.
    pub fn ended(&mut self) -> Option<String> {
        (1..).zip(&mut self.0).find_map(|(process, (running, log)): (usize, _)| {
            let (status, mut words) = (running.child().try_wait().ok()??, String::new());
            let _ = log.rewind().and_then(|()| log.take(2000).read_to_string(&mut words));
            Some(
                format!("process {process} has ended before it joined ({status}) {}", words.trim())
                    .trim_end()
                    .into(),
            )
        })
    }
}
