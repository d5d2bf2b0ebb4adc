//! Standard input that respects a time limit, and that can be read again from its start.

use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::terminal;

const CHUNK: usize = 64 * 1024;

/// Standard input. Once its deadline has passed, reading fails as `TimedOut`.
#[derive(Default)]
pub struct Stdin {
    deadline: Option<Instant>,
    /// A wait for input cannot be cut short, so with a deadline another thread does the waiting.
    chunks: Option<Receiver<io::Result<Vec<u8>>>>,
    chunk: io::Cursor<Vec<u8>>,
}

impl Stdin {
    /// Sets the deadline, from now.
    pub fn limit(&mut self, timeout: Option<Duration>) {
        self.deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    }
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.deadline.is_none() && self.chunks.is_none() {
            return io::stdin().read(buffer);
        }
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let left = self.deadline.map_or(Some(Duration::MAX), |deadline| {
                deadline.checked_duration_since(Instant::now())
            });
            let left = left.ok_or(io::ErrorKind::TimedOut)?;
            match self.chunks.get_or_insert_with(read_in_background).recv_timeout(left) {
                Ok(chunk) => self.chunk = io::Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(io::ErrorKind::TimedOut.into()),
                Err(RecvTimeoutError::Disconnected) => {}
            }
        }
        self.chunk.read(buffer)
    }
}

fn read_in_background() -> Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = mpsc::sync_channel(0);
    thread::spawn(move || {
        let mut buffer = vec![0; CHUNK];
        loop {
            let chunk = io::stdin().read(&mut buffer).map(|length| buffer[..length].to_vec());
            if chunk.as_ref().is_ok_and(Vec::is_empty) || sender.send(chunk).is_err() {
                return;
            }
        }
    });
    receiver
}

/// Gives many runs the same input. It takes from standard input only when a run wants more than
/// any before it, so a program that reads nothing waits for nothing.
#[derive(Default)]
pub struct Recording {
    /// `None` once there is no more to take.
    live: Option<Stdin>,
    bytes: Vec<u8>,
    position: usize,
    waited: bool,
}

impl Recording {
    /// A recording of standard input. The default is one of no input.
    pub fn of_stdin() -> Self {
        Recording { live: Some(Stdin::default()), ..Recording::default() }
    }

    /// Goes back to the start, for a run with this time limit.
    pub fn rewind(&mut self, timeout: Option<Duration>) {
        (self.position, self.waited) = (0, false);
        if let Some(live) = &mut self.live {
            live.limit(timeout);
        }
    }

    /// Whether the last run took from standard input, so that its time may include a wait.
    pub fn waited(&self) -> bool {
        self.waited
    }
}

impl io::BufRead for Recording {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.bytes.len()
            && let Some(live) = &mut self.live
        {
            if self.bytes.is_empty() && io::stdin().is_terminal() {
                terminal::note("the program reads: type its input, which every run will get");
            }
            self.waited = true;
            let mut buffer = vec![0; CHUNK];
            match live.read(&mut buffer)? {
                0 => self.live = None,
                length => self.bytes.extend_from_slice(&buffer[..length]),
            }
        }
        Ok(&self.bytes[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount;
    }
}

impl Read for Recording {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = io::BufRead::fill_buf(self)?.read(buffer)?;
        self.position += length;
        Ok(length)
    }
}
