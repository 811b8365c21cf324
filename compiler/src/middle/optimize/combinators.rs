//! Undoes bracket abstraction: turns a large expression of combinators, such as a row of birds, back into lambdas.
//!
//! ```text
//! C A₁ … Aₙ   =   B[x₁ := A₁, …]       for a combinator C = λx₁ … xₙ. B, where B only applies the x's to each other
//! C A₁ … Aₖ   =   λx. C A₁ … Aₖ x      if k < n
//! ```
//! An argument that `B` needs twice is bound by `let`, and is no combinator from then on. So each step uses up
//! a combinator of the source, and the pass takes linear time without fuel.
//!
//! The second rule would repeat the work of the `A`s at every call. So each of them remembers its *home*, the
//! place outside the lambda, and if it turns out not to be a lambda itself it is bound there by `let`.

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};

use crate::middle::tree::{Binding, Expr, ExprId, Origin, Tree, Variable};
use crate::support::deep::deep;

/// The most nodes in a combinator. The largest bird has 14.
const MAX_SIZE: usize = 16;
/// An expression with fewer combinators is left to the inliner, and its numerals to be recognised as they are.
const MIN_COMBINATORS: usize = 32;

pub fn open(tree: &mut Tree) {
    let mut opener =
        Opener { tree, combinators: SecondaryMap::new(), homes: SecondaryMap::new(), places: Vec::new() };
    // Inner ones first, since an outer one may take over the node of a leaf.
    for expr in opener.large_expressions().into_iter().rev() {
        let opened = opener.open(expr, 0);
        opener.tree.exprs[expr] = opener.tree.exprs[opened];
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct PlaceId(u32);
entity_impl!(PlaceId, "place");

/// A body or an argument that is being opened.
struct Place {
    /// How many of the new lambdas are around it.
    depth: u32,
    /// What is to be bound around it, the outermost first.
    bindings: Vec<Binding>,
}

struct Opener<'a> {
    tree: &'a mut Tree,
    /// The lambda of each variable that names a combinator.
    combinators: SecondaryMap<Variable, Option<ExprId>>,
    homes: SecondaryMap<ExprId, Option<PlaceId>>,
    places: Vec<Place>,
}

impl Opener<'_> {
    /// The largest trees of applications that have enough combinators as leaves, each before those inside it.
    fn large_expressions(&mut self) -> Vec<ExprId> {
        let (mut found, mut roots, mut parts) = (Vec::new(), vec![self.tree.root], Vec::new());
        while let Some(root) = roots.pop() {
            let mut combinators = 0;
            parts.push(root);
            while let Some(part) = parts.pop() {
                match self.tree.exprs[part] {
                    Expr::Apply(function, argument) => parts.extend([function, argument]),
                    _ if self.combinator(part).is_some() => combinators += 1,
                    Expr::Let(Binding { variable, value }, body) => {
                        self.combinators[variable] = self.combinator(value);
                        roots.extend([value, body]);
                    }
                    _ => self.tree.push_children(part, &mut roots),
                }
            }
            found.extend((combinators >= MIN_COMBINATORS).then_some(root));
        }
        found
    }

    /// The lambda of the combinator that `expr` is or names.
    fn combinator(&self, expr: ExprId) -> Option<ExprId> {
        if let Some(variable) = self.tree.as_variable(expr) {
            return self.combinators[variable];
        }
        let (arity, (_, body)) = self.tree.lambdas(expr).take(MAX_SIZE).enumerate().last()?;
        let mut room = MAX_SIZE - (arity + 1);
        self.only_applies_parameters(expr, body, &mut room).then_some(expr)
    }

    fn only_applies_parameters(&self, lambda: ExprId, part: ExprId, room: &mut usize) -> bool {
        let Some(left) = room.checked_sub(1) else { return false };
        *room = left;
        match self.tree.exprs[part] {
            Expr::Variable(variable) => self.tree.lambdas(lambda).any(|(parameter, _)| parameter == variable),
            Expr::Apply(function, argument) => {
                [function, argument].into_iter().all(|part| self.only_applies_parameters(lambda, part, room))
            }
            _ => false,
        }
    }

    /// Opens `expr` in a place of its own.
    fn open(&mut self, expr: ExprId, depth: u32) -> ExprId {
        let place = PlaceId::new(self.places.len());
        // A lone combinator keeps its name, except as a new lambda's body: `K K` is one selector of three.
        let is_body = self.places.last().is_some_and(|outer| outer.depth < depth);
        self.places.push(Place { depth, bindings: Vec::new() });
        let result = deep(|| {
            let (head, arguments) = self.reduce(expr, place);
            match self.combinator(head) {
                Some(combinator) if is_body || !arguments.is_empty() => {
                    self.lambda(combinator, arguments, place)
                }
                _ => self.call(head, arguments, place),
            }
        });
        let bindings = self.places.pop().expect("pushed above").bindings;
        bindings.into_iter().rev().fold(result, |body, binding| self.tree.add(Expr::Let(binding, body)))
    }

    /// Reduces until the head is no combinator, or one that lacks arguments. The first argument comes last.
    fn reduce(&mut self, mut expr: ExprId, place: PlaceId) -> (ExprId, Vec<ExprId>) {
        let mut arguments = Vec::new();
        loop {
            if let Some(home) = self.home_outside(expr, place) {
                expr = deep(|| self.bring_in(expr, home));
            }
            if let Expr::Apply(function, argument) = self.tree.exprs[expr] {
                arguments.push(argument);
                expr = function;
                continue;
            }
            match self.combinator(expr).filter(|&lambda| self.tree.lambdas(lambda).count() <= arguments.len())
            {
                Some(combinator) => expr = self.contract(combinator, &mut arguments, place),
                None => return (expr, arguments),
            }
        }
    }

    /// The home of `expr`, if there is a lambda between that and `place`.
    fn home_outside(&self, expr: ExprId, place: PlaceId) -> Option<PlaceId> {
        self.homes[expr].filter(|home| self.places[home.index()].depth < self.places[place.index()].depth)
    }

    /// What can stand for `expr` under a lambda, with all its work left at `home`.
    fn bring_in(&mut self, expr: ExprId, home: PlaceId) -> ExprId {
        let (head, arguments) = self.reduce(expr, home);
        if self.combinator(head).is_some() {
            return self.partial_application(head, arguments, home);
        }
        let call = self.call(head, arguments, home);
        let variable = self.tree.as_variable(call).unwrap_or_else(|| self.bind(call, home));
        self.tree.add(Expr::Variable(variable))
    }

    fn partial_application(&mut self, head: ExprId, arguments: Vec<ExprId>, home: PlaceId) -> ExprId {
        arguments.into_iter().rev().fold(head, |function, argument| {
            self.homes[argument].get_or_insert(home);
            self.tree.add(Expr::Apply(function, argument))
        })
    }

    fn bind(&mut self, value: ExprId, place: PlaceId) -> Variable {
        let variable = self.tree.origins.push(Origin::default());
        self.places[place.index()].bindings.push(Binding { variable, value });
        variable
    }

    /// The second rule.
    fn lambda(&mut self, combinator: ExprId, arguments: Vec<ExprId>, place: PlaceId) -> ExprId {
        let (missing, _) =
            self.tree.lambdas(combinator).nth(arguments.len()).expect("an argument is missing");
        let parameter = self.tree.origins.push(self.tree.origins[missing]);
        let function = self.partial_application(combinator, arguments, place);
        let argument = self.tree.add(Expr::Variable(parameter));
        let call = self.tree.add(Expr::Apply(function, argument));
        let body = self.open(call, self.places[place.index()].depth + 1);
        self.tree.add(Expr::Lambda(parameter, body))
    }

    /// A call that no rule applies to, with its arguments opened.
    fn call(&mut self, head: ExprId, arguments: Vec<ExprId>, place: PlaceId) -> ExprId {
        arguments.into_iter().rev().fold(head, |function, argument| {
            let home = self.home_outside(argument, place);
            let mut argument = self.open(argument, self.places[place.index()].depth);
            // Data stays at home, or a pair that holds it would have to build it at every look.
            if let Some(home) = home.filter(|_| self.tree.is_data(argument)) {
                let variable = self.bind(argument, home);
                argument = self.tree.add(Expr::Variable(variable));
            }
            self.tree.add(Expr::Apply(function, argument))
        })
    }

    /// The first rule.
    fn contract(&mut self, combinator: ExprId, arguments: &mut Vec<ExprId>, place: PlaceId) -> ExprId {
        let body = self.tree.lambdas(combinator).last().expect("a combinator is a lambda").1;
        let parameters = self.tree.lambdas(combinator).map(|(parameter, _)| parameter);
        let mut given: Vec<Given> = (parameters.zip(std::iter::from_fn(|| arguments.pop())))
            .map(|(parameter, argument)| Given { parameter, argument, holes: Vec::new() })
            .collect();
        let result = self.instantiate(body, &mut given);
        for Given { argument, holes, .. } in given {
            if let [hole] = holes[..] {
                (self.tree.exprs[hole], self.homes[hole]) = (self.tree.exprs[argument], self.homes[argument]);
            } else if !holes.is_empty() {
                let variable = self.share(argument, self.homes[argument].unwrap_or(place));
                holes.into_iter().for_each(|hole| self.tree.exprs[hole] = Expr::Variable(variable));
            }
        }
        result
    }

    /// Copies a part of a combinator's body, with a hole for each use of a parameter.
    fn instantiate(&mut self, part: ExprId, given: &mut [Given]) -> ExprId {
        let position = |tree: &Tree, given: &[Given], expr| {
            given.iter().position(|given| tree.as_variable(expr) == Some(given.parameter))
        };
        let Expr::Apply(function, argument) = self.tree.exprs[part] else {
            let hole = self.tree.add(self.tree.exprs[part]);
            given[position(self.tree, given, part).expect("it is a parameter")].holes.push(hole);
            return hole;
        };
        // In `S (K a) b x` there is no need to share `x`, which would hide the combinators in it.
        let is_ignored = position(self.tree, given, function)
            .is_some_and(|position| self.ignores_next_argument(given[position].argument));
        let function = self.instantiate(function, given);
        let argument = if is_ignored { self.anything() } else { self.instantiate(argument, given) };
        self.tree.add(Expr::Apply(function, argument))
    }

    /// Whether `expr` is `K a`.
    fn ignores_next_argument(&self, expr: ExprId) -> bool {
        let Expr::Apply(function, _) = self.tree.exprs[expr] else { return false };
        let Some(mut lambdas) = self.combinator(function).map(|lambda| self.tree.lambdas(lambda)) else {
            return false;
        };
        matches!((lambdas.next(), lambdas.next()), (Some((first, _)), Some((_, body))) if self.tree.as_variable(body) == Some(first))
    }

    fn anything(&mut self) -> ExprId {
        let parameter = self.tree.origins.push(Origin::default());
        let body = self.tree.add(Expr::Variable(parameter));
        self.tree.add(Expr::Lambda(parameter, body))
    }

    /// A variable for `expr` that names no combinator.
    fn share(&mut self, expr: ExprId, place: PlaceId) -> Variable {
        self.tree.as_variable(expr).filter(|&variable| self.combinators[variable].is_none()).unwrap_or_else(
            || {
                let value = self.open(expr, self.places[place.index()].depth);
                self.bind(value, place)
            },
        )
    }
}

