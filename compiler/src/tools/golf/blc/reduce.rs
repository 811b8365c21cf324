//! Beta steps: those that make a term shorter, and those that lead to its normal form.
//!
//! A *definition* is an application whose argument meets a lambda, at once or past other definitions:
//!
//! ```text
//! (λx. λy. M) A B  =  (λy. (λx. M) A) B
//! ```

use super::arena::{Arena, Id, Node};
use crate::support::deep::deep;

/// How many nodes may stand between an argument and its lambda. It keeps long rows of arguments linear.
const FARTHEST_LAMBDA: usize = 24;
/// What [`Arena::shrink`] spends on one definition, so that a few large ones cannot take all the fuel.
const FUEL_PER_DEFINITION: u64 = 20_000;

/// How many generations of new redexes a beta step goes on to contract, where that is shorter.
#[derive(Clone, Copy)]
pub struct Generations(pub u8);

impl Arena {
    /// Whether an argument of `function` would meet a lambda.
    pub fn takes_argument(&self, mut function: Id) -> bool {
        let mut earlier_arguments = 0;
        for _ in 0..FARTHEST_LAMBDA {
            (function, earlier_arguments) = match self.node(function) {
                Node::Variable(_) => return false,
                Node::Lambda(_) if earlier_arguments == 0 => return true,
                Node::Lambda(body) => (body, earlier_arguments - 1),
                Node::Apply(inner, _) => (inner, earlier_arguments + 1),
            };
        }
        false
    }

    /// The `M` for which `function` is `λx. M`, if it [takes an argument](Self::takes_argument).
    pub fn body(&mut self, function: Id) -> Option<Id> {
        self.body_past(function, 0, 0)
    }

    fn body_past(&mut self, function: Id, earlier_arguments: u32, depth: u32) -> Option<Id> {
        match self.node(function) {
            Node::Variable(_) => None,
            Node::Lambda(body) if earlier_arguments == 0 => self.move_binder_out(body, depth),
            Node::Lambda(body) => {
                let body = self.body_past(body, earlier_arguments - 1, depth + 1)?;
                Some(self.lambda(body))
            }
            Node::Apply(inner, argument) => {
                let inner = self.body_past(inner, earlier_arguments + 1, depth)?;
                let argument = self.add_binder(argument, depth)?;
                Some(self.apply(inner, argument))
            }
        }
    }

    /// The term once the nearest binder has moved outside the `lambdas` around it.
    pub fn move_binder_out(&mut self, term: Id, lambdas: u32) -> Option<Id> {
        if lambdas == 0 {
            return Some(term);
        }
        self.rename(term, |index| {
            Some(if index == 0 { lambdas } else { index - u32::from(index <= lambdas) })
        })
    }

    /// The term once there is a new binder outside the nearest `lambdas`.
    pub fn add_binder(&mut self, term: Id, lambdas: u32) -> Option<Id> {
        self.rename(term, |index| Some(index + u32::from(index >= lambdas)))
    }

    /// `(λx. body) value  =  body[x := value]`
    pub fn contract(&mut self, body: Id, value: Id, generations: Generations) -> Option<Id> {
        Some(self.substitute(body, value, 0, generations)?.0)
    }

    /// Also returns whether the variable was the head of `term`, so that applying the result may be a new redex.
    fn substitute(
        &mut self,
        term: Id,
        value: Id,
        depth: u32,
        generations: Generations,
    ) -> Option<(Id, bool)> {
        self.burn()?;
        Some(match self.node(term) {
            _ if self.is_closed_under(term, depth) => (term, false),
            Node::Variable(index) if index == depth => (self.lift(value, depth)?, true),
            Node::Variable(index) => (self.variable(index - 1), false),
            Node::Lambda(body) => {
                let (body, _) = deep(|| self.substitute(body, value, depth + 1, generations))?;
                (self.short_lambda(body), false)
            }
            Node::Apply(function, argument) => {
                let (function, is_head) = deep(|| self.substitute(function, value, depth, generations))?;
                let (argument, _) = deep(|| self.substitute(argument, value, depth, generations))?;
                match generations.0.checked_sub(1).filter(|_| is_head) {
                    Some(left) => (self.short_apply(function, argument, Generations(left)), true),
                    None => (self.apply(function, argument), false),
                }
            }
        })
    }

    /// An application, or what it contracts to if that is no longer.
    fn short_apply(&mut self, function: Id, argument: Id, generations: Generations) -> Id {
        let plain = self.apply(function, argument);
        if !self.takes_argument(function) {
            return plain;
        }
        let length = self.len();
        match self.body(function).and_then(|body| self.contract(body, argument, generations)) {
            Some(contracted) if self.bits(contracted) <= self.bits(plain) => contracted,
            _ => {
                self.truncate(length);
                plain
            }
        }
    }

    /// Makes every step that shortens the term, from the inside out, for as long as there is fuel.
    pub fn shrink(&mut self, term: Id, generations: Generations) -> Id {
        match self.burn().map(|()| self.node(term)) {
            None | Some(Node::Variable(_)) => term,
            Some(Node::Lambda(body)) => {
                let body = deep(|| self.shrink(body, generations));
                self.short_lambda(body)
            }
            Some(Node::Apply(function, argument)) => {
                let function = deep(|| self.shrink(function, generations));
                let argument = deep(|| self.shrink(argument, generations));
                let reserve = self.fuel.saturating_sub(FUEL_PER_DEFINITION);
                self.fuel -= reserve;
                let result = self.short_apply(function, argument, generations);
                self.fuel += reserve;
                result
            }
        }
    }

    /// Contracts the leftmost outermost redex. Fails if there is none.
    pub fn step(&mut self, term: Id) -> Option<Id> {
        self.burn()?;
        deep(|| match self.node(term) {
            Node::Variable(_) => None,
            Node::Lambda(body) => self.step(body).map(|body| self.lambda(body)),
            Node::Apply(function, argument) => match self.node(function) {
                Node::Lambda(body) => self.contract(body, argument, Generations(0)),
                _ => match self.step(function) {
                    Some(function) => Some(self.apply(function, argument)),
                    None => self.step(argument).map(|argument| self.apply(function, argument)),
                },
            },
        })
    }

    /// The shortest term on the way to the normal form, as far as the fuel goes, unless `term` is normal.
    pub fn shortest_reduct(&mut self, term: Id) -> Option<Id> {
        let mut latest = self.step(term)?;
        let mut shortest = latest;
        while let Some(next) = self.step(latest) {
            latest = next;
            shortest = std::cmp::min_by_key(latest, shortest, |&term| self.bits(term));
        }
        Some(shortest)
    }
}
