//! Moves bindings under the lambda that follows them, so that a function takes more arguments at once:
//!
//! ```text
//! let x = N in λy. B   =   λy. let x = N in B
//! ```
//! That repeats no work if the lambda is *one-shot*: applied at most once each time that it is reached. In
//! `let f = λa. let x = N in λy. B`, it is so if every call of `f` has two arguments.

use birbc_runtime::abi::MAX_ARITY;
use cranelift_entity::{EntitySet, SecondaryMap};

use crate::middle::tree::{Binding, Expr, ExprId, Tree, Variable};

/// After so many wrong guesses about the recursive functions, nothing is assumed of them.
const MAX_GUESSES: usize = 6;

/// Returns the number of lambdas that moved.
pub fn raise(tree: &mut Tree) -> usize {
    let runs = runs_of_bindings(tree);
    if runs.is_empty() {
        return 0;
    }
    let one_shot = one_shot_lambdas(tree);
    let mut raised = 0;
    // Inner ones first: then the lambdas that follow a run are next to each other.
    for Run { first, last, follows_lambda } in runs.into_iter().rev() {
        let lambda = tree.scope(last).expect("a run is of bindings");
        let is_free = follows_lambda && binds_only_lambdas(tree, first) && !tree.is_data(lambda);
        let mut inner = vec![];
        let mut body = lambda;
        while let Expr::Lambda(parameter, next) = tree.exprs[body]
            && inner.len() < MAX_ARITY.into()
            && (is_free || one_shot.contains(parameter))
        {
            inner.push(parameter);
            body = next;
        }
        if inner.is_empty() {
            continue;
        }
        raised += 1;
        tree.exprs[lambda] = tree.exprs[body];
        let bindings = tree.add(tree.exprs[first]);
        let result =
            inner.into_iter().rev().fold(bindings, |body, parameter| tree.add(Expr::Lambda(parameter, body)));
        tree.exprs[first] = tree.exprs[result];
    }
    raised
}

/// Directly nested `let`s and `letrec`s that end in a lambda.
struct Run {
    first: ExprId,
    last: ExprId,
    follows_lambda: bool,
}

fn runs_of_bindings(tree: &Tree) -> Vec<Run> {
    let (mut runs, mut pending) = (Vec::new(), vec![(tree.root, false)]);
    let mut children = Vec::new();
    while let Some((first, follows_lambda)) = pending.pop() {
        let mut expr = first;
        while let Some(scope) = tree.scope(expr) {
            tree.push_children(expr, &mut children);
            pending.extend(children.drain(..).skip(1).map(|value| (value, false)));
            if tree.is_lambda(scope) {
                runs.push(Run { first, last: expr, follows_lambda });
            }
            expr = scope;
        }
        tree.push_children(expr, &mut children);
        pending.extend(children.drain(..).map(|child| (child, tree.is_lambda(expr))));
    }
    runs
}

fn binds_only_lambdas(tree: &Tree, first: ExprId) -> bool {
    std::iter::successors(Some(first), |&expr| tree.scope(expr)).all(|expr| match tree.exprs[expr] {
        Expr::Let(binding, _) => tree.is_lambda(binding.value),
        Expr::LetRec(group, _) => tree.groups[group].iter().all(|binding| tree.is_lambda(binding.value)),
        _ => true,
    })
}

/// What is certain about the use of a value. Bit `n` is set if what it gives for `n` arguments is at once applied to
/// one more, and used in no other way.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Usage(u16);

impl Usage {
    const UNKNOWN: Self = Self(0);
    const UNUSED: Self = Self(u16::MAX);

    /// The usage of `f`, if this is that of `f x`.
    fn of_function(self) -> Self {
        Self(self.0 << 1 | 1)
    }

    /// The usage of `f x`, if this is that of `f`.
    fn of_result(self) -> Self {
        Self(self.0 >> 1)
    }

    fn is_once(self) -> bool {
        self.0 & 1 == 1
    }

    fn repeated(self) -> Self {
        Self(self.0 & !1)
    }

    fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

#[derive(Clone, Copy, Default)]
struct Uses {
    /// How many lambdas that are not one-shot are around the binder.
    depth: u32,
    so_far: Option<Usage>,
}

enum Work {
    Expr(ExprId, Usage),
    /// These come up once their scope is done.
    Let(Binding),
    Member(Binding),
}

/// Their parameters. The analysis goes from uses to definitions, so for a recursive function it has to guess: it
/// starts with the uses from outside, and tries again for as long as those inside prove it wrong.
fn one_shot_lambdas(tree: &Tree) -> EntitySet<Variable> {
    let mut guesses = SecondaryMap::with_default(Usage::UNUSED);
    for _ in 0..MAX_GUESSES {
        if let Some(one_shot) = analyse(tree, &mut guesses) {
            return one_shot;
        }
    }
    analyse(tree, &mut SecondaryMap::with_default(Usage::UNKNOWN)).expect("the least guess always holds")
}

/// Fails if it had to lower some of the `guesses`.
fn analyse(tree: &Tree, guesses: &mut SecondaryMap<Variable, Usage>) -> Option<EntitySet<Variable>> {
    let (mut one_shot, mut members) = (EntitySet::new(), Vec::new());
    let mut uses = SecondaryMap::<Variable, Uses>::new();
    let mut pending = vec![(Work::Expr(tree.root, Usage::UNKNOWN), 0)];
    while let Some((work, mut depth)) = pending.pop() {
        let usage_of = |variable: Variable| uses[variable].so_far.unwrap_or(Usage::UNUSED);
        let (mut expr, mut usage) = match work {
            Work::Expr(expr, usage) => (expr, usage),
            Work::Let(binding) => (binding.value, usage_of(binding.variable)),
            Work::Member(Binding { variable, value }) => {
                members.push(variable);
                guesses[variable] = guesses[variable].and(usage_of(variable)).repeated();
                (value, guesses[variable])
            }
        };
        loop {
            match tree.exprs[expr] {
                Expr::Apply(function, argument) => {
                    pending.push((Work::Expr(argument, Usage::UNKNOWN), depth));
                    (expr, usage) = (function, usage.of_function());
                }
                Expr::Lambda(parameter, body) => {
                    match usage.is_once() {
                        true => _ = one_shot.insert(parameter),
                        false => depth += 1,
                    }
                    (expr, usage) = (body, usage.of_result());
                }
                Expr::Let(binding, body) => {
                    uses[binding.variable].depth = depth;
                    pending.push((Work::Let(binding), depth));
                    expr = body;
                }
                Expr::LetRec(group, body) => {
                    pending.extend(tree.groups[group].iter().map(|&binding| (Work::Member(binding), depth)));
                    expr = body;
                }
                Expr::Variable(variable) => {
                    let uses = &mut uses[variable];
                    uses.so_far = Some(match uses.so_far {
                        None if uses.depth == depth => usage,
                        earlier => usage.and(earlier.unwrap_or(Usage::UNUSED)).repeated(),
                    });
                    break;
                }
                Expr::Primitive(_) => break,
            }
        }
    }
    let mut holds = true;
    for member in members {
        let found = guesses[member].and(uses[member].so_far.unwrap_or(Usage::UNUSED));
        holds &= std::mem::replace(&mut guesses[member], found) == found;
    }
    holds.then_some(one_shot)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::tree::text::check;

    fn pass(mut tree: Tree) -> Tree {
        raise(&mut tree);
        tree
    }

    #[test]
    fn work_moves_under_a_lambda_that_every_call_reaches() {
        check(
            pass,
            &[
                (
                    r"let f = \a. let x = G a in \b. let y = x b in \c. y c in F (f A B) (f C D E)",
                    r"let f = \a b. let x = G a in let y = x b in \c. y c in F (f A B) (f C D E)",
                ),
                (
                    r"letrec f = \a. let x = f (G a) in \b. b (x b) in f A B",
                    r"letrec f = \a b. let x = f (G a) in b (x b) in f A B",
                ),
            ],
        );
    }

    #[test]
    fn work_that_may_be_shared_stays() {
        for text in [
            r"let f = \a. let x = G a in \b. x b in F (f A B) (f C)",
            r"let f = \a. let x = G a in \b. x b in let g = f A in F (g B) (g C)",
            r"let f = \a. let x = G a in \b. x b in let g = f A in F (\c. g c)",
            r"letrec f = \a. let x = f (G a) in \b. b (\c. x c) in f A B",
            r"letrec f = \a. let x = G a in \b. h x b; h = \c. let y = f c in \d. F y in f A B",
        ] {
            let expected = text.replace(r"\c. let y = f c in \d. F y", r"\c d. let y = f c in F y");
            check(pass, &[(text, &expected)]);
        }
    }

    #[test]
    fn lambdas_move_under_any_lambda_but_data() {
        let pair = r"\a. let t = \y. y a B in \z. z a t";
        check(
            pass,
            &[(r"\a. let g = \y. F a y in \b. g (g b)", r"\a b. let g = \y. F a y in g (g b)"), (pair, pair)],
        );
    }
}
