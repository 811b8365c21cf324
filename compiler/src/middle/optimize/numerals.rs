//! Marks the calls that are slow on Church numerals, so that they can become machine arithmetic:
//!
//! ```text
//! P          =   λn. %predecessor P n        where P = λn f x. n (λg h. h (g f)) (λu. x) (λu. u)
//! M pred N   =   %subtract M pred N          where `pred` is that lambda
//! M succ N   =   %add M succ N
//! ```
//! Each mark means the identity. The first goes before the other passes, and keeps them from inlining `P`.

use birbc_runtime::formula::Operation;
use cranelift_entity::SecondaryMap;

use crate::middle::tree::{Expr, ExprId, Primitive, Tree, Variable};

/// In prefix order: `\` is a lambda, `.` an application, a digit a de Bruijn level, `%` is `%predecessor`
/// and `_` anything.
type Pattern = &'static [u8];

const PREDECESSOR: Pattern = br"\\\...0\\.4.31\2\3";
const STEPS: [(Pattern, Operation); 3] =
    [(br"\..%_0", Operation::Subtract), (br"\\\.1..012", Operation::Add), (br"\\\..01.12", Operation::Add)];

pub fn hide_predecessors(tree: &mut Tree) {
    let found = search(tree, |matcher, expr| {
        let (parameter, _) = matcher.tree.lambdas(expr).next()?;
        matcher.matches(PREDECESSOR, expr).then_some((expr, parameter))
    });
    for (expr, parameter) in found {
        let outer = tree.origins.push(tree.origins[parameter]);
        let (hidden, operand) = (tree.add(tree.exprs[expr]), tree.add(Expr::Variable(outer)));
        let function = mark(tree, Operation::Predecessor, hidden);
        tree.exprs[expr] = Expr::Lambda(outer, tree.add(Expr::Apply(function, operand)));
    }
}

pub fn mark_iterations(tree: &mut Tree) {
    let found = search(tree, |matcher, expr| {
        let Expr::Apply(call, _) = matcher.tree.exprs[expr] else { return None };
        let Expr::Apply(times, step) = matcher.tree.exprs[call] else { return None };
        let (_, operation) = STEPS.into_iter().find(|(pattern, _)| matcher.matches(pattern, step))?;
        Some((call, times, step, operation))
    });
    for (call, times, step, operation) in found {
        tree.exprs[call] = Expr::Apply(mark(tree, operation, times), step);
    }
}

fn mark(tree: &mut Tree, operation: Operation, callee: ExprId) -> ExprId {
    let mark = tree.add(Expr::Primitive(Primitive::Operation(operation)));
    tree.add(Expr::Apply(mark, callee))
}

fn search<T>(tree: &Tree, find: impl Fn(&mut Matcher, ExprId) -> Option<T>) -> Vec<T> {
    let mut matcher = Matcher { tree, values: SecondaryMap::new(), scope: Vec::new() };
    let visit = |expr| {
        match tree.exprs[expr] {
            Expr::Let(binding, _) => matcher.values[binding.variable] = Some(binding.value),
            Expr::Apply(function, argument) => {
                if let Expr::Lambda(parameter, _) = tree.exprs[function] {
                    matcher.values[parameter] = Some(argument);
                }
            }
            _ => {}
        }
        find(&mut matcher, expr)
    };
    tree.walk(tree.root).filter_map(visit).collect()
}

struct Matcher<'a> {
    tree: &'a Tree,
    /// What `let` and redexes bind: a part of a pattern may have a name.
    values: SecondaryMap<Variable, Option<ExprId>>,
    scope: Vec<Variable>,
}

impl Matcher<'_> {
    fn matches(&mut self, mut pattern: Pattern, expr: ExprId) -> bool {
        self.consume(&mut pattern, expr)
    }

    fn consume(&mut self, pattern: &mut Pattern, mut expr: ExprId) -> bool {
        if let Some(variable) = self.tree.as_variable(expr).filter(|variable| !self.scope.contains(variable))
        {
            expr = self.values[variable].unwrap_or(expr);
        }
        match (pattern.split_off_first(), self.tree.exprs[expr]) {
            (Some(b'\\'), Expr::Lambda(parameter, body)) => {
                self.scope.push(parameter);
                let matches = self.consume(pattern, body);
                self.scope.pop();
                matches
            }
            (Some(b'.'), Expr::Apply(function, argument)) => {
                self.consume(pattern, function) && self.consume(pattern, argument)
            }
            (Some(digit @ b'0'..=b'9'), Expr::Variable(variable)) => {
                self.scope[usize::from(digit - b'0')] == variable
            }
            (Some(b'%'), Expr::Primitive(Primitive::Operation(Operation::Predecessor))) | (Some(b'_'), _) => {
                true
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::tree::text::check;

    const P: &str = r"\n f x. n (\g h. h (g f)) (\u. x)";

    fn pass(mut tree: Tree) -> Tree {
        hide_predecessors(&mut tree);
        mark_iterations(&mut tree);
        tree
    }

    #[test]
    fn the_predecessor_is_found_also_with_a_named_identity() {
        check(
            pass,
            &[
                (&format!(r"{P} (\v. v)"), &format!(r"\m. %Predecessor ({P} (\v. v)) m")),
                (&format!(r"(\i. {P} i) (\v. v)"), &format!(r"(\i. \m. %Predecessor ({P} i) m) (\v. v)")),
            ],
        );
    }

    #[test]
    fn iterated_steps_are_marked() {
        check(
            pass,
            &[
                (r"let s = \n f x. f (n f x) in F A s B", r"let s = \n f x. f (n f x) in %Add (F A) s B"),
                (r"A (\n f x. n f (f x)) B C", r"%Add A (\n f x. n f (f x)) B C"),
                (
                    &format!(r"A ({P} (\v. v)) B"),
                    &format!(r"%Subtract A (\m. %Predecessor ({P} (\v. v)) m) B"),
                ),
            ],
        );
    }

    #[test]
    fn terms_that_only_resemble_them_are_left_alone() {
        for text in [
            r"\n f x. n (\g h. h (g x)) (\u. x) (\v. v)",
            r"\i n f x. n (\g h. h (g f)) (\u. x) i",
            r"A (\n f x. f (n x f)) B",
            r"A (\n f x. f (n f x))",
        ] {
            check(pass, &[(text, text)]);
        }
    }
}
