//! What one piece of code has to do, in words and registers, with its symbols taken out.
//!
//! Functions that differ only in their symbols have equal plans, and Cranelift compiles a plan once.

use birbc_runtime::abi::{Header, Kind, THUNK_FIELDS};
use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::symbol::{Code, Stub, Symbol};
use crate::middle::ir::{Function, FunctionId, LoadId, LocalId, Module, Operand};

/// What x86-64 has left after the object and the two pointers.
const ARGUMENT_REGISTERS: usize = 3;

/// A place in a plan where a symbol goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hole(u32);
entity_impl!(Hole, "hole");

/// A value that code can get at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    Zero,
    This,
    Capture(u32),
    Register(u8),
    /// An argument this many words below the top of the stack, as it is on entry.
    Stacked(u8),
    Load(LoadId),
    /// The object that starts this many words into the new allocation.
    New(u32),
    Address(Hole),
    Header(Hole),
}

/// How a word is got from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fetch {
    /// This field of a record.
    Field(u32),
    /// The `x` of `w (w x)`, where `w` is the wrapper with this header. Else the word itself.
    TwiceUnwrapped(Hole),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    Thunk,
    /// A thunk that needs no update.
    Once,
    /// Tests for enough arguments. With none, it overwrites the waiting thunk with itself if it is
    /// small enough, which `captures` then says.
    Function {
        arity: u8,
        captures: Option<u32>,
    },
    /// The leading arguments, as `leading` has them, are not on the stack.
    Direct {
        arity: u8,
        leading: Vec<Word>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Plan {
    pub entry: Entry,
    pub loads: PrimaryMap<LoadId, (Word, Fetch)>,
    /// The words to allocate.
    pub heap: Vec<Word>,
    pub callee: Word,
    /// The callee's code, where that is known.
    pub target: Option<Hole>,
    pub in_registers: SmallVec<[Word; ARGUMENT_REGISTERS]>,
    /// They replace the function's own arguments on the stack.
    pub on_stack: Vec<Word>,
}

impl Plan {
    /// How many arguments to pop.
    pub fn stacked(&self) -> usize {
        match &self.entry {
            Entry::Thunk | Entry::Once => 0,
            Entry::Function { arity, .. } => usize::from(*arity),
            Entry::Direct { arity, leading } => usize::from(*arity) - leading.len(),
        }
    }
}

/// Makes the plans of a module's functions.
pub struct Planner<'a> {
    module: &'a Module,
    /// For each function, a bit for each parameter that it uses.
    used_parameters: PrimaryMap<FunctionId, u32>,
}

impl<'a> Planner<'a> {
    pub fn new(module: &'a Module) -> Self {
        let bit = |operand| if let Operand::Parameter(position) = operand { 1 << position } else { 0 };
        let used = |function: &Function| function.operands().fold(0, |used, operand| used | bit(operand));
        Self { module, used_parameters: module.functions.values().map(used).collect() }
    }

    /// The function whose direct entry `function` jumps to.
    pub fn direct_callee(&self, function: &Function) -> Option<FunctionId> {
        let takes_all = |callee: &Function| {
            !callee.is_thunk() && usize::from(callee.arity) <= function.call.arguments.len()
        };
        function.call.known.filter(|&callee| takes_all(&self.module.functions[callee]))
    }

    /// Where a direct call puts the leading arguments: unused ones nowhere, the others in registers while those last.
    fn leading(&self, function: FunctionId) -> Vec<Word> {
        let mut registers = 0..ARGUMENT_REGISTERS as u8;
        let is_used = |position: u8| self.used_parameters[function] >> position & 1 == 1;
        let place = |position| {
            if is_used(position) { registers.next().map(Word::Register) } else { Some(Word::Zero) }
        };
        (0..self.module.functions[function].arity).map_while(place).collect()
    }

