//! Running a command and learning what it cost.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::digest::Digest;

/// Many terms never stop.
const CPU_SECONDS_LIMIT: libc::rlim_t = 900;
const STACK_BYTES: libc::rlim_t = 4 << 30;
/// A run that takes longer than this is not repeated.
pub const LONG_RUN: Duration = Duration::from_secs(2);

/// What a process and its children used.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cost {
    /// User and system time.
    pub cpu: Duration,
    pub wall: Duration,
    pub peak_bytes: u64,
}

impl Cost {
    pub fn is_long(self) -> bool {
        self.cpu > LONG_RUN
    }

    /// The least of each measure, as noise only ever adds.
    pub fn best(self, other: Self) -> Self {
        Self {
            cpu: self.cpu.min(other.cpu),
            wall: self.wall.min(other.wall),
            peak_bytes: self.peak_bytes.min(other.peak_bytes),
        }
    }
}

/// One way to run a program on its input.
#[derive(Clone)]
pub struct Invocation {
    executable: PathBuf,
    arguments: Vec<String>,
    variable: Option<(&'static str, &'static str)>,
    input: PathBuf,
}

impl Invocation {
    pub fn new(executable: &Path, arguments: &[&str], input: &Path) -> Self {
        let arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
        Self { executable: executable.to_owned(), arguments, variable: None, input: input.to_owned() }
    }

    /// Sets a variable of the environment.
    pub fn with_variable(self, name: &'static str, value: &'static str) -> Self {
        Self { variable: Some((name, value)), ..self }
    }

    pub fn command(&self) -> Result<Command> {
        let mut command = Command::new(&self.executable);
        command.args(&self.arguments).envs(self.variable).stdin(File::open(&self.input)?);
        Ok(command)
    }

    /// The same for two runs only if they run the same code on the same input.
    pub fn fingerprint(&self) -> Result<String> {
        let digest = |path: &Path| {
            File::open(path).and_then(Digest::read).with_context(|| format!("cannot read {}", path.display()))
        };
        let (executable, input) = (digest(&self.executable)?, digest(&self.input)?);
        Ok(format!("{executable} {:?} {:?} {input}", self.arguments, self.variable))
    }
}

/// Runs `command` with its output thrown away.
pub fn cost(command: &mut Command) -> Result<Cost> {
    Ok(run(command.stdout(Stdio::null()), |_| Ok(()))?.0)
}

/// Also gives the digest of the output.
pub fn cost_and_digest(command: &mut Command) -> Result<(Cost, Digest)> {
    run(command.stdout(Stdio::piped()), |child| Digest::read(output_of(child)))
}

pub fn output_text(command: &mut Command) -> Result<String> {
    Ok(run(command.stdout(Stdio::piped()), |child| io::read_to_string(output_of(child)))?.1)
}

fn output_of(child: &mut Child) -> impl Read {
    child.stdout.take().expect("the output is piped")
}

/// Fails, with the command's messages, unless it exits with status 0.
fn run<T>(command: &mut Command, read: impl FnOnce(&mut Child) -> io::Result<T>) -> Result<(Cost, T)> {
    let program = command.get_program().display().to_string();
    let messages = tempfile::tempfile()?;
    command.stderr(messages.try_clone()?);
    let limit = libc::rlimit { rlim_cur: CPU_SECONDS_LIMIT, rlim_max: CPU_SECONDS_LIMIT };
    // OCaml recurses on the system's stack, for which the usual 8 MiB are too few.
    let stack = libc::rlimit { rlim_cur: STACK_BYTES, rlim_max: STACK_BYTES };
    // SAFETY: `setrlimit` is one system call, so it may run between fork and exec.
    // The hook also forces a real fork: after a vfork, our own peak memory would count as the child's.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_CPU, &limit);
            libc::setrlimit(libc::RLIMIT_STACK, &stack);
            Ok(())
        })
    };

    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot run {program}"))?;
    let output = read(&mut child);
    let (status, usage) = wait(child)?;
    let wall = start.elapsed();
    ensure!(status.success(), "{program} ended with {status}\n{}", first_lines(messages)?);

    let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let cpu = duration(usage.ru_utime) + duration(usage.ru_stime);
    Ok((Cost { cpu, wall, peak_bytes: usage.ru_maxrss as u64 * 1024 }, output?))
}

fn wait(child: Child) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let mut usage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for a child that we own.
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage))
}

fn first_lines(mut messages: File) -> io::Result<String> {
    let mut start = Vec::new();
    messages.rewind()?;
    messages.take(2000).read_to_end(&mut start)?;
    Ok(String::from_utf8_lossy(&start).into_owned())
}
