//! A compiled program that is run at once. It lives in memory, so there is never a file to clean up.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use rustix::fs::{MemfdFlags, memfd_create};

use super::failure::{Failure, Result};
use crate::backend::Target;
use crate::support::cleanup::end_with_parent;

const NAME: &str = "program";

pub struct Executable {
    file: File,
    /// What runs it, if this machine cannot.
    emulator: Option<String>,
}

impl Executable {
    pub fn new(bytes: &[u8], target: Target) -> Result<Self> {
        let emulator = (target != Target::HOST).then(|| format!("qemu-{target}"));
        // An emulator opens the file after it has started, so it has to inherit it.
        let flags = if emulator.is_some() { MemfdFlags::empty() } else { MemfdFlags::CLOEXEC };
        let store = || {
            let mut file = File::from(memfd_create(NAME, flags)?);
            file.write_all(bytes).map(|()| file)
        };
        let file = store().map_err(|error| Failure::io("cannot store the compiled program", &error))?;
        Ok(Self { file, emulator })
    }

    /// Starts the program without input, as a child that cannot outlive this thread, with its two outputs piped.
    pub fn start(&self, flags: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<(Child, ChildStdout)> {
        let mut command = self.command();
        end_with_parent(&mut command);
        command.args(flags).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|error| self.cannot_start(&error))?;
        let output = child.stdout.take().expect("standard output is a pipe");
        Ok((child, output))
    }

    /// Becomes the program, which so has birbc's streams, signals and exit status, and none of its memory.
    pub fn replace_this_process(&self, flags: &[OsString]) -> Failure {
        self.cannot_start(&self.command().args(flags).exec())
    }

    fn cannot_start(&self, error: &io::Error) -> Failure {
        match &self.emulator {
            Some(emulator) => Failure::io(format!("cannot start {emulator}"), error)
                .hint("a program for another machine runs under QEMU, from the package qemu-user"),
            None => Failure::io("cannot start the compiled program", error),
        }
    }

    fn command(&self) -> Command {
        let path = format!("/proc/self/fd/{}", self.file.as_raw_fd());
        let mut command = Command::new(self.emulator.as_ref().unwrap_or(&path));
        match self.emulator {
            Some(_) => command.args(["-0", NAME, &path]),
            None => command.arg0(NAME),
        };
        command
    }
}
