//! The arguments that `birbc FILE` and `birbc run FILE` have in common, and loading a program by them.

use birbc_notation::modes::{Format, IoMode};

use super::build::BuildArguments;
use super::failure::{Failure, Result};
use super::input::{InputArguments, Loaded};
use super::tester::TestArguments;
use super::values;
use crate::core::Task;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ProgramArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// How the term meets standard input and output [default: the language's]
    #[arg(long, value_name = "MODE", value_parser = values::io_mode())]
    io: Option<IoMode>,
    /// How a normal form is printed [default: the language's]
    #[arg(long, value_parser = values::format())]
    format: Option<Format>,
    /// Skip bruijn tests
    #[arg(short, long)]
    yolo: bool,
    #[command(flatten)]
    tests: TestArguments,
    #[command(flatten)]
    pub build: BuildArguments,
}

impl ProgramArguments {
    /// The program, with `--io` and `--format` as its defaults.
    pub fn load(&self) -> Result<Loaded> {
        let mut loaded = self.input.load_with(self.yolo, |language, input, context| {
            self.tests.lower(language, input, context, &self.build)
        })?;
        match &mut loaded.lowered.program.task {
            Task::Main(main) => {
                main.io = self.io.unwrap_or(main.io);
                main.format = self.format.unwrap_or(main.format);
            }
            Task::Queries(_) if self.io.is_none() && self.format.is_none() => {}
            Task::Queries(_) => {
                let message =
                    format!("{} is a list of queries, which takes no `--io` or `--format`", loaded.name);
                return Err(
                    Failure::usage(message).hint("`birbc reduce --format` prints its last expression")
                );
            }
        }
        Ok(loaded)
    }
}
