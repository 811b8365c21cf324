//! Temporary files and child processes that must not outlive birbc, even when it ends early.

use std::io::Read;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, mem, thread};

use rustix::process::{Pid, Signal, kill_process_group, set_parent_process_death_signal};

struct Leftovers {
    folders: Vec<PathBuf>,
    process_groups: Vec<Pid>,
}

static LEFTOVERS: Mutex<Leftovers> =
    Mutex::new(Leftovers { folders: Vec::new(), process_groups: Vec::new() });

fn leftovers() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A fresh folder that goes, with all in it, on drop or in [`before_exit`].
pub struct ScratchFolder(PathBuf);

impl ScratchFolder {
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        let mut leftovers = leftovers();
        let path = tempfile::Builder::new().prefix(".birbc-").tempdir_in(parent)?.keep();
        leftovers.folders.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
        leftovers().folders.retain(|path| *path != self.0);
    }
}

/// How a tool ended.
pub struct Ending {
    /// Unknown if this process ignores `SIGCHLD`, which a program that uses birbc as a library may do.
    pub status: Option<ExitStatus>,
    /// Its standard error.
    pub said: Vec<u8>,
}

/// Runs a tool to its end. [`before_exit`] kills it, and whatever it has started.
pub fn run_tool(command: &mut Command) -> io::Result<Ending> {
    command.process_group(0).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    let (mut child, group) = {
        let mut leftovers = leftovers();
        let child = command.spawn()?;
        let group = Pid::from_child(&child);
        leftovers.process_groups.push(group);
        (child, group)
    };
    let mut said = Vec::new();
    let read = child.stderr.take().expect("standard error is a pipe").read_to_end(&mut said);
    let status = child.wait().ok();
    leftovers().process_groups.retain(|&other| other != group);
    read.map(|_| Ending { status, said })
}

/// Has the kernel kill the child that `command` starts once the thread that started it ends.
pub fn end_with_parent(command: &mut Command) {
    // SAFETY: the closure makes one system call, and neither allocates nor locks.
    unsafe { command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::KILL))?)) };
}

/// For a process that is about to end at once. No thread can make another folder or start a tool afterwards.
pub fn before_exit() {
    // A thread that has run out of memory, maybe this one, never lets go of the lock.
    let patience =
        (0..1000).map(|_| LEFTOVERS.try_lock().map_err(|_| thread::sleep(Duration::from_millis(1))));
    let Some(leftovers) = patience.flatten().next() else { return };
    for &group in &leftovers.process_groups {
        let _ = kill_process_group(group, Signal::KILL);
    }
    for folder in &leftovers.folders {
        // Another thread may add a file between the listing and the removal.
        let _ = (0..3).find(|_| fs::remove_dir_all(folder).is_ok());
    }
    mem::forget(leftovers);
}
