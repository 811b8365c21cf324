//! `birbc repl`: each line goes to its language's session, and each query is compiled and run as a child.

mod child;
mod commands;
mod editor;

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use birbc_runtime::modes::Status;
use rustc_hash::FxHashMap;

use crate::cli::build::BuildArguments;
use crate::cli::failure::{Failure, Result};
use crate::cli::input::ImportArguments;
use crate::cli::tester::TestArguments;
use crate::cli::{output, signals, values};
use crate::frontend::session::{Action, Session};
use crate::frontend::{Context, Language, decode};
use crate::support::source::{Input, MOST_SOURCE_BYTES, Source};
use child::Output;
use editor::Editor;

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

pub fn run(Arguments { language, imports, yolo, tests, build, flags }: Arguments) -> Result {
    let is_interactive = io::stdin().is_terminal();
    let (context, sessions) = (imports.context(yolo), FxHashMap::default());
    let mut repl = Repl { language, sessions, context, tests, build, flags, is_interactive, lines: 0 };
    if is_interactive { repl.converse() } else { repl.follow_script() }
}

struct Repl {
    language: &'static Language,
    /// By the name of the language, so that its definitions are still there after a change and back.
    sessions: FxHashMap<&'static str, Box<dyn Session>>,
    context: Context,
    tests: TestArguments,
    build: BuildArguments,
    flags: Vec<OsString>,
    is_interactive: bool,
    /// How many have been read.
    lines: usize,
}

/// The failure that ends the REPL itself, as a closed standard output does.
fn exit() -> Failure {
    Failure::silent(Status::Success)
}

impl Repl {
    fn converse(&mut self) -> Result {
        let ctrl_c = signals::catch_ctrl_c();
        let mut editor = Editor::new()?;
        let version = env!("CARGO_PKG_VERSION");
        output::print(format!("birbc {version}. Type :help for help, and exit or Ctrl-D to leave.\n"))?;
        while let Some(text) = editor.read(&format!("{}> ", self.language.name), self.vocabulary())? {
            ctrl_c.store(false, SeqCst);
            // Several lines come at once when they are pasted.
            for line in text.lines() {
                match self.line(line.as_bytes()) {
                    _ if ctrl_c.load(SeqCst) => {
                        output::print("\ninterrupted\n")?;
                        break;
                    }
                    Err(failure) if failure.status == Status::Success => return Ok(()),
                    Err(failure) => _ = failure.report(),
                    Ok(()) => {}
                }
            }
        }
        Ok(())
    }

    /// Goes on after a line that fails, and ends with the status of the first such. Ctrl-C ends it all.
    fn follow_script(&mut self) -> Result {
        let mut outcome = Ok(());
        loop {
            let mut line = Vec::new();
            let length = (io::stdin().lock().take(MOST_SOURCE_BYTES).read_until(b'\n', &mut line))
                .map_err(|error| Failure::io("cannot read standard input", &error))?;
            if length == 0 {
                return outcome;
            } else if length as u64 == MOST_SOURCE_BYTES {
                return Err(Failure::fault(format!(
                    "a line may have at most {} MiB",
                    MOST_SOURCE_BYTES >> 20
                )));
            }
            match self.line(&line) {
                Err(failure) if failure.status == Status::Success => return outcome,
                Err(failure) => {
                    signals::end_if_signalled();
                    failure.report();
                    outcome = outcome.and(Err(Failure::silent(failure.status)));
                }
                Ok(()) => {}
            }
        }
    }

    fn session(&mut self) -> &mut dyn Session {
        let session = self.sessions.entry(self.language.name);
        &mut **session.or_insert_with(|| (self.language.session)(&self.context))
    }

    fn line(&mut self, bytes: &[u8]) -> Result {
        self.lines += 1;
        let input = Input { name: format!("<line {}>", self.lines), path: None, bytes: bytes.to_vec() };
        let decoded = decode(&input)?;
        match decoded.text.trim_ascii() {
            "" => Ok(()),
            "exit" => Err(exit()),
            text => self.dispatch(&Source::new(&input.name, text)),
        }
    }

    /// Returns how long the programs ran.
    fn perform(&self, actions: Vec<Action>, output: Output) -> Result<Duration> {
        let mut time = Duration::ZERO;
        for action in actions {
            match action {
                Action::Confirm(_) if !self.is_interactive => {}
                Action::Confirm(line) | Action::Print(line) => output::print(line + "\n")?,
                Action::Run(program) => {
                    let executable = self.build.executable(&program)?;
                    time += child::run(&executable, &self.flags, output)?;
                }
                Action::Test(suite) if self.tests.run(&suite, &self.build)?.failed > 0 => {
                    return Err(Failure::silent(Status::Fault));
                }
                Action::Test(_) => {}
            }
        }
        Ok(time)
    }
}
