//! Reduces small parts of the tree at compile time, to see what they do.
//!
//! It is a Krivine machine with a limit on its steps. A variable that is bound outside the part stands for its
//! value if that is known, and else is inert. So are primitives and recursive definitions.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use crate::core::Level;
use crate::middle::tree::{Expr, ExprId, Origin, Primitive, Tree, Variable};

/// The steps to take in all: so many for each of the program's nodes up to a limit, and so many more.
const STEPS_PER_NODE: usize = 8;
const MOST_STEPS: usize = 20_000_000;
const STEPS_FOR_ANY_PROGRAM: usize = 1_000_000;
/// The steps that finding a head may take, and finding a whole normal form.
const STEPS_TO_HEAD: usize = 1000;
const STEPS_TO_NORMAL_FORM: usize = 10_000;
/// Arithmetic nests no more lambdas than this, and a recursive function soon does.
const MOST_LAMBDAS: u32 = 10;

/// A normal form is a list of these, in prefix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Lambda,
    Apply,
    Bound(Level),
    Free(Variable),
    Primitive(Primitive),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct ScopeId(u32);
entity_impl!(ScopeId);

#[derive(Clone, Copy)]
enum Closure {
    Term(ExprId, Option<ScopeId>),
    Inert(Token),
}

/// One variable, and the scope around it.
struct Scope {
    variable: Variable,
    value: Closure,
    outer: Option<ScopeId>,
}

pub struct Evaluator<'a> {
    pub tree: &'a mut Tree,
    /// What `let` and redexes bind.
    pub values: SecondaryMap<Variable, Option<ExprId>>,
    scopes: PrimaryMap<ScopeId, Scope>,
    /// Those of the present head, the first last.
    arguments: Vec<Closure>,
    steps_left: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(tree: &'a mut Tree) -> Self {
        let mut values = SecondaryMap::new();
        // The walk goes down a call's function first, and on into its body.
        let mut arguments = Vec::new();
        for expr in tree.walk(tree.root) {
            match tree.exprs[expr] {
                Expr::Apply(_, argument) => arguments.push(argument),
                Expr::Lambda(parameter, _) => values[parameter] = arguments.pop(),
                Expr::Let(binding, _) => {
                    values[binding.variable] = Some(binding.value);
                    arguments.clear();
                }
                _ => arguments.clear(),
            }
        }
        let steps_left = STEPS_FOR_ANY_PROGRAM + MOST_STEPS.min(STEPS_PER_NODE * tree.exprs.len());
        Self { tree, values, scopes: PrimaryMap::new(), arguments: Vec::new(), steps_left }
    }

    /// A variable that nothing binds.
    pub fn symbol(&mut self) -> Token {
        Token::Free(self.tree.origins.push(Origin::default()))
    }

    /// A variable that stands for a term.
    pub fn define(&mut self, tokens: &[Token]) -> Token {
        let variable = self.tree.origins.push(Origin::default());
        self.values[variable] = Some(self.add(tokens));
        Token::Free(variable)
    }

    /// Adds a term to the tree, outside the program.
    pub fn add(&mut self, tokens: &[Token]) -> ExprId {
        self.add_next(&mut tokens.iter().copied(), &mut Vec::new())
    }

    fn add_next(&mut self, tokens: &mut impl Iterator<Item = Token>, bound: &mut Vec<Variable>) -> ExprId {
        let expr = crate::support::deep::deep(|| match tokens.next().expect("the tokens are a whole term") {
            Token::Lambda => {
                bound.push(self.tree.origins.push(Origin::default()));
                let body = self.add_next(tokens, bound);
                Expr::Lambda(bound.pop().expect("pushed above"), body)
            }
            Token::Apply => Expr::Apply(self.add_next(tokens, bound), self.add_next(tokens, bound)),
            Token::Bound(level) => Expr::Variable(bound[level.0 as usize]),
            Token::Free(variable) => Expr::Variable(variable),
            Token::Primitive(primitive) => Expr::Primitive(primitive),
        });
        self.tree.add(expr)
    }

    /// The weak head of the first of `terms` applied to the others, and how many arguments it has.
    pub fn head(&mut self, terms: &[ExprId]) -> Option<(Token, usize)> {
        self.within(STEPS_TO_HEAD, terms, |this, closure, steps| {
            let head = match this.reduce(closure, steps)? {
                Closure::Term(..) => Token::Lambda,
                Closure::Inert(token) => token,
            };
            Some((head, this.arguments.len()))
        })
    }

    /// The normal form of the first of `terms` applied to the others.
    pub fn normal_form(&mut self, terms: &[ExprId]) -> Option<Vec<Token>> {
        self.within(STEPS_TO_NORMAL_FORM, terms, |this, closure, steps| {
            let (mut tokens, mut pending) = (Vec::new(), vec![(closure, 0)]);
            while let Some((closure, depth)) = pending.pop() {
                match this.reduce(closure, steps)? {
                    Closure::Inert(head) => {
                        tokens.extend(this.arguments.iter().map(|_| Token::Apply).chain([head]));
                        pending.extend(this.arguments.drain(..).map(|argument| (argument, depth)));
                    }
                    _ if depth == MOST_LAMBDAS => return None,
                    lambda => {
                        tokens.push(Token::Lambda);
                        this.arguments.push(Closure::Inert(Token::Bound(Level(depth))));
                        pending.push((lambda, depth + 1));
                    }
                }
            }
            Some(tokens)
        })
    }

    fn within<T>(
        &mut self,
        most_steps: usize,
        terms: &[ExprId],
        run: impl FnOnce(&mut Self, Closure, &mut usize) -> Option<T>,
    ) -> Option<T> {
        self.scopes.clear();
        self.arguments.clear();
        self.arguments.extend(terms[1..].iter().rev().map(|&argument| Closure::Term(argument, None)));
        let mut steps = most_steps.min(self.steps_left);
        self.steps_left -= steps;
        let result = run(self, Closure::Term(terms[0], None), &mut steps);
        self.steps_left += steps;
        result
    }

    /// Stops at an inert head, or at a lambda for which there is no argument.
    fn reduce(&mut self, mut closure: Closure, steps: &mut usize) -> Option<Closure> {
        while let Closure::Term(expr, outer) = closure {
            *steps = steps.checked_sub(1)?;
            let mut bind = |variable, value| Some(self.scopes.push(Scope { variable, value, outer }));
            closure = match self.tree.exprs[expr] {
                Expr::Apply(function, argument) => {
                    self.arguments.push(Closure::Term(argument, outer));
                    Closure::Term(function, outer)
                }
                Expr::Lambda(parameter, body) => match self.arguments.pop() {
                    Some(argument) => Closure::Term(body, bind(parameter, argument)),
                    None => break,
                },
                Expr::Let(binding, body) => {
                    Closure::Term(body, bind(binding.variable, Closure::Term(binding.value, outer)))
                }
                // Its members may mention what is bound here, so they cannot pass for inert.
                Expr::LetRec(..) => return None,
                Expr::Primitive(primitive) => Closure::Inert(Token::Primitive(primitive)),
                Expr::Variable(variable) => self.look_up(variable, outer, steps),
            };
        }
        Some(closure)
    }

    fn look_up(&self, variable: Variable, mut scope: Option<ScopeId>, steps: &mut usize) -> Closure {
        let mut distance = 0;
        while let Some(inner) = scope.map(|id| &self.scopes[id]).filter(|inner| inner.variable != variable) {
            (scope, distance) = (inner.outer, distance + 1);
        }
        *steps = steps.saturating_sub(distance / 8);
        match (scope, self.values[variable]) {
            (Some(id), _) => self.scopes[id].value,
            (None, Some(value)) => Closure::Term(value, None),
            (None, None) => Closure::Inert(Token::Free(variable)),
        }
    }
}

