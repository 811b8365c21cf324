//! `birbc run`: compile a program, and become it.

use std::ffi::OsString;

use crate::cli::failure::Result;
use crate::cli::program::ProgramArguments;

const EXAMPLES: &str = "\
Examples:
  birbc run rot13.sheep < letter.txt
  birbc run -e 🐦🐦🦅🐤🦅🐤 --format size
  birbc run primes.lam --io bits -- --timeout 2 --stats";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Flags for the program, such as --max-memory SIZE, --timeout SECONDS and --stats
    #[arg(last = true)]
    flags: Vec<OsString>,
}

pub fn run(Arguments { program, flags }: Arguments) -> Result {
    let executable = program.build.executable(&program.load()?.lowered.program)?;
    // A mode that was chosen is no default, which the program might explain.
    let io = program.io.map(|io| OsString::from(format!("--io={}", io.name())));
    Err(executable.replace_this_process(&Vec::from_iter(io.into_iter().chain(flags))))
}
