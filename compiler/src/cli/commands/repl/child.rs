//! Runs one query as a child process, so that however it ends, nothing else does.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::ChildStdout;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::cli::executable::Executable;
use crate::cli::failure::{Failure, Result};
use crate::cli::{output, signals};
use crate::repl::{CHECK_CTRL_C_EVERY, Output};

/// Returns how long it ran.
pub fn run(executable: &Executable, flags: &[OsString], output: Output) -> Result<Duration> {
    let (mut child, mut pipe) = executable.start(flags)?;
    let started = Instant::now();
    let id = Pid::from_child(&child);

    let (running, finished) = mpsc::channel::<()>();
    let relayed = thread::scope(|scope| {
        // A terminal signals the child too, but Ctrl-C may have come before it started.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            while finished.recv_timeout(CHECK_CTRL_C_EVERY) == Err(RecvTimeoutError::Timeout) {
                if signals::caught_ctrl_c() {
                    // The id is still the child's, since nothing has waited for it.
                    let _ = kill_process(id, Signal::KILL);
                }
            }
        });
        let _running = running;
        relay(&mut pipe, output)
    });
    let time = started.elapsed();
    if relayed.is_err() {
        let _ = child.kill();
    }
    let ended = child.wait_with_output().map_err(|error| Failure::io("lost the query", &error))?;
    // The result of a query that was stopped has no end, and the next line must not join it.
    if relayed? != b'\n' && !signals::caught_ctrl_c() {
        output::print("\n")?;
    }
    let _ = io::stderr().write_all(&ended.stderr);
    Failure::unless_success(ended.status).map(|()| time)
}

/// Returns the last byte on standard output.
fn relay(pipe: &mut ChildStdout, output: Output) -> Result<u8> {
    let mut buffer = vec![0; 64 << 10];
    let mut last = b'\n';
    loop {
        match pipe.read(&mut buffer) {
            Ok(0) => return Ok(last),
            Ok(length) if output == Output::Shown => {
                output::print(&buffer[..length])?;
                last = buffer[length - 1];
            }
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                return Err(Failure::io("cannot read the result", &error));
            }
            Ok(_) | Err(_) => {}
        }
    }
}
