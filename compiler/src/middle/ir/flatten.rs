//! From the tree to nested closures, each of which binds further closures and then calls a name with names.
//!
//! No closure gets more parameters, arguments or allocations than one machine function should have.

use birbc_runtime::abi::MAX_ARITY;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::core::{DefinitionId, NameId};
use crate::middle::tree::{Binding, Expr, ExprId, GroupId, Primitive, Tree, Variable};

pub const MAX_ARGUMENTS: usize = 32;
const MAX_ALLOCATIONS: usize = 32;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ClosureId(u32);
entity_impl!(ClosureId, "closure");

/// Anything that a closure can mention.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);
entity_impl!(Name, "name");

#[derive(Clone, Copy)]
pub enum Meaning {
    Parameter(ClosureId, u8),
    Closure(ClosureId),
    Primitive(Primitive),
}

#[derive(Default)]
pub struct Closure {
    pub name: Name,
    /// The closure that binds this one. The root is its own parent.
    pub parent: ClosureId,
    /// The members of a `letrec` stand next to each other in their parent's bindings.
    pub group: Option<GroupId>,
    pub origin: Option<DefinitionId>,
    pub arity: u8,
    pub binders: Vec<(u8, NameId)>,
    /// Each mentions only earlier ones, and the members of its group.
    pub bindings: SmallVec<[ClosureId; 4]>,
    pub head: Name,
    pub arguments: SmallVec<[Name; 4]>,
}

#[derive(Default)]
pub struct Closures {
    pub all: PrimaryMap<ClosureId, Closure>,
    pub meanings: PrimaryMap<Name, Meaning>,
}

impl Closures {
    /// A thunk that has nothing around it.
    pub const ROOT: ClosureId = ClosureId(0);

    /// Adds an empty thunk as the last binding of `parent`.
    fn bind_in(&mut self, parent: ClosureId) -> ClosureId {
        let name = self.meanings.push(Meaning::Closure(self.all.next_key()));
        let origin = self.all.get(parent).and_then(|parent| parent.origin);
        let closure = self.all.push(Closure { name, parent, origin, ..Closure::default() });
        if closure != parent {
            self.all[parent].bindings.push(closure);
        }
        closure
    }

    /// `let a… b… in M  =  let a… in (let rest = (let b… in M) in rest)`, wherever a body allocates too
    /// much. Returns whether there was such a body.
    pub fn split_long_bodies(&mut self, is_allocated: impl Fn(ClosureId) -> bool) -> bool {
        let count = self.all.len();
        for closure in self.all.keys() {
            if self.all[closure].bindings.len() <= MAX_ALLOCATIONS {
                continue;
            }
            let (mut owner, mut allocated, mut previous_group) = (closure, 0, None);
            for binding in std::mem::take(&mut self.all[closure].bindings) {
                let group = self.all[binding].group;
                if allocated >= MAX_ALLOCATIONS
                    && is_allocated(binding)
                    && (group.is_none() || group != previous_group)
                {
                    (owner, allocated) = (self.move_call_to_thunk(owner), 0);
                }
                self.all[binding].parent = owner;
                self.all[owner].bindings.push(binding);
                allocated += usize::from(is_allocated(binding));
                previous_group = group;
            }
        }
        self.all.len() > count
    }

    fn move_call_to_thunk(&mut self, closure: ClosureId) -> ClosureId {
        let thunk = self.bind_in(closure);
        let name = self.all[thunk].name;
        self.all[thunk].head = std::mem::replace(&mut self.all[closure].head, name);
        self.all[thunk].arguments = std::mem::take(&mut self.all[closure].arguments);
        thunk
    }
}

pub fn flatten(tree: &Tree) -> Closures {
    let mut closures = Closures::default();
    let root = closures.bind_in(Closures::ROOT);
    let mut flattener = Flattener {
        tree,
        closures,
        names: SecondaryMap::new(),
        primitives: FxHashMap::default(),
        pending: Vec::new(),
    };
    flattener.body(root, tree.root);
    while let Some((closure, expr)) = flattener.pending.pop() {
        let body = flattener.parameters(closure, expr);
        flattener.body(closure, body);
    }
    flattener.closures
}

/// Whether `expr` is a lambda that hands its other parameters to its first one, with some of them swapped.
fn makes_swapper(tree: &Tree, expr: ExprId) -> bool {
    let lambdas: SmallVec<[_; 4]> = tree.lambdas(expr).take(MAX_ARITY.into()).collect();
    let [(wrapped, _), .., (_, mut head)] = lambdas[..] else { return false };
    let mut positions = SmallVec::<[usize; 4]>::new();
    while let Expr::Apply(function, argument) = tree.exprs[head]
        && let Some(position) =
            lambdas[1..].iter().position(|&(parameter, _)| tree.as_variable(argument) == Some(parameter))
        && !positions.contains(&position)
    {
        positions.push(position);
        head = function;
    }
    positions.reverse();
    tree.as_variable(head) == Some(wrapped)
        && positions.len() == lambdas.len() - 1
        && !positions.is_sorted()
        && positions.iter().enumerate().all(|(from, &to)| positions[to] == from)
}

