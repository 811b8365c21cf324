//! Finds the functions whose objects are Church numerals if their fields are, and says of which number.
//!
//! It runs a function on symbols: `f` and `x` for its last parameters, and a number for each field.

use birbc_runtime::formula::{Operator, Step};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::{SmallVec, smallvec};

use super::{Function, FunctionId, LocalId, Module, Operand, Static};
use crate::support::deep::deep;

/// The bodies to run for one function, and so the largest numeral that is recognised when written out.
const MAX_BODIES: usize = 2000;
const MAX_STEPS: usize = 32;

/// An object `o` has the value n if `o f x = f (… (f x))` with n times `f`, whatever `f` and `x` are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// With any, the formula is of a partial application that holds this many.
    pub arguments: u8,
    pub steps: Steps,
}

pub type Steps = SmallVec<[Step; 3]>;

pub fn formulas(module: &Module) -> SecondaryMap<FunctionId, Option<Formula>> {
    let mut formulas = SecondaryMap::new();
    // A static object's function comes before those that use it, unless they are in a cycle.
    for (id, function) in &module.functions {
        let mut interpreter = Interpreter { module, formulas: &formulas, bodies_left: MAX_BODIES };
        formulas[id] = interpreter.formula(function);
    }
    formulas
}

#[derive(Clone)]
enum Value {
    Numeral(Steps),
    /// A function that applies `f` this many times.
    Iterated(Steps),
    /// `f` applied this many times to a parameter, which is told from others by a number.
    Applied(Steps, usize),
}

fn constant(value: u64) -> Steps {
    smallvec![Step::Constant(value)]
}

/// Keeps every field, even times zero: each has to be a numeral for the formula to hold.
fn combine(left: Steps, right: &Steps, operator: Operator) -> Option<Steps> {
    let neutral = Step::Constant((operator != Operator::Sum).into());
    match (&left[..], &right[..]) {
        (&[Step::Constant(left)], &[Step::Constant(right)]) => operator.apply(left, right).map(constant),
        (_, &[step]) if step == neutral => Some(left),
        ([Step::Constant(_)], _) if operator != Operator::Power => combine(right.clone(), &left, operator),
        _ if left.len() + right.len() >= MAX_STEPS => None,
        _ => Some(left.into_iter().chain(right.iter().copied()).chain([Step::Apply(operator)]).collect()),
    }
}

fn apply(function: Value, argument: &Value) -> Option<Value> {
    Some(match (function, argument) {
        (Value::Numeral(power), Value::Numeral(base)) => {
            Value::Numeral(combine(base.clone(), &power, Operator::Power)?)
        }
        (Value::Numeral(times), Value::Iterated(each)) => {
            Value::Iterated(combine(times, each, Operator::Product)?)
        }
        (Value::Iterated(more), Value::Applied(times, to)) => {
            Value::Applied(combine(more, times, Operator::Sum)?, *to)
        }
        _ => return None,
    })
}

struct Interpreter<'a> {
    module: &'a Module,
    formulas: &'a SecondaryMap<FunctionId, Option<Formula>>,
    bodies_left: usize,
}

impl Interpreter<'_> {
    fn formula(&mut self, function: &Function) -> Option<Formula> {
        let arguments = function.arity.saturating_sub(2);
        if function.is_thunk() || (arguments > 0 && function.captures > 0) {
            return None;
        }
        let field = |position| Value::Numeral(smallvec![Step::Field(position)]);
        let captures: Vec<Value> = (0..function.captures).map(field).collect();
        // The first field of a partial application is its function.
        let mut parameters: Vec<Value> = (1..=arguments.into()).map(field).collect();
        parameters.push(Value::Iterated(constant(1)));
        let result = match function.arity {
            1 => self.body(function, &captures, &parameters)?,
            _ => self.lambda(function, &captures, parameters)?,
        };
        let Value::Iterated(steps) = result else { return None };
        Some(Formula { arguments, steps })
    }

    /// The function with all its arguments but the last, if it then applies `f` to that.
    fn lambda(
        &mut self,
        function: &Function,
        captures: &[Value],
        mut parameters: Vec<Value>,
    ) -> Option<Value> {
        let parameter = self.bodies_left;
        parameters.push(Value::Applied(constant(0), parameter));
        match self.body(function, captures, &parameters)? {
            Value::Applied(times, to) if to == parameter => Some(Value::Iterated(times)),
            _ => None,
        }
    }

    fn body(&mut self, function: &Function, captures: &[Value], parameters: &[Value]) -> Option<Value> {
        self.bodies_left = self.bodies_left.checked_sub(1)?;
        let (module, formulas) = (self.module, self.formulas);
        let value = |operand, locals: &PrimaryMap<LocalId, Value>| match operand {
            Operand::Capture(position) => captures.get(position as usize).cloned(),
            Operand::Parameter(position) => parameters.get(usize::from(position)).cloned(),
            Operand::Local(local) => locals.get(local).cloned(),
            Operand::Static(object) => match &module.statics[object] {
                Static::Closure(code, fields) if fields.is_empty() => {
                    let formula = formulas[*code].as_ref().filter(|formula| formula.arguments == 0)?;
                    Some(Value::Numeral(formula.steps.clone()))
                }
                _ => None,
            },
            Operand::This | Operand::Load(_) | Operand::Field(_) => None,
        };
        let mut locals = PrimaryMap::new();
        for allocation in function.allocations.values() {
            let code = &module.functions[allocation.function?];
            let fields: Vec<Value> =
                allocation.fields.iter().map(|&field| value(field, &locals)).collect::<Option<_>>()?;
            locals.push(deep(|| match code.arity {
                0 => self.body(code, &fields, &[]),
                1 => self.lambda(code, &fields, Vec::new()),
                _ => None,
            })?);
        }
        let callee = value(function.call.callee, &locals)?;
        function
            .call
            .arguments
            .iter()
            .try_fold(callee, |callee, &argument| apply(callee, &value(argument, &locals)?))
    }
}
