//! The linkers of this machine, and how to start each.

use std::io::Read;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, iter};

use crate::backend::Target;

const BUILD_SYSROOT: &str = env!("BIRBC_BUILD_SYSROOT");

pub struct Linker {
    pub path: PathBuf,
}

impl Linker {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned() }
    }

    /// A command that takes GNU ld's arguments, and that can run in any folder.
    pub fn command(&self) -> Command {
        let is_bare_name = self.path.parent() == Some(Path::new(""));
        let found = if is_bare_name { on_path(&self.path) } else { path::absolute(&self.path).ok() };
        let mut command = Command::new(found.as_ref().unwrap_or(&self.path));
        if self.path.file_name().is_some_and(|name| name == "rust-lld" || name == "lld") {
            command.args(["-flavor", "gnu"]);
        }
        command
    }
}

/// The installed linkers for `target`, best first. Each is looked for only if those before it failed.
pub fn candidates(target: Target) -> impl Iterator<Item = Linker> {
    iter::once_with(|| on_path("ld.lld"))
        .chain(iter::once_with(rust_lld))
        .chain(iter::once_with(move || gnu_ld(target)))
        .flatten()
        .map(|path| Linker { path })
}

/// The first of the candidates, if that is an lld which can be found without running anything.
pub fn lld_at_hand() -> Option<Linker> {
    on_path("ld.lld").or_else(|| lld_in(BUILD_SYSROOT)).map(|path| Linker { path })
}

/// From the toolchain that built birbc, or else from today's: asking rustc takes longer than a small compile.
fn rust_lld() -> Option<PathBuf> {
    lld_in(BUILD_SYSROOT).or_else(|| lld_in(&sysroot(&on_path("rustc")?)?))
}

fn lld_in(sysroot: &str) -> Option<PathBuf> {
    let path = Path::new(sysroot).join(concat!("lib/rustlib/", env!("BIRBC_BUILD_HOST"), "/bin/rust-lld"));
    path.is_file().then_some(path)
}

/// Asks in the root folder. In the user's, a `rust-toolchain.toml` could have rustup download or run any toolchain.
fn sysroot(rustc: &Path) -> Option<String> {
    let mut command = Command::new(rustc);
    command.args(["--print", "sysroot"]).current_dir("/").env("RUSTUP_AUTO_INSTALL", "0");
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let mut answer = String::new();
    let _ = child.stdout.take()?.read_to_string(&mut answer);
    let _fails_if_sigchld_is_ignored = child.wait();
    Some(answer.lines().next()?.to_owned())
}

fn gnu_ld(target: Target) -> Option<PathBuf> {
    let native = if target == Target::HOST { on_path("ld") } else { None };
    native.or_else(|| on_path(format!("{target}-linux-gnu-ld")))
}

fn on_path(name: impl AsRef<Path>) -> Option<PathBuf> {
    let found =
        env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&name)).find(|path| path.is_file());
    path::absolute(found?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rustc_is_not_asked_in_the_users_folder() {
        let folder = tempfile::tempdir().unwrap();
        // A script that this process wrote could still be open in a child that another test is starting.
        let script = r"printf '#!/bin/sh\npwd -P' >rustc; chmod +x rustc";
        Command::new("sh").args(["-c", script]).current_dir(&folder).status().unwrap();
        assert_eq!(sysroot(&folder.path().join("rustc")).as_deref(), Some("/"));
    }
}
