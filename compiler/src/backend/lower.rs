//! From a procedure to the shape of its routine: decides where each operand is, and takes the symbols out.

use birbc_runtime::abi::{Header, Kind, THUNK_FIELDS};
use cranelift_entity::PrimaryMap;

use super::assembler::FRAME_WORDS;
use super::shape::{
    ARGUMENT_REGISTERS, Body, Calculation, Case, Entry, Exit, Hole, Object, Saving, Tests, Word,
};
use super::symbol::{Code, Stub, Symbol};
use crate::middle::ir::{
    self, Allocation, Call, Decision, FunctionId, Module, Operand, Pattern, Procedure, Role, Shortcut,
};

pub struct Lowerer<'a> {
    module: &'a Module<Procedure>,
    /// For each function, a bit for each parameter that it uses.
    used_parameters: PrimaryMap<FunctionId, u32>,
}

/// Which of a function's routines to make.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Entry,
    Direct,
    /// An entry that only takes the arguments and goes on to the direct routine.
    EntryToDirect,
}

impl<'a> Lowerer<'a> {
    pub fn new(module: &'a Module<Procedure>) -> Self {
        let bit = |operand| if let Operand::Parameter(position) = operand { 1 << position } else { 0 };
        let used = |procedure: &Procedure| procedure.operands().fold(0, |used, operand| used | bit(operand));
        Self { module, used_parameters: module.functions.values().map(used).collect() }
    }

    /// The function whose direct routine the call goes to.
    pub fn direct_callee(&self, call: &Call) -> Option<FunctionId> {
        let takes_all = |arity| usize::from(arity) <= call.arguments.len();
        call.known.filter(|&callee| self.module.functions[callee].role.arity().is_some_and(takes_all))
    }

    /// Where a direct call puts the leading arguments: unused ones nowhere, the others in registers while those last.
    fn leading(&self, function: FunctionId) -> Vec<Word> {
        let mut registers = 0..ARGUMENT_REGISTERS as u8;
        let is_used = |position: u8| self.used_parameters[function] >> position & 1 == 1;
        let place = |position| {
            if is_used(position) { registers.next().map(Word::Register) } else { Some(Word::Zero) }
        };
        (0..self.module.functions[function].role.parameters()).map_while(place).collect()
    }

    /// The body of one of the function's routines, and the symbols for its holes.
    pub fn body(&self, id: FunctionId, version: Version) -> (Body, PrimaryMap<Hole, Symbol>) {
        let procedure = &self.module.functions[id];
        let entry = match procedure.role {
            Role::Thunk => Entry::Thunk,
            Role::ThunkEnteredOnce => Entry::ThunkEnteredOnce,
            Role::Continuation => Entry::Continuation { saved: procedure.captures },
            Role::Function(arity) | Role::Constructor(arity) if version == Version::Direct => {
                Entry::Direct { arity, leading: self.leading(id) }
            }
            role @ (Role::Function(arity) | Role::Constructor(arity)) => Entry::Function {
                arity,
                captures: Some(procedure.captures).filter(|&count| count <= THUNK_FIELDS),
                is_data: role == Role::Constructor(arity),
            },
        };
        let mut routine = Routine { lowerer: self, entry: &entry, symbols: PrimaryMap::new(), heap_words: 0 };
        let loads = procedure.loads.values().map(|load| (routine.word(load.record), load.field)).collect();
        let tests = if version == Version::EntryToDirect {
            let arguments = (0..procedure.role.parameters()).map(Operand::Parameter).collect();
            let call = Call { callee: Operand::This, known: Some(id), arguments };
            let exit = ir::Exit {
                allocations: PrimaryMap::new(),
                shortcuts: Vec::new(),
                frame: None,
                call,
                origin: None,
            };
            Tests::Leaf(routine.exit(&exit))
        } else {
            routine.tests(&procedure.body, true, &Routine::exit)
        };
        let Routine { symbols, heap_words, .. } = routine;
        (Body { entry, loads, heap_words, tests }, symbols)
    }
}

fn stored_fields(procedure: &Procedure) -> u32 {
    if procedure.role.arity().is_none() { procedure.captures.max(THUNK_FIELDS) } else { procedure.captures }
}

/// The header of the function's objects.
pub fn header(module: &Module<Procedure>, id: FunctionId) -> Symbol {
    let procedure = &module.functions[id];
    let kind = procedure.role.arity().map_or(Kind::THUNK, Kind::function);
    Symbol::Header(Code::Entry(id), Header::without_code(kind, stored_fields(procedure)))
}

/// One routine that is being lowered.
struct Routine<'a> {
    lowerer: &'a Lowerer<'a>,
    entry: &'a Entry,
    symbols: PrimaryMap<Hole, Symbol>,
    heap_words: usize,
}

