//! The code of a procedure: its entry, one test for room in the heap, its tests of objects, and its exits.

use std::cell::Cell;

use birbc_runtime::abi::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, SourceLoc, Value};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::assembler::{Assembler, FRAME_WORDS, State};
use super::shape::{Body, Calculation, Entry, Exit, Hole, Object, Saving, Tests, Word};
use super::{arithmetic, entries};

/// Words that an exit needs again stay in registers, up to this many. Loading again beats spilling.
const KEPT_WORDS: usize = 6;
/// A thunk that tests nothing and writes no more words than this has its body twice, once for each way to begin.
const DUPLICATED_WORDS: usize = 12;

pub fn argument_registers(body: &Body) -> usize {
    match &body.entry {
        Entry::Direct { leading, .. } => {
            leading.iter().filter(|word| matches!(word, Word::Register(_))).count()
        }
        _ => 0,
    }
}

/// With a `table`, the code reads its holes from there. With `marks_exits`, the instructions of a procedure that
/// has several get the number of theirs as their source location, counted from 1; all others get 0.
pub fn procedure(
    asm: &mut Assembler,
    body: &Body,
    mut state: State,
    registers: &[Value],
    table: Option<Value>,
    marks_exits: bool,
) {
    if let Entry::Function { arity, captures, is_data } = body.entry {
        if is_data {
            state.stack = entries::return_data(asm, state, captures);
        }
        if !is_data || arity > 1 {
            state.stack = entries::count_arguments(asm, state, arity, captures);
        }
    }
    let full = (body.heap_words > 0).then(|| {
        let full = asm.cold_block();
        (full, asm.test_heap(state.heap, body.heap_words, full))
    });
    let exits = Cell::new(0);
    let path = Path {
        body,
        exits: (marks_exits && !matches!(body.tests, Tests::Leaf(_))).then_some(&exits),
        registers,
        table,
        state,
        taken: 0,
        held: FxHashMap::default(),
        fields: Vec::new(),
        locals: Vec::new(),
    };
    if body.entry == Entry::Thunk {
        path.thunk(asm);
    } else {
        path.tests(asm, &body.tests, &Path::exit);
    }
    if let Some(full) = full {
        entries::collect_and_retry(asm, full, &body.entry, state, registers);
    }
}

/// What the code has at hand on one way through a procedure.
#[derive(Clone)]
struct Path<'a> {
    body: &'a Body,
    /// How many have been marked, if they are.
    exits: Option<&'a Cell<u32>>,
    registers: &'a [Value],
    table: Option<Value>,
    state: State,
    /// How many arguments it has found under its own.
    taken: i32,
    /// The words that have been read and are not to be read again.
    held: FxHashMap<Word, Value>,
    /// The object and the position of each field that a test has named.
    fields: Vec<(Value, i32)>,
    /// Where each object of the exit is: so many words after an address.
    locals: Vec<(Value, i32)>,
}

/// How often an exit has yet to write each word.
type Uses = FxHashMap<Word, u32>;

