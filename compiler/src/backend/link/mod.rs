//! From a program's object file to a static executable, by way of the system's linker.

mod search;
mod unwind_tables;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::backend::Target;
use crate::support::cleanup::{self, Ending, ScratchFolder};
use search::Linker;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("this birbc was built without the runtime for {0}")]
    NoRuntime(Target),
    #[error("cannot find a linker for {0}")]
    NoLinker(Target),
    #[error("cannot start the linker {}", linker.display())]
    Start { linker: PathBuf, source: io::Error },
    #[error("the linker {} failed", linker.display())]
    Failed { linker: PathBuf, said: String },
    #[error("cannot write temporary files in {}", folder.display())]
    Scratch { folder: PathBuf, source: io::Error },
}

/// How to link.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub target: Target,
    pub symbols: bool,
    /// Without one, the first of the usual linkers that works is used.
    pub linker: Option<&'a Path>,
}

// The linker runs in the scratch folder and sees only these names, so no path reaches the executable.
const PROGRAM: &str = "program.o";
const RUNTIME: &str = "runtime.o";
const EXECUTABLE: &str = "executable";

pub fn runtime_object(target: Target) -> Result<&'static [u8], Error> {
    target.runtime_object().ok_or(Error::NoRuntime(target))
}

/// The bytes of the executable that consists of `object` and the runtime.
pub fn executable(object: &[u8], options: Options<'_>) -> Result<Vec<u8>, Error> {
    let mut runtime = runtime_object(options.target)?.to_vec();
    if !options.symbols {
        unwind_tables::exclude(&mut runtime);
    }
    let folder = env::temp_dir();
    let scratch = ScratchFolder::new_in(&folder)
        .and_then(|scratch| {
            fs::write(scratch.path().join(PROGRAM), object)?;
            fs::write(scratch.path().join(RUNTIME), runtime)?;
            Ok(scratch)
        })
        .map_err(|source| Error::Scratch { folder, source })?;

    if let Some(path) = options.linker {
        return link(&Linker::new(path), scratch.path(), options);
    }
    let mut first_failure = None;
    for linker in search::candidates(options.target) {
        match link(&linker, scratch.path(), options) {
            Ok(executable) => return Ok(executable),
            Err(failure) => first_failure = first_failure.or(Some(failure)),
        }
    }
    Err(first_failure.unwrap_or(Error::NoLinker(options.target)))
}

fn link(linker: &Linker, folder: &Path, options: Options<'_>) -> Result<Vec<u8>, Error> {
    let mut command = linker.command();
    command.args(["-static", "--gc-sections", "--build-id=none", "-z", "noexecstack", "-e", "_start"]);
    // On some Cortex-A53 cores, certain loads and stores just after an `adrp` at the end of a page go astray.
    command.args((options.target == Target::Aarch64).then_some("--fix-cortex-a53-843419"));
    command.args((!options.symbols).then_some("-s"));
    command.args(["-o", EXECUTABLE, PROGRAM, RUNTIME]).current_dir(folder);

    let Ending { status, said } = cleanup::run_tool(&mut command)
        .map_err(|source| Error::Start { linker: linker.path.clone(), source })?;
    let failed = |said: &str| Error::Failed { linker: linker.path.clone(), said: said.to_owned() };
    match (status, String::from_utf8_lossy(&said).trim()) {
        (Some(status), _) if status.success() => {}
        (None, "") => {}
        (Some(status), "") => return Err(failed(&format!("it ended with {status}"))),
        (_, said) => return Err(failed(said)),
    }
    let executable = fs::read(folder.join(EXECUTABLE)).ok().filter(|bytes| bytes.starts_with(b"\x7fELF"));
    executable.ok_or_else(|| failed("it wrote no executable"))
}
