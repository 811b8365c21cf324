//! The steps that the machine can take at compile time, since they depend on nothing that is unknown.
//!
//! They are the machine's own: enter a closure, push an update, do an update. Whatever they allocate is
//! virtual, and a virtual thunk is entered at most once, so no work is repeated.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use super::budget::{Fuel, size};
use super::constructors::Constructors;
use super::guess::Guesser;
use super::state::{Item, Knowledge, State, Value, ValueId, Values};
use crate::middle::ir::{FieldId, Function, FunctionId, Module, Operand, Role, Static, StaticId};

/// How many calls deep to look for the argument that a function needs first.
const STRICTNESS_DEPTH: u8 = 4;
const TINY: usize = 8;

pub struct Reducer<'a> {
    pub module: &'a Module,
    pub constructors: &'a Constructors,
    pub guesser: Guesser<'a>,
    /// The static lambdas that only one place mentions, which are thus no loops and cost no copy.
    mentioned_once: EntitySet<StaticId>,
    /// The functions whose objects the runtime may overwrite with an integer.
    numerals: EntitySet<FunctionId>,
}

impl<'a> Reducer<'a> {
    pub fn new(module: &'a Module, constructors: &'a Constructors, guesser: Guesser<'a>) -> Self {
        let mut mentions = SecondaryMap::<StaticId, u32>::new();
        let operands = module.functions.values().flat_map(Function::operands);
        operands.filter_map(Operand::as_static).for_each(|object| mentions[object] += 1);
        let (mut mentioned_once, mut numerals) = (EntitySet::new(), EntitySet::new());
        mentioned_once.extend(mentions.keys().filter(|&object| mentions[object] == 1));
        numerals.extend(module.numbers.overwritten());
        Self { module, constructors, guesser, mentioned_once, numerals }
    }

    pub fn is_numeral(&self, code: FunctionId) -> bool {
        self.numerals.contains(code)
    }

    /// Whether an object that has this code now will have it after other code has run, and is worth calling by it.
    pub fn keeps_its_code(&self, code: FunctionId) -> bool {
        !self.module.functions[code].is_thunk()
            && !self.numerals.contains(code)
            && self.constructors.spelt_by(code, 0).is_none()
    }

    /// The state in which a function has been entered: its object, its captures, and its first parameters.
    pub fn start(&self, code: FunctionId, parameters: u8) -> (State, ValueId, Values, Values) {
        let (function, mut state) = (&self.module.functions[code], State::default());
        state.parameters = (function.role() != Role::Thunk).then_some(parameters);
        let knowledge = if self.keeps_its_code(code) { Knowledge::Code(code) } else { Knowledge::Nothing };
        let this = state.values.push(Value::Present(Operand::This, knowledge));
        let captures = (0..function.captures).map(|at| state.present(Operand::Capture(at))).collect();
        let parameters = (0..parameters).map(|at| state.present(Operand::Parameter(at))).collect();
        (state, this, captures, parameters)
    }

    fn static_value(&self, object: StaticId) -> Value {
        let code = self.module.statics[object].code();
        Value::Present(Operand::Static(object), code.map_or(Knowledge::Nothing, Knowledge::Code))
    }

    /// Makes the function's allocations, and returns the values of its callee and its arguments.
    fn allocate(&self, state: &mut State, code: FunctionId, scope: Scope) -> (ValueId, Values) {
        let function = &self.module.functions[code];
        let loads: Values = function.loads.keys().map(|load| state.present(Operand::Load(load))).collect();
        let locals: Values = function.allocations.keys().map(|_| state.values.push(Value::Running)).collect();
        let find = |state: &mut State, operand: &Operand| match *operand {
            Operand::This => scope.this,
            Operand::Capture(position) => scope.captures[position as usize],
            Operand::Parameter(position) => {
                scope.parameters.get(usize::from(position)).map_or(scope.this, |&id| id)
            }
            Operand::Load(load) => loads[load.index()],
            Operand::Local(local) => locals[local.index()],
            Operand::Static(object) => state.values.push(self.static_value(object)),
            Operand::Field(_) => unreachable!("only a procedure tests objects"),
        };
        for (&local, allocation) in locals.iter().zip(function.allocations.values()) {
            let fields: Values = allocation.fields.iter().map(|field| find(state, field)).collect();
            let inner = Scope { this: local, captures: &fields, parameters: &[] };
            let data = allocation.function.and_then(|code| self.data(state, code, inner));
            state.values[local] = data.unwrap_or(Value::Virtual(allocation.function, fields));
        }
        let arguments = function.call.arguments.iter().map(|argument| find(state, argument)).collect();
        (find(state, &function.call.callee), arguments)
    }

