//! The `:test` lines of a run as one program, and the words for a test that does not pass.

use std::rc::Rc;

use birbc_notation::answer::{self, Mismatch};

use super::store::Store;
use super::syntax::{ExpressionId, File};
use crate::core::{Node, Program, Query, Style, Task, TermId, Terms};
use crate::frontend::testing::{Suite, Test};
use crate::support::diagnostic::Diagnostic;
use crate::support::source::Span;

/// The most of one term that a message shows.
const MOST_SHOWN_BYTES: usize = 4000;
const TEST: Style = Style::plain("Test", answer::Kind::Test);

pub struct TestLine {
    pub file: Rc<File>,
    pub span: Span,
    pub sides: [ExpressionId; 2],
    pub terms: [TermId; 2],
}

pub fn suite(store: &Store, tests: Vec<TestLine>) -> Suite {
    let mut terms = if tests.is_empty() { Terms::default() } else { store.for_compiling() };
    let name = terms.intern(":test");
    let both = terms.add(Node::Constant(name));
    let query = |test: &TestLine| Query { style: &TEST, term: terms.apply_all(both, test.terms) };
    let task = Task::Queries(tests.iter().map(query).collect());
    let tests = tests.into_iter().map(|test| Box::new(test) as Box<dyn Test>).collect();
    Suite { program: Program { terms, task }, tests }
}

impl Test for TestLine {
    fn failed(&self, Mismatch { terms, values }: Mismatch) -> Diagnostic {
        let mut error = self.error("failed").note(format!("reduced to {}", equation(terms)));
        if values != terms {
            error = error.note(format!("as values, {}", equation(values)));
        }
        if values[0] == values[1] {
            error = error.hint("a test compares terms, so high zero digits count; `strip` removes them");
        }
        error
    }

    fn stopped(&self) -> Diagnostic {
        self.error("did not finish")
    }
}

impl TestLine {
    fn error(&self, outcome: &str) -> Diagnostic {
        let [left, right] = self.sides.map(|side| self.file.show(side));
        self.file.error(&self.span, format!("test {outcome}: {}", equation([&left, &right])))
    }
}

fn equation(sides: [&str; 2]) -> String {
    let shorten = |text: &str| {
        let (shown, hidden) = text.split_at(text.floor_char_boundary(MOST_SHOWN_BYTES));
        if hidden.is_empty() { shown.to_owned() } else { format!("{shown}... ({} more bytes)", hidden.len()) }
    };
    sides.map(shorten).join(" = ")
}
