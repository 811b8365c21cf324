//! What the formats that stream have in common, and how a term's tokens drive one.

use alloc::vec::Vec;
use core::mem::take;
use core::ops::ControlFlow::{self, Continue};

use crate::token::{Level, Printer, Token};
use crate::visitor::{Atom, Visitor};

/// A format in which an argument's text depends only on that argument and its depth, so that it can be copied.
pub trait Layout: Visitor {
    /// A lambda with so many `arguments` begins, which no normal form has. The lambda is visited like an argument
    /// other than a last one, so [`Visitor::end`] gets back the number that this returns.
    fn redex(&mut self, arguments: usize) -> u64;

    /// The length of the argument that `text` begins with, if that is complete and worth copying.
    /// By default it is a space, and then something in brackets.
    fn argument_length(text: &[u8]) -> Option<usize> {
        // Brackets come in runs that follow no pattern, so a table beats branches.
        const NESTING: [i8; 256] = {
            let mut table = [0; 256];
            (table[b'(' as usize], table[b'[' as usize]) = (1, 1);
            (table[b')' as usize], table[b']' as usize]) = (-1, -1);
            table
        };
        let mut open = 0;
        let last = text.get(1..)?.iter().position(|&byte| {
            open += i32::from(NESTING[usize::from(byte)]);
            open == 0
        });
        last.filter(|&last| last > 0).map(|last| last + 2)
    }

    /// The position after the latest constant. A name may hold anything, so no text before that can be parsed.
    fn after_constant(&self) -> u64 {
        0
    }

    /// The sink has got the whole text of the argument that was about to begin.
    fn skip_argument(&mut self) {}

    /// The sink has got the text of so many calls of [`Visitor::link`].
    fn skip_links(&mut self, _links: u64) {}
}

/// Drives a layout from the tokens of any term, by keeping the stack that read-back has in the machine.
pub struct TokenPrinter<L> {
    layout: L,
    /// The lambdas around the whole term, and around the next token.
    outermost: Level,
    depth: Level,
    /// The applications whose head is about to begin.
    applications: usize,
    open: Vec<Open>,
}

/// A subterm that more arguments follow.
struct Open {
    saved: u64,
    depth: Level,
    following: usize,
}

impl<L: Layout> TokenPrinter<L> {
    /// For a term that has `depth` lambdas around it.
    pub(super) fn under(depth: Level, layout: L) -> Self {
        Self { layout, outermost: depth, depth, applications: 0, open: Vec::new() }
    }

    /// Goes on to the first of an atom's `arguments`, or to whatever follows an atom that has none.
    fn advance(&mut self, mut arguments: usize) {
        if arguments == 0 {
            let Open { saved, depth, following } =
                self.open.pop().unwrap_or(Open { saved: 0, depth: self.outermost, following: 0 });
            self.layout.end(saved, [depth, self.depth]);
            (self.depth, arguments) = (depth, following);
        }
        match arguments {
            0 => {}
            1 => _ = self.layout.argument(true),
            _ => {
                let saved = self.layout.argument(false);
                self.open.push(Open { saved, depth: self.depth, following: arguments - 1 });
            }
        }
    }
}

impl<L: Layout> Printer for TokenPrinter<L> {
    fn token(&mut self, token: Token) -> ControlFlow<()> {
        let (depth, arguments) = (self.depth, take(&mut self.applications));
        let atom = match token {
            Token::Apply => {
                self.applications = arguments + 1;
                return Continue(());
            }
            Token::Lambda(name) => {
                if arguments > 0 {
                    self.open.push(Open { saved: self.layout.redex(arguments), depth, following: arguments });
                }
                self.depth.0 += 1;
                return self.layout.lambda(depth, name);
            }
            Token::Variable(index) => index.level_at(depth).map_or(Atom::Free(index), Atom::Variable),
            Token::Constant(name) => Atom::Constant(name),
        };
        self.layout.atom(depth, atom, arguments)?;
        self.advance(arguments);
        Continue(())
    }
}