impl Path<'_> {
    fn thunk(mut self, asm: &mut Assembler) {
        // An indirection would overwrite it.
        self.hold(asm, Word::Capture(0));
        let tests = &self.body.tests;
        let run = |asm: &mut Assembler, stack| {
            Self { state: State { stack, ..self.state }, ..self.clone() }.tests(asm, tests, &Self::exit)
        };
        let is_short = |exit: &Exit| {
            self.body.heap_words + exit.on_stack.len() <= DUPLICATED_WORDS
                && exit.objects.values().all(|object| object.saving.is_none())
        };
        if matches!(tests, Tests::Leaf(exit) if self.table.is_none() && is_short(exit)) {
            return entries::begin_thunk(asm, self.state, run);
        }
        let (begun, [stack]) = asm.block();
        entries::begin_thunk(asm, self.state, |asm, stack| asm.go_to(begun, &[stack]));
        asm.start(begun);
        run(asm, stack);
    }

    fn tests<Leaf>(
        mut self,
        asm: &mut Assembler,
        tests: &Tests<Leaf>,
        leaf: &dyn Fn(Self, &mut Assembler, &Leaf),
    ) {
        let case = match tests {
            Tests::Leaf(found) => return leaf(self, asm, found),
            Tests::Case(case) => case,
            Tests::Compare(calculation, ways) => {
                let ((yes, []), (no, []), (failed, [])) = (asm.block(), asm.block(), asm.block());
                let holds = self.clone().calculate(asm, calculation, failed);
                asm.fork(holds, yes, no);
                for (block, way) in [yes, no, failed].into_iter().zip(ways.iter()) {
                    asm.start(block);
                    self.clone().tests(asm, way, leaf);
                }
                return;
            }
            Tests::Take(count, ways) => {
                let (path, (too_few, [])) =
                    (Self { taken: self.taken + i32::from(*count), ..self.clone() }, asm.block());
                let frame = match self.body.entry {
                    Entry::Continuation { .. } => asm.load(self.state.stack, 1),
                    _ => asm.frame(),
                };
                let last = asm.offset(self.state.stack, path.own_stack_words() - 1);
                let is_short = asm.compare(IntCC::UnsignedGreaterThanOrEqual, last, frame);
                asm.branch(is_short, too_few);
                path.tests(asm, &ways[0], leaf);
                asm.start(too_few);
                return self.tests(asm, &ways[1], leaf);
            }
        };
        let mut object = self.read(asm, case.object);
        let again = case.follows_indirection.then(|| {
            let (again, [resolved]) = asm.block();
            asm.go_to(again, &[std::mem::replace(&mut object, resolved)]);
            asm.start(again);
            again
        });
        self.held.insert(case.object, object);

        let code = asm.code_of(object);
        for (expected, fields, arm) in &case.closures {
            let ((other, []), expected) = (asm.block(), self.hole(asm, *expected, Assembler::address));
            let differs = asm.compare(IntCC::NotEqual, code, expected);
            asm.branch(differs, other);
            let mut path = self.clone();
            path.fields.extend((1..=*fields as i32).map(|position| (object, position)));
            path.tests(asm, arm, leaf);
            asm.start(other);
        }
        if let Some(again) = again {
            let (indirection, is_indirection) = (asm.cold_block(), asm.has_kind(object, Kind::INDIRECTION));
            let (other, []) = asm.block();
            asm.fork(is_indirection, indirection, other);
            asm.start(indirection);
            let target = asm.load(object, 1);
            asm.go_to(again, &[target]);
            asm.start(other);
        }
        if let Some(arm) = &case.thunk {
            let (((thunk, []), (other, [])), is_thunk) =
                ((asm.block(), asm.block()), asm.has_kind(object, Kind::THUNK));
            asm.fork(is_thunk, thunk, other);
            asm.start(thunk);
            self.clone().tests(asm, arm, leaf);
            asm.start(other);
        }
        self.tests(asm, &case.otherwise, leaf);
    }

    /// The truth, or the word of the number.
    fn calculate(mut self, asm: &mut Assembler, calculation: &Calculation, failed: Block) -> Value {
        arithmetic::on_the_spot(asm, calculation, failed, &mut |asm, &(object, code)| {
            [self.read(asm, object), self.hole(asm, code, Assembler::address)]
        })
    }

    /// Writes an object that is not always needed, and so has no say in which words are kept.
    fn write_anyway(mut self, asm: &mut Assembler, (heap, start): (Value, i32), words: &[Word]) {
        for (position, &word) in (start..).zip(words) {
            let value = self.read(asm, word);
            asm.store(heap, position, value);
        }
    }

    fn exit(mut self, asm: &mut Assembler, exit: &Exit) {
        if let Some(exits) = self.exits {
            exits.update(|count| count + 1);
            asm.builder.set_srcloc(SourceLoc::new(exits.get()));
        }
        let restores_frame = exit.frame.is_none() && matches!(self.body.entry, Entry::Continuation { .. });
        if restores_frame {
            let previous = asm.load(self.state.stack, 1);
            asm.set_frame(previous);
        }
        let mut uses = Uses::default();
        let in_objects =
            exit.objects.values().filter(|object| object.saving.is_none()).flat_map(|object| &object.words);
        let words = in_objects.chain(&exit.on_stack).chain(&exit.in_registers).chain([&exit.callee]);
        words.for_each(|&word| *uses.entry(word).or_default() += 1);

        self.allocate(asm, exit.objects.values().as_slice(), &mut uses);
        let top = self.own_stack_words() - exit.on_stack.len() as i32;
        for (position, &word) in (top..).zip(&exit.on_stack) {
            let overwritten = u32::try_from(position).ok().map(Word::Stacked);
            if overwritten == Some(word) {
                self.count_use(word, &mut uses);
                continue;
            }
            let value = self.write(asm, word, &mut uses);
            if let Some(word) = overwritten.filter(|word| uses.get(word).is_some_and(|&left| left > 0)) {
                self.hold(asm, word);
            }
            asm.store(self.state.stack, position, value);
        }
        if let Some(position) = exit.frame {
            let frame = asm.offset(self.state.stack, top + position as i32);
            asm.set_frame(frame);
        }
        let registers: Vec<Value> =
            exit.in_registers.iter().map(|&word| self.write(asm, word, &mut uses)).collect();
        let mut object = self.read(asm, exit.callee);
        // Or the register allocator would move a tested object in and out of this register along the way here.
        if self.held.contains_key(&exit.callee) {
            object = asm.builder.ins().iadd_imm_s(object, 0);
        }
        let (heap, allocated) = self.locals[exit.objects.len()];
        let state =
            State { object, stack: asm.offset(self.state.stack, top), heap: asm.offset(heap, allocated) };
        match (exit.target, self.table) {
            (None, _) => asm.enter(state),
            (Some(code), None) => asm.jump(code, state, &registers),
            (Some(code), Some(table)) => {
                let code = asm.load(table, code.as_u32() as i32);
                asm.jump_to_address(code, state, &registers);
            }
        }
        if self.exits.is_some() {
            asm.builder.set_srcloc(SourceLoc::new(0));
        }
    }

    /// How many words the routine takes off the stack.
    fn own_stack_words(&self) -> i32 {
        self.taken
            + match &self.body.entry {
                Entry::Thunk | Entry::ThunkEnteredOnce => 0,
                Entry::Function { arity, .. } => (*arity).into(),
                Entry::Direct { arity, leading } => i32::from(*arity) - leading.len() as i32,
                Entry::Continuation { saved } => FRAME_WORDS + *saved as i32,
            }
    }

    /// Gives places from `heap` on to `objects`, and one more to the free memory after them.
    fn place(&mut self, heap: Value, objects: &[Object]) {
        let mut offset = 0;
        for object in objects {
            self.locals.push((heap, offset));
            offset += object.words.len() as i32;
        }
        self.locals.push((heap, offset));
    }

    fn allocate(&mut self, asm: &mut Assembler, objects: &[Object], uses: &mut Uses) {
        self.place(self.state.heap, objects);
        for (index, object) in objects.iter().enumerate() {
            let (heap, start) = self.locals[index];
            match &object.saving {
                None => {
                    for (position, &word) in (start..).zip(&object.words) {
                        let value = self.write(asm, word, uses);
                        asm.store(heap, position, value);
                    }
                }
                Some(Saving::Unwrapping) => {
                    let [header, wrapped] = [0, 1].map(|position| self.read(asm, object.words[position]));
                    let unwrapped = unwrap_twice(asm, wrapped, header);
                    asm.store(heap, start, header);
                    asm.store(heap, start + 1, unwrapped);
                }
                Some(Saving::Calculation(calculation, header)) => {
                    let ((failed, []), (done, [])) = (asm.block(), asm.block());
                    let word = self.clone().calculate(asm, calculation, failed);
                    self.clone().write_anyway(asm, (heap, start), &[*header]);
                    asm.store(heap, start + 1, word);
                    asm.go_to(done, &[]);
                    asm.start(failed);
                    self.clone().write_anyway(asm, (heap, start), &object.words);
                    asm.go_to(done, &[]);
                    asm.start(done);
                }
                Some(Saving::Shortcut(tests)) => {
                    let ((allocate, []), (done, [found, free])) = (asm.block(), asm.block());
                    self.clone().tests(asm, tests, &|mut path, asm, found| match *found {
                        Some(word) => {
                            let results = [path.read(asm, word), asm.offset(heap, start)];
                            asm.go_to(done, &results);
                        }
                        None => asm.go_to(allocate, &[]),
                    });
                    asm.start(allocate);
                    self.clone().write_anyway(asm, (heap, start), &object.words);
                    let results = [0, object.words.len() as i32].map(|words| asm.offset(heap, start + words));
                    asm.go_to(done, &results);

                    asm.start(done);
                    self.locals.truncate(index);
                    self.locals.push((found, 0));
                    self.place(free, &objects[index + 1..]);
                }
            }
        }
    }

    /// Returns whether more uses follow.
    fn count_use(&mut self, word: Word, uses: &mut Uses) -> bool {
        let left = uses.entry(word).or_default();
        *left -= 1;
        *left > 0
    }

    /// Reads a word that the exit is to write.
    fn write(&mut self, asm: &mut Assembler, word: Word, uses: &mut Uses) -> Value {
        let is_in_memory =
            matches!(word, Word::Capture(_) | Word::Stacked(_) | Word::Field(_) | Word::Load(_));
        let is_needed = |word| uses.get(word).is_some_and(|&left| left > 0);
        let has_room = self.held.keys().filter(|&word| is_needed(word)).nth(KEPT_WORDS - 1).is_none();
        match self.count_use(word, uses) && is_in_memory && has_room {
            true => self.hold(asm, word),
            false => self.read(asm, word),
        }
    }

    fn hold(&mut self, asm: &mut Assembler, word: Word) -> Value {
        let value = self.read(asm, word);
        self.held.insert(word, value);
        value
    }

    fn read(&mut self, asm: &mut Assembler, word: Word) -> Value {
        if let Some(&value) = self.held.get(&word) {
            return value;
        }
        match word {
            Word::Zero => asm.constant(0),
            Word::This => self.state.object,
            Word::Capture(position) => asm.load(self.state.object, 1 + position as i32),
            Word::Register(register) => self.registers[usize::from(register)],
            Word::Stacked(position) => asm.load(self.state.stack, position as i32),
            Word::Frame => asm.frame(),
            Word::Load(load) => {
                let (record, field) = self.body.loads[load];
                let record = self.hold(asm, record);
                asm.load(record, 1 + field as i32)
            }
            Word::Field(field) => asm.load(self.fields[field.index()].0, self.fields[field.index()].1),
            Word::Local(local) => asm.offset(self.locals[local.index()].0, self.locals[local.index()].1),
            Word::Address(hole) => self.hole(asm, hole, Assembler::address),
            Word::Header(hole) => self.hole(asm, hole, Assembler::header),
        }
    }

    fn hole<'f>(
        &self,
        asm: &mut Assembler<'f>,
        hole: Hole,
        constant: fn(&mut Assembler<'f>, Hole) -> Value,
    ) -> Value {
        match self.table {
            Some(table) => asm.load(table, hole.as_u32() as i32),
            None => constant(asm, hole),
        }
    }
}

/// The `x` of `w (w x)`, where `w` has this header, or else `object` itself. That keeps chains such as
/// `not (not (… b))` at a length of two or less. Any object can be read one field far.
fn unwrap_twice(asm: &mut Assembler, object: Value, header: Value) -> Value {
    let mut unwrap = |wrapped: Value| {
        let (actual, inner) = (asm.load(wrapped, 0), asm.load(wrapped, 1));
        let is_wrapper = asm.compare(IntCC::Equal, actual, header);
        asm.builder.ins().select(is_wrapper, inner, object)
    };
    let once = unwrap(object);
    unwrap(once)
}
