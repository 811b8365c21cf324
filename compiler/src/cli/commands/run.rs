//! `birbc run`: compile a program, and become it.

use std::ffi::OsString;

use crate::cli::failure::Result;
use crate::cli::program::ProgramArguments;
use crate::cli::run_flags::RunFlags;

const EXAMPLES: &str = "\
Examples:
  birbc run rot13.sheep < letter.txt
  birbc run queens.lam --profile
  birbc run -e 🐦🐦🦅🐤🦅🐤 --format size
  birbc run primes.lam --io bits --timeout 2 --stats";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Report the share of time by source definition on standard error
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    flags: RunFlags,
}

pub fn run(Arguments { mut program, profile, flags }: Arguments) -> Result {
    let flags: Vec<OsString> = profile.then(|| "--profile".into()).into_iter().chain(flags.all()).collect();
    let mut loaded = program.load()?.lowered.program;
    // A program whose source has definitions names those at fault when it meets a limit.
    let has_definitions = loaded.terms.definitions().values().any(|definition| definition.place.is_some());
    program.build.profile = has_definitions || flags.iter().any(|flag| flag == "--profile");
    program.build.name_top_level(&mut loaded);
    let executable = program.build.executable(&loaded)?;
    // A mode that was chosen is no default, which the program might explain.
    let io = program.io.map(|io| OsString::from(format!("--io={}", io.name())));
    Err(executable.replace_this_process(&Vec::from_iter(io.into_iter().chain(flags))))
}
