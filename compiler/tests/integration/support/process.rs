//! Running a command so that it cannot hang the tests or outlive them.

use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Resource, Rlimit, Signal, kill_process_group, prlimit};

/// Far above what any test needs on a busy machine: it only turns a hang into a failure.
const TIME_LIMIT: Duration = Duration::from_secs(180);
const OUTPUT_LIMIT: u64 = 256 << 20;

pub trait Run {
    /// Starts the command with the standard streams that it was given.
    fn start(&mut self) -> Running;

    /// Runs the command to its end with `input` on standard input.
    fn run_with(&mut self, input: impl AsRef<[u8]>) -> Outcome;

    fn run(&mut self) -> Outcome {
        self.run_with([])
    }
}

impl Run for Command {
    fn start(&mut self) -> Running {
        let command = format!("{self:?}").chars().take(500).collect();
        let child = self.process_group(0).spawn().unwrap_or_else(|error| panic!("{command}: {error}"));
        let group = Pid::from_child(&child);
        // This limit still holds if the tests are interrupted. The child may be gone already.
        let seconds = Some(TIME_LIMIT.as_secs());
        _ = prlimit(Some(group), Resource::Cpu, Rlimit { current: seconds, maximum: seconds });
        let (alive, watched) = mpsc::channel();
        thread::spawn(move || {
            if watched.recv_timeout(TIME_LIMIT) == Err(RecvTimeoutError::Timeout) {
                _ = kill_process_group(group, Signal::KILL);
            }
        });
        Running { child, command, _alive: alive }
    }

    fn run_with(&mut self, input: impl AsRef<[u8]>) -> Outcome {
        let mut running = self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).start();
        let (mut stdin, input) = (running.child.stdin.take().unwrap(), input.as_ref());
        thread::scope(|scope| {
            // A program need not read its input.
            scope.spawn(move || _ = stdin.write_all(input));
            running.finish()
        })
    }
}

/// A process that is killed, with its children, at the time limit or when this is dropped.
pub struct Running {
    pub child: Child,
    command: String,
    _alive: Sender<()>,
}

impl Running {
    /// Closes standard input, reads the pipes that were not taken to their end, and waits.
    pub fn finish(mut self) -> Outcome {
        drop(self.child.stdin.take());
        let (stdout, stderr) = (self.child.stdout.take(), self.child.stderr.take());
        let stderr = thread::spawn(|| drain(stderr));
        let stdout = drain(stdout);
        let stderr = String::from_utf8_lossy(&stderr.join().unwrap()).into_owned();
        Outcome { command: self.command.clone(), status: self.child.wait().unwrap(), stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            _ = self.child.wait();
        }
    }
}

fn drain(pipe: Option<impl Read>) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Some(pipe) = pipe {
        pipe.take(OUTPUT_LIMIT).read_to_end(&mut bytes).unwrap();
    }
    bytes
}

/// How a command ended, and what it wrote.
pub struct Outcome {
    command: String,
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        let start = String::from_utf8_lossy(&self.stdout[..self.stdout.len().min(2000)]);
        assert!(
            self.status.code() == Some(status),
            "expected status {status}, got {}\ncommand: {}\nstdout: {start}\nstderr: {}",
            self.status,
            self.command,
            self.stderr,
        );
        self
    }

    /// Asserts status 0, and returns standard output as text.
    #[track_caller]
    pub fn success(self) -> String {
        self.exits(0).text()
    }

    /// Asserts the exit status, and returns standard error.
    #[track_caller]
    pub fn failure(self, status: i32) -> String {
        self.exits(status).stderr
    }

    /// Asserts that standard error is one line, with `text` in it.
    #[track_caller]
    pub fn says_in_one_line(&self, text: &str) {
        let Self { command, stderr, .. } = self;
        assert!(
            stderr.lines().count() == 1 && stderr.ends_with('\n') && stderr.contains(text),
            "expected one line with `{text}`\ncommand: {command}\nstderr: {stderr}"
        );
    }

    /// What `--stats` reports, as in `allocated: 735.3M`.
    pub fn allocated_bytes(&self) -> f64 {
        let size = self.stderr.split_whitespace().skip_while(|&word| word != "allocated:").nth(1).unwrap();
        let power = "KMG".find(size.chars().last().unwrap()).map_or(0, |place| place as i32 + 1);
        size.trim_end_matches(char::is_alphabetic).parse::<f64>().unwrap() * 1024_f64.powi(power)
    }

    /// Standard output, which must be UTF-8.
    #[track_caller]
    pub fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }
}
