//! Replaces definitions and constants by variables, or definitions by their bodies.

use rustc_hash::FxHashMap;

use crate::core::{Level, Node, TermId, Terms};
use crate::support::deep::deep;

pub enum Replacement {
    Body,
    /// A variable applied to closed terms.
    Variable(Level, Vec<TermId>),
}

/// Leaves without a replacement stay as they are.
pub struct Substitution {
    replacements: FxHashMap<Node, Replacement>,
    /// The depth is part of the key only if the result mentions a new variable.
    done: FxHashMap<(TermId, Option<Level>), TermId>,
}

impl Substitution {
    pub fn new(replacements: FxHashMap<Node, Replacement>) -> Self {
        Self { replacements, done: FxHashMap::default() }
    }

    /// Rewrites `term` for a place under `depth` lambdas.
    pub fn apply(&mut self, terms: &mut Terms, term: TermId, depth: Level) -> TermId {
        if let Some(&known) = self.done.get(&(term, None)).or_else(|| self.done.get(&(term, Some(depth)))) {
            return known;
        }
        let is_fixed = |this: &Self, part| this.done.contains_key(&(part, None));
        let (result, fixed) = deep(|| match terms.node(term) {
            Node::Lambda(name, body) => {
                let new_body = self.apply(terms, body, Level(depth.0 + 1));
                (terms.add(Node::Lambda(name, new_body)), is_fixed(self, body))
            }
            Node::Apply(function, argument) => {
                let new_function = self.apply(terms, function, depth);
                let new_argument = self.apply(terms, argument, depth);
                (
                    terms.apply(new_function, new_argument),
                    is_fixed(self, function) && is_fixed(self, argument),
                )
            }
            leaf => match (leaf, self.replacements.get(&leaf)) {
                (Node::Defined(definition), Some(Replacement::Body)) => {
                    let body = terms.definitions()[definition].body;
                    let pasted = self.apply(terms, body, depth);
                    terms.name_part(pasted, definition);
                    (pasted, is_fixed(self, body))
                }
                (_, Some(Replacement::Variable(level, arguments))) => {
                    let variable = terms.variable(level.index_at(depth));
                    (terms.apply_all(variable, arguments.iter().copied()), false)
                }
                _ => (term, true),
            },
        });
        self.done.insert((term, (!fixed).then_some(depth)), result);
        result
    }
}