    /// The function as a constructor's object, if it is data with the parameters that `scope` has.
    pub fn data(&self, state: &mut State, code: FunctionId, scope: Scope) -> Option<Value> {
        let constructor = self.constructors.spelt_by(code, scope.parameters.len() as u8)?;
        let (_, fields) = self.allocate(state, code, scope);
        Some(match fields.is_empty() {
            true => self.static_value(self.constructors.object(constructor)),
            false => Value::Virtual(Some(constructor), fields),
        })
    }

    /// Runs the function's body as far as its jump, and returns where that goes.
    pub fn enter(&self, state: &mut State, code: FunctionId, scope: Scope) -> ValueId {
        if !self.constructors.is_constructor(code) {
            state.origin = self.module.origins[code].or(state.origin);
        }
        let (callee, arguments) = self.allocate(state, code, scope);
        for (position, &argument) in arguments.iter().enumerate().rev() {
            state.stack.push(Item::Argument(argument, self.guesser.expectation(code, position as u8)));
        }
        let callee = state.resolve(callee);
        if let Some(known) =
            self.module.functions[code].call.known.filter(|&known| self.keeps_its_code(known))
            && let Value::Present(_, knowledge @ (Knowledge::Nothing | Knowledge::Evaluated)) =
                &mut state.values[callee]
        {
            *knowledge = Knowledge::Code(known);
        }
        callee
    }

    /// Goes on from a test that found `object` to have the constructor's code. Returns the branch that it takes.
    pub fn take_branch(&self, state: &mut State, object: ValueId, constructor: FunctionId) -> ValueId {
        let function = &self.module.functions[constructor];
        let named = state.fields..state.fields + function.captures;
        state.fields = named.end;
        let fields: Values =
            named.map(|field| state.present(Operand::Field(FieldId::from_u32(field)))).collect();
        if let Value::Present(_, knowledge) = &mut state.values[object] {
            *knowledge = Knowledge::Contents(constructor, fields.clone());
        }
        let parameters = state.pop_arguments(function.arity.into());
        self.enter(state, constructor, Scope { this: object, captures: &fields, parameters: &parameters })
    }

    /// Takes steps while it can, and returns the object that is to be entered then.
    pub fn reduce(
        &self,
        state: &mut State,
        mut head: ValueId,
        fuel: &mut Fuel,
        enters_thunks: bool,
    ) -> ValueId {
        loop {
            head = state.resolve(head);
            let next = (self.update(state, head))
                .or_else(|| self.call(state, head, fuel))
                .or_else(|| enters_thunks.then(|| self.force(state, head, fuel))?);
            match next {
                Some(next) => head = next,
                None => return head,
            }
        }
    }

    /// If an update waits for `head`, gives its thunk that value.
    fn update(&self, state: &mut State, head: ValueId) -> Option<ValueId> {
        let &Item::Update { thunk, then } = state.stack.last()? else { return None };
        let is_lambda = state.code(head).is_some_and(|code| !self.module.functions[code].is_thunk());
        // A field is a thunk that has its own update, if it is a thunk at all.
        let is_value = matches!(
            state.values[head],
            Value::Present(Operand::Field(_), _) | Value::Present(_, Knowledge::Evaluated)
        );
        (is_lambda || is_value).then(|| {
            state.stack.pop();
            state.values[thunk] = Value::Updated(head);
            then
        })
    }

