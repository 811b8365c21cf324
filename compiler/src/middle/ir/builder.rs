//! Collects a module's functions and static objects, and keeps one copy of those that are equal.

use birbc_runtime::abi::Builtin;
use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Allocation, Function, FunctionId, LocalId, Module, Numbers, Operand, Static, StaticId};
use crate::core::{DefinitionId, NameId};

#[derive(Default)]
pub struct ModuleBuilder {
    /// For a profile: equal functions of different definitions stay apart.
    by_definition: bool,
    functions: Interner<FunctionId, (Function, Option<DefinitionId>)>,
    /// Under `by_definition`, the constructors that several definitions have.
    shared: EntitySet<FunctionId>,
    statics: Interner<StaticId, Static>,
    origins: SecondaryMap<FunctionId, Option<DefinitionId>>,
}

/// Values in a cycle get their ids first, and are not compared with others.
pub struct Interner<Id: EntityRef, Value> {
    /// It keeps the hashes, so that growing does not visit every value again.
    ids: IndexMap<Value, Id, FxBuildHasher>,
    reserved: Vec<(Id, Value)>,
    count: usize,
}

impl<Id: EntityRef, Value> Default for Interner<Id, Value> {
    fn default() -> Self {
        Self { ids: IndexMap::default(), reserved: Vec::new(), count: 0 }
    }
}

impl<Id: EntityRef, Value: Eq + std::hash::Hash> Interner<Id, Value> {
    pub fn reserve(&mut self) -> Id {
        self.count += 1;
        Id::new(self.count - 1)
    }

    /// Gives `value` the id that was reserved for it, or else that of an equal value, or else a new one.
    pub fn add(&mut self, reserved: Option<Id>, value: Value) -> Id {
        if let Some(id) = reserved {
            self.reserved.push((id, value));
            return id;
        }
        *self.ids.entry(value).or_insert_with(|| {
            self.count += 1;
            Id::new(self.count - 1)
        })
    }

    fn finish(self) -> PrimaryMap<Id, Value> {
        let mut values = self.reserved;
        values.extend(self.ids.into_iter().map(|(value, id)| (id, value)));
        assert_eq!(values.len(), self.count, "every reserved id gets a value");
        values.sort_by_key(|(id, _)| id.index());
        values.into_iter().map(|(_, value)| value).collect()
    }
}

impl ModuleBuilder {
    pub fn new(by_definition: bool) -> Self {
        Self { by_definition, ..Self::default() }
    }

    pub fn reserve_function(&mut self) -> FunctionId {
        self.functions.reserve()
    }

    /// Data has no `owner`, since tests and the runtime know it by its one function.
    pub fn add_function(
        &mut self,
        reserved: Option<FunctionId>,
        function: Function,
        owner: Option<DefinitionId>,
    ) -> FunctionId {
        self.functions.add(reserved, (function, owner.filter(|_| self.by_definition)))
    }

    pub fn statics(&mut self) -> &mut Interner<StaticId, Static> {
        &mut self.statics
    }

    pub fn note_origin(&mut self, function: FunctionId, origin: Option<DefinitionId>) {
        let first = self.origins[function].or(origin);
        if self.by_definition && first != origin {
            self.shared.insert(function);
        }
        self.origins[function] = first.filter(|_| !self.shared.contains(function));
    }

    /// Adds the builtins. They merge with the program's equal functions, so the runtime recognises those too.
    pub fn finish(mut self, root: FunctionId, boolean_binders: Option<[NameId; 2]>) -> Module {
        use Operand::{Capture, Local, Parameter};
        let mut add = |function| self.add_function(None, function, None);
        let boolean = |chosen| Function {
            binders: (0..).zip(boolean_binders.into_iter().flatten()).collect(),
            ..Function::calling(2, 0, Parameter(chosen), vec![])
        };
        let other_digits = add(Function::calling(0, 4, Capture(0), (1..4).map(Capture).collect()));
        let digit = |chosen| {
            let fields = vec![Capture(0), Parameter(0), Parameter(1), Parameter(2)];
            Function {
                allocations: [Allocation { function: Some(other_digits), fields }].into_iter().collect(),
                ..Function::calling(3, 1, Parameter(chosen), vec![Local(LocalId::new(0))])
            }
        };
        let other_steps = add(Function::calling(0, 3, Capture(0), vec![Capture(1), Capture(2)]));
        let fields = vec![Capture(0), Parameter(0), Parameter(1)];
        let successor = Function {
            allocations: [Allocation { function: Some(other_steps), fields }].into_iter().collect(),
            ..Function::calling(2, 1, Parameter(0), vec![Local(LocalId::new(0))])
        };
        let builtins = vec![
            (Builtin::Root, root),
            (Builtin::True, add(boolean(0))),
            (Builtin::False, add(boolean(1))),
            (Builtin::Pair, add(Function::calling(1, 2, Parameter(0), vec![Capture(0), Capture(1)]))),
            (Builtin::Apply, add(Function::calling(0, 2, Capture(0), vec![Capture(1)]))),
            (Builtin::NoDigits, add(Function::calling(3, 0, Parameter(0), vec![]))),
            (Builtin::DigitOne, add(digit(1))),
            (Builtin::DigitZero, add(digit(2))),
            (Builtin::Successor, add(successor)),
        ];
        Module {
            functions: self.functions.finish().into_iter().map(|(_, (function, _))| function).collect(),
            statics: self.statics.finish(),
            builtins,
            numbers: Numbers::default(),
            has_new_knots: false,
            origins: self.origins,
        }
    }
}
