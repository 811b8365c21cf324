//! Rewrites terms so that no de Bruijn index is above 9, as bruijn requires.
//!
//! After every eight lambdas, their variables are packed into a frame, together with the frame before:
//! `M` becomes `(λframe. M) (λs. s outer v₇ … v₀)`. A variable from further out is then a chain of selections,
//! such as `frame outer-frame slot3`, which reduces to that variable.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::walk::{parts, reachable};
use crate::core::{Index, Node, TermId, Terms};
use crate::support::deep::deep;

const MAX_INDEX: u32 = 9;
/// Under a frame's own lambda, the frame before has the highest index there is.
const SLOTS: u32 = MAX_INDEX - 1;

/// Rewrites the closed term `root`, and in place the definitions that it leads to.
pub fn bring_near(terms: &mut Terms, root: TermId) -> TermId {
    let order = reachable(terms, root);
    let mut has_far_index = SecondaryMap::new();
    for &term in &order {
        has_far_index[term] = match terms.node(term) {
            Node::Variable(index) => index.0 > MAX_INDEX,
            Node::Defined(_) => false,
            _ => parts(terms, term).any(|part| has_far_index[part]),
        };
    }
    let selectors = (0..=SLOTS).map(|slot| selector(terms, slot)).collect();
    let mut framer =
        Framer { terms, has_far_index, selectors, frames: Default::default(), done: FxHashMap::default() };
    for term in order {
        if let Node::Defined(id) = framer.terms.node(term) {
            let body = framer.rewrite(framer.terms.definitions()[id].body, 0);
            framer.terms.set_body(id, body);
        }
    }
    framer.rewrite(root, 0)
}

fn selector(terms: &mut Terms, slot: u32) -> TermId {
    let chosen = terms.variable(Index(slot));
    let body = terms.lambdas(SLOTS as usize + 1, chosen);
    terms.define(&if slot == SLOTS { "outer-frame".to_owned() } else { format!("slot{slot}") }, body)
}

struct Framer<'a> {
    terms: &'a mut Terms,
    has_far_index: SecondaryMap<TermId, bool>,
    /// For each slot, and last for the frame before.
    selectors: Vec<TermId>,
    /// By the number of lambdas since the newest frame, the terms for that frame and those before it.
    frames: [Vec<TermId>; SLOTS as usize + 1],
    done: FxHashMap<(TermId, u32), TermId>,
}

impl Framer<'_> {
    /// `locals` lambdas lie between `term` and the newest frame.
    fn rewrite(&mut self, term: TermId, locals: u32) -> TermId {
        let locals = if self.terms.is_closed(term) { 0 } else { locals };
        if !self.has_far_index[term] && self.terms.open_depth(term) <= locals {
            return term;
        }
        if let Some(&known) = self.done.get(&(term, locals)) {
            return known;
        }
        let result = deep(|| match self.terms.node(term) {
            Node::Variable(index) => self.select(index.0 - locals, locals),
            Node::Lambda(..) if locals == SLOTS => self.in_new_frame(term),
            Node::Lambda(_, body) => {
                let body = self.rewrite(body, locals + 1);
                self.terms.lambda(body)
            }
            Node::Apply(function, argument) => {
                let (function, argument) = (self.rewrite(function, locals), self.rewrite(argument, locals));
                self.terms.apply(function, argument)
            }
            Node::Defined(_) | Node::Constant(_) | Node::Equal(_) => term,
        });
        self.done.insert((term, locals), result);
        result
    }

    fn in_new_frame(&mut self, term: TermId) -> TermId {
        // What `term` does not reach may not exist, so the outermost variable that it does reach stands in.
        let reach = self.terms.open_depth(term);
        let indices = (0..=SLOTS + 1).rev().map(|index| self.terms.variable(Index(index.min(reach))));
        let mut contents: Vec<_> = indices.collect();
        let chooser = contents.pop().expect("the last index is 0");
        let choice = self.terms.apply_all(chooser, contents);
        let inner = self.rewrite(term, 0);
        let (user, frame) = (self.terms.lambda(inner), self.terms.lambda(choice));
        self.terms.apply(user, frame)
    }

    /// The variable that lies `distance` lambdas outside the newest frame.
    fn select(&mut self, distance: u32, locals: u32) -> TermId {
        let (frames, wanted) = (&mut self.frames[locals as usize], (distance / SLOTS) as usize);
        while frames.len() <= wanted {
            frames.push(match frames.last() {
                Some(&newer) => self.terms.apply(newer, self.selectors[SLOTS as usize]),
                None => self.terms.variable(Index(locals)),
            });
        }
        self.terms.apply(frames[wanted], self.selectors[(distance % SLOTS) as usize])
    }
}
