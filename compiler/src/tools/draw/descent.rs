//! Which node before a step each node after it is a copy of, so that an animation can move the one to the other.

use std::ops::Range;

use super::NodeNumber;
use crate::core::{Node, TermId, Terms};
use crate::support::deep::deep;
use crate::tools::steps::{Context, Frame, Redex};

pub struct Descent {
    /// The numbers of the redex's nodes.
    pub redex: Range<u32>,
    /// The origin of each node of what the redex becomes. Empty if that is not made of the redex's own parts.
    copies: Vec<u32>,
}

fn nodes(terms: &Terms, term: TermId) -> u32 {
    terms.tokens(term).count() as u32
}

impl Descent {
    /// `redex`, whose term is `focus`, stands in `context` below so many `bars` of free names.
    pub fn of(terms: &Terms, bars: u32, context: &Context, focus: TermId, redex: &Redex) -> Self {
        let passed =
            |frame| if let Frame::Argument { function } = frame { nodes(terms, function) } else { 0 };
        let start = bars + context.frames().map(|frame| 1 + passed(frame)).sum::<u32>();
        let mut copies = Vec::new();
        if let Redex::Call { function, arguments } = redex {
            // An application for each argument comes first, then the function, and then the arguments.
            let next = start + arguments.len() as u32;
            let mut end = next + nodes(terms, *function);
            let places = arguments.iter().map(|&it| {
                let start = end;
                end += nodes(terms, it);
                start..end
            });
            let mut copier = Copier { terms, arguments: places.collect(), next, copies };
            copier.copy(*function, 0);
            copies = copier.copies.split_off(arguments.len());
        }
        Self { redex: start..start + nodes(terms, focus), copies }
    }

    /// The origin of `node`, in a step that has changed the number of nodes by `growth`.
    pub fn origin(&self, NodeNumber(node): NodeNumber, growth: i32) -> Option<NodeNumber> {
        let origin = match node.checked_sub(self.redex.start) {
            None => node,
            Some(_) if node >= self.redex.end.wrapping_add_signed(growth) => {
                node.wrapping_add_signed(-growth)
            }
            Some(inside) => *self.copies.get(inside as usize)?,
        };
        Some(NodeNumber(origin))
    }
}

/// Walks the function of a redex as substitution does.
struct Copier<'a> {
    terms: &'a Terms,
    /// The nodes of each argument.
    arguments: Vec<Range<u32>>,
    next: u32,
    copies: Vec<u32>,
}

impl Copier<'_> {
    fn copy(&mut self, term: TermId, depth: u32) {
        let node = self.terms.node(term);
        if let Node::Defined(definition) = node {
            return deep(|| self.copy(self.terms.definitions()[definition].body, depth));
        }
        let level = if let Node::Variable(index) = node { depth.checked_sub(index.0 + 1) } else { None };
        match level.and_then(|level| self.arguments.get(level as usize)) {
            Some(argument) => self.copies.extend(argument.clone()),
            None => self.copies.push(self.next),
        }
        self.next += 1;
        deep(|| match node {
            Node::Lambda(_, body) => self.copy(body, depth + 1),
            Node::Apply(function, argument) => {
                [function, argument].into_iter().for_each(|it| self.copy(it, depth))
            }
            _ => {}
        });
    }
}
