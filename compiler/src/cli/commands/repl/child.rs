//! Runs one query as a child process, so that however it ends, nothing else does.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::screen::Screen;
use crate::cli::executable::Executable;
use crate::cli::failure::{Failure, Result};
use crate::cli::signals;
use crate::repl::CHECK_CTRL_C_EVERY;

/// How long a query may print nothing before its scout starts.
const SILENCE: Duration = Duration::from_millis(300);
const CHUNK: usize = 64 << 10;
const CHUNKS_AHEAD: usize = 32;

/// Some formats print nothing until they have the whole normal form, so an endless one would fill the memory
/// in silence. A scout is the same query in a format that streams, and runs beside it.
pub struct Scout<'a> {
    pub compile: &'a dyn Fn() -> Result<Executable>,
    /// Once it has printed this many bytes, its text is shown and the query is given up.
    pub enough: usize,
}

/// Returns how long it ran, which is until the screen is full at the latest.
pub fn run(
    executable: &Executable,
    flags: &[OsString],
    screen: &mut Screen,
    mut scout: Option<Scout>,
) -> Result<Duration> {
    let (mut query, started) = (Running::start(executable, flags)?, Instant::now());
    let (mut scouting, mut scouted) = (None, Vec::new());
    while !screen.is_cut && !signals::caught_ctrl_c() {
        match (query.chunks.recv_timeout(CHECK_CTRL_C_EVERY), &scout, &scouting) {
            (Ok(chunk), ..) => {
                (scout, scouting) = (None, None);
                screen.print(&chunk)?;
            }
            (Err(RecvTimeoutError::Disconnected), ..) => {
                let time = started.elapsed();
                return query.finish(screen).map(|()| time);
            }
            (_, Some(scout), None) if started.elapsed() > SILENCE => {
                scouting = Some(Running::start(&(scout.compile)()?, flags)?);
            }
            (_, Some(scout), Some(running)) => {
                scouted.extend(running.chunks.try_iter().take(CHUNKS_AHEAD).flatten());
                if scouted.len() > scout.enough {
                    screen.print(&scouted)?;
                }
            }
            _ => {}
        }
    }
    Ok(started.elapsed())
}

/// A child that is killed when this is dropped.
struct Running {
    child: Child,
    /// Its standard output.
    chunks: Receiver<Vec<u8>>,
}

impl Running {
    fn start(executable: &Executable, flags: &[OsString]) -> Result<Self> {
        let (child, pipe) = executable.start(flags)?;
        let (sender, chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
        let running = Self { child, chunks };
        let mut pipe = BufReader::with_capacity(CHUNK, pipe);
        let relay = move || {
            while let Ok(chunk @ [_, ..]) = pipe.fill_buf() {
                let length = chunk.len();
                if sender.send(chunk.to_vec()).is_err() {
                    return;
                }
                pipe.consume(length);
            }
        };
        thread::Builder::new().spawn(relay).map_err(|error| Failure::io("cannot read the result", &error))?;
        Ok(running)
    }

    /// Passes on the messages and the status of a child whose output has ended.
    fn finish(&mut self, screen: &mut Screen) -> Result {
        let mut messages = Vec::new();
        let read = self.child.stderr.take().map_or(Ok(0), |mut pipe| pipe.read_to_end(&mut messages));
        let status = read.and(self.child.wait()).map_err(|error| Failure::io("lost the query", &error))?;
        if !signals::caught_ctrl_c() {
            screen.end_line()?;
        }
        let _ = io::stderr().write_all(&messages);
        Failure::unless_success(status)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
