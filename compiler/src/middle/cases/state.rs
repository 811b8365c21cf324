//! The machine at compile time: a heap of symbolic values, and the top of the stack.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use super::guess::ExpectationId;
use crate::core::DefinitionId;
use crate::middle::ir::{FunctionId, Operand};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ValueId(u32);
entity_impl!(ValueId, "v");

pub type Values = SmallVec<[ValueId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    /// An object that exists when the code runs.
    Present(Operand, Knowledge),
    /// A closure or a record that has not been allocated, and will be only if it is still needed at an exit.
    Virtual(Option<FunctionId>, Values),
    /// A virtual thunk that has been entered.
    Running,
    /// A virtual thunk that has this value.
    Updated(ValueId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Knowledge {
    Nothing,
    /// It is no thunk.
    Evaluated,
    Code(FunctionId),
    Contents(FunctionId, Values),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    /// With what is expected to be applied to it.
    Argument(ValueId, ExpectationId),
    /// Gives `thunk` its value, and then enters `then`.
    Update { thunk: ValueId, then: ValueId },
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub values: PrimaryMap<ValueId, Value>,
    /// The top is last.
    pub stack: Vec<Item>,
    /// How many fields the tests on the way here have named.
    pub fields: u32,
    /// How many parameters there are so far, if more arguments may lie under them. A thunk has its update there.
    pub parameters: Option<u8>,
    /// The definition of the latest function that was entered on the way here, data aside.
    pub origin: Option<DefinitionId>,
}

impl State {
    /// The value that a continuation is given, in a state that [`Self::suspend`] made.
    pub const RETURNED: ValueId = ValueId(0);

    pub fn present(&mut self, operand: Operand) -> ValueId {
        self.values.push(Value::Present(operand, Knowledge::Nothing))
    }

    pub fn resolve(&self, mut id: ValueId) -> ValueId {
        while let Value::Updated(value) = self.values[id] {
            id = value;
        }
        id
    }

    pub fn get(&self, id: ValueId) -> &Value {
        &self.values[self.resolve(id)]
    }

    pub fn code(&self, id: ValueId) -> Option<FunctionId> {
        match *self.get(id) {
            Value::Present(_, Knowledge::Code(code) | Knowledge::Contents(code, _)) => Some(code),
            Value::Virtual(code, _) => code,
            _ => None,
        }
    }

    pub fn is_virtual(&self, id: ValueId) -> bool {
        matches!(self.get(id), Value::Virtual(..))
    }

    /// The arguments above the newest update, the first one first.
    pub fn arguments(&self) -> impl Iterator<Item = (ValueId, ExpectationId)> {
        self.stack.iter().rev().map_while(|item| match *item {
            Item::Argument(value, expectation) => Some((value, expectation)),
            Item::Update { .. } => None,
        })
    }

    pub fn pop_arguments(&mut self, count: usize) -> Values {
        let arguments = self.arguments().take(count).map(|(value, _)| value).collect();
        self.stack.truncate(self.stack.len() - count);
        arguments
    }

    /// Whether anything on the stack, below the first `skipped` items, would have to be allocated.
    pub fn has_virtual_below(&self, skipped: usize) -> bool {
        self.stack.iter().rev().skip(skipped).any(|item| match *item {
            Item::Argument(value, _) => self.is_virtual(value),
            Item::Update { .. } => true,
        })
    }

    fn on_stack(&self) -> impl Iterator<Item = ValueId> {
        self.stack.iter().map(|item| match *item {
            Item::Argument(value, _) | Item::Update { then: value, .. } => value,
        })
    }

    /// Whether something on the stack still needs the virtual object.
    pub fn is_shared(&self, object: ValueId) -> bool {
        self.reaches(self.on_stack().collect(), object)
    }

    pub fn is_in_cycle(&self, object: ValueId) -> bool {
        matches!(&self.values[object], Value::Virtual(_, fields) if self.reaches(fields.to_vec(), object))
    }

    fn reaches(&self, mut pending: Vec<ValueId>, object: ValueId) -> bool {
        let mut seen = EntitySet::new();
        while let Some(id) = pending.pop().map(|id| self.resolve(id)) {
            match &self.values[id] {
                _ if id == object => return true,
                Value::Virtual(_, fields) if seen.insert(id) => pending.extend(fields),
                _ => {}
            }
        }
        false
    }

    /// The state in which a continuation starts, and the operands that its frame has to save. The values are
    /// numbered afresh, so that equal states are found equal. `evaluated` is the object whose value it is given.
    pub fn suspend(
        &self,
        evaluated: Option<ValueId>,
        keeps_its_code: impl Fn(FunctionId) -> bool,
    ) -> (Self, Vec<Operand>) {
        let mut numbers = SecondaryMap::<ValueId, Option<ValueId>>::new();
        evaluated.into_iter().for_each(|id| numbers[self.resolve(id)] = Some(Self::RETURNED));
        let mut originals = PrimaryMap::<ValueId, _>::from_iter([Self::RETURNED]);
        let mut number = |id, originals: &mut PrimaryMap<ValueId, ValueId>| {
            let id = self.resolve(id);
            *numbers[id].get_or_insert_with(|| originals.push(id))
        };

        let (mut state, mut saved) = (Self { parameters: Some(1), ..Self::default() }, Vec::new());
        state.stack.extend(self.stack.iter().map(|&item| match item {
            Item::Argument(value, expectation) => Item::Argument(number(value, &mut originals), expectation),
            Item::Update { thunk, then } => {
                Item::Update { thunk: number(thunk, &mut originals), then: number(then, &mut originals) }
            }
        }));
        state.values.push(Value::Present(Operand::Parameter(0), Knowledge::Evaluated));
        while let Some(&id) = originals.get(state.values.next_key()) {
            state.values.push(match &self.values[id] {
                &Value::Present(operand, _) => {
                    let code = self.code(id);
                    let (operand, code) = match operand {
                        Operand::Static(_) => (operand, code),
                        _ => {
                            saved.push(operand);
                            (
                                Operand::Capture(saved.len() as u32 - 1),
                                code.filter(|&code| keeps_its_code(code)),
                            )
                        }
                    };
                    Value::Present(operand, code.map_or(Knowledge::Nothing, Knowledge::Code))
                }
                Value::Virtual(code, fields) => {
                    Value::Virtual(*code, fields.iter().map(|&field| number(field, &mut originals)).collect())
                }
                Value::Running | Value::Updated(_) => Value::Running,
            });
        }
        (state, saved)
    }
}
