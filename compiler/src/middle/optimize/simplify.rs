//! One pass of local rewrites, which builds a new tree:
//!
//! ```text
//! (λx. M) N                      =  let x = N in M
//! (let x = N in M) P             =  let x = N in M P
//! let x = N in M                 =  M                  if x is unused
//! let x = N in M                 =  M[x := N]          if N is a variable; or x is used once, and either
//!                                                      under no lambda or as a call of the lambda N
//! let x = (let y = N in V) in M  =  let y = N in let x = V in M       if V is a value
//! let f = λx. B in … f N …       =  let f = λx. B in … (λx. B) N …    if it pays
//! let f = λx y. B in … f N …     =  let f = λx y. B in … (let x = N in λy. f x y) …
//! ```
//! The last makes a value of a call that has too few arguments, where it would have been a thunk.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::inlining::{Site, Summary};
use super::occurrences::Occurrences;
use crate::middle::tree::{Binding, Expr, ExprId, Origin, Primitive, Tree, Variable};
use crate::support::deep::deep;
use birbc_runtime::abi::MAX_ARITY;

/// How many copies may lie within each other.
const MAX_NESTING: u8 = 12;
/// Making a value of a thunk allocates the thunks inside it at once, though none may be needed.
const MAX_FLOATED_THUNKS: usize = 3;

/// Takes from `fuel` the nodes that it copies, and adds to `rewrites`.
pub fn simplify(input: Tree, fuel: &mut usize, rewrites: &mut usize) -> Tree {
    let mut occurrences = Occurrences::default();
    occurrences.analyse(&input, input.root);
    let root = Unsimplified { expr: input.root, nesting: 0 };
    let mut simplifier = Simplifier {
        input,
        occurrences,
        meanings: SecondaryMap::new(),
        output: Tree::default(),
        functions: SecondaryMap::new(),
        arguments: Vec::new(),
        floats: Vec::new(),
        floated_thunks: 0,
        fuel,
        rewrites,
    };
    simplifier.output.root = simplifier.body(root);
    simplifier.output
}

/// An expression of the input. Each is simplified at most once, so the table of meanings needs no scopes.
#[derive(Clone, Copy)]
struct Unsimplified {
    expr: ExprId,
    /// The number of inlined copies that it lies in.
    nesting: u8,
}

/// What a variable of the input stands for.
#[derive(Clone, Copy, Default)]
enum Meaning {
    #[default]
    Unused,
    /// A variable of the output.
    Variable(Variable),
    Primitive(Primitive),
    /// Its value, to be simplified in the place of its one use.
    Moved(Unsimplified),
}

/// What is known about a variable of the output.
#[derive(Clone, Copy, Default)]
enum Function {
    #[default]
    Unknown,
    /// A member of a `letrec`, with its lambda in the input.
    Recursive(ExprId),
    /// Bound to this lambda of the output, which has not been looked at yet.
    Lambda(ExprId),
    Summarised(ExprId, Option<Summary>),
}

/// A binding of the output that is not yet wrapped around its scope.
enum Float {
    Let(Binding),
    LetRec(Vec<Binding>),
}

/// The floats that there were at some point.
#[derive(Clone, Copy)]
struct Mark {
    floats: usize,
    thunks: usize,
}

/// What becomes of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// It is entered, with whatever arguments there are at run time.
    Body,
    /// It is allocated.
    Value,
}

struct Simplifier<'a> {
    /// Copies of functions are added to it, to be simplified in turn.
    input: Tree,
    occurrences: Occurrences,
    meanings: SecondaryMap<Variable, Meaning>,
    output: Tree,
    functions: SecondaryMap<Variable, Function>,
    /// The arguments of the calls being simplified, each call's first argument last.
    arguments: Vec<Unsimplified>,
    floats: Vec<Float>,
    floated_thunks: usize,
    fuel: &'a mut usize,
    rewrites: &'a mut usize,
}

