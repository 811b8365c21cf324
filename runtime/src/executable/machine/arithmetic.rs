//! Church numerals as machine integers: serves the calls that the compiler marked as an [`Operation`].
//!
//! An operand counts as the number n if it is evaluated far enough to show that it applies its first
//! argument n times to its second. With any other operand the call goes ahead as it was written.

use alloc::vec::Vec;

use super::{Machine, Object, Weak};
use crate::abi::{Header, Kind, NUMBER};
use crate::executable::descriptor;
use crate::formula::{Operation, Operator, Step};

/// The mark of the frame on which an operand is evaluated.
const OPERAND_MARK: u64 = !super::MARK;

/// An operand may take this many steps to read. More have to be earned by allocating, so that long
/// chains that turn out to be no numerals cost only a share of the run time.
const FREE_STEPS: u64 = 32;
const BYTES_PER_STEP: u64 = 4;
const PENALTY_FOR_FAILURE: u64 = 32;
/// Bounds the memory that reading an endless numeral takes.
const MAX_PENDING: usize = 1 << 20;

impl Machine<'_> {
    /// The head is an operation. Leaves its result, or the call that it stands for, or an operand to evaluate.
    #[inline(always)]
    pub(super) fn calculate(&mut self, weak: &mut dyn Weak) {
        let (operation, numeral) = self.head().as_operation();
        let arguments = operation.arguments();
        let times = match operation {
            Operation::Predecessor => Some(1),
            _ if self.begin_operand(0) => return,
            _ => self.value(0).filter(|&times| times > 0),
        };
        // A predecessor has its operand at its head, so evaluating that first changes no result.
        if times.is_some() && operation != Operation::Add && self.begin_operand(arguments - 1) {
            return;
        }
        let operator = if operation == Operation::Add { Operator::Sum } else { Operator::Difference };
        let result = times.and_then(|times| operator.apply(self.value(arguments - 1)?, times));
        let Some(result) = result else { return self.set_head(self.pop_object()) };
        let object = self.allocate(2, weak);
        // SAFETY: the two words were just allocated.
        unsafe { *object.cast() = [numeral.0, NUMBER | result] };
        self.head.set(object as u64);
        self.stack.set(self.word(arguments) as u64);
    }

    /// If the argument is a thunk, puts the operation aside and makes the thunk the head.
    fn begin_operand(&self, position: usize) -> bool {
        let operand = self.peek_object(position).resolved();
        let is_thunk = matches!(operand.kind(), Kind::THUNK | Kind::BLACK_HOLE);
        if is_thunk {
            self.push(self.head());
            self.push_frame(self.frame.get());
            self.push_frame(OPERAND_MARK);
            self.set_head(operand);
        }
        is_thunk
    }

    /// Whether the driver's frame that a run has reached is that of an operand.
    #[inline(always)]
    pub(super) fn is_evaluating_operand(&self) -> bool {
        // SAFETY: a frame is a word of the stack.
        unsafe { *(self.frame.get() as *const u64) == super::MARK | OPERAND_MARK }
    }

    /// Takes up the operation again. The thunk has its value now.
    pub(super) fn end_operand(&self) {
        self.pop_frame();
        self.frame.set(self.pop_mark());
        self.set_head(self.pop_object());
    }

    fn value(&mut self, position: usize) -> Option<u64> {
        let operand = self.peek_object(position).resolved();
        if let Some(value) = operand.as_integer() {
            return Some(value);
        }
        let (address, allocated) = (operand.address, self.allocated());
        // SAFETY: the operand is on the stack, and nothing is collected meanwhile.
        unsafe { self.memory.numerals.read(address, allocated) }
    }
}

/// An object whose number is being worked out.
struct Pending {
    address: u64,
    steps: &'static [u64],
    /// The header to overwrite it with, so that it is worked out once.
    numeral: Option<Header>,
}

#[derive(Default)]
pub struct NumeralReader {
    pending: Vec<Pending>,
    values: Vec<u64>,
    steps_spent: u64,
}

impl NumeralReader {
    /// # Safety
    /// There must be an object at `address`.
    #[inline(never)]
    unsafe fn read(&mut self, address: u64, allocated: u64) -> Option<u64> {
        let allowed = FREE_STEPS + (allocated / BYTES_PER_STEP).saturating_sub(self.steps_spent);
        let mut left = allowed;
        self.pending.clear();
        self.values.clear();
        // SAFETY: the caller's object is valid.
        let value = unsafe { self.run(address, &mut left) };
        let price = if value.is_some() { 1 } else { PENALTY_FOR_FAILURE };
        self.steps_spent += (allowed - left).saturating_sub(FREE_STEPS) * price;
        value
    }

    unsafe fn run(&mut self, address: u64, steps_left: &mut u64) -> Option<u64> {
        // SAFETY: the caller's object is valid.
        self.begin(unsafe { Object::at(address) })?;
        while let Some(pending) = self.pending.last_mut() {
            // SAFETY: `begin` got the address from an object.
            let object = unsafe { Object::at(pending.address) };
            let Some(&step) = pending.steps.split_off_first() else {
                if let (Some(numeral), Some(&value)) = (pending.numeral, self.values.last()) {
                    // SAFETY: the object is in the heap and has a field. Its code is never assumed, and a
                    // number needs no write barrier.
                    unsafe { *(object.address as *mut [u64; 2]) = [numeral.0, NUMBER | value] };
                }
                self.pending.pop();
                continue;
            };
            *steps_left = steps_left.checked_sub(1)?;
            match Step::decode(step) {
                Step::Constant(value) => self.values.push(value),
                // SAFETY: a formula names only fields that its objects have, and those hold objects.
                Step::Field(position) => self.begin(unsafe { object.field(position) })?,
                Step::Apply(operator) => {
                    let (right, left) = (self.values.pop()?, self.values.pop()?);
                    self.values.push(operator.apply(left, right)?);
                }
            }
        }
        self.values.pop()
    }

    fn begin(&mut self, object: Object) -> Option<()> {
        let object = object.resolved();
        if let Some(value) = object.as_integer() {
            self.values.push(value);
            return Some(());
        }
        let (function, arguments) = object.as_partial().unwrap_or((object, 0));
        let (steps, numeral) = match (function.kind().arity()?, arguments) {
            (2, 1) => (Step::POWER_OF_FIELDS, None),
            _ => descriptor::formula(function.header(), arguments)?,
        };
        let numeral = numeral.filter(|_| object.is_in_heap());
        (self.pending.len() < MAX_PENDING)
            .then(|| self.pending.push(Pending { address: object.address, steps, numeral }))
    }
}
