//! Writes a term to standard output as a stream. Each driver pops the term, and stops at its end.

use birbc_notation::Sink;
use birbc_notation::modes::Malformed;

use super::probe::{Found, Prober};
use crate::executable::machine::{Machine, Memory};
use crate::executable::system::output::Output;

/// Calls `write` for each element of a list, with the element on top of the stack.
#[inline(always)]
fn for_each_element(
    memory: &mut Memory,
    write: impl Fn(&Prober, &mut Machine) -> Result<u8, Malformed>,
) -> Result<(), Malformed> {
    let mut machine = memory.machine();
    let prober = Prober::new(&machine);
    while prober.cell(&mut machine).map_err(|_| Malformed::NotAList)? {
        Output.byte(write(&prober, &mut machine)?);
    }
    Ok(())
}

pub fn write_bits(memory: &mut Memory) -> Result<(), Malformed> {
    for_each_element(memory, |prober, machine| match prober.boolean(machine, None) {
        Ok(is_zero) => Ok(b'1' - u8::from(is_zero)),
        Err(Found::List) => Err(Malformed::ByteForBit),
        Err(_) => Err(Malformed::NotABit),
    })
}

pub fn write_bytes(memory: &mut Memory) -> Result<(), Malformed> {
    for_each_element(memory, |prober, machine| {
        let (mut byte, mut bits) = (0, 0);
        loop {
            match (prober.cell(machine), bits) {
                (Ok(false), 8) => return Ok(byte),
                (Ok(true), 8) => return Err(Malformed::LongByte),
                (Ok(true), _) => {}
                // The bit 1 is the same term as the empty list.
                (Ok(false) | Err(Found::Bit), 0) => return Err(Malformed::BitForByte),
                (Ok(false), _) => return Err(Malformed::ShortByte(bits)),
                (Err(_), _) => return Err(Malformed::NotAByte),
            }
            let is_zero = prober.boolean(machine, None).map_err(|_| Malformed::NotABit)?;
            (byte, bits) = (byte << 1 | u8::from(!is_zero), bits + 1);
        }
    })
}

pub fn write_chars(memory: &mut Memory) -> Result<(), Malformed> {
    for_each_element(memory, |prober, machine| {
        let value = prober.binary(machine).ok_or(Malformed::NotAChar)?;
        u8::try_from(value).map_err(|_| Malformed::CharTooLarge)
    })
}

pub fn write_numerals(memory: &mut Memory) -> Result<(), Malformed> {
    for_each_element(memory, |prober, machine| {
        let value = prober.numeral(machine).ok_or(Malformed::NotANumeral)?;
        u8::try_from(value).map_err(|_| Malformed::NumeralTooLarge)
    })
}

/// Returns the exit status: by how much the first numeral that is no byte exceeds 256.
pub fn write_endless_numerals(memory: &mut Memory) -> Result<u8, Malformed> {
    let mut machine = memory.machine();
    let prober = Prober::new(&machine);
    loop {
        machine.push(machine.peek_object(0));
        replace_with_field(&mut machine, true);
        match prober.numeral(&mut machine).ok_or(Malformed::NotANumeral)? {
            byte @ ..256 => Output.byte(byte as u8),
            end => return Ok((end - 256) as u8),
        }
        replace_with_field(&mut machine, false);
    }
}

/// Cells come in twos: one that says whether the stream goes on, and then a bit. A cell need not be a pair, so any
/// other is applied to true for its content and to false for the rest.
pub fn write_marked_bits(memory: &mut Memory) -> Result<(), Malformed> {
    let mut machine = memory.machine();
    let (prober, one) = (Prober::new(&machine), machine.boolean(true));
    let (mut byte, mut cells) = (0, 0);
    loop {
        let stream = machine.pop_object().resolved();
        let bit = if let Some((head, tail)) = stream.as_pair() {
            machine.push(tail);
            machine.push(head);
            prober.boolean(&mut machine, None)
        } else {
            machine.push(stream);
            machine.push(stream);
            let bit = prober.boolean(&mut machine, Some(one));
            if bit.is_ok() {
                replace_with_field(&mut machine, false);
            }
            bit
        };
        let bit = bit.map_err(|_| Malformed::NotACell)?;
        if cells % 2 == 1 {
            byte = byte << 1 | u8::from(bit);
        } else if !bit {
            return if cells == 0 { Ok(()) } else { Err(Malformed::PartialByte(cells / 2)) };
        }
        cells = (cells + 1) % 16;
        if cells == 0 {
            Output.byte(byte);
        }
    }
}

/// Replaces the pair on top of the stack with its head or its tail.
#[inline(always)]
fn replace_with_field(machine: &mut Machine, is_head: bool) {
    match machine.peek_object(0).resolved().as_pair() {
        Some((head, tail)) => {
            machine.pop_object();
            machine.push(if is_head { head } else { tail });
        }
        None => {
            machine.push(machine.boolean(is_head));
            machine.push_application();
        }
    }
}
