//! The reverse of a beta step: finds what subterms have in common, and makes them calls of one definition.
//!
//! ```text
//! … P[A, B] … P[C, D] …  =  (λp. … p A B … p C D …) (λx. λy. P[x, y])
//! ```

use fastrand::Rng;

use super::arena::{Arena, Id, Node};
use crate::support::deep::deep;

pub const MOST_HOLES: usize = 3;
/// How far down two terms are compared to guess whether they have much in common.
const LIKENESS_DEPTH: u32 = 6;

/// A term whose first free variables are holes. The others are those of the scope that it is looked for in.
#[derive(Clone, Copy)]
pub struct Pattern {
    pub body: Id,
    pub holes: u32,
}

/// A subterm of a scope, under `depth` of the scope's own lambdas.
#[derive(Clone, Copy)]
pub struct Part {
    pub term: Id,
    pub depth: u32,
}

/// What a match has found for each hole, by the hole's index.
type Fillings = [Option<Id>; MOST_HOLES];

impl Arena {
    /// A part of `scope` that looks like `model`, likelier the more it does.
    pub fn look_alike(&mut self, scope: Id, model: Id, random: &mut Rng) -> Option<Part> {
        let (mut best, mut pending) = (None, vec![Part { term: scope, depth: 0 }]);
        let mut best_score = 0;
        while let Some(part @ Part { term, depth }) = pending.pop() {
            self.burn()?;
            let likeness = self.likeness(term, model, LIKENESS_DEPTH);
            if likeness > 2 && term != model {
                let score = likeness * random.u32(32..64);
                if score > best_score {
                    (best, best_score) = (Some(part), score);
                }
            }
            match self.node(term) {
                Node::Variable(_) => {}
                Node::Lambda(term) => pending.push(Part { term, depth: depth + 1 }),
                Node::Apply(left, right) => pending.extend([left, right].map(|term| Part { term, depth })),
            }
        }
        best
    }

    /// How many nodes two terms have in the same places, down to `depth`.
    fn likeness(&mut self, left: Id, right: Id, depth: u32) -> u32 {
        self.fuel = self.fuel.saturating_sub(1);
        match (self.node(left), self.node(right)) {
            _ if depth == 0 => 0,
            (Node::Variable(left), Node::Variable(right)) => 1 + u32::from(left == right),
            (Node::Lambda(left), Node::Lambda(right)) => 1 + self.likeness(left, right, depth - 1),
            (Node::Apply(f, a), Node::Apply(g, b)) => {
                1 + self.likeness(f, g, depth - 1) + self.likeness(a, b, depth - 1)
            }
            _ => 0,
        }
    }

    /// The largest pattern that both parts match, with holes where they differ or use the scope's own variables.
    pub fn common_pattern(&mut self, parts: [Part; 2]) -> Option<Pattern> {
        let mut holes = Vec::new();
        let body = self.generalise(parts, 0, &mut holes)?;
        let (holes, most) = (holes.len() as u32, MOST_HOLES as u32);
        // The first hole becomes the first parameter.
        let body = self.rename(body, |index| {
            Some(if index < most { holes - 1 - index } else { index - most + holes })
        })?;
        Some(Pattern { body, holes })
    }