struct Flattener<'a> {
    tree: &'a Tree,
    closures: Closures,
    names: SecondaryMap<Variable, Name>,
    primitives: FxHashMap<Primitive, Name>,
    /// The closures still to fill.
    pending: Vec<(ClosureId, ExprId)>,
}

impl Flattener<'_> {
    /// Takes the outer lambdas of `expr` as the closure's parameters, and returns what is under them.
    fn parameters(&mut self, id: ClosureId, mut expr: ExprId) -> ExprId {
        let closure = &mut self.closures.all[id];
        // Unlike a partial application, the wrapper that `λb.λx.λy. b y x` makes can be seen to undo itself.
        let arity = if makes_swapper(self.tree, expr) { 1 } else { MAX_ARITY };
        while let Expr::Lambda(variable, body) = self.tree.exprs[expr]
            && closure.arity < arity
        {
            self.names[variable] = self.closures.meanings.push(Meaning::Parameter(id, closure.arity));
            let origin = self.tree.origins[variable];
            closure.binders.extend(origin.binder.map(|name| (closure.arity, name)));
            closure.origin = origin.definition.or(closure.origin);
            closure.arity += 1;
            expr = body;
        }
        expr
    }

    fn body(&mut self, closure: ClosureId, mut expr: ExprId) {
        let mut arguments = Vec::new();
        loop {
            expr = match self.tree.exprs[expr] {
                Expr::Apply(function, argument) => {
                    let origin = &mut self.closures.all[closure].origin;
                    *origin = self.tree.call_origins[expr].expand().or(*origin);
                    arguments.push(argument);
                    function
                }
                Expr::Let(binding, body) => {
                    self.bind(closure, binding);
                    body
                }
                Expr::LetRec(group, body) => {
                    for &Binding { variable, value } in &self.tree.groups[group] {
                        let member = self.closure(closure, value);
                        self.closures.all[member].group = Some(group);
                        self.name_closure(member, variable);
                    }
                    body
                }
                Expr::Lambda(variable, body) => {
                    let Some(value) = arguments.pop() else { break };
                    self.bind(closure, Binding { variable, value });
                    body
                }
                Expr::Variable(_) | Expr::Primitive(_) => break,
            };
        }
        self.call(closure, expr, arguments);
    }

    /// `f a… b…  =  let t = f a… in t b…`, while there are too many arguments. They come last first.
    fn call(&mut self, mut closure: ClosureId, head: ExprId, arguments: Vec<ExprId>) {
        let mut chunks = arguments.chunks(MAX_ARGUMENTS).peekable();
        while let Some(chunk) = chunks.next() {
            self.closures.all[closure].arguments =
                chunk.iter().rev().map(|&argument| self.name(closure, argument)).collect();
            if chunks.peek().is_some() {
                let inner = self.closures.bind_in(closure);
                self.closures.all[closure].head = self.closures.all[inner].name;
                closure = inner;
            }
        }
        self.closures.all[closure].head = self.name(closure, head);
    }

    fn bind(&mut self, parent: ClosureId, Binding { variable, value }: Binding) {
        if let Expr::Variable(_) | Expr::Primitive(_) = self.tree.exprs[value] {
            self.names[variable] = self.name(parent, value);
        } else {
            let closure = self.closure(parent, value);
            self.name_closure(closure, variable);
        }
    }

    fn name_closure(&mut self, closure: ClosureId, variable: Variable) {
        self.names[variable] = self.closures.all[closure].name;
        let origin = &mut self.closures.all[closure].origin;
        *origin = self.tree.origins[variable].definition.or(*origin);
    }

    fn name(&mut self, parent: ClosureId, expr: ExprId) -> Name {
        match self.tree.exprs[expr] {
            Expr::Variable(variable) => self.names[variable],
            Expr::Primitive(primitive) => {
                let meanings = &mut self.closures.meanings;
                *self
                    .primitives
                    .entry(primitive)
                    .or_insert_with(|| meanings.push(Meaning::Primitive(primitive)))
            }
            _ => {
                let closure = self.closure(parent, expr);
                self.closures.all[closure].name
            }
        }
    }

    fn closure(&mut self, parent: ClosureId, expr: ExprId) -> ClosureId {
        let closure = self.closures.bind_in(parent);
        self.pending.push((closure, expr));
        closure
    }
}
