//! `birbc repl`: the flags of the REPL, and the host that compiles and runs its queries by them.

mod child;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use birbc_runtime::status::Status;

use crate::cli::build::BuildArguments;
use crate::cli::failure::{Failure, Result};
use crate::cli::input::{self, DialectArguments, ImportArguments};
use crate::cli::tester::{Listing, TestArguments};
use crate::cli::{apart, output, report, signals, values};
use crate::core::Program;
use crate::frontend::Language;
use crate::frontend::testing::Suite;
use crate::repl::{Host, Output, Repl};
use crate::support::diagnostic::Diagnostic;
use crate::support::source::Input;

const EXAMPLES: &str = "\
Examples:
  birbc repl --lang bruijn      Begin in another language
  birbc repl -- --timeout 10    Limit every query
  birbc repl < lines.txt        Print the results alone";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The language to begin with
    #[arg(long = "lang", value_name = "LANG", default_value = "birb")]
    #[arg(value_parser = values::language(), ignore_case = true)]
    language: &'static Language,
    #[command(flatten)]
    imports: ImportArguments,
    #[command(flatten)]
    dialect: DialectArguments,
    /// Skip bruijn tests
    #[arg(short, long)]
    yolo: bool,
    #[command(flatten)]
    tests: TestArguments,
    #[command(flatten)]
    build: BuildArguments,
    /// Flags for each query, such as --max-memory SIZE, --timeout SECONDS and --stats
    #[arg(last = true)]
    flags: Vec<OsString>,
}

pub fn run(mut arguments: Arguments) -> Result {
    arguments.build.compiles_apart = true;
    let (language, context) =
        (arguments.language, arguments.dialect.apply(arguments.imports.context(arguments.yolo)));
    let repl = Repl::new(Rc::new(arguments), language, context);
    if io::stdin().is_terminal() { repl.converse() } else { repl.follow_script() }
}

impl Host for Arguments {
    fn run(&self, program: &Program, output: Output) -> Result<Duration> {
        child::run(&self.build.executable(program)?, &self.flags, output)
    }

    fn test(&self, suite: &Suite) -> Result {
        match self.tests.run(suite, &self.build, Listing::Output)?.failed {
            0 => Ok(()),
            _ => Err(Failure::silent(Status::Fault)),
        }
    }

    fn rehearse(&self, work: &mut dyn FnMut()) -> Result {
        let work = || {
            work();
            Ok(Vec::new())
        };
        apart::run(work).map(drop)
    }

    fn read_file(&self, path: &Path) -> Result<Input> {
        input::read_file(path)
    }

    fn print(&self, text: &str) -> Result {
        output::print(text)
    }

    fn report(&self, failure: &Failure) {
        // A signal that ends birbc ends the query too, whose failure is then no news.
        signals::end_if_signalled();
        failure.report();
    }

    fn note(&self, notes: &[Diagnostic]) {
        report::notes(notes);
    }

    fn catch_ctrl_c(&self) {
        signals::catch_ctrl_c();
    }

    fn caught_ctrl_c(&self) -> bool {
        signals::caught_ctrl_c()
    }
}
