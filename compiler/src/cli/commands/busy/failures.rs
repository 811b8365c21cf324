//! What to say, and to suggest, when a search or a merge cannot go on.

use std::path::Path;

use crate::cli::failure::{Failure, Result};
use crate::tools::birds::busy::{Goal, JournalError, MergeError, SearchError};

const OTHER_FILE: &str = "name another file with `--state`";

/// A saved search can be given more birds or more fuel, and nothing else.
pub fn unless_continues(goal: Goal, saved: Goal, path: &Path) -> Result {
    let (flag, held, wanted) = if saved.shard != goal.shard {
        ("shard", saved.shard.to_string(), goal.shard.to_string())
    } else if saved.fuel > goal.fuel {
        ("fuel", saved.fuel.0.to_string(), goal.fuel.0.to_string())
    } else {
        return Ok(());
    };
    Err(Failure::usage(format!("{} holds a search with {flag} {held}, not {wanted}", path.display()))
        .hint(format!("leave out `--{flag}` to resume it, or {OTHER_FILE}")))
}

impl From<JournalError> for Failure {
    fn from(error: JournalError) -> Self {
        let plain = Self::usage(error.to_string());
        match &error {
            JournalError::Io { source, .. } => Self::io(&error, source),
            JournalError::InUse(_) => plain.hint(format!("wait for that search to end, or {OTHER_FILE}")),
            JournalError::Foreign(_) => plain.hint("`--state` writes a saved search to a file that is new"),
            JournalError::Newer { .. } => plain.hint("install a newer birbc"),
            JournalError::Damaged { .. } => {
                plain.hint("delete that line, and resume the search to redo its part")
            }
        }
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        let message = error.to_string();
        match error {
            SearchError::Memory { .. } => {
                Self::exhausted(message).hint("raise `--max-memory`, or give less `--fuel`")
            }
            SearchError::Thread(source) | SearchError::Certificates(source) => Self::io(message, &source),
            SearchError::Journal(error) => error.into(),
        }
    }
}

impl From<MergeError> for Failure {
    fn from(error: MergeError) -> Self {
        let plain = Self::usage(error.to_string());
        match error {
            MergeError::Journal(error) => error.into(),
            MergeError::Mismatch { .. } => plain.hint("run every shard with the same N, `--fuel` and K"),
            MergeError::Overlap { .. } | MergeError::Gap { .. } => {
                plain.hint("name the state file of every shard once")
            }
            MergeError::Unfinished(_) => plain.hint("run that shard's command again to finish it"),
        }
    }
}
