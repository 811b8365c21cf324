//! John Tromp's lambda diagrams: a lambda is a bar, a variable a line that hangs from its lambda's bar,
//! and an application a link between the leftmost lines of its two parts.

mod svg;
mod terminal;

use std::ops::RangeInclusive;

use crate::core::{Node, TermId, Terms};
use crate::support::deep::deep;

pub use svg::svg;
pub use terminal::{terminal, terminal_width};

/// Several times lambda-8cc, whose SVG takes 400 MB.
const MAX_NODES: u32 = 50_000_000;
/// Of a diagram in text, whose size is its area.
const MAX_CELLS: u64 = 50_000_000;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TooLarge {
    #[error("it has more than {} million nodes", MAX_NODES / 1_000_000)]
    Nodes,
    #[error("it has {columns} columns and {rows} rows, and text is limited to {} million cells", MAX_CELLS / 1_000_000)]
    Cells { columns: u32, rows: u32 },
}

/// Each variable has a column of its own.
enum Line {
    Lambda { row: u32, columns: RangeInclusive<u32> },
    Variable { column: u32, rows: RangeInclusive<u32> },
    Application { row: u32, columns: RangeInclusive<u32> },
}

pub struct Diagram<'a> {
    terms: &'a Terms,
    term: TermId,
    /// For the topmost bars, which stand for the term's free names.
    labels: Vec<String>,
    columns: u32,
    rows: u32,
}

impl<'a> Diagram<'a> {
    /// Takes a closed term of only lambdas, applications and variables, with `labels` for its outermost lambdas.
    pub fn new<'l>(
        terms: &'a Terms,
        term: TermId,
        labels: impl Iterator<Item = &'l str>,
    ) -> Result<Self, TooLarge> {
        if terms.size(term) > MAX_NODES {
            return Err(TooLarge::Nodes);
        }
        let mut diagram = Self { terms, term, labels: labels.map(printable).collect(), columns: 0, rows: 0 };
        (diagram.columns, diagram.rows) = diagram.trace(|_| {});
        Ok(diagram)
    }

    /// Calls `draw` with every line, and returns the numbers of columns and rows.
    fn trace(&self, draw: impl FnMut(Line)) -> (u32, u32) {
        let mut pen = Pen { terms: self.terms, draw, columns: 0, lambdas: 0 };
        let Stem { column, top, free_row } = pen.trace(self.term);
        (pen.draw)(Line::Variable { column, rows: top..=free_row });
        (pen.columns, free_row + 1)
    }
}

/// Without what would command a terminal, or is not allowed in XML.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// The line of a subterm's leftmost variable, which goes on down until that subterm is an argument.
struct Stem {
    column: u32,
    top: u32,
    /// The first row below the subterm.
    free_row: u32,
}

struct Pen<'a, F> {
    terms: &'a Terms,
    draw: F,
    columns: u32,
    /// How many are around the current subterm. Their bars fill as many rows from the top.
    lambdas: u32,
}

impl<F: FnMut(Line)> Pen<'_, F> {
    fn trace(&mut self, term: TermId) -> Stem {
        let row = self.lambdas;
        match self.terms.node(term) {
            Node::Variable(index) => {
                self.columns += 1;
                Stem { column: self.columns - 1, top: row - 1 - index.0, free_row: row }
            }
            Node::Lambda(_, body) => {
                self.lambdas += 1;
                let stem = deep(|| self.trace(body));
                self.lambdas -= 1;
                (self.draw)(Line::Lambda { row, columns: stem.column..=self.columns - 1 });
                stem
            }
            Node::Apply(function, argument) => {
                let (left, right) = deep(|| (self.trace(function), self.trace(argument)));
                let row = left.free_row.max(right.free_row);
                (self.draw)(Line::Variable { column: right.column, rows: right.top..=row });
                (self.draw)(Line::Application { row, columns: left.column..=right.column });
                Stem { free_row: row + 1, ..left }
            }
            Node::Defined(_) | Node::Constant(_) | Node::Equal(_) => unreachable!("the term is pure"),
        }
    }
}
