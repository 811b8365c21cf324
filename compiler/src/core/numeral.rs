//! Church numerals for the literals of every language.

use num_bigint::BigUint;

use super::{Index, TermId, Terms};

/// A larger numeral is a computation.
const LONGEST_WRITTEN_OUT: u32 = 1_000;

impl Terms {
    /// A closed term whose normal form is the Church numeral of `number`, and whose size is that of its digits.
    pub fn numeral(&mut self, number: &BigUint) -> TermId {
        let small = u32::try_from(number).ok().filter(|&small| small <= LONGEST_WRITTEN_OUT);
        let (successor, zero) = (self.variable(Index(1)), self.variable(Index(0)));
        let body = (0..small.unwrap_or(0)).fold(zero, |inner, _| self.apply(successor, inner));
        let start = self.lambdas(2, body);
        if small.is_some() {
            return start;
        }
        let [even, odd] = [r"\\\..21..210", r"\\\.1..21..210"].map(|spelling| self.combinator(spelling));
        (0..number.bits())
            .rfold(start, |half, bit| self.apply(if number.bit(bit) { odd } else { even }, half))
    }
}
