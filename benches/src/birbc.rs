//! The compiler under test, reached only through its command line.

use std::env;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::process::{self, Cost};

pub struct Birbc {
    path: PathBuf,
    level: Option<u8>,
}

impl Birbc {
    /// Without a path, makes a release build of this workspace.
    pub fn new(path: Option<PathBuf>, level: Option<u8>) -> Result<Self> {
        Ok(Self { path: path.map_or_else(build, Ok)?, level })
    }

    pub fn version(&self) -> Result<String> {
        Ok(process::output_text(Command::new(&self.path).arg("--version"))?.trim().to_owned())
    }

    /// The best of `runs` compiles.
    pub fn compile(&self, source: &Path, executable: &Path, runs: NonZeroU32) -> Result<Cost> {
        let once = || {
            let mut command = Command::new(&self.path);
            command.arg(source).arg("-o").arg(executable).arg("--yolo");
            process::cost(command.args(self.level.map(|level| format!("-O{level}"))))
        };
        (1..runs.get())
            .try_fold(once()?, |best, _| Ok(if best.is_long() { best } else { best.best(once()?) }))
    }

    /// The program as its frontend gives it, before any optimisation.
    pub fn core(&self, source: &Path) -> Result<String> {
        process::output_text(Command::new(&self.path).arg(source).args(["--emit", "core", "--yolo"]))
    }

    pub fn transpile(&self, source: &Path, language: &str) -> Result<String> {
        process::output_text(Command::new(&self.path).arg("transpile").arg(source).args(["--to", language]))
    }
}

fn build() -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct Message {
        executable: Option<PathBuf>,
    }
    let cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--release", "--package=birbc", "--message-format=json-render-diagnostics"])
        .current_dir(crate::workspace())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(cargo.status.success(), "birbc does not build");
    let messages = serde_json::Deserializer::from_slice(&cargo.stdout).into_iter::<Message>();
    messages.flatten().find_map(|message| message.executable).context("cargo built no executable")
}
