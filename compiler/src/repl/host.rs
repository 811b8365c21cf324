//! What the REPL needs of the process that it runs in. The command line provides it, by its flags.

use std::path::Path;
use std::time::Duration;

use crate::core::Program;
use crate::frontend::testing::Suite;
use crate::support::diagnostic::Diagnostic;
use crate::support::failure::{Failure, Result};
use crate::support::source::Input;

/// How long anything that waits may leave Ctrl-C unanswered.
pub const CHECK_CTRL_C_EVERY: Duration = Duration::from_millis(20);

/// What is shown of a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// What it prints when it is compiled and run.
    Result,
    /// These two need a program of [one term](Program::only_term).
    Steps,
    Diagram,
}

/// How much of that is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Whole,
    /// On a terminal, what fits on it. Elsewhere the whole.
    Screenful,
    Hidden,
}

pub struct Shown {
    /// How long the program ran.
    pub time: Duration,
    /// Whether there was more than a screenful.
    pub is_cut: bool,
}

pub trait Host {
    fn show(&self, program: &Program, view: View, output: Output) -> Result<Shown>;

    /// Reports each test that does not pass, and fails if there is one.
    fn test(&self, suite: &Suite) -> Result;

    /// Does `work` in a copy of this process, and fails if that runs out of memory or is interrupted.
    fn rehearse(&self, work: &mut dyn FnMut()) -> Result;

    fn read_file(&self, path: &Path) -> Result<Input>;

    /// Writes to standard output.
    fn print(&self, text: &str) -> Result;

    /// Shows a failure that the REPL carries on after.
    fn report(&self, failure: &Failure);

    /// Shows remarks on a line that has been accepted.
    fn note(&self, notes: &[Diagnostic]);

    /// From now on, Ctrl-C does not end the process. Forgets any that came before.
    fn catch_ctrl_c(&self);

    /// Whether Ctrl-C has come since [`Self::catch_ctrl_c`].
    fn caught_ctrl_c(&self) -> bool;
}