    /// Enters a lambda that has its arguments, or makes it data if it has the fields for that.
    fn call(&self, state: &mut State, head: ValueId, fuel: &mut Fuel) -> Option<ValueId> {
        let code = state.code(head)?;
        let function = &self.module.functions[code];
        let given = state.arguments().take(function.arity.into()).count();
        let is_short = given < function.arity.into();
        if given == 0 || (is_short && self.constructors.spelt_by(code, given as u8).is_none()) {
            return None;
        }
        let selects = is_short || self.constructors.spelt_by(code, 0).is_some();
        let captures = match state.values[head] {
            Value::Present(_, Knowledge::Contents(_, ref fields)) => fields.clone(),
            Value::Virtual(_, ref fields) if selects || self.may_inline(state, head, function) => {
                fields.clone()
            }
            Value::Present(Operand::Static(object), _)
                if let Static::Closure(_, fields) = &self.module.statics[object]
                    && (selects || self.mentioned_once.contains(object) || self.is_tiny(function)) =>
            {
                fields.iter().map(|&field| state.values.push(self.static_value(field))).collect()
            }
            _ => return None,
        };
        fuel.take(size(function)).then_some(())?;
        let parameters = state.pop_arguments(given);
        let scope = Scope { this: head, captures: &captures, parameters: &parameters };
        match is_short {
            true => self.data(state, code, scope).map(|data| state.values.push(data)),
            false => Some(self.enter(state, code, scope)),
        }
    }

    /// How many more arguments would let a virtual lambda be entered, if none waits for it on the symbolic stack.
    pub fn missing_arguments(&self, state: &State, head: ValueId) -> Option<u8> {
        let Value::Virtual(Some(code), _) = state.values[head] else { return None };
        let (function, given) = (&self.module.functions[code], state.arguments().count());
        let missing = usize::from(function.arity).checked_sub(given).filter(|&missing| missing > 0)?;
        (given == state.stack.len() && self.keeps_its_code(code) && self.may_inline(state, head, function))
            .then_some(missing as u8)
    }

    /// Whether a function's body is no more than the call that would reach it, and leads to no other code.
    fn is_tiny(&self, function: &Function) -> bool {
        let is_data = |object| {
            self.module.statics[object].code().is_some_and(|code| self.constructors.is_constructor(code))
        };
        function.allocations.is_empty()
            && size(function) <= TINY
            && function.operands().filter_map(Operand::as_static).all(is_data)
    }

    pub fn may_inline(&self, state: &State, object: ValueId, function: &Function) -> bool {
        function.loads.is_empty()
            && function.operands().all(|operand| operand != Operand::This)
            && !state.is_in_cycle(object)
    }

    /// Enters the virtual thunk that is needed next: the head itself, or the argument that the head begins with.
    fn force(&self, state: &mut State, head: ValueId, fuel: &mut Fuel) -> Option<ValueId> {
        let head_code = state.code(head)?;
        let thunk = match self.module.functions[head_code].arity {
            0 => head,
            arity => {
                let Operand::Parameter(position) = self.needed_first(head_code, STRICTNESS_DEPTH)? else {
                    return None;
                };
                state.arguments().nth(usize::from(arity) - 1)?;
                state.resolve(state.arguments().nth(position.into())?.0)
            }
        };
        let Value::Virtual(Some(code), captures) = state.values[thunk].clone() else { return None };
        let function = &self.module.functions[code];
        (function.is_thunk()
            && fuel.0 > 0
            && self.may_inline(state, thunk, function)
            && fuel.take(size(function)))
        .then_some(())?;
        if state.is_shared(thunk) {
            state.stack.push(Item::Update { thunk, then: head });
        }
        state.values[thunk] = Value::Running;
        Some(self.enter(state, code, Scope { this: thunk, captures: &captures, parameters: &[] }))
    }

    /// The capture or parameter that the function begins by matching. Nothing more is sure to be needed, since
    /// what is matched may turn out to be any term, and take no branch at all.
    fn needed_first(&self, code: FunctionId, depth: u8) -> Option<Operand> {
        let (function, depth) = (&self.module.functions[code], depth.checked_sub(1)?);
        let call = &function.call;
        let operand = match call.known.map(|known| (known, self.module.functions[known].arity)) {
            Some((known, arity @ 1..)) if usize::from(arity) <= call.arguments.len() => {
                let Operand::Parameter(position) = self.needed_first(known, depth)? else { return None };
                call.arguments[usize::from(position)]
            }
            _ if self.guesser.expects_data(self.guesser.expectation(code, 0)) => call.callee,
            _ => return None,
        };
        let Operand::Local(local) = operand else { return Some(operand) };
        let allocation = &function.allocations[local];
        let thunk = allocation.function.filter(|&code| self.module.functions[code].is_thunk())?;
        let Operand::Capture(position) = self.needed_first(thunk, depth)? else { return None };
        Some(allocation.fields[position as usize])
    }
}

/// What the operands of a function stand for.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub this: ValueId,
    pub captures: &'a [ValueId],
    pub parameters: &'a [ValueId],
}
