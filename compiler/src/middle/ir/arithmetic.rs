//! Turns the optimiser's marks into operations, and adds the functions that those need:
//!
//! ```text
//! a number           λf.λx. %Unfold k f x       and likewise with three or four parameters
//! its later digits   %Unfold k f x              a thunk
//! a deferred call    λf.λx. count step n f x    the result of an operation until it is known exactly
//! ```
//! `k` is an integer, and no object. A program that shows no sign of numbers is left as it is.

use birbc_notation::arithmetic::{Encoding, Integer, Operation, Operator, Verb};
use birbc_runtime::abi::Builtin;
use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashMap;

use super::{
    Allocation, Call, Formula, Function, FunctionId, LocalId, Module, Number, Numeral, Operand, Primitive,
    Static, StaticId, literals, numerals,
};
use crate::core::{Meaning, NameId, Terms};

/// The names that the `f` and the `x` of a numeral print with.
type Binders = Vec<(u8, NameId)>;

pub fn use_integers(module: &mut Module, terms: &Terms) {
    let has_names = module.functions.values().any(|function| !function.binders.is_empty());
    let mut builder = Builder {
        module,
        has_names,
        numbers: FxHashMap::default(),
        operations: FxHashMap::default(),
        deferred: Vec::new(),
    };
    builder.declared_numerals(terms);
    let found = numerals::find(builder.module);
    builder.marks();
    for encoding in [Encoding::Binary, Encoding::Ternary] {
        if let Some(&function) = builder.numbers.get(&(encoding, Vec::new())) {
            literals::hold_as_integers(builder.module, encoding, function);
        }
    }
    builder.module.numbers.binary = builder.numbers.get(&(Encoding::Binary, Vec::new())).copied();
    let is_unary = |(encoding, _): &(Encoding, Binders)| *encoding == Encoding::Unary;
    if !builder.deferred.is_empty() {
        literals::label_numerals(builder.module, &found);
    }
    if builder.numbers.keys().any(is_unary) || counts(builder.module, &found) {
        builder.numerals(found);
    }
}

/// Whether the program makes Church numerals. Zero, one, products and powers have too many other uses to tell.
fn counts(module: &Module, found: &[Numeral]) -> bool {
    let mut made = EntitySet::new();
    made.extend(module.statics.values().filter_map(Static::code));
    let allocations = module.functions.values().flat_map(|function| function.allocations.values());
    made.extend(allocations.filter_map(|allocation| allocation.function));
    found.iter().filter(|numeral| made.contains(numeral.function)).any(|numeral| {
        let has = |wanted| {
            numeral
                .formula
                .nodes()
                .iter()
                .any(|node| matches!(node, Formula::Apply(operator, _) if *operator == wanted))
        };
        match &numeral.formula {
            Formula::Constant(value) => *value > Integer::ONE,
            _ => {
                module.functions[numeral.function].arity == numeral.arguments + 2
                    && has(Operator::Sum)
                    && !has(Operator::Power)
            }
        }
    })
}

/// The formula of the call of an operation on Church numerals. Its fields are the arguments.
fn formula_of_call(verb: Verb) -> Option<Formula> {
    use Operator::{IfPositive, Less, LessOfWhole, Product, Sum};
    let (of, field) = (Formula::of, |position| Formula::Field(position, None));
    // A step that puts its `f`s last needs the whole count before anything else.
    let after = |count, sum| of(Sum, of(Product, count, Formula::ZERO), sum);
    let (count, formula) = match verb {
        Verb::Previous => return Some(of(Less, Formula::ONE, field(1))),
        Verb::PreviousOfWhole => return Some(of(LessOfWhole, Formula::ONE, field(1))),
        Verb::CountDown => (0, of(Less, field(0), field(2))),
        Verb::CountDownWhole => (0, of(LessOfWhole, field(0), field(2))),
        Verb::CountUpBefore => (0, of(Sum, field(0), field(2))),
        Verb::CountUpAfter => (0, after(field(0), of(Sum, field(2), field(0)))),
        Verb::AddBefore => (1, of(Sum, of(Product, field(1), field(4)), field(3))),
        Verb::AddAfter => (1, after(field(1), of(Sum, field(3), of(Product, field(1), field(4))))),
        _ => return None,
    };
    // With no step taken, the result is the operand itself and not just its number.
    Some(of(IfPositive, field(count), formula))
}

