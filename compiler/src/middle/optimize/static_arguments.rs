//! Takes the leading parameters that a recursive function only passes on to itself out of the cycle:
//!
//! ```text
//! letrec f = λa…. B in M   =   let f = λa…. (letrec g = B[f a… := g] in g) in M
//! ```
//! if `f` occurs in `B` only as `f a…`, and `B` calls one of them. Then `f` is not recursive, and
//! inlining it makes a copy of the loop for each function that it is given.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::middle::tree::{Binding, Expr, ExprId, Tree, Variable};

/// A `letrec` of one function.
struct Loop {
    expr: ExprId,
    binding: Binding,
    body: ExprId,
    parameters: Vec<(Variable, ExprId)>,
    /// For each use within the function: the longest `f a…` that starts there, and its number of arguments.
    calls: Vec<(ExprId, usize)>,
}

/// Returns the number of functions rewritten.
pub fn lift(tree: &mut Tree) -> usize {
    if tree.groups.is_empty() {
        return 0;
    }
    let (loops, called) = find_loops(tree);
    loops.iter().filter(|function| lift_from(tree, function, &called)).count()
}

/// Also returns the variables that are applied to something.
fn find_loops(tree: &Tree) -> (Vec<Loop>, EntitySet<Variable>) {
    let (mut loops, mut called) = (Vec::<Loop>::new(), EntitySet::new());
    let mut position_of = SecondaryMap::<Variable, Option<usize>>::new();
    // The loops whose functions the walk is in, and the applications that lead down to where it is.
    let (mut open, mut spine) = (Vec::<usize>::new(), Vec::<(ExprId, ExprId)>::new());
    for expr in tree.walk(tree.root) {
        if let Some(ended) = open.pop_if(|&mut innermost| loops[innermost].body == expr) {
            position_of[loops[ended].binding.variable] = None;
        }
        match tree.exprs[expr] {
            Expr::Apply(_, argument) => {
                spine.push((expr, argument));
                continue;
            }
            Expr::LetRec(group, body) => {
                if let [binding] = tree.groups[group][..] {
                    position_of[binding.variable] = Some(loops.len());
                    open.push(loops.len());
                    let parameters = tree.lambdas(binding.value).collect();
                    loops.push(Loop { expr, binding, body, parameters, calls: Vec::new() });
                }
            }
            Expr::Variable(variable) => {
                if !spine.is_empty() {
                    called.insert(variable);
                }
                if let Some(function) = position_of[variable].map(|position| &mut loops[position]) {
                    let pairs = spine.iter().rev().zip(&function.parameters);
                    let passed_on = pairs.take_while(|((_, argument), (parameter, _))| {
                        tree.as_variable(*argument) == Some(*parameter)
                    });
                    function
                        .calls
                        .push(passed_on.fold((expr, 0), |(_, count), (&(call, _), _)| (call, count + 1)));
                }
            }
            _ => {}
        }
        spine.clear();
    }
    (loops, called)
}

fn lift_from(tree: &mut Tree, function: &Loop, called: &EntitySet<Variable>) -> bool {
    let mut count = function.calls.iter().map(|&(_, count)| count).min().unwrap_or(0);
    // Sharing all of a call's result could keep much more alive. Only `λa. a (f a)` is meant to.
    if count > 0 && count == function.parameters.len() && !is_fixed_point(tree, function) {
        count -= 1;
    }
    let lifted = &function.parameters[..count];
    if !lifted.iter().any(|&(parameter, _)| called.contains(parameter)) {
        return false;
    }

    let variable = tree.origins.push(tree.origins[function.binding.variable]);
    for &(mut call, passed_on) in &function.calls {
        for _ in count..passed_on {
            let Expr::Apply(shorter, _) = tree.exprs[call] else {
                unreachable!("a call is a spine of applications")
            };
            call = shorter;
        }
        tree.exprs[call] = Expr::Variable(variable);
    }
    let (last_parameter, value) = lifted[count - 1];
    let last_lambda = if count == 1 { function.binding.value } else { lifted[count - 2].1 };
    let result = tree.add(Expr::Variable(variable));
    tree.exprs[last_lambda] =
        Expr::Lambda(last_parameter, tree.add_let_rec(vec![Binding { variable, value }], result));
    tree.exprs[function.expr] = Expr::Let(function.binding, function.body);
    true
}

fn is_fixed_point(tree: &Tree, function: &Loop) -> bool {
    let ([(parameter, body)], [(call, _)]) = (&function.parameters[..], &function.calls[..]) else {
        return false;
    };
    matches!(tree.exprs[*body], Expr::Apply(head, argument) if tree.as_variable(head) == Some(*parameter) && argument == *call)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::tree::text::check;

    fn pass(mut tree: Tree) -> Tree {
        lift(&mut tree);
        tree
    }

    #[test]
    fn parameters_that_never_change_leave_the_cycle() {
        check(
            pass,
            &[
                (
                    r"letrec f = \a b c. a (f a b (c b)) in f A",
                    r"let f = \a b. letrec g = \c. a (g (c b)) in g in f A",
                ),
                (
                    r"letrec f = \a b. a (f a b) (f a B) in f",
                    r"let f = \a. letrec g = \b. a (g b) (g B) in g in f",
                ),
                (r"letrec f = \a. a (f a) in f", r"let f = \a. letrec g = a g in g in f"),
            ],
        );
    }

    #[test]
    fn other_loops_are_left_alone() {
        for text in [
            r"letrec f = \a b. a (f a b) (f b a) in f",
            r"letrec f = \a b. b (f a B) in f",
            r"letrec f = \a b. a f in f",
            r"letrec f = \a. F (a A) (f a) in f",
        ] {
            check(pass, &[(text, text)]);
        }
    }
}
