//! Turns recursion by self-application into a cycle:
//!
//! ```text
//! let x = λy. B in M   =   letrec x = B[y y := x] in M[x x := x]
//! ```
//! if `x` occurs only as `x x`, and `y` only as `y y`. Likewise for functions that are mutually recursive since each
//! is handed all of them: `x₁` and `x₂` occur only as `x₁ x₁ x₂` and `x₂ x₁ x₂`, and so do the parameters of each.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::middle::tree::{Binding, Expr, ExprId, Tree, Variable};

/// The most functions in one knot.
const MAX_MEMBERS: usize = 8;

/// Returns the number of knots tied.
pub fn tie(tree: &mut Tree) -> usize {
    let uses = Uses::of(tree);
    let mut knots = Vec::new();
    for &function in &uses.self_applied {
        let arguments = uses.calls[&function][0].iter().map_while(|&(_, argument)| argument);
        let mut seen = FxHashSet::default();
        let arguments: Vec<Variable> = arguments.take_while(|&argument| seen.insert(argument)).collect();
        let candidates = (1..=arguments.len()).map(|count| &arguments[..count]);
        let found = candidates
            .filter(|members| members.contains(&function))
            .find_map(|members| uses.knot(tree, members));
        // Each member that is called finds the knot.
        let is_finder = |knot: &Knot| knot.calls.first().is_some_and(|&(_, head)| head == function);
        knots.extend(found.filter(is_finder));
    }
    for Knot { members, places, calls } in &knots {
        calls.iter().for_each(|&(call, member)| tree.exprs[call] = Expr::Variable(member));
        // Every use mentions all the members, so it is in the scope of the innermost.
        let innermost = places.iter().max().expect("a knot has members");
        for place @ &(_, expr) in places {
            let group = tree.groups.push(if place == innermost { members.clone() } else { Vec::new() });
            tree.exprs[expr] = Expr::LetRec(group, tree.scope(expr).expect("it is a `let`"));
        }
    }
    knots.len()
}

struct Knot {
    /// Without their first lambdas.
    members: Vec<Binding>,
    places: Vec<Place>,
    /// Each self-application, with the member that takes its place.
    calls: Vec<(ExprId, Variable)>,
}

/// A `let`, after the number of those that come before it in the text.
type Place = (usize, ExprId);

/// The first applications of a call from the inside out, each with its argument if that is a variable.
type Spine = Vec<(ExprId, Option<Variable>)>;

#[derive(Default)]
struct Uses {
    counts: SecondaryMap<Variable, u32>,
    /// The calls that hand a variable to itself.
    calls: FxHashMap<Variable, Vec<Spine>>,
    /// The variables that have such calls.
    self_applied: Vec<Variable>,
    /// Where each variable is bound that names a lambda.
    places: FxHashMap<Variable, Place>,
}

impl Uses {
    fn of(tree: &Tree) -> Self {
        let (mut uses, mut spine) = (Self::default(), Spine::new());
        for expr in tree.walk(tree.root) {
            match tree.exprs[expr] {
                Expr::Apply(_, argument) => {
                    spine.push((expr, tree.as_variable(argument)));
                    continue;
                }
                Expr::Let(binding, _) if tree.is_lambda(binding.value) => {
                    uses.places.insert(binding.variable, (uses.places.len(), expr));
                }
                Expr::Variable(head) => {
                    uses.counts[head] += 1;
                    let first = spine.iter().rev().take(MAX_MEMBERS).copied();
                    if first.clone().any(|(_, argument)| argument == Some(head)) {
                        let calls = uses.calls.entry(head).or_default();
                        uses.self_applied.extend(calls.is_empty().then_some(head));
                        calls.push(first.collect());
                    }
                }
                _ => {}
            }
            spine.clear();
        }
        uses
    }

    /// The calls of each variable on all of them, if they have no other use.
    fn self_applications(&self, variables: &[Variable]) -> Option<Vec<Vec<ExprId>>> {
        let calls_of = |variable: &Variable| self.calls.get(variable).map_or(&[][..], Vec::as_slice);
        // Counting comes first, as a common combinator is among the arguments of very many candidates.
        let all: usize = variables.iter().map(|variable| calls_of(variable).len()).sum();
        if variables.iter().any(|variable| self.counts[*variable] as usize != all + calls_of(variable).len())
        {
            return None;
        }
        let on_all = |spine: &Spine| {
            let first = spine.get(..variables.len())?;
            let matches =
                first.iter().zip(variables).all(|(&(_, argument), &wanted)| argument == Some(wanted));
            matches.then_some(first.last()?.0)
        };
        variables.iter().map(|variable| calls_of(variable).iter().map(on_all).collect()).collect()
    }

    fn knot(&self, tree: &Tree, variables: &[Variable]) -> Option<Knot> {
        let places = variables.iter().map(|variable| self.places.get(variable).copied());
        let mut knot =
            Knot { members: Vec::new(), places: places.collect::<Option<_>>()?, calls: Vec::new() };
        let outside = self.self_applications(variables)?;
        let mut sets_of_calls = vec![outside.clone()];
        for (&(_, expr), calls) in knot.places.iter().zip(outside) {
            let Expr::Let(Binding { variable, value }, _) = tree.exprs[expr] else {
                unreachable!("not a `let`")
            };
            let (parameters, bodies): (Vec<_>, Vec<_>) = tree.lambdas(value).take(variables.len()).unzip();
            // To make one value of several could keep much more alive, unless it is a function.
            let &value =
                bodies.get(variables.len() - 1).filter(|&&body| calls.len() <= 1 || tree.is_lambda(body))?;
            sets_of_calls.push(self.self_applications(&parameters)?);
            knot.members.push(Binding { variable, value });
        }
        for (calls, &member) in sets_of_calls.iter().flat_map(|set| set.iter().zip(variables)) {
            knot.calls.extend(calls.iter().map(|&call| (call, member)));
        }
        Some(knot)
    }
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
        super::super::groups::split(&mut tree);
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
    fn functions_that_are_handed_each_other_become_one_cycle() {
        check(
            pass,
            &[(
                r"let e = \a b. F (b a b) in let k = A in let o = \c d n. c c d (d c d k) in o e o B",
                r"let k = A in letrec e = F o; o = \n. e (o k) in o B",
            )],
        );
    }

    #[test]
    fn other_uses_and_separate_values_are_left_alone() {
        for text in [
            r"let x = \y. F y (y y) in x x",
            r"let x = \y. y y in x x x",
            r"let x = \y. F (y y) in G (x x) (x x)",
            r"let x = \a b. a a b in x x x",
            r"let e = \a b. F (b b a) in let o = \c d. c c d in o e o",
        ] {
            check(pass, &[(text, text)]);
        }
    }
}