/// An argument of a combinator that is being contracted.
struct Given {
    parameter: Variable,
    argument: ExprId,
    holes: Vec<ExprId>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::optimize::simplify::simplify;
    use crate::middle::tree::text::check;

    const BIRDS: &str = r"let s = \a b c. a c (b c) in let k = \d e. d in let i = \f. f in
        let o = \g h j. g (h j) in let t = \l m. m l in let w = \n. n n in";

    /// Identities in front make each expression large enough. Without fuel, `simplify` only drops what is unused.
    fn check_opened(cases: &[(&str, &str)]) {
        let pass = |mut tree| {
            open(&mut tree);
            simplify(tree, &mut 0, &mut 0)
        };
        for (before, after) in cases {
            check(pass, &[(&format!("{BIRDS} {} ({before})", "i ".repeat(MIN_COMBINATORS)), after)]);
        }
    }

    #[test]
    fn combinators_become_the_lambdas_that_they_were_made_from() {
        check_opened(&[
            ("s (s (k s) k) i", r"\f x. f (f x)"),
            ("F (k k) k k", r"let t = \a b. a in F (\x y z. y) t t"),
            ("o (o F) (o t (s G i))", r"\x. let g = G x x in \y. F (y g)"),
            ("s (k s) k F (s (k s) k (s G i) (s H i))", r"\x. F (let y = H x x in G y y)"),
        ]);
    }

    #[test]
    fn work_stays_outside_the_new_lambdas() {
        check_opened(&[
            ("k (F A)", r"let x = F A in \y. x"),
            ("o (k (F A) B) G", r"let x = F A in \y. x (G y)"),
            ("o (o t (o (F A))) G", r"let f = F A in \x. let g = G x in \z. z (\y. f (g y))"),
            ("s F G (H A)", "let x = H A in F x (G x)"),
        ]);
    }

    #[test]
    fn data_stays_outside_the_data_that_holds_it() {
        check_opened(&[("o F (o t t)", r"\v. let x = \a. a v in F (\b. b x)")]);
    }

    #[test]
    fn a_combinator_is_not_copied_for_ever() {
        check_opened(&[("w w", r"let x = \y. y y in x x")]);
    }
}
