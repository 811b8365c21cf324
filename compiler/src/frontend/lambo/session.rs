//! Lambo in the REPL.

use super::Script;
use crate::frontend::session::{Reply, Session, answer, help_rows};
use crate::support::source::{Input, Source};

impl Session for Script {
    fn enter(&mut self, line: &Source) -> Reply {
        let queries = self.read(line, line.lines())?;
        answer(&self.terms, queries)
    }

    fn load(&mut self, input: &Input) -> Reply {
        let queries = self.read_file(input)?;
        answer(&self.terms, queries)
    }

    fn names(&self) -> Vec<String> {
        self.lets.keys().cloned().collect()
    }

    fn help(&self) -> Vec<(String, String)> {
        help_rows(&[
            ("(@x.f x) y", "Print the normal form; `@` and `λ` both begin a lambda"),
            ("let id @x.x", "Define a name"),
            ("#eq A B", "Compare two normal forms"),
        ])
    }
}
