//! Reads back a whole term, and answers the comparisons that come up while it is evaluated.

use alloc::vec::Vec;
use core::ops::ControlFlow::{self, Continue};

use birbc_notation::{Level, Printer, Token, Tokens, Visitor, term_length};

use super::replay::Replayer;
use super::walk::{Pause, Reader, WHOLE_TERM, walk};
use crate::executable::machine::{Machine, Memory, Survivor, Weak};

/// Pops a term and reads its normal form. Breaks if the reader does.
#[inline(always)]
pub fn read_back(memory: &mut Memory, reader: &mut impl Reader) -> ControlFlow<()> {
    let machine = memory.machine();
    machine.set_head(machine.pop_object());
    machine.push_frame(0);
    let bottom = machine.suspend();
    machine.push_frame(WHOLE_TERM);
    drop(machine);
    let mut flow = walk(memory, reader, Level(0));
    while let Continue(Pause::Comparison(depth)) = flow {
        compare(memory, depth, reader);
        flow = walk(memory, reader, depth);
    }
    let machine = memory.machine();
    machine.resume(bottom);
    machine.pop_frame();
    flow.map_continue(drop)
}

/// Pops a term and gives the tokens of its normal form to `printer`, for as long as that wants them.
pub fn read_tokens(memory: &mut Memory, printer: &mut dyn Printer) {
    let _stopped_early = read_back(memory, &mut TokenReader(Replayer::new(Tokens(printer)), &mut ()));
}

/// Pops two operands, and makes the head a boolean that says whether their normal forms are equal.
/// Comparisons within the operands nest on the machine's stack, and not on the native one.
#[cold]
fn compare(memory: &mut Memory, depth: Level, weak: &mut dyn Weak) {
    // The runs that wait for an answer, innermost last, each with the place where its operands' tokens begin.
    let mut waiting = Vec::new();
    let mut tokens: Vec<Token> = Vec::new();
    let mut flow = Continue(Pause::Comparison(depth));
    while let Continue(pause) = flow {
        let machine = memory.machine();
        let depth = match pause {
            // Both operands start at this depth, so the variables around them are equal only to themselves.
            Pause::Comparison(depth) => {
                waiting.push((machine.suspend(), tokens.len()));
                let (left, right) = (machine.pop_object(), machine.pop_object());
                machine.push_frame(0);
                machine.push_frame(WHOLE_TERM + u64::from(depth.0));
                machine.push(right);
                machine.push_frame(0);
                machine.push_frame(depth.0.into());
                machine.set_head(left);
                depth
            }
            Pause::Done(depth) => {
                let Some((run, first)) = waiting.pop() else { unreachable!("the end of no comparison") };
                let (left, right) = tokens[first..].split_at(term_length(&tokens[first..]));
                let is_equal = left.iter().map(Token::nameless).eq(right.iter().map(Token::nameless));
                machine.set_head(machine.boolean(is_equal));
                machine.resume(run);
                if waiting.is_empty() {
                    return;
                }
                tokens.truncate(first);
                depth
            }
        };
        drop(machine);
        flow = walk(memory, &mut TokenReader(Replayer::new(Tokens(&mut tokens)), weak), depth);
    }
}

/// Passes news of collections on to the reader that a comparison has interrupted.
struct TokenReader<'a, 'b>(Replayer<Tokens<'a>>, &'b mut dyn Weak);

impl Reader for TokenReader<'_, '_> {
    fn visitor(&mut self) -> &mut impl Visitor {
        self.0.visitor()
    }

    fn skips(&mut self, machine: &Machine, depth: Level) -> ControlFlow<(), Option<Level>> {
        self.0.skips(machine, depth)
    }

    fn completes(&mut self, machine: &Machine) {
        self.0.completes(machine);
    }
}

impl Weak for TokenReader<'_, '_> {
    fn update(&mut self, is_major: bool, survivor: Survivor) {
        self.0.update(is_major, survivor);
        self.1.update(is_major, survivor);
    }
}
