//! Standard output that is buffered, and yet survives Ctrl-C.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use std::{process, thread};

use crate::failure::Status;

const BUFFER_BYTES: usize = 64 * 1024;

/// How long Ctrl-C waits for a reader that has stopped reading.
const PATIENCE: Duration = Duration::from_secs(1);

/// A program's output. Native code never looks for Ctrl-C, so another thread has to be able to
/// flush the buffer.
pub struct Stdout {
    shared: Arc<Mutex<Shared>>,
    encoding: Encoding,
    is_watched: bool,
}

struct Shared {
    buffer: BufWriter<io::Stdout>,
    /// What completes the output, if the run is interrupted.
    epilogue: String,
}

/// How a program's lines are written.
#[derive(Clone, Copy)]
pub enum Encoding {
    Plain,
    /// As the inside of a JSON string, so that endless output needs no endless memory.
    JsonString,
}

impl Stdout {
    /// Starts with `prologue`. On Ctrl-C, the process writes what it has and `epilogue`, and ends.
    pub fn open(encoding: Encoding, prologue: &str, epilogue: String) -> io::Result<Self> {
        let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        buffer.write_all(prologue.as_bytes())?;
        let shared = Arc::new(Mutex::new(Shared { buffer, epilogue }));
        let for_handler = Arc::clone(&shared);
        // Where no handler can be set, Ctrl-C still ends the process, as it does any other.
        let _ = ctrlc::set_handler(move || end_interrupted(Arc::clone(&for_handler)));
        Ok(Stdout { shared, encoding, is_watched: io::stdout().is_terminal() })
    }

    /// Ends with this text, in place of the epilogue.
    pub fn close(self, ending: &str) -> io::Result<()> {
        let mut shared = lock(&self.shared);
        shared.epilogue.clear();
        shared.buffer.write_all(ending.as_bytes())?;
        shared.buffer.flush()
    }
}

impl Write for Stdout {
    /// Takes whole lines of UTF-8, which is what the host writes.
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let buffer = &mut lock(&self.shared).buffer;
        match self.encoding {
            Encoding::Plain => buffer.write_all(line)?,
            Encoding::JsonString => {
                let quoted = serde_json::to_vec(&String::from_utf8_lossy(line))?;
                buffer.write_all(&quoted[1..quoted.len() - 1])?;
            }
        }
        if self.is_watched {
            buffer.flush()?;
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.shared).buffer.flush()
    }
}

fn end_interrupted(shared: Arc<Mutex<Shared>>) {
    let (sender, flushed) = mpsc::channel();
    thread::spawn(move || {
        let Shared { buffer, epilogue } = &mut *lock(&shared);
        let _ = sender.send(buffer.write_all(epilogue.as_bytes()).and_then(|()| buffer.flush()));
        // Keeping the lock to the end stops the program from writing any more.
        loop {
            thread::park();
        }
    });
    let _ = flushed.recv_timeout(PATIENCE);
    process::exit(Status::Interrupted as i32);
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