struct Builder<'a> {
    module: &'a mut Module,
    has_names: bool,
    numbers: FxHashMap<(Encoding, Binders), FunctionId>,
    operations: FxHashMap<(Operation, Binders), StaticId>,
    deferred: Vec<Numeral>,
}

impl Builder<'_> {
    fn declared_numerals(&mut self, terms: &Terms) {
        for id in self.module.statics.keys() {
            if let Static::Primitive(Primitive::Numeral(definition)) = self.module.statics[id]
                && let Some(Meaning::Numeral(integer)) = terms.definitions()[definition].meaning.clone()
            {
                let function = self.number(Encoding::Unary, &[]);
                self.module.statics[id] = Static::Number(Number { function, integer, digits: None }.into());
            }
        }
    }

    fn marks(&mut self) {
        let is_mark = |object: &Static| matches!(object, Static::Primitive(Primitive::Operation(_)));
        let marks: Vec<_> =
            self.module.statics.keys().filter(|&id| is_mark(&self.module.statics[id])).collect();
        if marks.is_empty() {
            return;
        }
        for caller in self.module.functions.keys() {
            if let Some((operation, binders)) = self.marked(&self.module.functions[caller].call) {
                self.module.functions[caller].call.callee =
                    Operand::Static(self.operation(operation, &binders));
            }
        }
        // A mark is still in use where a long call was split right after it.
        let identity = self.module.functions.push(Function::calling(1, 0, Operand::Parameter(0), Vec::new()));
        marks.into_iter().for_each(|mark| self.module.statics[mark] = Static::Closure(identity, Vec::new()));
    }

    /// What a marked call computes, and the names for its result: those of the successor or predecessor.
    fn marked(&self, call: &Call) -> Option<(Operation, Binders)> {
        let object =
            |operand| if let Operand::Static(id) = operand { Some(&self.module.statics[id]) } else { None };
        let function = |operand| Some(&self.module.functions[object(operand)?.code()?]);
        let Static::Primitive(Primitive::Operation(operation)) = *object(call.callee)? else { return None };
        let arguments = call.arguments.get(..operation.arguments())?;
        let step = match operation.verb {
            _ if !self.has_names => return Some((operation, Vec::new())),
            Verb::Previous | Verb::PreviousOfWhole => function(arguments[0])?,
            Verb::CountDown | Verb::CountDownWhole => {
                function(*function(arguments[1])?.call.arguments.first()?)?
            }
            Verb::CountUpBefore | Verb::CountUpAfter => function(arguments[1])?,
            _ => return None,
        };
        (step.arity == 3).then(|| (operation, last_binders(step)))
    }

    /// Lists the functions that have a formula, and sees to it that their closures can be overwritten.
    fn numerals(&mut self, mut found: Vec<Numeral>) {
        let compares = |object: &Static| matches!(object, Static::Primitive(Primitive::Equal(_)));
        let church = (!self.has_names && !self.module.statics.values().any(compares))
            .then(|| self.number(Encoding::Unary, &[]));
        let mut called = EntitySet::new();
        called.extend(self.module.functions.values().filter_map(|function| function.call.known));
        for numeral in &mut found {
            let function = &self.module.functions[numeral.function];
            numeral.number = match (function.arity - numeral.arguments, function.captures, numeral.arguments)
            {
                (_, 0, 0) => None,
                (_, _, 0) if matches!(numeral.formula, Formula::Constant(Integer::Small(_))) => None,
                (2, ..) => Some(self.number(Encoding::Unary, &last_binders(function))),
                // A product is any composition of functions too, and is not worth slowing the calls of those.
                (_, _, 0) if called.contains(numeral.function) => None,
                _ => church,
            };
        }
        found.append(&mut self.deferred);
        let measure = church.map(|_| self.operation(Operation::new(Encoding::Unary, Verb::Measure), &[]));

        let Module { functions, numbers, statics, .. } = &mut *self.module;
        (numbers.church, numbers.measure, numbers.numerals) = (church, measure, found);
        let mut overwritten = EntitySet::new();
        overwritten.extend(numbers.overwritten());
        for Function { call, .. } in functions.values_mut() {
            call.known = call.known.filter(|&code| !overwritten.contains(code));
        }
        let resumes =
            |object: &Static| matches!(object, Static::Operation(Operation { verb: Verb::Resume, .. }, _));
        if statics.values().any(resumes) {
            let is_constant = |function: &Function| {
                !function.is_thunk() && !function.operands().any(|operand| operand == Operand::Parameter(0))
            };
            numbers.constant_functions = functions.keys().filter(|&id| is_constant(&functions[id])).collect();
        }
    }

    /// The function of the numbers in an encoding.
    fn number(&mut self, encoding: Encoding, binders: &[(u8, NameId)]) -> FunctionId {
        if let Some(&known) = self.numbers.get(&(encoding, binders.to_vec())) {
            return known;
        }
        let (arity, unfold) = (encoding.parameters(), Operand::Static(self.module.statics.next_key()));
        let functions = &mut self.module.functions;
        let captures = |count: u8| (0..count.into()).map(Operand::Capture).collect::<Vec<_>>();
        let own: Vec<Operand> =
            [Operand::Capture(0)].into_iter().chain((0..arity).map(Operand::Parameter)).collect();
        let number = functions
            .push(Function { binders: binders.to_vec(), ..Function::calling(arity, 1, unfold, own.clone()) });
        let rest = functions.push(Function::calling(0, 1 + u32::from(arity), unfold, captures(1 + arity)));
        let mut headers = vec![number, rest];
        if encoding != Encoding::Unary {
            // A large number is entered as closures `λe.λ…. digit (higher e …)`.
            let higher = functions.push(Function::calling(
                0,
                1 + u32::from(arity),
                Operand::Capture(0),
                captures(1 + arity).split_off(1),
            ));
            headers.extend((1..arity).map(|digit| {
                functions.push(Function {
                    allocations: [Allocation { function: Some(higher), fields: own.clone() }]
                        .into_iter()
                        .collect(),
                    ..Function::calling(
                        arity,
                        1,
                        Operand::Parameter(digit),
                        vec![Operand::Local(LocalId::new(0))],
                    )
                })
            }));
        } else if binders.is_empty() {
            self.module.numbers.church_rest = Some(rest);
        }
        self.module.statics.push(Static::Operation(Operation::new(encoding, Verb::Unfold), headers));
        self.numbers.insert((encoding, binders.to_vec()), number);
        number
    }

    fn operation(&mut self, operation: Operation, binders: &[(u8, NameId)]) -> StaticId {
        if let Some(&known) = self.operations.get(&(operation, binders.to_vec())) {
            return known;
        }
        let mut headers = vec![self.number(operation.encoding, binders)];
        match operation.result() {
            Some(encoding) => headers.push(self.number(encoding, binders)),
            None => {
                headers.extend([Builtin::True, Builtin::False].map(|boolean| self.module.builtin(boolean)))
            }
        }
        if let Some(formula) = formula_of_call(operation.verb) {
            let function = self.deferred_call(operation, binders);
            self.deferred.push(Numeral {
                function,
                arguments: 0,
                formula,
                least: 1,
                number: Some(headers[0]),
            });
            headers.push(function);
        }
        let object = self.module.statics.push(Static::Operation(operation, headers));
        self.operations.insert((operation, binders.to_vec()), object);
        object
    }

    /// A sum goes ahead as written when it is entered. A difference would take as long as its subtrahend for that.
    fn deferred_call(&mut self, operation: Operation, binders: &[(u8, NameId)]) -> FunctionId {
        let captures = operation.arguments() as u32;
        let (callee, mut arguments) = match operation.verb {
            Verb::Previous | Verb::CountDown => (
                Operand::Static(self.operation(Operation::new(Encoding::Unary, Verb::Resume), binders)),
                vec![Operand::This],
            ),
            _ => (Operand::Capture(0), (1..captures).map(Operand::Capture).collect()),
        };
        arguments.extend([0, 1].map(Operand::Parameter));
        self.module
            .functions
            .push(Function { binders: binders.to_vec(), ..Function::calling(2, captures, callee, arguments) })
    }
}

/// The names of the last two parameters.
fn last_binders(function: &Function) -> Binders {
    let moved = |&(position, name): &(u8, NameId)| Some((position.checked_sub(function.arity - 2)?, name));
    function.binders.iter().filter_map(moved).collect()
}
