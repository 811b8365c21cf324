//! Finds the thunks that are entered at most once, and gives them code that does no update.
//!
//! A value is *used once* if its function mentions it only once, and then as the callee, as an argument
//! for a parameter of known code that is used once, or as a thunk's capture that is used once.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap, entity_impl};

use super::{Function, FunctionId, Module, Operand};

pub fn skip_updates(module: &mut Module) {
    let slots = Slots::of(module);
    let shared = slots.shared();
    let mut updated = EntitySet::new();
    updated.extend(module.builtins.iter().map(|&(_, code)| code));
    let mut found = Vec::new();
    for (id, function) in &module.functions {
        for (local, allocation) in &function.allocations {
            let Some(code) = slots.thunk(allocation.function) else { continue };
            let is_shared = |id, operand| slots.get(id, operand).is_some_and(|slot| shared.contains(slot));
            if is_shared(id, Operand::Local(local)) || is_shared(code, Operand::This) {
                updated.insert(code);
            } else {
                found.push((id, local, code));
            }
        }
    }

    // Code that is needed with an update too gets a copy, once its own allocations are settled.
    let (mut copies, mut originals) = (SecondaryMap::<FunctionId, Option<FunctionId>>::new(), Vec::new());
    for (id, local, code) in found {
        if !updated.contains(code) {
            module.functions[code].is_entered_once = true;
            continue;
        }
        let copy = *copies[code].get_or_insert_with(|| {
            originals.push(code);
            FunctionId::new(module.functions.len() + originals.len() - 1)
        });
        let function = &mut module.functions[id];
        function.allocations[local].function = Some(copy);
        if function.call.callee == Operand::Local(local) {
            function.call.known = Some(copy);
        }
    }
    for code in originals {
        let copy =
            module.functions.push(Function { is_entered_once: true, ..module.functions[code].clone() });
        module.origins[copy] = module.origins[code];
    }
}

/// A function's own object, or one of its captures, parameters and locals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Slot(u32);
entity_impl!(Slot, "slot");

/// What one mention does with a value.
enum Use {
    Enters,
    /// It is as shared as this operand of that function.
    Becomes(FunctionId, Operand),
    Escapes,
}

struct Slots<'a> {
    module: &'a Module,
    first: PrimaryMap<FunctionId, usize>,
}

impl<'a> Slots<'a> {
    fn of(module: &'a Module) -> Self {
        let first = module.functions.values().scan(0, |next, function| {
            let count =
                1 + function.captures as usize + usize::from(function.arity) + function.allocations.len();
            Some(std::mem::replace(next, *next + count))
        });
        Self { module, first: first.collect() }
    }

    fn get(&self, id: FunctionId, operand: Operand) -> Option<Slot> {
        let function = &self.module.functions[id];
        let captures = function.captures as usize;
        let offset = match operand {
            Operand::This => 0,
            Operand::Capture(position) => 1 + position as usize,
            Operand::Parameter(position) => 1 + captures + usize::from(position),
            Operand::Local(local) => 1 + captures + usize::from(function.arity) + local.index(),
            Operand::Load(_) | Operand::Field(_) | Operand::Static(_) => return None,
        };
        Some(Slot::new(self.first[id] + offset))
    }

    fn thunk(&self, code: Option<FunctionId>) -> Option<FunctionId> {
        code.filter(|&code| self.module.functions[code].is_thunk())
    }

    fn uses(&self, function: &'a Function) -> impl Iterator<Item = (Operand, Use)> {
        let fields = function.allocations.values().flat_map(|allocation| {
            let thunk = self.thunk(allocation.function);
            let capture = move |position| {
                thunk.map_or(Use::Escapes, |code| Use::Becomes(code, Operand::Capture(position)))
            };
            allocation.fields.iter().copied().zip((0..).map(capture))
        });
        let call = &function.call;
        let arity = |code: FunctionId| self.module.functions[code].arity;
        let parameter = move |position| match call.known {
            Some(code) if position < arity(code) && usize::from(arity(code)) <= call.arguments.len() => {
                Use::Becomes(code, Operand::Parameter(position))
            }
            _ => Use::Escapes,
        };
        fields
            .chain([(call.callee, Use::Enters)])
            .chain(call.arguments.iter().copied().zip((0..).map(parameter)))
    }

    /// The slots that are not used once.
    fn shared(&self) -> EntitySet<Slot> {
        let (mut mentioned, mut pending, mut flows) = (EntitySet::new(), Vec::new(), Vec::new());
        for (id, function) in &self.module.functions {
            for (operand, usage) in self.uses(function) {
                let Some(slot) = self.get(id, operand) else { continue };
                // Whoever entered the function's own object has used it already.
                let is_first = mentioned.insert(slot) && operand != Operand::This;
                match usage {
                    Use::Enters if is_first => {}
                    Use::Becomes(code, there) if is_first => {
                        flows.extend(self.get(code, there).map(|there| (there, slot)))
                    }
                    _ => pending.push(slot),
                }
            }
        }
        flows.sort_unstable();
        let mut shared = EntitySet::new();
        while let Some(slot) = pending.pop() {
            if shared.insert(slot) {
                let from_here = &flows[flows.partition_point(|&(to, _)| to < slot)..];
                pending.extend(from_here.iter().take_while(|&&(to, _)| to == slot).map(|&(_, from)| from));
            }
        }
        shared
    }
}
