//! Finds out what a term is by how it behaves: applies it to *markers*, which are variables, and sees which comes
//! back with how many arguments. With markers 0 and 1, true gives `0`, false `1`, and a pair `0 head tail 1`.
//!
//! Terms that are evaluated already and have the usual shape are read without running anything.

use birbc_notation::{Atom, Level};

use super::walk::head_atom;
use crate::abi::Builtin;
use crate::executable::machine::{Machine, Object, Stop};

/// What came back in the place of the expected value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    Bit,
    List,
    Other,
}

/// Each method pops the term that it looks at.
#[derive(Clone, Copy)]
pub struct Prober {
    markers: [Object<'static>; 3],
}

/// The marker that came back, and the number of its arguments.
type Answer = Option<(u32, usize)>;

impl Prober {
    pub fn new(machine: &Machine) -> Self {
        Self { markers: [0, 1, 2].map(|level| machine.variable(Level(level))) }
    }

    /// Applies the head to `first`, if any, and to `count` markers. Leaves a frame and the answer's arguments on the stack.
    #[inline(always)]
    fn ask(&self, machine: &mut Machine, first: Option<Object<'static>>, count: usize) -> Answer {
        machine.push_frame(0);
        self.markers[..count].iter().rev().for_each(|&marker| machine.push(marker));
        if let Some(first) = first {
            machine.push(first);
        }
        if machine.run(&mut ()) == Stop::Compare {
            return None;
        }
        machine.unwind_spine();
        match head_atom(machine)? {
            Atom::Variable(level) => Some((level.0, machine.arguments())),
            _ => None,
        }
    }

    /// Pops `λk. k a₁ … aₙ` and pushes its parts, with `a₁` on top.
    pub fn spread(&self, machine: &mut Machine) {
        machine.set_head(machine.pop_object());
        self.ask(machine, None, 1);
    }

    /// Whether the term, applied to `argument` if there is one, is `λx.λy.x` rather than `λx.λy.y`.
    #[inline(always)]
    pub fn boolean(&self, machine: &mut Machine, argument: Option<Object<'static>>) -> Result<bool, Found> {
        let term = machine.pop_object().resolved();
        if let (None, Some(value)) = (argument, term.as_boolean()) {
            return Ok(value);
        }
        machine.set_head(term);
        match self.ask(machine, argument, 2) {
            Some((marker, 0)) => {
                machine.pop_frame();
                Ok(marker == 0)
            }
            Some((0, 3)) => Err(Found::List),
            _ => Err(Found::Other),
        }
    }

    /// Whether the list goes on. If so, pushes its tail and then its head.
    #[inline(always)]
    pub fn cell(&self, machine: &mut Machine) -> Result<bool, Found> {
        let list = machine.pop_object().resolved();
        if let Some((head, tail)) = list.as_pair() {
            machine.push(tail);
            machine.push(head);
            return Ok(true);
        }
        if list.is(Builtin::False) {
            return Ok(false);
        }
        machine.set_head(list);
        match self.ask(machine, None, 2) {
            Some((0, 3)) => {
                let (head, tail) = (machine.peek_object(0), machine.peek_object(1));
                machine.pop_frame();
                machine.push(tail);
                machine.push(head);
                Ok(true)
            }
            Some((1, 0)) => {
                machine.pop_frame();
                Ok(false)
            }
            // Real programs also end their lists with `λx.x`, which applies the one marker to the other.
            Some((0, 1)) => {
                machine.set_head(machine.peek_object(0));
                machine.pop_frame();
                let answer = self.ask(machine, None, 0);
                machine.pop_frame();
                if answer == Some((1, 0)) { Ok(false) } else { Err(Found::Other) }
            }
            Some((0, 0)) => Err(Found::Bit),
            _ => Err(Found::Other),
        }
    }

    /// The value of a Church numeral.
    pub fn numeral(&self, machine: &mut Machine) -> Option<u64> {
        machine.set_head(machine.pop_object());
        let (mut value, mut answer) = (0, self.ask(machine, None, 2)?);
        while answer == (0, 1) {
            machine.set_head(machine.peek_object(0));
            machine.pop_frame();
            (value, answer) = (value + 1, self.ask(machine, None, 0)?);
        }
        machine.pop_frame();
        (answer == (1, 0)).then_some(value)
    }

    /// The value of a binary number, saturated at 256 or more.
    #[inline(always)]
    pub fn binary(&self, machine: &mut Machine) -> Option<u32> {
        let (mut value, mut weight) = (0, 1);
        let mut add = |is_one: bool| {
            value |= weight * u32::from(is_one);
            weight = (weight * 2).min(256);
        };
        let mut digits = machine.pop_object().resolved();
        if let Some(byte) = digits.as_byte() {
            return Some(byte.into());
        }
        while let Some((is_one, rest)) = digits.as_digit() {
            add(is_one);
            digits = rest.resolved();
        }
        if digits.is(Builtin::NoDigits) {
            return Some(value);
        }
        machine.set_head(digits);
        let mut markers = 3;
        loop {
            match self.ask(machine, None, core::mem::take(&mut markers))? {
                (0, 0) => {
                    machine.pop_frame();
                    return Some(value);
                }
                (marker @ (1 | 2), 1) => add(marker == 1),
                _ => return None,
            }
            machine.set_head(machine.peek_object(0));
            machine.pop_frame();
        }
    }
}
