//! Turns recursion by self-application into a cycle:
//!
//! ```text
//! let x = λy. B in M   =   letrec x = B[y y := x] in M[x x := x]
//! ```
//! if `x` occurs only as `x x`, and `y` only as `y y`.

use cranelift_entity::SecondaryMap;

use crate::middle::tree::{Binding, Expr, Tree, Variable};

#[derive(Clone, Copy, Default)]
struct Uses {
    all: u32,
    self_applications: u32,
}

/// Returns the number of knots tied.
pub fn tie(tree: &mut Tree) -> usize {
    let mut uses = SecondaryMap::<Variable, Uses>::new();
    let (mut candidates, mut self_applications) = (Vec::new(), Vec::new());
    for expr in tree.walk(tree.root) {
        if let Some(variable) = tree.as_self_application(expr) {
            uses[variable].self_applications += 1;
            self_applications.push((expr, variable));
        }
        match tree.exprs[expr] {
            Expr::Variable(variable) => uses[variable].all += 1,
            Expr::Let(binding, body) if tree.is_lambda(binding.value) => {
                candidates.push((expr, binding, body))
            }
            _ => {}
        }
    }

    let only_applies_itself = |variable: Variable| uses[variable].all == 2 * uses[variable].self_applications;
    let mut knots = SecondaryMap::<Variable, Option<Variable>>::new();
    let mut tied = 0;
    for (expr, Binding { variable, value }, body) in candidates {
        let Expr::Lambda(parameter, value) = tree.exprs[value] else { continue };
        // To make one value of several could keep much more alive, unless it is a function.
        let adds_no_sharing = uses[variable].self_applications == 1 || tree.is_lambda(value);
        if uses[variable].all > 0
            && only_applies_itself(variable)
            && only_applies_itself(parameter)
            && adds_no_sharing
        {
            knots[variable] = Some(variable);
            knots[parameter] = Some(variable);
            tree.exprs[expr] = Expr::LetRec(tree.groups.push(vec![Binding { variable, value }]), body);
            tied += 1;
        }
    }
    for (expr, variable) in self_applications {
        if let Some(knot) = knots[variable] {
            tree.exprs[expr] = Expr::Variable(knot);
        }
    }
    tied
}

/// How many values are defined in terms of themselves and are no functions. Each is kept, with all of it that has
/// been evaluated, for as long as any part that is still to come needs it.
pub fn count(tree: &Tree) -> usize {
    let groups = tree.walk(tree.root).filter_map(|expr| match tree.exprs[expr] {
        Expr::LetRec(group, _) => Some(&tree.groups[group]),
        _ => None,
    });
    groups.flatten().filter(|member| !tree.is_lambda(member.value)).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::tree::text::check;

    fn pass(mut tree: Tree) -> Tree {
        tie(&mut tree);
        tree
    }

    #[test]
    fn self_application_becomes_a_cycle() {
        check(
            pass,
            &[
                (r"let x = \y. F (y y) in x x", r"letrec x = F x in x"),
                (r"let x = \y. y y in x x", r"letrec x = x in x"),
                (r"let x = \y n. y y n in F (x x) (x x A)", r"letrec x = \n. x n in F x (x A)"),
            ],
        );
    }

    #[test]
    fn other_uses_and_separate_values_are_left_alone() {
        for text in [
            r"let x = \y. F y (y y) in x x",
            r"let x = \y. y y in x x x",
            r"let x = \y. F (y y) in G (x x) (x x)",
        ] {
            check(pass, &[(text, text)]);
        }
    }
}
