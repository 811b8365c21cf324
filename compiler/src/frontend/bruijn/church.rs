//! Church numerals, which bruijn calls unary.

use crate::core::{Index, TermId, Terms};

pub fn unary(terms: &mut Terms, number: u64) -> TermId {
    let (successor, zero) = (terms.variable(Index(1)), terms.variable(Index(0)));
    let body = (0..number).fold(zero, |inner, _| terms.apply(successor, inner));
    terms.lambdas(2, body)
}

/// A term that reduces to the unary `number`, and is as small as its logarithm.
pub fn computed_unary(terms: &mut Terms, number: u64) -> TermId {
    // `λn.λf.λx.n f (n f x)`, and that with one more `f`.
    let [even, odd] = [r"\\\..21..210", r"\\\.1..21..210"].map(|spelling| terms.combinator(spelling));
    let bits = (0..u64::BITS - number.leading_zeros()).map(|bit| number >> bit & 1 == 1);
    bits.rfold(unary(terms, 0), |half, is_odd| terms.apply(if is_odd { odd } else { even }, half))
}
