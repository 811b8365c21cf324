//! The REPL: each line is a command or goes to its language's session, and a [`Host`] runs the queries.

mod commands;
mod editor;
mod host;
mod vocabulary;

use std::io::{self, BufRead, Read};
use std::rc::Rc;
use std::time::Duration;

use birbc_runtime::status::Status;
use rustc_hash::FxHashMap;

use crate::frontend::session::{Action, Reply, Session};
use crate::frontend::{Context, Language, decode};
use crate::support::failure::{Failure, Result};
use crate::support::source::{Input, MOST_SOURCE_BYTES, Source};
use editor::{Editor, Typed};
pub use host::{CHECK_CTRL_C_EVERY, Host, Output};

pub struct Repl {
    host: Rc<dyn Host>,
    language: &'static Language,
    /// By the name of the language, so that its definitions are still there after a change and back.
    sessions: FxHashMap<&'static str, Box<dyn Session>>,
    context: Context,
    is_interactive: bool,
    /// How many have been read.
    lines: usize,
}

/// The failure that ends the REPL itself, as a closed standard output does.
fn exit() -> Failure {
    Failure::silent(Status::Success)
}

impl Repl {
    pub fn new(host: Rc<dyn Host>, language: &'static Language, context: Context) -> Self {
        Self { host, language, sessions: FxHashMap::default(), context, is_interactive: false, lines: 0 }
    }

    /// Prompts for lines on the terminal. Ctrl-C stops only the line that is running.
    pub fn converse(mut self) -> Result {
        self.is_interactive = true;
        self.host.catch_ctrl_c();
        let mut editor = Editor::new()?;
        let version = env!("CARGO_PKG_VERSION");
        self.host.print(&format!("birbc {version}. Type :help for help, and exit or Ctrl-D to leave.\n"))?;
        loop {
            let text = match editor.read(&format!("{}> ", self.language.name), self.vocabulary())? {
                Typed::Text(text) => text,
                Typed::NotUtf8 => {
                    let failure = Failure::fault("what was typed is not UTF-8");
                    self.host.report(&failure.hint("set the terminal to UTF-8"));
                    continue;
                }
                Typed::End => return Ok(()),
            };
            self.host.catch_ctrl_c();
            // Several lines come at once when they are pasted.
            for line in text.lines() {
                match self.line(line.as_bytes()) {
                    _ if self.host.caught_ctrl_c() => {
                        self.host.print("\ninterrupted\n")?;
                        break;
                    }
                    Err(failure) if failure.status == Status::Success => return Ok(()),
                    Err(failure) => self.host.report(&failure),
                    Ok(()) => {}
                }
            }
        }
    }

    /// Goes on after a line that fails, and ends with the status of the first such. Ctrl-C ends it all.
    pub fn follow_script(mut self) -> Result {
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
                    self.host.report(&failure);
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

    /// A short line can stand for a huge term, so the session gets `request` only after a copy of it has survived.
    fn ask(&mut self, request: impl Fn(&mut dyn Session) -> Reply) -> Result<Vec<Action>> {
        let host = Rc::clone(&self.host);
        let session = self.session();
        host.rehearse(&mut || _ = request(session))?;
        Ok(request(session)?)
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
                Action::Confirm(line) | Action::Print(line) => self.host.print(&(line + "\n"))?,
                Action::Note(notes) => self.host.note(&notes),
                Action::Run(program) => time += self.host.run(&program, output)?,
                Action::Test(suite) => self.host.test(&suite)?,
            }
        }
        Ok(time)
    }
}
