//! The linkers of this machine, and how to start each.

use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, iter};

use crate::backend::Target;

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

/// From the toolchain that built birbc, or else from today's: asking rustc takes longer than a small compile.
fn rust_lld() -> Option<PathBuf> {
    let in_sysroot = |sysroot: &str| {
        let path =
            Path::new(sysroot).join(concat!("lib/rustlib/", env!("BIRBC_BUILD_HOST"), "/bin/rust-lld"));
        path.is_file().then_some(path)
    };
    in_sysroot(env!("BIRBC_BUILD_SYSROOT")).or_else(|| {
        let answer = Command::new("rustc").args(["--print", "sysroot"]).stdin(Stdio::null()).output().ok()?;
        in_sysroot(str::from_utf8(&answer.stdout).ok()?.lines().next()?)
    })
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
