//! Closure conversion: gives each nested closure a function, and each name an operand.

use birbc_runtime::abi::THUNK_FIELDS;
use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::builder::ModuleBuilder;
use super::captures::{Captures, Storage};
use super::flatten::{ClosureId, Closures, Meaning, Name, flatten};
use super::{
    Allocation, Call, Function, FunctionId, Load, LoadId, LocalId, Module, Operand, Static, StaticId,
};
use crate::core::NameId;
use crate::middle::tree::Tree;
use crate::support::deep::deep;

/// `boolean_binders` are the names to print for the two binders of a comparison's result.
/// With `by_definition`, each function but those of data belongs to one definition of the source.
pub fn convert(tree: Tree, boolean_binders: Option<[NameId; 2]>, by_definition: bool) -> Module {
    let mut closures = flatten(&tree);
    drop(tree);
    let mut captures = Captures::of(&closures);
    let is_static: Vec<bool> =
        closures.all.keys().map(|id| captures.storage(&closures, id) == Storage::Static).collect();
    if closures.split_long_bodies(|closure| !is_static[closure.index()]) {
        captures = Captures::of(&closures);
    }
    let mut called = EntitySet::new();
    called.extend(closures.all.values().map(|closure| closure.head));
    let mut converter = Converter {
        closures: &closures,
        captures,
        called,
        module: ModuleBuilder::new(by_definition),
        places: SecondaryMap::new(),
        path: Vec::new(),
        record_fields: FxHashMap::default(),
    };
    let (root, _) = converter.function(Closures::ROOT);
    converter.module.finish(root, boolean_binders)
}

/// What a closure has become. The members of a `letrec` get their ids before their bodies are converted.
#[derive(Clone, Copy, Default)]
struct Place {
    function: Option<FunctionId>,
    /// In its parent's function.
    object: Option<Operand>,
}

/// A closure that is being converted.
#[derive(Default)]
struct Scope {
    closure: ClosureId,
    /// In the order of first use, so that closures of the same shape get equal functions.
    captured: Vec<Name>,
    chain: Option<Chain>,
    loads: PrimaryMap<LoadId, Load>,
    load_ids: FxHashMap<Load, LoadId>,
}

/// A linked closure's place among the linked closures directly around it, as depths.
///
/// The outermost one's record has all its free variables. Each other record has the record of the
/// parent, that of the `shortcut`, and then the free variables that the parent binds. The shortcuts
/// are those of a skew-binary list, so any record is a logarithmic number of loads away.
#[derive(Clone, Copy)]
struct Chain {
    outermost: usize,
    shortcut: usize,
}

const PARENT_FIELD: u32 = 0;
const SHORTCUT_FIELD: u32 = 1;
const LINK_FIELDS: u32 = 2;

struct Converter<'a> {
    closures: &'a Closures,
    captures: Captures,
    /// The names that are the head of some call.
    called: EntitySet<Name>,
    module: ModuleBuilder,
    places: SecondaryMap<ClosureId, Place>,
    /// The current closure and those around it, by depth.
    path: Vec<Scope>,
    record_fields: FxHashMap<(ClosureId, Name), u32>,
}

