//! The `birbc` command: its arguments, its files, and how it fails.

mod arguments;
mod depth;
mod executables;
mod faults;
mod outputs;
mod reduce;
mod saved_files;
mod system;

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{BIRBC, Scratch};

/// Runs `script` in bash, in `scratch`, with `$BIRBC` set.
fn shell(scratch: &Scratch, script: &str) -> Command {
    let mut command = Command::new("bash");
    command.args(["-c", script]).env("BIRBC", BIRBC).current_dir(scratch.path());
    command
}

/// The names in a folder, hidden ones too, in order.
fn listing(folder: impl AsRef<Path>) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<String> = names.collect();
    names.sort();
    names
}
