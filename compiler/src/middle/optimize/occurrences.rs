//! Counts how each variable is used, leaving out what only unused bindings mention.

use cranelift_entity::SecondaryMap;

use crate::middle::tree::{Binding, Expr, ExprId, Tree, Variable};

#[derive(Clone, Copy, Default)]
pub struct Occurrence {
    /// Saturates.
    pub count: u8,
    /// Whether some use may be evaluated more often than the binding is. For a parameter, this holds only
    /// if all the directly nested lambdas around it get their arguments at once.
    pub is_under_lambda: bool,
    /// Whether some use is applied to an argument.
    pub is_called: bool,
    /// The number of lambdas around the binder, not counting those that are applied on the spot.
    depth: u32,
}

enum Work {
    Expr(ExprId),
    /// Comes up once its scope is done, and so knows whether it is used.
    Binding(Binding),
}

#[derive(Default)]
pub struct Occurrences {
    of: SecondaryMap<Variable, Occurrence>,
    pending: Vec<(Work, u32)>,
    arguments: Vec<ExprId>,
}

impl Occurrences {
    pub fn of(&self, variable: Variable) -> Occurrence {
        self.of[variable]
    }

    /// Adds the variables that `root` binds.
    pub fn analyse(&mut self, tree: &Tree, root: ExprId) {
        self.pending.push((Work::Expr(root), 0));
        while let Some((work, depth)) = self.pending.pop() {
            match work {
                Work::Expr(expr) => self.spine(tree, expr, depth),
                Work::Binding(binding) if self.of[binding.variable].count > 0 => {
                    self.spine(tree, binding.value, depth)
                }
                Work::Binding(_) => {}
            }
        }
    }

    fn declare(&mut self, variable: Variable, depth: u32) {
        self.of[variable] = Occurrence { depth, ..Occurrence::default() };
    }

    fn bind(&mut self, binding: Binding, depth: u32) {
        self.declare(binding.variable, depth);
        self.pending.push((Work::Binding(binding), depth));
    }

    fn spine(&mut self, tree: &Tree, mut expr: ExprId, mut depth: u32) {
        loop {
            match tree.exprs[expr] {
                Expr::Apply(function, argument) => {
                    self.arguments.push(argument);
                    expr = function;
                }
                Expr::Let(binding, body) => {
                    self.bind(binding, depth);
                    expr = body;
                }
                Expr::LetRec(group, body) => {
                    for binding in &tree.groups[group] {
                        self.declare(binding.variable, depth);
                        self.pending.push((Work::Expr(binding.value), depth));
                    }
                    expr = body;
                }
                Expr::Lambda(variable, body) => match self.arguments.pop() {
                    Some(value) => {
                        self.bind(Binding { variable, value }, depth);
                        expr = body;
                    }
                    None => {
                        depth += 1;
                        for (parameter, body) in tree.lambdas(expr) {
                            self.declare(parameter, depth);
                            expr = body;
                        }
                    }
                },
                Expr::Variable(variable) => {
                    let occurrence = &mut self.of[variable];
                    occurrence.count = occurrence.count.saturating_add(1);
                    occurrence.is_under_lambda |= depth > occurrence.depth;
                    occurrence.is_called |= !self.arguments.is_empty();
                    break;
                }
                Expr::Primitive(_) => break,
            }
        }
        self.pending.extend(self.arguments.drain(..).map(|argument| (Work::Expr(argument), depth)));
    }
}
