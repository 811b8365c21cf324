//! Turns recursion by self-application into a cycle:
//!
//! ```text
//! let x = λy. B in M   =   letrec x = B[y y := x] in M[x x := x]
//! ```
//! if `x` occurs only as `x x`, and `y` only as `y y`. Likewise for functions that are mutually recursive since each
//! is handed all of them: `x₁` and `x₂` occur only as `x₁ x₁ x₂` and `x₂ x₁ x₂`, and so do the parameters of each.
//! Bracket abstraction leaves such a call in pieces, as in `λa. let s = a a in λb. s b`, which count as the whole.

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

/// The applications of a call from the inside out, each with its argument if that is a variable.
type Spine = Vec<(ExprId, Option<Variable>)>;

/// The head of the call at `expr`, and its spine. Adds the arguments to `arguments`, the last first.
fn spine(tree: &Tree, mut expr: ExprId, arguments: &mut Vec<ExprId>) -> (ExprId, Spine) {
    let mut spine = Spine::new();
    while let Expr::Apply(function, argument) = tree.exprs[expr] {
        spine.push((expr, tree.as_variable(argument)));
        arguments.push(argument);
        expr = function;
    }
    spine.reverse();
    (expr, spine)
}

#[derive(Default)]
struct Uses {
    /// The variables that name the start of a call, with its head. Such a call counts wherever the name is used.
    starts: FxHashMap<Variable, (Variable, Spine)>,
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
        let (mut uses, mut pending) = (Self::default(), vec![tree.root]);
        while let Some(expr) = pending.pop() {
            match tree.exprs[expr] {
                Expr::Let(Binding { variable, value }, body) if let Some(start) = uses.start(tree, value) => {
                    uses.starts.insert(variable, start);
                    pending.push(body);
                }
                Expr::Apply(..) | Expr::Variable(_) => {
                    let (head, spine) = spine(tree, expr, &mut pending);
                    match tree.as_variable(head) {
                        Some(head) => uses.add_call(head, spine),
                        None => pending.push(head),
                    }
                }
                Expr::Let(binding, _) if tree.is_lambda(binding.value) => {
                    uses.places.insert(binding.variable, (uses.places.len(), expr));
                    tree.push_children(expr, &mut pending);
                }
                _ => tree.push_children(expr, &mut pending),
            }
        }
        uses
    }

    /// The call at `expr`, if it is short and has nothing but variables.
    fn start(&self, tree: &Tree, expr: ExprId) -> Option<(Variable, Spine)> {
        let (head, own) = spine(tree, expr, &mut Vec::new());
        let (head, spine) = self.whole_call(tree.as_variable(head)?, own);
        let is_plain =
            |&(_, argument): &(_, Option<_>)| argument.is_some_and(|name| !self.starts.contains_key(&name));
        ((1..MAX_MEMBERS).contains(&spine.len()) && spine.iter().all(is_plain)).then_some((head, spine))
    }

    fn whole_call(&self, head: Variable, rest: Spine) -> (Variable, Spine) {
        match self.starts.get(&head) {
            Some((head, start)) => (*head, [&start[..], &rest].concat()),
            None => (head, rest),
        }
    }

    fn add_call(&mut self, head: Variable, rest: Spine) {
        let start = self.starts.get(&head).into_iter().flat_map(|(_, start)| start);
        start.filter_map(|&(_, argument)| argument).for_each(|argument| self.counts[argument] += 1);
        let (head, mut spine) = self.whole_call(head, rest);
        self.counts[head] += 1;
        spine.truncate(MAX_MEMBERS);
        if spine.iter().any(|&(_, argument)| argument == Some(head)) {
            let calls = self.calls.entry(head).or_default();
            self.self_applied.extend(calls.is_empty().then_some(head));
            calls.push(spine);
        }
    }

    /// The first `count` parameters of a function and what is under them, past the starts of their calls.
    fn parameters(&self, tree: &Tree, mut expr: ExprId, count: usize) -> Option<(Vec<Variable>, ExprId)> {
        let mut parameters = Vec::new();
        while parameters.len() < count {
            match tree.exprs[expr] {
                Expr::Lambda(parameter, body) => {
                    parameters.push(parameter);
                    expr = body;
                }
                Expr::Let(binding, body) if parameters.contains(&self.starts.get(&binding.variable)?.0) => {
                    expr = body
                }
                _ => return None,
            }
        }
        Some((parameters, expr))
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
            let (parameters, value) = self.parameters(tree, value, variables.len())?;
            // To make one value of several could keep much more alive, unless it is a function.
            if !tree.is_lambda(value) && calls.iter().any(|&call| call != calls[0]) {
                return None;
            }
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
    fn a_call_may_be_in_pieces() {
        let pass = |tree| super::super::simplify::simplify(pass(tree), &mut 0, &mut 0);
        check(
            pass,
            &[(
                r"let e = \a. let s = a a in \b. F (s b) (b a b) in let o = \c. let t = c c in \d. G (t d) in
                  let u = e e in u o",
                r"letrec e = F e o; o = G e in e",
            )],
        );
    }

    #[test]
    fn other_uses_and_separate_values_are_left_alone() {
        for text in [
            r"let x = \y. F y (y y) in x x",
            r"let x = \y. y y in x x x",
            r"let e = \a. let s = a a in \b. F s (b a b) in let o = \c d. c c d in e e o",
            r"let x = \y. F (y y) in G (x x) (x x)",
            r"let x = \a b. a a b in x x x",
            r"let e = \a b. F (b b a) in let o = \c d. c c d in o e o",
        ] {
            check(pass, &[(text, text)]);
        }
    }
}
