//! A place in a term, as the way to it from the top.

use fastrand::Rng;

use super::arena::{Arena, Id, Node};

/// One step down, with the part that it passes by.
#[derive(Clone, Copy)]
pub enum Turn {
    Body,
    Function { argument: Id },
    Argument { function: Id },
}

#[derive(Clone, Copy)]
pub struct Step {
    /// The term that the step leads into.
    pub parent: Id,
    pub turn: Turn,
}

pub fn lambdas(way: &[Step]) -> u32 {
    way.iter().filter(|step| matches!(step.turn, Turn::Body)).count() as u32
}

impl Arena {
    /// Walks from `term` to the node that one of its bits belongs to, and adds the steps to `way`.
    pub fn random_part(&self, mut term: Id, way: &mut Vec<Step>, random: &mut Rng) -> Id {
        let mut bit = random.u64(..self.bits(term));
        while let Some(inner_bit) = bit.checked_sub(2) {
            let (turn, part, skipped) = match self.node(term) {
                Node::Variable(_) => break,
                Node::Lambda(body) => (Turn::Body, body, 0),
                Node::Apply(function, argument) if inner_bit < self.bits(function) => {
                    (Turn::Function { argument }, function, 0)
                }
                Node::Apply(function, argument) => {
                    (Turn::Argument { function }, argument, self.bits(function))
                }
            };
            way.push(Step { parent: term, turn });
            (term, bit) = (part, inner_bit - skipped);
        }
        term
    }

    /// The term at the top of `way` with `part` at its end. `passed` rewrites each part that the way passes by,
    /// given the number of the way's lambdas around it.
    pub fn rebuild(
        &mut self,
        way: &[Step],
        part: Id,
        passed: impl Fn(&mut Self, Id, u32) -> Option<Id>,
    ) -> Option<Id> {
        let mut depth = lambdas(way);
        way.iter().rev().try_fold(part, |part, step| match step.turn {
            Turn::Body => {
                depth -= 1;
                Some(self.lambda(part))
            }
            Turn::Function { argument } => passed(self, argument, depth).map(|it| self.apply(part, it)),
            Turn::Argument { function } => passed(self, function, depth).map(|it| self.apply(it, part)),
        })
    }
}
