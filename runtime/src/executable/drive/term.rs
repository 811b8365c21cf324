//! The driver of a program that is one term, and of the terms that it prints first.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use birbc_notation::format::NormalForm;
use birbc_notation::modes::{FORMAT_ADVICE, IoMode};
use birbc_notation::options::Options;
use birbc_notation::sharing::{Numerals, Reader};
use birbc_notation::{Label, Sink, Token};

use super::probe::Prober;
use super::{encodings, read_back, streams};
use crate::abi::Builtin;
use crate::executable::descriptor;
use crate::executable::machine::Memory;
use crate::executable::system::output::Output;
use crate::executable::system::{advice, console, finish};
use crate::status::Status;

#[unsafe(no_mangle)]
fn birb_run_term(options: &Options) {
    let io = options.io.unwrap_or_else(descriptor::default_io);
    if io.is_filter() && options.format.is_some() {
        console::report(format_args!("note: {FORMAT_ADVICE}\n"));
    }
    advice::IS_ARMED.set((options.io.is_none() && io == IoMode::Bytes).into());
    let mut memory = Memory::new(options.gc_stress, encodings::input(io));
    memory.machine().push_thunk(Builtin::Root);
    let count = descriptor::terms().len();
    if count > 1 {
        let mut machine = memory.machine();
        Prober::new(&machine).spread(&mut machine);
    }
    let (format, names) = (options.format.unwrap_or_else(descriptor::default_format), descriptor::names());
    let first = if io == IoMode::None { options.first_query } else { count }.min(count - 1);
    (0..first).for_each(|_| _ = memory.machine().pop_object());
    if io != IoMode::None {
        let mut machine = memory.machine();
        machine.push_thunk(Builtin::Input);
        machine.push_application();
    }
    let mut status = Status::Success as u8;
    let outcome = match io {
        IoMode::None | IoMode::CharsToTerm => {
            for taken in descriptor::terms().skip(first) {
                match format.write(&mut memory, names, taken, Output) {
                    Ok(()) => Output.byte(b'\n'),
                    Err(cause) => finish::fail(Status::Fault, format_args!("{cause}")),
                }
            }
            Ok(())
        }
        IoMode::MarkedBits => streams::write_marked_bits(&mut memory),
        IoMode::Bytes => streams::write_bytes(&mut memory),
        IoMode::Bits => streams::write_bits(&mut memory),
        IoMode::Chars => streams::write_chars(&mut memory),
        IoMode::Numerals => streams::write_numerals(&mut memory),
        IoMode::EndlessNumerals => streams::write_endless_numerals(&mut memory).map(|chosen| status = chosen),
    };
    memory.close();
    if let Err(malformed) = outcome {
        finish::fail(Status::Fault, format_args!("{malformed}"));
    }
    advice::explain_silence();
    finish::with_status(status)
}

/// That of the term on top of the stack, which reading pops.
impl NormalForm<'static> for Memory {
    fn read(&mut self, reader: &mut impl Reader) -> ControlFlow<()> {
        read_back::read_back(self, reader)
    }

    fn tokens(&mut self, numerals: &mut Option<Numerals>) -> Vec<Token> {
        let mut tokens = Vec::new();
        read_back::read_tokens(self, &mut tokens, numerals);
        tokens
    }

    fn labels(&self) -> Vec<Label<'static>> {
        descriptor::labels()
    }
}