    /// The plan of the function's entry or its direct entry, and the symbols for the plan's holes.
    pub fn plan(&self, id: FunctionId, is_direct: bool) -> (Plan, PrimaryMap<Hole, Symbol>) {
        let function = &self.module.functions[id];
        let leading = if is_direct { self.leading(id) } else { Vec::new() };
        let mut offset = 0;
        let offsets = function.allocations.values().map(|allocation| {
            let start = offset;
            offset += 1 + self.stored_fields(allocation.function, allocation.fields.len() as u32);
            start
        });
        let mut words = Words { leading: &leading, offsets: offsets.collect(), symbols: PrimaryMap::new() };

        let mut loads: PrimaryMap<LoadId, _> =
            function.loads.values().map(|load| (words.of(load.record), Fetch::Field(load.field))).collect();
        let mut heap = Vec::new();
        for allocation in function.allocations.values() {
            let (start, given) = (heap.len(), allocation.fields.len() as u32);
            let header =
                allocation.function.map_or_else(|| record_header(given), |code| header(self.module, code));
            heap.push(Word::Header(words.symbols.push(header)));
            heap.extend(allocation.fields.iter().map(|&field| words.of(field)));
            if let (Some(code), [Operand::Capture(_) | Operand::Parameter(_)]) =
                (allocation.function, &allocation.fields[..])
                && self.module.functions[code].is_involution()
            {
                let unwrap = Fetch::TwiceUnwrapped(words.symbols.push(header));
                heap[start + 1] = Word::Load(loads.push((heap[start + 1], unwrap)));
            }
            heap.resize(start + 1 + self.stored_fields(allocation.function, given) as usize, Word::Zero);
        }

        let call = &function.call;
        let direct_callee = self.direct_callee(function);
        let callee_leading = direct_callee.map(|callee| self.leading(callee)).unwrap_or_default();
        let (passed, stacked) = call.arguments.split_at(callee_leading.len());
        let in_registers = passed.iter().zip(callee_leading).filter(|(_, place)| *place != Word::Zero);
        let in_registers = in_registers.map(|(&argument, _)| words.of(argument)).collect();
        let on_stack = stacked.iter().map(|&argument| words.of(argument)).collect();
        let callee = words.of(call.callee);
        let target = direct_callee.map(Code::Direct).or(call.known.map(Code::Entry));
        let target = target.map(|code| words.symbols.push(Symbol::Code(code)));

        let symbols = words.symbols;
        let entry = match function.arity {
            0 if function.is_entered_once => Entry::Once,
            0 => Entry::Thunk,
            arity if is_direct => Entry::Direct { arity, leading },
            arity => Entry::Function {
                arity,
                captures: Some(function.captures).filter(|&count| count <= THUNK_FIELDS),
            },
        };
        (Plan { entry, loads, heap, callee, target, in_registers, on_stack }, symbols)
    }

    fn stored_fields(&self, function: Option<FunctionId>, given: u32) -> u32 {
        function.map_or(given, |function| stored_fields(&self.module.functions[function]))
    }
}

fn stored_fields(function: &Function) -> u32 {
    if function.is_thunk() { function.captures.max(THUNK_FIELDS) } else { function.captures }
}

/// The header of the function's objects.
pub fn header(module: &Module, id: FunctionId) -> Symbol {
    let function = &module.functions[id];
    let kind = if function.is_thunk() { Kind::THUNK } else { Kind::function(function.arity) };
    Symbol::Header(Code::Entry(id), Header::without_code(kind, stored_fields(function)))
}

fn record_header(fields: u32) -> Symbol {
    Symbol::Header(Code::Stub(Stub::BlackHole), Header::without_code(Kind::RECORD, fields))
}

/// Turns the operands of one function into words.
struct Words<'a> {
    leading: &'a [Word],
    offsets: PrimaryMap<LocalId, u32>,
    symbols: PrimaryMap<Hole, Symbol>,
}

impl Words<'_> {
    fn of(&mut self, operand: Operand) -> Word {
        match operand {
            Operand::This => Word::This,
            Operand::Capture(position) => Word::Capture(position),
            Operand::Parameter(position) => match self.leading.get(usize::from(position)) {
                Some(&word) => word,
                None => Word::Stacked(position - self.leading.len() as u8),
            },
            Operand::Load(load) => Word::Load(load),
            Operand::Local(local) => Word::New(self.offsets[local]),
            Operand::Static(object) => Word::Address(self.symbols.push(Symbol::Static(object))),
        }
    }
}
