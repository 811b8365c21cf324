//! The driver of a program that is one term.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use birbc_notation::format::{Layout, NormalForm};
use birbc_notation::modes::IoMode;
use birbc_notation::natural::Natural;
use birbc_notation::{Label, Sink, Token};

use super::{encodings, read_back, reprint, size, streams};
use crate::abi::Builtin;
use crate::executable::descriptor;
use crate::executable::machine::Memory;
use crate::executable::system::finish;
use crate::executable::system::output::Output;
use crate::options::Options;
use crate::status::Status;

#[unsafe(no_mangle)]
fn birb_run_term(options: &Options) {
    let io = options.io.unwrap_or_else(descriptor::default_io);
    let mut memory = Memory::new(options.gc_stress, encodings::input(io));
    {
        let mut machine = memory.machine();
        machine.push_thunk(Builtin::Root);
        if io != IoMode::None {
            machine.push_thunk(Builtin::Input);
            machine.push_application();
        }
    }
    let outcome = match io {
        IoMode::None | IoMode::CharsToTerm => {
            let format = options.format.unwrap_or_else(descriptor::default_format);
            match format.write(&mut memory, descriptor::names(), Output) {
                Ok(()) => Output.byte(b'\n'),
                Err(cause) => finish::fail(Status::Fault, format_args!("{cause}")),
            }
            Ok(())
        }
        IoMode::MarkedBits => streams::write_marked_bits(&mut memory),
        IoMode::Bytes => streams::write_bytes(&mut memory),
        IoMode::Bits => streams::write_bits(&mut memory),
        IoMode::Chars => streams::write_chars(&mut memory),
    };
    memory.close();
    if let Err(malformed) = outcome {
        finish::fail(Status::Fault, format_args!("{malformed}"));
    }
}

/// That of the term on top of the stack, which reading pops.
impl NormalForm<'static> for Memory {
    fn stream(&mut self, layout: impl Layout) -> ControlFlow<()> {
        reprint::print(self, layout)
    }

    fn tokens(&mut self) -> Vec<Token> {
        let mut tokens = Vec::new();
        read_back::read_tokens(self, &mut tokens);
        tokens
    }

    fn size(&mut self) -> Option<Natural> {
        size::bits(self)
    }

    fn labels(&self) -> Vec<Label<'static>> {
        descriptor::labels()
    }
}
