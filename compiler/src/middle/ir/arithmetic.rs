//! Turns the optimiser's marks into operations, which the runtime does on machine integers if the operands
//! turn out to be Church numerals. The integer k is the closure `λf.λx. %repeat k f x`.

use birbc_runtime::formula::{Operation, Operator, Step};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::formulas::{Formula, formulas};
use super::{Call, Function, FunctionId, Module, Numeral, Operand, Primitive, Static};
use crate::core::NameId;

const PREDECESSOR: [Step; 3] = [Step::Field(1), Step::Constant(1), Step::Apply(Operator::Difference)];

pub fn use_integers(module: &mut Module) {
    let is_mark = |object: &Static| matches!(object, Static::Primitive(Primitive::Operation(_)));
    let marks: Vec<_> = module.statics.keys().filter(|&id| is_mark(&module.statics[id])).collect();
    if marks.is_empty() {
        return;
    }
    let calls =
        module.functions.iter().filter_map(|(id, function)| Some((id, operation(module, &function.call)?)));
    let calls: Vec<_> = calls.collect();
    let (mut formulas, mut integers) = (formulas(module), Integers::new(module));

    let mut objects = FxHashMap::default();
    for (caller, (operation, step)) in calls {
        if operation != Operation::Add {
            formulas[step] = Some(Formula { arguments: 1, steps: PREDECESSOR.into() });
        }
        let object = Static::Operation(operation, integers.named_like(step, module));
        let object = *objects.entry(object.clone()).or_insert_with(|| module.statics.push(object));
        module.functions[caller].call.callee = Operand::Static(object);
    }
    // A mark is still in use where a long call was split right after it.
    let identity = module.functions.push(Function::calling(1, 0, Operand::Parameter(0), Vec::new()));
    marks.into_iter().for_each(|mark| module.statics[mark] = Static::Closure(identity, Vec::new()));
    list_numerals(module, &formulas, &mut integers);
}

/// What a marked call computes, and the successor or predecessor that it does so with.
fn operation(module: &Module, call: &Call) -> Option<(Operation, FunctionId)> {
    let object = |operand| if let Operand::Static(id) = operand { Some(&module.statics[id]) } else { None };
    let code = |operand| if let Static::Closure(code, _) = object(operand)? { Some(*code) } else { None };
    let Static::Primitive(Primitive::Operation(operation)) = *object(call.callee)? else { return None };
    let step = match (operation, &call.arguments[..]) {
        (Operation::Predecessor, &[step, _, ..]) | (Operation::Add, &[_, step, _, ..]) => step,
        (Operation::Subtract, &[_, hider, _, ..]) => {
            *module.functions[code(hider)?].call.arguments.first()?
        }
        _ => return None,
    };
    Some((operation, code(step)?))
}

/// An object that may be overwritten with its integer has no certain code, so no call may assume it.
fn list_numerals(
    module: &mut Module,
    formulas: &SecondaryMap<FunctionId, Option<Formula>>,
    integers: &mut Integers,
) {
    let is_overwritten = |function: &Function| function.arity == 2 && function.captures > 0;
    for (id, formula) in formulas.iter().filter_map(|(id, formula)| Some((id, formula.clone()?))) {
        let has_room = formula.arguments > 0 || is_overwritten(&module.functions[id]);
        let integer = has_room.then(|| integers.named_like(id, module));
        module.numerals.push(Numeral { function: id, formula, integer });
    }
    for id in module.functions.keys() {
        let known = module.functions[id].call.known;
        module.functions[id].call.known =
            known.filter(|&code| formulas[code].is_none() || !is_overwritten(&module.functions[code]));
    }
}

/// The functions of integers: one for each pair of names that `f` and `x` have to print with.
struct Integers {
    repeat: Operand,
    by_names: FxHashMap<Vec<(u8, NameId)>, FunctionId>,
}

impl Integers {
    fn new(module: &mut Module) -> Self {
        let repeat = Operand::Static(module.statics.push(Static::Repeat(module.functions.next_key())));
        module.functions.push(Function::calling(0, 3, repeat, (0..3).map(Operand::Capture).collect()));
        Self { repeat, by_names: FxHashMap::default() }
    }

    /// The one whose parameters are named like the last two of `model`.
    fn named_like(&mut self, model: FunctionId, module: &mut Module) -> FunctionId {
        let Function { arity, binders, .. } = &module.functions[model];
        let moved = |&(position, name): &(u8, NameId)| Some((position.checked_sub(arity - 2)?, name));
        let binders: Vec<_> = binders.iter().filter_map(moved).collect();
        *self.by_names.entry(binders.clone()).or_insert_with(|| {
            let arguments = vec![Operand::Capture(0), Operand::Parameter(0), Operand::Parameter(1)];
            module.functions.push(Function { binders, ..Function::calling(2, 1, self.repeat, arguments) })
        })
    }
}
