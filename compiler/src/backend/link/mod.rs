//! From a program's object file to a static executable, by way of the system's linker.

mod search;
mod unwind_tables;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use crate::backend::Target;
use crate::support::cleanup::{Ending, ScratchFolder, Tool};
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

impl Error {
    fn scratch(source: io::Error) -> Self {
        Self::Scratch { folder: env::temp_dir(), source }
    }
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

/// To lld, a file of more arguments, whose end it waits for. There are none.
const WAIT: &str = "@/dev/stdin";

/// A link that has all but the program's object file.
///
/// It is prepared before the compile, so that a long one is not in vain. And lld takes as long to load as a small
/// program takes to compile, so it does that meanwhile.
pub struct Link<'a> {
    options: Options<'a>,
    /// Before the folder, so that it has ended when that is removed.
    waiting: Option<(Linker, Tool)>,
    scratch: ScratchFolder,
}

impl<'a> Link<'a> {
    pub fn prepare(options: Options<'a>) -> Result<Self, Error> {
        let mut runtime = options.target.runtime_object().ok_or(Error::NoRuntime(options.target))?.to_vec();
        if !options.symbols {
            unwind_tables::exclude(&mut runtime);
        }
        let scratch = ScratchFolder::new_in(&env::temp_dir()).map_err(Error::scratch)?;
        let mut link = Self { options, waiting: None, scratch };
        if let (None, Some(lld)) = (options.linker, search::lld_at_hand()) {
            link.waiting = Tool::start(link.command(&lld).arg(WAIT)).ok().map(|tool| (lld, tool));
        }
        link.write(RUNTIME, &runtime)?;
        Ok(link)
    }

    /// The bytes of the executable that consists of `object` and the runtime.
    pub fn finish(mut self, object: &[u8]) -> Result<Vec<u8>, Error> {
        self.write(PROGRAM, object)?;
        // If it fails, that may be just because it cannot wait, so it gets another turn below.
        if let Some((lld, tool)) = self.waiting.take()
            && let Ok(executable) = self.outcome(&lld, tool.finish())
        {
            return Ok(executable);
        }
        let run = |linker: Linker| {
            self.outcome(&linker, Tool::start(&mut self.command(&linker)).and_then(Tool::finish))
        };
        if let Some(path) = self.options.linker {
            return run(Linker::new(path));
        }
        let mut first_failure = None;
        for linker in search::candidates(self.options.target) {
            match run(linker) {
                Ok(executable) => return Ok(executable),
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        Err(first_failure.unwrap_or(Error::NoLinker(self.options.target)))
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        fs::write(self.scratch.path().join(name), bytes).map_err(Error::scratch)
    }

    fn command(&self, linker: &Linker) -> Command {
        let mut command = linker.command();
        command.args(["-static", "--gc-sections", "--build-id=none", "-z", "noexecstack", "-e", "_start"]);
        // On some Cortex-A53 cores, certain loads and stores just after an `adrp` at the end of a page go astray.
        command.args((self.options.target == Target::Aarch64).then_some("--fix-cortex-a53-843419"));
        command.args((!self.options.symbols).then_some("-s"));
        command.args(["-o", EXECUTABLE, PROGRAM, RUNTIME]).current_dir(self.scratch.path());
        command
    }

    fn outcome(&self, linker: &Linker, ending: io::Result<Ending>) -> Result<Vec<u8>, Error> {
        let Ending { status, said } =
            ending.map_err(|source| Error::Start { linker: linker.path.clone(), source })?;
        let failed = |said: &str| Error::Failed { linker: linker.path.clone(), said: said.to_owned() };
        match (status, String::from_utf8_lossy(&said).trim()) {
            (Some(status), _) if status.success() => {}
            (None, "") => {}
            (Some(status), "") => return Err(failed(&format!("it ended with {status}"))),
            (_, said) => return Err(failed(said)),
        }
        let executable = fs::read(self.scratch.path().join(EXECUTABLE)).ok();
        executable
            .filter(|bytes| bytes.starts_with(b"\x7fELF"))
            .ok_or_else(|| failed("it wrote no executable"))
    }
}
