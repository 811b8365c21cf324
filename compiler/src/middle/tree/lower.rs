//! From core terms to the tree. Definitions, and closed lambdas that occur more than once, are bound
//! once at the top, each after those that it needs. What the task does not reach is left out.

use cranelift_entity::SecondaryMap;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Binding, Expr, ExprId, Origin, Primitive, Tree, Variable};
use crate::core::{DefinitionId, Level, NameId, Node, Program, Task, TermId, Terms};
use crate::support::deep::deep;

/// A list of queries or of several terms becomes `λk. k q₁ … qₙ`.
///
/// `by_definition` is for a profile: no two definitions share a lambda.
pub fn lower(program: &Program, by_definition: bool) -> Tree {
    let roots = program.roots();
    let mut lowering = Lowering {
        terms: &program.terms,
        uses: count_uses(&program.terms, &roots),
        tree: Tree::default(),
        scope: Vec::new(),
        globals: DiGraph::new(),
        global_of_term: FxHashMap::default(),
        current: None,
        definition: None,
        by_definition,
    };
    let body = match &program.task {
        Task::Main(main) if main.earlier.is_empty() => lowering.term(main.term),
        _ => lowering.tuple(&roots),
    };
    lowering.bind_globals(body)
}

/// For each term, how many distinct parents have it in a place other than the function's. Saturates.
///
/// A lambda that is applied on the spot is never shared, as the optimiser can then remove it.
fn count_uses(terms: &Terms, roots: &[TermId]) -> SecondaryMap<TermId, u8> {
    let mut uses = SecondaryMap::<TermId, u8>::new();
    let mut seen = SecondaryMap::<TermId, bool>::new();
    let mut pending = roots.to_vec();
    while let Some(term) = pending.pop() {
        if std::mem::replace(&mut seen[term], true) {
            continue;
        }
        match terms.node(term) {
            Node::Lambda(_, body) => pending.push(body),
            Node::Apply(function, argument) => {
                uses[argument] = uses[argument].saturating_add(u8::from(function != argument));
                pending.extend([function, argument]);
            }
            Node::Defined(definition) => pending.push(terms.definitions()[definition].body),
            Node::Variable(_) | Node::Constant(_) | Node::Equal(_) => {}
        }
    }
    uses
}

struct Global {
    variable: Variable,
    term: TermId,
    /// The definition that its code counts for.
    owner: Option<DefinitionId>,
}

struct Lowering<'a> {
    terms: &'a Terms,
    uses: SecondaryMap<TermId, u8>,
    tree: Tree,
    /// The variable of each level.
    scope: Vec<Variable>,
    /// An edge leads from a global to one that it mentions.
    globals: DiGraph<Global, ()>,
    global_of_term: FxHashMap<(TermId, Option<DefinitionId>), NodeIndex>,
    current: Option<NodeIndex>,
    /// The one that is being lowered.
    definition: Option<DefinitionId>,
    by_definition: bool,
}

impl Lowering<'_> {
    fn variable(&mut self, binder: Option<NameId>) -> Variable {
        self.tree.origins.push(Origin { binder, definition: self.definition })
    }

    fn term(&mut self, term: TermId) -> ExprId {
        let outer = self.definition;
        self.definition = self.terms.part_named(term).or(outer);
        let expr = self.node(term);
        let call = if let Expr::Let(_, body) = self.tree.exprs[expr] { body } else { expr };
        self.tree.with_origin(call, self.definition.into());
        self.definition = outer;
        expr
    }

    fn node(&mut self, term: TermId) -> ExprId {
        let expr = match self.terms.node(term) {
            Node::Variable(index) => {
                let level = index.level_at(Level(self.scope.len() as u32)).expect("programs are closed");
                Expr::Variable(self.scope[level.0 as usize])
            }
            Node::Constant(name) => Expr::Primitive(Primitive::Constant(name)),
            Node::Equal(name) => Expr::Primitive(Primitive::Equal(name)),
            Node::Defined(definition) => self.global(term, Some(definition)),
            Node::Lambda(name, body) => {
                let variable = self.variable(name);
                self.scope.push(variable);
                let body = deep(|| self.term(body));
                self.scope.pop();
                Expr::Lambda(variable, body)
            }
            // M M  =  let m = M in m m
            Node::Apply(function, argument) if function == argument && self.terms.size(function) > 1 => {
                let variable = self.variable(None);
                let value = deep(|| self.term(function));
                let [function, argument] = [(); 2].map(|()| self.tree.add(Expr::Variable(variable)));
                Expr::Let(Binding { variable, value }, self.tree.add(Expr::Apply(function, argument)))
            }
            Node::Apply(function, argument) => {
                deep(|| Expr::Apply(self.term(function), self.argument(argument)))
            }
        };
        self.tree.add(expr)
    }

    fn argument(&mut self, term: TermId) -> ExprId {
        // A closed application stays in place: sharing its value could keep an endless list alive.
        if self.uses[term] > 1
            && self.terms.is_closed(term)
            && matches!(self.terms.node(term), Node::Lambda(..))
        {
            let global = self.global(term, self.definition.filter(|_| self.by_definition));
            return self.tree.add(global);
        }
        self.term(term)
    }

    fn tuple(&mut self, elements: &[TermId]) -> ExprId {
        let variable = self.variable(None);
        let mut body = self.tree.add(Expr::Variable(variable));
        for &element in elements {
            let element = self.term(element);
            body = self.tree.add(Expr::Apply(body, element));
        }
        self.tree.add(Expr::Lambda(variable, body))
    }

    fn global(&mut self, term: TermId, owner: Option<DefinitionId>) -> Expr {
        let global = *self.global_of_term.entry((term, owner)).or_insert_with(|| {
            // A variable at the top that has a definition is taken to be the whole of it.
            let (term, definition) = match self.terms.node(term) {
                Node::Defined(definition) => (self.terms.definitions()[definition].body, Some(definition)),
                _ => (term, None),
            };
            let variable = self.tree.origins.push(Origin { binder: None, definition });
            self.globals.add_node(Global { variable, term, owner })
        });
        if let Some(current) = self.current {
            self.globals.add_edge(current, global, ());
        }
        Expr::Variable(self.globals[global].variable)
    }

    fn bind_globals(mut self, mut body: ExprId) -> Tree {
        let mut bindings = Vec::new();
        while bindings.len() < self.globals.node_count() {
            let global = NodeIndex::new(bindings.len());
            self.current = Some(global);
            let Global { variable, term, owner } = self.globals[global];
            self.definition = owner;
            bindings.push(Binding { variable, value: self.term(term) });
        }
        for component in petgraph::algo::kosaraju_scc(&self.globals).into_iter().rev() {
            body = match component[..] {
                [only] if !self.globals.contains_edge(only, only) => {
                    self.tree.add(Expr::Let(bindings[only.index()], body))
                }
                _ => self
                    .tree
                    .add_let_rec(component.iter().map(|global| bindings[global.index()]).collect(), body),
            };
        }
        self.tree.root = body;
        self.tree
    }
}
