//! The connection to one other process, as timely is given it.
//!
//! timely panics when a connection fails, and waits for ever when one goes silent. So it never gets to see
//! either. Its bytes go in frames, between which a process sends signs of life, or says why it ends.

use std::io::{self, ErrorKind, IoSlice, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use timely::communication::allocator::zero_copy::stream::Stream;

use crate::base::lock;
use crate::search::Progress;

const HEARTBEAT: Duration = Duration::from_millis(250);
/// What a read gives when nothing has come for one heartbeat.
const SILENT: ErrorKind = if cfg!(windows) { ErrorKind::TimedOut } else { ErrorKind::WouldBlock };
/// A frame starts with its length. This bit is set if it holds a farewell, and nothing for timely.
const FAREWELL: u32 = 1 << 31;
const LONGEST_FRAME: usize = 1 << 24;

/// Where a line reports its failure. That cancels whatever the process is doing.
#[derive(Clone)]
pub(super) struct Alarm {
    pub progress: Arc<Progress>,
    pub cancel: Arc<AtomicBool>,
    pub cause: Arc<OnceLock<String>>,
    /// Set once this process has all that it needs from the others.
    pub is_over: Arc<AtomicBool>,
}

impl Alarm {
    fn raise(&self, cause: String) {
        let first = self.cause.get_or_init(|| cause);
        if !self.is_over.load(Relaxed) {
            *lock(&self.progress.loss) = Some(first.clone());
            self.cancel.store(true, Relaxed);
        }
    }
}

struct Connection {
    /// The other process, in words.
    peer: String,
    stream: TcpStream,
    /// How long the other process may be silent, if there is a limit.
    patience: Option<Duration>,
    /// Held while a frame is written.
    writing: Mutex<()>,
    alarm: Alarm,
}

/// Silence is counted in heartbeats that this process has waited for, and not by the clock. So the
/// time for which it was itself suspended does not count against the other.
impl Read for &Connection {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let mut silence = Duration::ZERO;
        loop {
            match (&self.stream).read(room) {
                Err(error) if error.kind() == SILENT => silence += HEARTBEAT,
                other => return other,
            }
            if let Some(patience) = self.patience
                && silence >= patience
            {
                return Err(io::Error::other(format!(
                    "{} has been silent for {} seconds; --peer-timeout sets that limit",
                    self.peer,
                    patience.as_secs()
                )));
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Line {
    connection: Arc<Connection>,
    /// What is left of the frame that is being read.
    unread: usize,
}

impl Line {
    pub fn new(
        peer: String,
        stream: TcpStream,
        patience: Option<Duration>,
        alarm: Alarm,
    ) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(HEARTBEAT))?;
        let connection = Connection { peer, stream, patience, writing: Mutex::new(()), alarm };
        Ok(Self { connection: Arc::new(connection), unread: 0 })
    }

    fn send(&self, kind: u32, bytes: &[u8]) -> io::Result<()> {
        let (_writing, head) =
            (lock(&self.connection.writing), (kind | bytes.len() as u32).to_le_bytes());
        let mut parts = &mut [IoSlice::new(&head), IoSlice::new(bytes)][..];
        while !parts.is_empty() {
            match (&self.connection.stream).write_vectored(parts) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                written => IoSlice::advance_slices(&mut parts, written?),
            }
        }
        Ok(())
    }

    /// Sends an empty frame at each heartbeat, from a thread of its own. A failure shows at the reading end.
    pub fn keep_alive(&self) {
        let line = self.clone();
        std::thread::spawn(move || {
            while line.send(0, &[]).is_ok() {
                std::thread::sleep(HEARTBEAT);
            }
        });
    }

    pub fn say_farewell(&self, cause: &str) {
        let _ = self.send(FAREWELL, cause.as_bytes());
    }

    fn next_bytes(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let mut stream = &*self.connection;
        while self.unread == 0 {
            let mut head = [0; 4];
            stream.read_exact(&mut head)?;
            let head = u32::from_le_bytes(head);
            if head & FAREWELL != 0 {
                let mut cause = String::new();
                stream.take((head & !FAREWELL).into()).read_to_string(&mut cause)?;
                return Err(io::Error::other(cause));
            }
            self.unread = head as usize;
        }
        let most = room.len().min(self.unread);
        let count = stream.read(&mut room[..most])?;
        self.unread -= count;
        if count == 0 { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(count) }
    }
}

/// The thread of a failed line waits for the process to end.
fn never_return() -> ! {
    loop {
        std::thread::park();
    }
}

impl Read for Line {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let error = loop {
            match self.next_bytes(room) {
                Ok(count) => return Ok(count),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => break error,
            }
        };
        let peer = &self.connection.peer;
        self.connection.alarm.raise(match error.kind() {
            ErrorKind::Other => error.to_string(),
            _ => format!("{peer} has ended or was cut off"),
        });
        never_return()
    }
}

impl Write for Line {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let frame = &bytes[..bytes.len().min(LONGEST_FRAME)];
        // The reading end fails too, and may first find a farewell that tells why.
        self.send(0, frame).map(|()| frame.len()).or_else(|_| never_return())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Line {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    /// The line closes when the process ends.
    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