impl Simplifier<'_> {
    fn mark(&self) -> Mark {
        Mark { floats: self.floats.len(), thunks: self.floated_thunks }
    }

    fn wrap(&mut self, mark: Mark, body: ExprId) -> ExprId {
        self.floated_thunks = mark.thunks;
        self.floats.drain(mark.floats..).rev().fold(body, |body, float| match float {
            Float::Let(binding) => self.output.add(Expr::Let(binding, body)),
            Float::LetRec(bindings) => self.output.add_let_rec(bindings, body),
        })
    }

    fn body(&mut self, expr: Unsimplified) -> ExprId {
        let mark = self.mark();
        let result = deep(|| self.expr(expr, Position::Body));
        self.wrap(mark, result)
    }

    /// Simplifies an argument or a bound value. If that needs no thunk, its bindings stay afloat.
    fn value(&mut self, expr: Unsimplified) -> ExprId {
        let mark = self.mark();
        let result = deep(|| self.expr(expr, Position::Value));
        let is_call = matches!(self.output.exprs[result], Expr::Apply(..));
        if is_call || self.floated_thunks - mark.thunks > MAX_FLOATED_THUNKS {
            self.wrap(mark, result)
        } else {
            result
        }
    }

    /// The result is a call, a lambda or an atom. The bindings that it needs are left afloat.
    fn expr(&mut self, Unsimplified { mut expr, mut nesting }: Unsimplified, position: Position) -> ExprId {
        let base = self.arguments.len();
        let mut origin = None.into();
        let head = loop {
            match self.input.exprs[expr] {
                Expr::Apply(function, argument) => {
                    origin = self.input.call_origins[expr];
                    self.arguments.push(Unsimplified { expr: argument, nesting });
                    expr = function;
                }
                Expr::Let(Binding { variable, value }, body) => {
                    self.bind(variable, Unsimplified { expr: value, nesting }, false);
                    expr = body;
                }
                Expr::LetRec(group, body) => {
                    let bindings = std::mem::take(&mut self.input.groups[group]);
                    self.bind_recursive(&bindings, nesting);
                    expr = body;
                }
                Expr::Lambda(..) if self.arguments.len() == base => return self.lambda(expr, nesting),
                Expr::Lambda(..) => expr = self.apply_lambda(expr, base),
                Expr::Primitive(primitive) => break Expr::Primitive(primitive),
                Expr::Variable(variable) => match self.meanings[variable] {
                    Meaning::Unused => unreachable!("a variable that was counted as unused"),
                    Meaning::Primitive(primitive) => break Expr::Primitive(primitive),
                    Meaning::Moved(value) => Unsimplified { expr, nesting } = value,
                    Meaning::Variable(function) if self.arguments.len() == base => {
                        break Expr::Variable(function);
                    }
                    Meaning::Variable(function) => {
                        if let Some(copy) = self.inline(function, base, nesting) {
                            (expr, nesting) = (copy, nesting + 1);
                        } else if let Some(lambda) = self.complete_call(function, base, position) {
                            return lambda;
                        } else {
                            break Expr::Variable(function);
                        }
                    }
                },
            }
        };
        let mut call = self.output.add(head);
        while let Some(argument) = self.next_argument(base) {
            let argument = self.value(argument);
            call = self.output.add(Expr::Apply(call, argument));
            self.output.with_origin(call, origin);
        }
        call
    }

    fn next_argument(&mut self, base: usize) -> Option<Unsimplified> {
        if self.arguments.len() > base { self.arguments.pop() } else { None }
    }

    fn rename(&mut self, variable: Variable) -> Variable {
        let renamed = self.output.origins.push(self.input.origins[variable]);
        self.meanings[variable] = Meaning::Variable(renamed);
        renamed
    }

    fn lambda(&mut self, expr: ExprId, nesting: u8) -> ExprId {
        let Expr::Lambda(parameter, body) = self.input.exprs[expr] else { unreachable!("not a lambda") };
        let parameter = self.rename(parameter);
        let body = self.body(Unsimplified { expr: body, nesting });
        self.output.add(Expr::Lambda(parameter, body))
    }

    /// Binds the parameters that there are arguments for, and returns what is under them.
    fn apply_lambda(&mut self, mut expr: ExprId, base: usize) -> ExprId {
        let leaves_lambda = self.input.lambdas(expr).nth(self.arguments.len() - base).is_some();
        while let Expr::Lambda(parameter, body) = self.input.exprs[expr] {
            let Some(argument) = self.next_argument(base) else { break };
            self.bind(parameter, argument, leaves_lambda);
            *self.rewrites += 1;
            expr = body;
        }
        expr
    }

    fn bind(&mut self, variable: Variable, value: Unsimplified, leaves_lambda: bool) {
        let occurrence = self.occurrences.of(variable);
        let value = self.unmoved(value);
        let can_move = !(occurrence.is_under_lambda || leaves_lambda)
            || (occurrence.is_called && self.input.is_lambda(value.expr));
        self.meanings[variable] = match occurrence.count {
            0 => Meaning::Unused,
            1 if can_move => Meaning::Moved(value),
            _ => {
                let value = self.value(value);
                match self.output.exprs[value] {
                    Expr::Variable(other) => Meaning::Variable(other),
                    Expr::Primitive(primitive) => Meaning::Primitive(primitive),
                    _ => {
                        self.meanings[variable] =
                            Meaning::Variable(self.float(self.input.origins[variable], value));
                        return;
                    }
                }
            }
        };
        *self.rewrites += 1;
    }

    /// Looks through a variable whose value was moved to here.
    fn unmoved(&self, expr: Unsimplified) -> Unsimplified {
        match self.input.as_variable(expr.expr).map(|variable| self.meanings[variable]) {
            Some(Meaning::Moved(value)) => value,
            _ => expr,
        }
    }

    fn float(&mut self, origin: Origin, value: ExprId) -> Variable {
        let binding = Binding { variable: self.output.origins.push(origin), value };
        if self.output.is_lambda(value) {
            self.functions[binding.variable] = Function::Lambda(value);
        } else {
            self.floated_thunks += 1;
        }
        self.floats.push(Float::Let(binding));
        binding.variable
    }

    /// What floats out of the members joins the group.
    fn bind_recursive(&mut self, members: &[Binding], nesting: u8) {
        let renamed: Vec<Variable> = members.iter().map(|member| self.rename(member.variable)).collect();
        for (member, &variable) in members.iter().zip(&renamed) {
            if self.input.is_lambda(member.value) {
                self.functions[variable] = Function::Recursive(member.value);
            }
        }
        let (start, mut bindings) = (self.floats.len(), Vec::new());
        for (member, variable) in members.iter().zip(renamed) {
            let value = self.value(Unsimplified { expr: member.value, nesting });
            self.floated_thunks += usize::from(!self.output.is_lambda(value));
            bindings.push(Binding { variable, value });
        }
        for float in self.floats.drain(start..) {
            match float {
                Float::Let(binding) => bindings.push(binding),
                Float::LetRec(more) => bindings.extend(more),
            }
        }
        self.floats.push(Float::LetRec(bindings));
    }

    /// A copy of `function` in the input, if the call with the arguments above `base` is worth one.
    fn inline(&mut self, function: Variable, base: usize, nesting: u8) -> Option<ExprId> {
        if let Function::Lambda(lambda) = self.functions[function] {
            self.functions[function] = Function::Summarised(lambda, Summary::of(&self.output, lambda));
        }
        let Function::Summarised(lambda, Some(summary)) = self.functions[function] else { return None };
        let fuel = self.fuel.checked_sub(summary.size.into()).filter(|_| nesting < MAX_NESTING)?;
        if !summary.is_worth_inlining_at(&self.site(function, base)) {
            return None;
        }
        *self.fuel = fuel;
        let copy = self.copy(lambda, &mut FxHashMap::default());
        self.occurrences.analyse(&self.input, copy);
        Some(copy)
    }

    fn site(&self, function: Variable, base: usize) -> Site {
        let mut site = Site { arguments: self.arguments.len() - base, known: 0, itself: 0 };
        for (position, &argument) in (0..u16::BITS).zip(self.arguments[base..].iter().rev()) {
            let argument = self.unmoved(argument).expr;
            let is_known = match self.input.as_variable(argument).map(|variable| self.meanings[variable]) {
                Some(Meaning::Variable(variable)) => {
                    site.itself |= u16::from(variable == function) << position;
                    !matches!(self.functions[variable], Function::Unknown)
                }
                _ => self.input.is_lambda(argument),
            };
            site.known |= u16::from(is_known) << position;
        }
        site
    }

    /// Copies a small expression of the output to the input.
    fn copy(&mut self, expr: ExprId, renamed: &mut FxHashMap<Variable, Variable>) -> ExprId {
        // A bound variable gets a new meaning when its binder is simplified; a free one keeps this.
        let rename = |this: &mut Self, renamed: &mut FxHashMap<Variable, Variable>, variable| {
            *renamed.entry(variable).or_insert_with(|| {
                let copy = this.input.origins.push(this.output.origins[variable]);
                this.meanings[copy] = Meaning::Variable(variable);
                copy
            })
        };
        let binding = |this: &mut Self, renamed: &mut _, binding: Binding| Binding {
            variable: rename(this, renamed, binding.variable),
            value: this.copy(binding.value, renamed),
        };
        let copy = match self.output.exprs[expr] {
            Expr::Variable(variable) => Expr::Variable(rename(self, renamed, variable)),
            Expr::Primitive(primitive) => Expr::Primitive(primitive),
            Expr::Lambda(parameter, body) => {
                Expr::Lambda(rename(self, renamed, parameter), deep(|| self.copy(body, renamed)))
            }
            Expr::Apply(function, argument) => {
                deep(|| Expr::Apply(self.copy(function, renamed), self.copy(argument, renamed)))
            }
            Expr::Let(bound, body) => {
                deep(|| Expr::Let(binding(self, renamed, bound), self.copy(body, renamed)))
            }
            Expr::LetRec(group, body) => {
                let members = self.output.groups[group]
                    .clone()
                    .into_iter()
                    .map(|member| binding(self, renamed, member))
                    .collect();
                Expr::LetRec(self.input.groups.push(members), self.copy(body, renamed))
            }
        };
        let copy = self.input.add(copy);
        self.input.with_origin(copy, self.output.call_origins[expr])
    }

    /// A lambda that takes the arguments that a call of `function` lacks, and makes the whole call.
    fn complete_call(&mut self, function: Variable, base: usize, position: Position) -> Option<ExprId> {
        let (tree, lambda) = match self.functions[function] {
            Function::Unknown => return None,
            Function::Recursive(lambda) => (&self.input, lambda),
            Function::Lambda(lambda) | Function::Summarised(lambda, _) => (&self.output, lambda),
        };
        let given = &self.arguments[base..];
        let parameters = tree.lambdas(lambda).take(MAX_ARITY.into()).skip(given.len());
        let missing: Vec<Origin> = parameters.map(|(parameter, _)| tree.origins[parameter]).collect();
        // In a body the missing arguments may be there already, so a closure would be a detour.
        let needs_no_closure =
            || given.iter().all(|&argument| self.input.as_variable(self.unmoved(argument).expr).is_some());
        let is_recursion = || self.site(function, base).itself != 0;
        if missing.is_empty() || (position == Position::Body && !needs_no_closure()) || is_recursion() {
            return None;
        }

        let mut call = self.output.add(Expr::Variable(function));
        while let Some(argument) = self.next_argument(base) {
            let mut argument = self.value(argument);
            if !matches!(self.output.exprs[argument], Expr::Variable(_) | Expr::Primitive(_)) {
                let variable = self.float(Origin::default(), argument);
                argument = self.output.add(Expr::Variable(variable));
            }
            call = self.output.add(Expr::Apply(call, argument));
        }
        let parameters: Vec<Variable> =
            missing.into_iter().map(|origin| self.output.origins.push(origin)).collect();
        for &parameter in &parameters {
            let argument = self.output.add(Expr::Variable(parameter));
            call = self.output.add(Expr::Apply(call, argument));
        }
        *self.rewrites += 1;
        Some(
            parameters
                .into_iter()
                .rev()
                .fold(call, |body, parameter| self.output.add(Expr::Lambda(parameter, body))),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::tree::text::check;

    fn without_fuel(tree: Tree) -> Tree {
        simplify(tree, &mut 0, &mut 0)
    }

    #[test]
    fn bindings_go_when_that_repeats_no_work() {
        check(
            without_fuel,
            &[
                (r"(\x y. y) (F A) B", "B"),
                (r"(\x. F x x) (G A)", "let x = G A in F x x"),
                (r"(let x = G A in F x) B", "F (G A) B"),
                (r"\v. let x = v in F x x", r"\v. F v v"),
                (r"let x = G A in let y = F x x in B", "B"),
                (r"let f = \x. F x x in \y. f y", r"\y. F y y"),
            ],
        );
    }

    #[test]
    fn work_never_moves_under_a_lambda() {
        let shared = r"let x = G A in \y. x y";
        check(
            without_fuel,
            &[(shared, shared), (r"(\x y. x y) (G A)", shared), (r"let f = \x y. x y in f (G A)", shared)],
        );
    }

    #[test]
    fn a_call_that_lacks_arguments_becomes_a_value() {
        check(
            without_fuel,
            &[(
                r"letrec f = \x y. y f x in F (f (G A))",
                r"letrec f = \x y. y f x in let a = G A in F (\b. f a b)",
            )],
        );
    }

    #[test]
    fn small_functions_are_inlined_also_one_argument_short() {
        check(
            |tree| without_fuel(simplify(tree, &mut 100, &mut 0)),
            &[
                (r"let k = \x y. x in F (k A B) (k C D)", "F A C"),
                (
                    r"let cons = \h t z. z h t in F (cons (G A) (cons B C))",
                    r"let a = G A in let t = \y. y B C in F (\z. z a t)",
                ),
                (r"let w = \x. F (x x) x in w w", r"let w = \x. F (x x) x in w w"),
            ],
        );
    }
}
