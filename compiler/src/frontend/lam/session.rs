//! `.lam` text in the REPL: a line is a term, or definitions without the `in` and the body.

use birbc_notation::modes::Format;
use rustc_hash::FxHashMap;

use super::lower::lower_after;
use super::parse::{COMMENT, Unit, parse};
use crate::core::{TermId, Terms};
use crate::frontend::session::{Reply, Session, help_rows, normalise};
use crate::frontend::skip_blanks;
use crate::support::diagnostic::Diagnostic;
use crate::support::source::{Input, Source};

/// The name that a loaded file's whole term gets, unless the file has a use for it.
const WHOLE_FILE: &str = "main";

#[derive(Default)]
pub struct Definitions {
    terms: Terms,
    names: FxHashMap<String, TermId>,
}

impl Definitions {
    /// Keeps the outermost definitions of a file, and those of a line that has no body.
    fn read(&mut self, source: &Source, unit: Unit) -> Result<Option<TermId>, Diagnostic> {
        let (tree, root) = parse(self.names.keys().map(String::as_str), source, unit)?;
        let (term, outermost) = lower_after(self.names.values().copied(), &tree, root, &mut self.terms);
        let mut defined = Vec::new();
        if unit == Unit::File {
            defined.push((WHOLE_FILE.to_owned(), self.terms.define(WHOLE_FILE, term)));
        }
        let is_query = unit == Unit::Line && !tree.lacks_body;
        if !is_query {
            defined.extend(outermost.into_iter().map(|(name, term)| (name.to_owned(), term)));
        }
        self.names.extend(defined);
        Ok(is_query.then_some(term))
    }
}

impl Session for Definitions {
    fn enter(&mut self, line: &Source) -> Reply {
        if skip_blanks(&line.text, COMMENT).is_empty() {
            return Ok(Vec::new());
        }
        let term = self.read(line, Unit::Line)?;
        term.map_or(Ok(Vec::new()), |term| normalise(self.terms.clone(), term, Format::Lambda))
    }

    fn load(&mut self, input: &Input) -> Reply {
        self.read(&super::source(input)?, Unit::File)?;
        Ok(Vec::new())
    }

    fn names(&self) -> Vec<String> {
        self.names.keys().cloned().collect()
    }

    fn help(&self) -> Vec<(String, String)> {
        help_rows(&[
            (r"(\x.x x) (\y.y)", "Print the normal form"),
            (r"two = \f\x.f (f x)", "Define a name; `;` separates several"),
        ])
    }
}