    /// `inner` counts the lambdas of the pattern around this place. The result leaves indices for every hole.
    fn generalise(&mut self, parts: [Part; 2], inner: u32, holes: &mut Vec<[Id; 2]>) -> Option<Id> {
        self.burn()?;
        let [left, right] = parts;
        let below = |a, b| [Part { term: a, ..left }, Part { term: b, ..right }];
        let holes_before = holes.len();
        let common = deep(|| match (self.node(left.term), self.node(right.term)) {
            (Node::Variable(a), Node::Variable(b)) if a < inner => (a == b).then(|| self.variable(a)),
            (Node::Variable(a), Node::Variable(b)) => {
                let outer = a.checked_sub(inner + left.depth)?;
                (b == outer + inner + right.depth).then(|| self.variable(outer + inner + MOST_HOLES as u32))
            }
            (Node::Lambda(a), Node::Lambda(b)) => {
                self.generalise(below(a, b), inner + 1, holes).map(|body| self.lambda(body))
            }
            (Node::Apply(f, a), Node::Apply(g, b)) => {
                let function = self.generalise(below(f, g), inner, holes)?;
                self.generalise(below(a, b), inner, holes).map(|argument| self.apply(function, argument))
            }
            _ => None,
        });
        common.or_else(|| {
            holes.truncate(holes_before);
            let fillings = [self.lower(left.term, inner)?, self.lower(right.term, inner)?];
            let is_same =
                |known: &[Id; 2]| (0..2).all(|side| self.equal(known[side], fillings[side]) == Some(true));
            let hole = holes.iter().position(is_same).unwrap_or_else(|| {
                holes.push(fillings);
                holes.len() - 1
            });
            (hole < MOST_HOLES).then(|| self.variable(inner + hole as u32))
        })
    }

    /// Rewrites the body of the definition of `pattern`: what matches it becomes a call, unless that is longer by
    /// over `slack` bits. The defined variable is the first outside the `part.depth` nearest.
    pub fn fold(&mut self, part: Part, pattern: Pattern, slack: u64) -> Option<Id> {
        let Part { term, depth } = part;
        self.burn()?;
        let mut fillings = Fillings::default();
        if self.matches(pattern, part, 0, &mut fillings).is_some()
            && let Some(arguments) =
                fillings[..pattern.holes as usize].iter().copied().collect::<Option<Vec<_>>>()
            && arguments.iter().map(|&argument| self.bits(argument) + 2).sum::<u64>() + u64::from(depth) + 2
                <= self.bits(term) + slack
        {
            let head = self.variable(depth);
            return arguments.into_iter().rev().try_fold(head, |call, term| {
                let argument = deep(|| self.fold(Part { term, depth }, pattern, slack))?;
                Some(self.apply(call, argument))
            });
        }
        deep(|| match self.node(term) {
            Node::Variable(_) => Some(term),
            Node::Lambda(body) => {
                let new = self.fold(Part { term: body, depth: depth + 1 }, pattern, slack)?;
                Some(if new == body { term } else { self.short_lambda(new) })
            }
            Node::Apply(function, argument) => {
                let left = self.fold(Part { term: function, depth }, pattern, slack)?;
                let right = self.fold(Part { term: argument, depth }, pattern, slack)?;
                Some(if (left, right) == (function, argument) { term } else { self.apply(left, right) })
            }
        })
    }

    fn matches(&mut self, pattern: Pattern, part: Part, inner: u32, fillings: &mut Fillings) -> Option<()> {
        self.burn()?;
        let mut below = |this: &mut Self, body, term, inner| {
            deep(|| this.matches(Pattern { body, ..pattern }, Part { term, ..part }, inner, fillings))
        };
        match (self.node(pattern.body), self.node(part.term)) {
            (Node::Variable(index), _) if (inner..inner + pattern.holes).contains(&index) => {
                let filling = self.lower(part.term, inner)?;
                let first = *fillings[(index - inner) as usize].get_or_insert(filling);
                (first == filling || self.equal(first, filling)?).then_some(())
            }
            (Node::Variable(wanted), Node::Variable(index)) if wanted < inner => {
                (index == wanted).then_some(())
            }
            (Node::Variable(wanted), Node::Variable(index)) => {
                (index == wanted - pattern.holes + part.depth + 1).then_some(())
            }
            (Node::Lambda(wanted), Node::Lambda(body)) => below(self, wanted, body, inner + 1),
            (Node::Apply(f, a), Node::Apply(g, b)) => {
                below(self, f, g, inner).and_then(|()| below(self, a, b, inner))
            }
            _ => None,
        }
    }
}