impl Routine<'_> {
    fn word(&mut self, operand: Operand) -> Word {
        match (operand, self.entry) {
            (Operand::This, _) | (Operand::Parameter(0), Entry::Continuation { .. }) => Word::This,
            (Operand::Parameter(position), Entry::Continuation { saved }) => {
                Word::Stacked(FRAME_WORDS as u32 + saved + u32::from(position) - 1)
            }
            (Operand::Capture(position), Entry::Continuation { .. }) => {
                Word::Stacked(FRAME_WORDS as u32 + position)
            }
            (Operand::Capture(position), _) => Word::Capture(position),
            (Operand::Parameter(position), Entry::Direct { leading, .. }) => {
                match leading.get(usize::from(position)) {
                    Some(&word) => word,
                    None => Word::Stacked(u32::from(position) - leading.len() as u32),
                }
            }
            (Operand::Parameter(position), _) => Word::Stacked(position.into()),
            (Operand::Load(load), _) => Word::Load(load),
            (Operand::Field(field), _) => Word::Field(field),
            (Operand::Local(local), _) => Word::Local(local),
            (Operand::Static(object), _) => Word::Address(self.symbols.push(Symbol::Static(object))),
        }
    }

    fn code(&mut self, code: Code) -> Hole {
        self.symbols.push(Symbol::Code(code))
    }

    /// With `is_miss_dear`, an object that fails the tests costs more than looking behind every indirection.
    fn tests<From, To>(
        &mut self,
        decision: &Decision<From>,
        is_miss_dear: bool,
        leaf: &dyn Fn(&mut Self, &From) -> To,
    ) -> Tests<To> {
        let case = match decision {
            Decision::Leaf(found) => return Tests::Leaf(leaf(self, found)),
            Decision::Case(case) => case,
            Decision::Compare(compare) => {
                let ways = compare.ways.each_ref().map(|way| self.tests(way, is_miss_dear, leaf));
                return Tests::Compare(self.calculation(&compare.calculation), Box::new(ways));
            }
            Decision::Take(take) => {
                let ways = [&take.then, &take.otherwise].map(|way| self.tests(way, is_miss_dear, leaf));
                return Tests::Take(take.count, Box::new(ways));
            }
        };
        let (object, mut closures, mut thunk) = (self.word(case.object), Vec::new(), None);
        for (pattern, arm) in &case.arms {
            let arm = self.tests(arm, is_miss_dear, leaf);
            match *pattern {
                Pattern::Closure(code) => closures.push((
                    self.code(Code::Entry(code)),
                    self.lowerer.module.functions[code].captures,
                    arm,
                )),
                Pattern::Unevaluated => thunk = Some(arm),
            }
        }
        // A thunk becomes an indirection whenever its value is too large to overwrite it.
        let is_large = closures.iter().any(|&(_, fields, _)| fields > THUNK_FIELDS);
        let follows_indirection = object != Word::This && (is_miss_dear || is_large);
        let otherwise = self.tests(&case.otherwise, is_miss_dear, leaf);
        Tests::Case(Box::new(Case { object, closures, follows_indirection, thunk, otherwise }))
    }

    fn calculation(&mut self, calculation: &ir::Calculation) -> Calculation {
        calculation.map(&mut |object, code| (self.word(object), self.code(Code::Entry(code))))
    }

    fn exit(&mut self, exit: &ir::Exit) -> Exit {
        let mut objects: PrimaryMap<_, _> =
            exit.allocations.values().map(|object| self.object(object)).collect();
        self.heap_words = self.heap_words.max(objects.values().map(|object| object.words.len()).sum());
        for (local, shortcut) in &exit.shortcuts {
            objects[*local].saving = Some(match shortcut {
                Shortcut::Search(search) => Saving::Shortcut(
                    self.tests(search, false, &|this, found| found.map(|operand| this.word(operand))),
                ),
                Shortcut::Calculate(calculation, number) => {
                    let header = Word::Header(self.symbols.push(header(self.lowerer.module, *number)));
                    Saving::Calculation(self.calculation(calculation), header)
                }
            });
        }

        let call = &exit.call;
        let direct_callee = self.lowerer.direct_callee(call);
        let leading = direct_callee.map(|callee| self.lowerer.leading(callee)).unwrap_or_default();
        let (passed, stacked) = call.arguments.split_at(leading.len());
        let in_registers = passed.iter().zip(leading).filter(|(_, place)| *place != Word::Zero);
        let in_registers = in_registers.map(|(&argument, _)| self.word(argument)).collect();
        let mut on_stack: Vec<Word> = stacked.iter().map(|&argument| self.word(argument)).collect();
        if let Some(frame) = &exit.frame {
            let previous =
                if let Entry::Continuation { .. } = self.entry { Word::Stacked(1) } else { Word::Frame };
            on_stack.extend([Word::Address(self.code(Code::Entry(frame.continuation))), previous]);
            on_stack.extend(frame.saved.iter().map(|&saved| self.word(saved)));
        }
        Exit {
            objects,
            on_stack,
            frame: exit.frame.as_ref().map(|_| stacked.len() as u32),
            in_registers,
            callee: self.word(call.callee),
            target: direct_callee
                .map(Code::Direct)
                .or(call.known.map(Code::Entry))
                .map(|code| self.code(code)),
        }
    }

    fn object(&mut self, Allocation { function, fields }: &Allocation) -> Object {
        let (module, given) = (self.lowerer.module, fields.len() as u32);
        let record =
            || Symbol::Header(Code::Stub(Stub::BlackHole), Header::without_code(Kind::RECORD, given));
        let header =
            Word::Header(self.symbols.push(function.map_or_else(record, |code| header(module, code))));
        let mut words: smallvec::SmallVec<_> =
            [header].into_iter().chain(fields.iter().map(|&field| self.word(field))).collect();
        let procedure = function.map(|code| &module.functions[code]);
        words.resize(1 + procedure.map_or(given, stored_fields) as usize, Word::Zero);
        let unwraps = procedure.is_some_and(|wrapper| wrapper.is_involution)
            && !matches!(fields[..], [Operand::Local(_) | Operand::Static(_) | Operand::This]);
        Object { words, saving: unwraps.then_some(Saving::Unwrapping) }
    }
}
