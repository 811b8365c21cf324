//! Which calls of known functions are worth replacing with a copy of the function.

use crate::middle::tree::{Expr, ExprId, Tree};

/// A copy of a function this small costs no more than the call.
const TINY: usize = 8;
/// Worth a copy when it gets all its arguments.
const SMALL: usize = 40;
/// Worth a copy when it calls a parameter, and the argument for that is a known function.
const LARGE: usize = 160;

/// What the decision needs to know about a function that is not too large.
#[derive(Clone, Copy)]
pub struct Summary {
    pub size: u16,
    pub arity: u8,
    /// A bit for each of the first parameters that the function calls.
    called: u16,
    /// Likewise for those that it hands to themselves.
    self_applied: u16,
}

/// What is known about the arguments of a call.
pub struct Site {
    pub arguments: usize,
    /// A bit for each of the first arguments that is a known function.
    pub known: u16,
    /// Likewise for those that are the function itself.
    pub itself: u16,
}

impl Summary {
    pub fn of(tree: &Tree, function: ExprId) -> Option<Self> {
        let exprs: Vec<ExprId> = tree.walk(function).take(LARGE + 1).collect();
        if exprs.len() > LARGE {
            return None;
        }
        let parameters: Vec<_> = tree.lambdas(function).map(|(parameter, _)| parameter).collect();
        let mut summary =
            Self { size: exprs.len() as u16, arity: parameters.len() as u8, called: 0, self_applied: 0 };
        for expr in exprs {
            let Expr::Apply(mut head, argument) = tree.exprs[expr] else { continue };
            while let Expr::Apply(function, _) = tree.exprs[head] {
                head = function;
            }
            let position = parameters.iter().position(|&parameter| tree.as_variable(head) == Some(parameter));
            let bit = position.and_then(|position| 1_u16.checked_shl(position as u32)).unwrap_or(0);
            summary.called |= bit;
            if tree.exprs[argument] == tree.exprs[head] {
                summary.self_applied |= bit;
            }
        }
        Some(summary)
    }

    pub fn is_worth_inlining_at(self, site: &Site) -> bool {
        // That is recursion, which becomes a cycle instead. Of the arguments past its arity, nothing is known.
        if site.itself & self.self_applied != 0 || site.itself.unbounded_shr(self.arity.into()) != 0 {
            return false;
        }
        let limit = match usize::from(self.arity).saturating_sub(site.arguments) {
            _ if self.called & site.known != 0 => LARGE,
            0 | 1 => SMALL,
            _ => TINY,
        };
        usize::from(self.size) <= limit
    }
}