/// The tokens of the Church numeral `count`.
pub fn numeral(count: usize) -> Vec<Token> {
    let [f, x] = [0, 1].map(|level| Token::Bound(Level(level)));
    [vec![Token::Lambda; 2], [Token::Apply, f].repeat(count), vec![x]].concat()
}

/// `λn f x. f (n f x)` and `λn f x. n f (f x)`, under so many lambdas.
pub fn successors(depth: Level) -> [[Token; 10]; 2] {
    use Token::{Apply, Lambda};
    let [n, f, x] = [0, 1, 2].map(|offset| Token::Bound(Level(depth.0 + offset)));
    [
        [Lambda, Lambda, Lambda, Apply, f, Apply, Apply, n, f, x],
        [Lambda, Lambda, Lambda, Apply, Apply, n, f, Apply, f, x],
    ]
}

/// How many lambdas are around each token.
pub fn depths(tokens: &[Token]) -> Vec<Level> {
    let mut pending = vec![Level(0)];
    let depth = |token: &Token| {
        let depth = pending.pop().expect("the tokens are one term");
        match token {
            Token::Lambda => pending.push(Level(depth.0 + 1)),
            Token::Apply => pending.extend([depth; 2]),
            _ => {}
        }
        depth
    };
    tokens.iter().map(depth).collect()
}

/// The head of a normal form that is no lambda, and its arguments.
pub fn spine(tokens: &[Token]) -> (Token, Vec<&[Token]>) {
    let count = tokens.iter().take_while(|&&token| token == Token::Apply).count();
    let mut rest = &tokens[count + 1..];
    let mut next = || {
        let mut missing = 1;
        let length = rest.iter().position(|token| {
            missing +=
                i32::from(*token == Token::Apply) - i32::from(!matches!(token, Token::Apply | Token::Lambda));
            missing == 0
        });
        rest.split_off(..=length.expect("the tokens are a whole term")).expect("it lies within")
    };
    (tokens[count], (0..count).map(|_| next()).collect())
}
