//! Checks what the back end relies on:
//!
//! 1. Every operand is in scope, and a load depends only on earlier ones.
//! 2. Every object has as many fields as its function has captures, and every frame as its continuation has.
//! 3. No arity exceeds the machine's, no static object is a thunk, and no record is entered.
//! 4. A known call names its callee's function.
//! 5. A pattern names a lambda, since only those keep their code.
//! 6. Only a thunk has a shortcut, and beside a shortcut nothing refers to an object that is allocated later.

use birbc_runtime::abi::MAX_ARITY;
use cranelift_entity::EntityRef;

use super::{Decision, Exit, FunctionId, Module, Operand, Pattern, Procedure, Role, Shortcut, Static};

type Verdict<T = ()> = Result<T, String>;

/// Says which procedure or static object breaks which rule.
pub fn verify(module: &Module<Procedure>) -> Verdict {
    for (id, object) in &module.statics {
        verify_static(module, object).map_err(|fault| format!("{id}: {fault}"))?;
    }
    for (id, procedure) in &module.functions {
        let scope =
            Scope { module, id, procedure, parameters: procedure.role.parameters(), fields: 0, locals: 0 };
        scope.procedure().map_err(|fault| format!("{id}: {fault}"))?;
    }
    Ok(())
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

/// The role of code that is given this many fields.
fn role(module: &Module<Procedure>, code: FunctionId, fields: usize) -> Verdict<Role> {
    let procedure = module.functions.get(code).ok_or_else(|| format!("{code} does not exist"))?;
    require(procedure.captures as usize == fields, || {
        format!("{code} needs {} fields, not {fields}", procedure.captures)
    })?;
    Ok(procedure.role)
}

fn verify_static(module: &Module<Procedure>, object: &Static) -> Verdict {
    let Static::Closure(code, fields) = object else { return Ok(()) };
    require(role(module, *code, fields.len())?.arity().is_some(), || "a static thunk".into())?;
    fields
        .iter()
        .try_for_each(|&field| require(module.statics.is_valid(field), || format!("{field} does not exist")))
}

/// A place in a procedure, and how many parameters, fields and locals have names there.
#[derive(Clone, Copy)]
struct Scope<'a> {
    module: &'a Module<Procedure>,
    id: FunctionId,
    procedure: &'a Procedure,
    parameters: u8,
    fields: u32,
    locals: usize,
}

impl Scope<'_> {
    fn procedure(self) -> Verdict {
        let arity = self.procedure.role.parameters();
        require(arity <= MAX_ARITY, || format!("arity {arity} is too high"))?;
        for (load, from) in &self.procedure.loads {
            let is_ready = match from.record {
                Operand::Load(earlier) => earlier.index() < load.index(),
                other => matches!(other, Operand::Capture(_)),
            };
            require(is_ready, || format!("{load} reads {}, which is no record yet", from.record))?;
            self.operand(from.record)?;
        }
        self.decision(&self.procedure.body, &Self::exit)
    }

    fn operand(self, operand: Operand) -> Verdict {
        let in_scope = match operand {
            Operand::This => self.procedure.role != Role::Continuation,
            Operand::Capture(position) => position < self.procedure.captures,
            Operand::Parameter(position) => position < self.parameters,
            Operand::Load(load) => self.procedure.loads.is_valid(load),
            Operand::Field(field) => field.as_u32() < self.fields,
            Operand::Local(local) => local.index() < self.locals,
            Operand::Static(object) => self.module.statics.is_valid(object),
        };
        require(in_scope, || format!("{operand} is not in scope"))
    }

    fn operands(self, operands: &[Operand]) -> Verdict {
        operands.iter().try_for_each(|&operand| self.operand(operand))
    }

    fn lambda(self, code: FunctionId) -> Option<u32> {
        self.module
            .functions
            .get(code)
            .filter(|lambda| lambda.role.arity().is_some())
            .map(|lambda| lambda.captures)
    }

    fn decision<Leaf>(self, decision: &Decision<Leaf>, leaf: &dyn Fn(Self, &Leaf) -> Verdict) -> Verdict {
        let case = match decision {
            Decision::Leaf(found) => return leaf(self, found),
            Decision::Case(case) => case,
            Decision::Compare(compare) => {
                self.operands(&compare.calculation.objects())?;
                return compare.ways.iter().try_for_each(|way| self.decision(way, leaf));
            }
            Decision::Take(take) => {
                require(self.procedure.role != Role::Thunk, || {
                    "a thunk looks under its update frame".into()
                })?;
                Self { parameters: self.parameters + take.count, ..self }.decision(&take.then, leaf)?;
                return self.decision(&take.otherwise, leaf);
            }
        };
        self.operand(case.object)?;
        for (pattern, arm) in &case.arms {
            let named = match *pattern {
                Pattern::Closure(code) => {
                    self.lambda(code).ok_or_else(|| format!("the pattern {code} is no lambda"))?
                }
                Pattern::Unevaluated => 0,
            };
            Self { fields: self.fields + named, ..self }.decision(arm, leaf)?;
        }
        self.decision(&case.otherwise, leaf)
    }

    fn exit(self, exit: &Exit) -> Verdict {
        let after = Self { locals: exit.allocations.len(), ..self };
        for (local, allocation) in &exit.allocations {
            let locals = if exit.shortcuts.is_empty() { after.locals } else { local.index() };
            Self { locals, ..self }.operands(&allocation.fields)?;
            let role = allocation
                .function
                .map(|code| role(self.module, code, allocation.fields.len()))
                .transpose()?;
            require(role != Some(Role::Continuation), || format!("{local} has a continuation's code"))?;
        }
        for (local, shortcut) in &exit.shortcuts {
            let code = exit.allocations.get(*local).and_then(|allocation| allocation.function);
            require(code.is_some_and(|code| self.lambda(code).is_none()), || format!("{local} is no thunk"))?;
            let before = Self { locals: local.index(), ..self };
            match shortcut {
                Shortcut::Search(search) => {
                    before.decision(search, &|scope, found| scope.operands(found.as_slice()))
                }
                Shortcut::Calculate(calculation, _) => before.operands(&calculation.objects()),
            }?;
        }
        if let Some(frame) = &exit.frame {
            after.operands(&frame.saved)?;
            let role = role(self.module, frame.continuation, frame.saved.len())?;
            require(role == Role::Continuation, || format!("{} is no continuation", frame.continuation))?;
        }
        let call = &exit.call;
        after.operand(call.callee)?;
        after.operands(&call.arguments)?;
        let actual = match call.callee {
            Operand::Local(local) if exit.shortcuts.iter().any(|(thunk, _)| *thunk == local) => None,
            Operand::Local(local) => Some(exit.allocations[local].function.ok_or("a record is entered")?),
            Operand::Static(object) => self.module.statics[object].code(),
            Operand::This => self.lambda(self.id).map(|_| self.id),
            _ => call.known.filter(|&code| self.lambda(code).is_some()),
        };
        require(call.known.is_none() || call.known == actual, || {
            format!("{} does not have the code that is named", call.callee)
        })
    }
}
