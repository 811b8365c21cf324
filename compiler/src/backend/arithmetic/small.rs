//! The operations that take a few instructions on small integers. [`Operation::apply`] says what each means.

use birbc_notation::arithmetic::{Encoding, Operation, Verb};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use crate::backend::assembler::Assembler;

pub enum Quick {
    Truth(Value),
    /// It fits in a word, but may be no small integer.
    Integer(Value),
    No,
}

/// With one operand, both are that. Goes to `runtime` for the cases that are not quick.
pub fn compute(
    asm: &mut Assembler,
    operation: Operation,
    [left, right]: [Value; 2],
    runtime: Block,
) -> Quick {
    match operation.encoding {
        Encoding::Unary => unary(asm, operation.verb, left, right),
        Encoding::Binary => binary(asm, operation.verb, left, right),
        Encoding::Ternary => ternary(asm, operation.verb, left, right, runtime),
    }
}

fn unary(asm: &mut Assembler, verb: Verb, count: Value, operand: Value) -> Quick {
    let difference = match verb {
        Verb::Previous | Verb::PreviousOfWhole => asm.builder.ins().iadd_imm_s(operand, -1),
        Verb::CountDown | Verb::CountDownWhole => asm.builder.ins().isub(operand, count),
        Verb::CountUpBefore | Verb::CountUpAfter => {
            return Quick::Integer(asm.builder.ins().iadd(operand, count));
        }
        _ => return Quick::No,
    };
    let zero = asm.constant(0);
    Quick::Integer(asm.builder.ins().smax(difference, zero))
}

fn binary(asm: &mut Assembler, verb: Verb, left: Value, right: Value) -> Quick {
    // The value of an integer, and its one bit above the number's own.
    let parts = |asm: &mut Assembler, integer| {
        let (zeros, highest) = (asm.builder.ins().clz(integer), asm.constant(1 << 63));
        let top = asm.builder.ins().ushr(highest, zeros);
        (asm.builder.ins().bxor(integer, top), top)
    };
    match verb {
        Verb::IsZero => {
            let (value, _) = parts(asm, left);
            Quick::Truth(asm.compare_with(IntCC::Equal, value, 0))
        }
        Verb::IsEven => {
            let (value, _) = parts(asm, left);
            let lowest = asm.builder.ins().band_imm_u(value, 1);
            Quick::Truth(asm.compare_with(IntCC::Equal, lowest, 0))
        }
        Verb::Equal | Verb::Greater => {
            let [(left, _), (right, _)] = [left, right].map(|integer| parts(asm, integer));
            Quick::Truth(asm.compare(order(verb), left, right))
        }
        Verb::Sum => {
            let [(left, left_top), (right, right_top)] = [left, right].map(|integer| parts(asm, integer));
            let (sum, top) =
                (asm.builder.ins().iadd(left, right), asm.builder.ins().umax(left_top, right_top));
            // A carry into the top bit makes the number one bit wider.
            let carry = asm.builder.ins().band(sum, top);
            let top = asm.builder.ins().iadd(top, carry);
            Quick::Integer(asm.builder.ins().iadd(sum, top))
        }
        Verb::Half => {
            let (half, no_bits) = (asm.builder.ins().ushr_imm_u(left, 1), asm.constant(1));
            Quick::Integer(asm.builder.ins().umax(half, no_bits))
        }
        Verb::AppendOne | Verb::AppendZero => append(asm, verb, left, 2),
        Verb::ToTernary => Quick::Integer(parts(asm, left).0),
        _ => Quick::No,
    }
}

fn ternary(asm: &mut Assembler, verb: Verb, left: Value, right: Value, runtime: Block) -> Quick {
    let unless_zero = |asm: &mut Assembler, integer| {
        let is_zero = asm.compare_with(IntCC::Equal, integer, 0);
        asm.branch(is_zero, runtime);
    };
    Quick::Integer(match verb {
        Verb::IsZero | Verb::IsNegative | Verb::IsPositive => {
            return Quick::Truth(asm.compare_with(order(verb), left, 0));
        }
        Verb::Equal | Verb::Greater => return Quick::Truth(asm.compare(order(verb), left, right)),
        Verb::IsEven => {
            let lowest = asm.builder.ins().band_imm_u(left, 1);
            return Quick::Truth(asm.compare_with(IntCC::Equal, lowest, 0));
        }
        Verb::Sum => asm.builder.ins().iadd(left, right),
        Verb::Difference => asm.builder.ins().isub(left, right),
        Verb::Product => {
            let (product, overflows) = asm.builder.ins().smul_overflow(left, right);
            asm.branch(overflows, runtime);
            product
        }
        Verb::Quotient | Verb::Remainder => {
            // Signs are rare, and the machine rounds them the other way.
            let signs = asm.builder.ins().bor(left, right);
            let has_sign = asm.compare_with(IntCC::SignedLessThan, signs, 0);
            asm.branch(has_sign, runtime);
            unless_zero(asm, right);
            let instruction = asm.builder.ins();
            if verb == Verb::Quotient { instruction.udiv(left, right) } else { instruction.urem(left, right) }
        }
        Verb::Half => {
            let sign = asm.builder.ins().ushr_imm_u(left, 63);
            let rounded = asm.builder.ins().iadd(left, sign);
            asm.builder.ins().sshr_imm_u(rounded, 1)
        }
        Verb::AppendMinus | Verb::AppendOne => return append(asm, verb, left, 3),
        Verb::AppendZero => {
            unless_zero(asm, left);
            return append(asm, verb, left, 3);
        }
        _ => return Quick::No,
    })
}

fn order(verb: Verb) -> IntCC {
    match verb {
        Verb::IsNegative => IntCC::SignedLessThan,
        Verb::IsPositive | Verb::Greater => IntCC::SignedGreaterThan,
        _ => IntCC::Equal,
    }
}

fn append(asm: &mut Assembler, verb: Verb, integer: Value, radix: i64) -> Quick {
    let digit = i64::from(verb == Verb::AppendOne) - i64::from(verb == Verb::AppendMinus);
    let shifted = asm.builder.ins().imul_imm_s(integer, radix);
    Quick::Integer(asm.builder.ins().iadd_imm_s(shifted, digit))
}

/// The argument for the lowest digit of a binary or ternary number, and the integer of the other digits. The
/// `stack` has the number's word and then its arguments.
pub fn split(asm: &mut Assembler, encoding: Encoding, integer: Value, stack: Value) -> (Value, Value) {
    let [first, second] = [2, 3].map(|position| asm.load(stack, position));
    if encoding == Encoding::Binary {
        let bit = asm.builder.ins().band_imm_u(integer, 1);
        return (asm.builder.ins().select(bit, first, second), asm.builder.ins().ushr_imm_u(integer, 1));
    }
    // Adding a multiple of three, and one, leaves a positive number whose remainder is the trit plus one.
    const OFFSET: i64 = 1 << 60;
    let (positive, third) =
        (asm.builder.ins().iadd_imm_s(integer, 3 * OFFSET + 1), asm.constant(u64::MAX / 3 + 1));
    let quotient = asm.builder.ins().umulhi(positive, third);
    let whole = asm.builder.ins().imul_imm_s(quotient, 3);
    let remainder = asm.builder.ins().isub(positive, whole);
    let (is_zero, zero) = (asm.compare_with(IntCC::Equal, remainder, 1), asm.load(stack, 4));
    let signed = asm.builder.ins().select(remainder, second, first);
    (asm.builder.ins().select(is_zero, zero, signed), asm.builder.ins().iadd_imm_s(quotient, -OFFSET))
}