impl Converter<'_> {
    fn storage(&self, closure: ClosureId) -> Storage {
        self.captures.storage(self.closures, closure)
    }

    /// Converts a closure's body. Returns its function, and what it needs from the closure around it.
    fn function(&mut self, id: ClosureId) -> (FunctionId, Scope) {
        let closure = &self.closures.all[id];
        let chain = (self.storage(id) == Storage::Linked).then(|| self.next_link());
        self.path.push(Scope { closure: id, chain, ..Scope::default() });
        let allocations = deep(|| self.bindings(&closure.bindings));
        let callee = self.operand(closure.head);
        let arguments = closure.arguments.iter().map(|&argument| self.operand(argument)).collect();
        let call = Call { callee, known: self.known_code(closure.head, callee), arguments };

        let mut scope = self.path.pop().expect("pushed above");
        let captures = if chain.is_some() { 1 } else { scope.captured.len() as u32 };
        let (binders, loads) = (closure.binders.clone(), std::mem::take(&mut scope.loads));
        let function = Function {
            arity: closure.arity,
            captures,
            is_entered_once: false,
            binders,
            loads,
            allocations,
            call,
        };
        let function = self.module.add_function(self.places[id].function, function, closure.origin);
        (function, scope)
    }

    /// A thunk's code changes when it is evaluated, so it is known only where the thunk is allocated.
    fn known_code(&self, name: Name, operand: Operand) -> Option<FunctionId> {
        let Meaning::Closure(closure) = self.closures.meanings[name] else { return None };
        let is_certain = self.closures.all[closure].arity > 0 || matches!(operand, Operand::Local(_));
        self.places[closure].function.filter(|_| is_certain)
    }

    fn bindings(&mut self, bindings: &[ClosureId]) -> PrimaryMap<LocalId, Allocation> {
        let mut allocations = PrimaryMap::new();
        let group = |closure: &ClosureId| self.closures.all[*closure].group;
        for members in bindings.chunk_by(|left, right| group(left).is_some() && group(left) == group(right)) {
            let mut next_local = allocations.len();
            for &member in members {
                let (storage, is_recursive) = (self.storage(member), group(&member).is_some());
                // A linked closure comes right after its record.
                next_local +=
                    usize::from(storage != Storage::Static) + usize::from(storage == Storage::Linked);
                let object = match storage {
                    Storage::Static => is_recursive.then(|| Operand::Static(self.module.statics().reserve())),
                    _ => Some(Operand::Local(LocalId::new(next_local - 1))),
                };
                let function =
                    self.constructor(member).or_else(|| is_recursive.then(|| self.module.reserve_function()));
                self.places[member] = Place { function, object };
            }
            members.iter().for_each(|&member| self.binding(member, &mut allocations));
        }
        allocations
    }

    fn binding(&mut self, id: ClosureId, allocations: &mut PrimaryMap<LocalId, Allocation>) {
        let (function, fields) = match self.places[id].function.filter(|_| self.is_constructor(id)) {
            Some(function) => (function, self.constructor_fields(id)),
            None => {
                let (function, scope) = self.function(id);
                (function, self.captured_fields(scope, allocations))
            }
        };
        self.places[id].function = Some(function);
        self.module.note_origin(function, self.closures.all[id].origin);
        if self.storage(id) == Storage::Static {
            let fields = fields.into_iter().map(static_id).collect();
            let reserved = self.places[id].object.map(static_id);
            let object = self.module.statics().add(reserved, Static::Closure(function, fields));
            self.places[id].object = Some(Operand::Static(object));
        } else {
            allocations.push(Allocation { function: Some(function), fields });
        }
    }

    /// The fields of a child of the current closure.
    fn captured_fields(
        &mut self,
        child: Scope,
        allocations: &mut PrimaryMap<LocalId, Allocation>,
    ) -> Vec<Operand> {
        let mut fields = Vec::new();
        if let Some(chain) = child.chain.filter(|chain| chain.outermost < self.path.len()) {
            fields.extend([Operand::Capture(0), self.record(chain.shortcut)]);
        }
        fields.extend(child.captured.iter().map(|&name| self.operand(name)));
        match child.chain {
            Some(_) => vec![Operand::Local(allocations.push(Allocation { function: None, fields }))],
            None => fields,
        }
    }

    fn own_parameter(&self, closure: ClosureId, name: Name) -> Option<Operand> {
        match self.closures.meanings[name] {
            Meaning::Parameter(owner, position) if owner == closure => Some(Operand::Parameter(position)),
            _ => None,
        }
    }

    /// Whether the closure is data: it allocates nothing, and only hands things to a parameter. All of
    /// those that are not parameters become its fields, constants too, so that all such data of one
    /// shape shares its code. Constants stay in the code where they would make a heap object large.
    fn is_constructor(&self, id: ClosureId) -> bool {
        let closure = &self.closures.all[id];
        let fields = closure.arguments.iter().filter(|&&name| self.own_parameter(id, name).is_none());
        // `λlist. list (λh.λt.A) B` has the form of a pair, but it is called by name and needs code of its own.
        let is_lambda = |&name: &Name| matches!(self.closures.meanings[name], Meaning::Closure(field) if self.closures.all[field].arity > 0);
        let is_match = closure.arity == 1
            && self.called.contains(closure.name)
            && closure.arguments.iter().any(is_lambda);
        self.own_parameter(id, closure.head).is_some()
            && !is_match
            && closure.bindings.iter().all(|&binding| self.storage(binding) == Storage::Static)
            && (self.storage(id) == Storage::Static || fields.count() <= THUNK_FIELDS as usize)
    }

    fn constructor(&mut self, id: ClosureId) -> Option<FunctionId> {
        let closure = &self.closures.all[id];
        let callee = self.own_parameter(id, closure.head).filter(|_| self.is_constructor(id))?;
        let mut captures = 0;
        let arguments = closure.arguments.iter().map(|&name| {
            self.own_parameter(id, name).unwrap_or_else(|| {
                captures += 1;
                Operand::Capture(captures - 1)
            })
        });
        let arguments = arguments.collect();
        let function = Function {
            binders: closure.binders.clone(),
            ..Function::calling(closure.arity, captures, callee, arguments)
        };
        Some(self.module.add_function(None, function, None))
    }

    fn constructor_fields(&mut self, id: ClosureId) -> Vec<Operand> {
        let closure = &self.closures.all[id];
        // The bindings are static, but the depths of the closures inside them count this one.
        self.path.push(Scope { closure: id, ..Scope::default() });
        deep(|| self.bindings(&closure.bindings));
        self.path.pop();
        let mut fields = Vec::new();
        for &name in &closure.arguments {
            if self.own_parameter(id, name).is_none() {
                fields.push(self.operand(name));
            }
        }
        fields
    }

    /// How the current closure gets at `name`.
    fn operand(&mut self, name: Name) -> Operand {
        let (binder_depth, operand) = match self.closures.meanings[name] {
            Meaning::Primitive(primitive) => {
                return Operand::Static(self.module.statics().add(None, Static::Primitive(primitive)));
            }
            Meaning::Parameter(owner, position) => {
                (self.captures.depth(owner) as usize, Operand::Parameter(position))
            }
            Meaning::Closure(closure) => {
                let depth = self.captures.depth(closure) as usize;
                match self.places[closure].object.expect("a closure is bound before it is used") {
                    object @ Operand::Static(_) => return object,
                    _ if self.path.get(depth).is_some_and(|scope| scope.closure == closure) => {
                        (depth, Operand::This)
                    }
                    object => (depth - 1, object),
                }
            }
        };
        let depth = self.path.len() - 1;
        if binder_depth == depth {
            return operand;
        }
        let Some(chain) = self.path[depth].chain else {
            let captured = &mut self.path[depth].captured;
            let position = captured.iter().position(|&other| other == name).unwrap_or_else(|| {
                captured.push(name);
                captured.len() - 1
            });
            return Operand::Capture(position as u32);
        };
        let holder_depth = chain.outermost.max(binder_depth + 1);
        let holder = &mut self.path[holder_depth];
        let field = *self.record_fields.entry((holder.closure, name)).or_insert_with(|| {
            holder.captured.push(name);
            holder.captured.len() as u32 - 1 + if holder_depth == chain.outermost { 0 } else { LINK_FIELDS }
        });
        let record = self.record(holder_depth);
        self.load(record, field)
    }

    /// The chain of a linked child of the current closure.
    fn next_link(&self) -> Chain {
        let depth = self.path.len();
        let Some(parent) = self.path[depth - 1].chain else {
            return Chain { outermost: depth, shortcut: depth };
        };
        let next = self.shortcut(parent.shortcut);
        let is_even = depth - 1 - parent.shortcut == parent.shortcut - next;
        Chain { outermost: parent.outermost, shortcut: if is_even { next } else { depth - 1 } }
    }

    fn shortcut(&self, depth: usize) -> usize {
        self.path[depth].chain.expect("chains have only linked closures").shortcut
    }

    /// How the current closure gets at the record of the closure at `target` in its chain.
    fn record(&mut self, target: usize) -> Operand {
        let (mut depth, mut record) = (self.path.len() - 1, Operand::Capture(0));
        while depth > target {
            let shortcut = self.shortcut(depth);
            let (next, field) =
                if shortcut >= target { (shortcut, SHORTCUT_FIELD) } else { (depth - 1, PARENT_FIELD) };
            (depth, record) = (next, self.load(record, field));
        }
        record
    }

    fn load(&mut self, record: Operand, field: u32) -> Operand {
        let scope = self.path.last_mut().expect("a closure is being converted");
        let load = Load { record, field };
        Operand::Load(*scope.load_ids.entry(load).or_insert_with(|| scope.loads.push(load)))
    }
}

fn static_id(operand: Operand) -> StaticId {
    match operand {
        Operand::Static(id) => id,
        _ => unreachable!("a static object refers only to static objects"),
    }
}
