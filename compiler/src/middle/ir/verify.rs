//! Checks what the back end relies on:
//!
//! 1. Every operand is in scope, and a load depends only on earlier ones.
//! 2. Every object has as many fields as its function has captures.
//! 3. No arity exceeds the machine's, no static object is a thunk, and no record is entered.
//! 4. A known call names its callee's function.

use birbc_runtime::abi::MAX_ARITY;
use cranelift_entity::EntityRef;

use super::{Function, FunctionId, Module, Operand, Static};

/// Says which function or static object breaks which rule.
pub fn verify(module: &Module) -> Result<(), String> {
    for (id, object) in &module.statics {
        verify_static(module, object).map_err(|fault| format!("{id}: {fault}"))?;
    }
    for (id, function) in &module.functions {
        verify_function(module, id, function).map_err(|fault| format!("{id}: {fault}"))?;
    }
    Ok(())
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

fn verify_object(module: &Module, code: FunctionId, fields: usize) -> Result<&Function, String> {
    let function = module.functions.get(code).ok_or_else(|| format!("{code} does not exist"))?;
    require(function.captures as usize == fields, || {
        format!("{code} needs {} fields, not {fields}", function.captures)
    })?;
    Ok(function)
}

fn verify_static(module: &Module, object: &Static) -> Result<(), String> {
    let Static::Closure(code, fields) = object else { return Ok(()) };
    require(!verify_object(module, *code, fields.len())?.is_thunk(), || "a static thunk".into())?;
    fields
        .iter()
        .try_for_each(|&field| require(module.statics.is_valid(field), || format!("{field} does not exist")))
}

fn verify_function(module: &Module, id: FunctionId, function: &Function) -> Result<(), String> {
    require(function.arity <= MAX_ARITY, || format!("arity {} is too high", function.arity))?;
    for operand in function.operands() {
        let in_scope = match operand {
            Operand::This => true,
            Operand::Capture(position) => position < function.captures,
            Operand::Parameter(position) => position < function.arity,
            Operand::Load(load) => function.loads.is_valid(load),
            Operand::Local(local) => function.allocations.is_valid(local),
            Operand::Static(object) => module.statics.is_valid(object),
        };
        require(in_scope, || format!("{operand} is not in scope"))?;
    }
    for (load, from) in &function.loads {
        let is_ready = match from.record {
            Operand::Load(earlier) => earlier.index() < load.index(),
            other => matches!(other, Operand::Capture(_)),
        };
        require(is_ready, || format!("{load} reads {}, which is no record yet", from.record))?;
    }
    for allocation in function.allocations.values() {
        if let Some(code) = allocation.function {
            verify_object(module, code, allocation.fields.len())?;
        }
    }

    let call = &function.call;
    let actual = match call.callee {
        Operand::Local(local) => Some(function.allocations[local].function.ok_or("a record is entered")?),
        Operand::Static(object) => match module.statics[object] {
            Static::Closure(code, _) => Some(code),
            _ => None,
        },
        Operand::This => Some(id).filter(|_| !function.is_thunk()),
        _ => call.known.filter(|&code| module.functions.get(code).is_some_and(|callee| !callee.is_thunk())),
    };
    require(call.known.is_none() || call.known == actual, || {
        format!("{} does not have the code that is named", call.callee)
    })
}
