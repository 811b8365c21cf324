//! The prompt in a terminal: line editing, and history that lasts from run to run.

use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config};

use super::vocabulary::Vocabulary;
use crate::support::failure::{Failure, Result};

const LINES_OF_HISTORY: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Vocabulary, FileHistory>,
    history: Option<PathBuf>,
}

/// The answer to a prompt.
pub enum Typed {
    Text(String),
    NotUtf8,
    End,
}

fn terminal_failure(error: ReadlineError) -> Failure {
    Failure::usage(format!("cannot read from the terminal: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("birbc");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

impl Editor {
    pub fn new() -> Result<Self> {
        let config = Config::builder().max_history_size(LINES_OF_HISTORY).map_err(terminal_failure)?;
        let config = config.completion_type(CompletionType::List).auto_add_history(true).build();
        let mut editor = rustyline::Editor::with_config(config).map_err(terminal_failure)?;
        // The REPL is of use without a file for its history, so neither reading nor writing it may fail it.
        let history = history_file().inspect(|path| _ = editor.load_history(path));
        Ok(Self { editor, history })
    }

    /// Ctrl-C gives up the line.
    pub fn read(&mut self, prompt: &str, vocabulary: Vocabulary) -> Result<Typed> {
        self.editor.set_helper(Some(vocabulary));
        match self.editor.readline(prompt) {
            Ok(line) => {
                self.history.as_ref().inspect(|path| _ = self.editor.append_history(path));
                Ok(Typed::Text(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Typed::Text(String::new())),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Ok(Typed::NotUtf8)
            }
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(error) => Err(terminal_failure(error)),
        }
    }
}
