//! A score as a graph of sums, in which a part that occurs astronomically often is stored once.

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use num_bigint::BigUint;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SumId(u32);
entity_impl!(SumId);

/// A small number plus two other sums.
struct Sum {
    own: u8,
    parts: [SumId; 2],
}

#[derive(Default)]
pub struct Sums {
    sums: PrimaryMap<SumId, Sum>,
    small_totals: SecondaryMap<SumId, u64>,
}

impl Sums {
    pub const ZERO: SumId = SumId(0);

    pub fn clear(&mut self) {
        self.sums.clear();
        self.add(0, [Self::ZERO; 2]);
    }

    #[inline]
    pub fn add(&mut self, own: u8, parts: [SumId; 2]) -> SumId {
        self.sums.push(Sum { own, parts })
    }

    /// Gives `sum` a second part. That must have been added after the root, and consist only of such sums.
    pub fn complete(&mut self, sum: SumId, part: SumId) {
        self.sums[sum].parts[1] = part;
    }

    /// Each sum comes after its parts.
    fn upwards(&self, root: SumId) -> impl DoubleEndedIterator<Item = SumId> + use<> {
        (root.0 + 1..self.sums.len() as u32).chain(1..=root.0).map(SumId)
    }

    /// The value of `root`, and whether that is all of it. It is not if the numbers outgrow `max_bytes`.
    pub fn total(&mut self, root: SumId, max_bytes: u64) -> (BigUint, bool) {
        self.small_totals.clear();
        for id in self.upwards(root) {
            let Sum { own, parts } = self.sums[id];
            let [one, other] = parts.map(|part| self.small_totals[part]);
            self.small_totals[id] = one.saturating_add(other).saturating_add(own.into());
        }
        match self.small_totals[root] {
            u64::MAX => self.large_total(root, max_bytes),
            small => (small.into(), true),
        }
    }

    /// How often each sum occurs is handed down to its parts, so few large numbers are alive at once.
    fn large_total(&self, root: SumId, max_bytes: u64) -> (BigUint, bool) {
        let mut occurrences = SecondaryMap::<SumId, BigUint>::with_capacity(self.sums.len());
        occurrences[root] += 1_u8;
        let (mut total, mut held_bits) = (BigUint::ZERO, 1);
        for id in self.upwards(root).rev() {
            let count = mem::take(&mut occurrences[id]);
            for part in self.sums[id].parts.into_iter().filter(|&part| part != Self::ZERO) {
                held_bits -= occurrences[part].bits();
                occurrences[part] += &count;
                held_bits += occurrences[part].bits();
            }
            if held_bits / 8 > max_bytes {
                return (total.max(u64::MAX.into()), false);
            }
            held_bits -= count.bits();
            total += count * self.sums[id].own;
        }
        (total, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_total_is_exact_past_64_bits_or_says_that_it_is_cut_short() {
        let mut sums = Sums::default();
        sums.clear();
        let root = (0..256).fold(Sums::ZERO, |half, _| sums.add(1, [half; 2]));
        let whole = BigUint::from(2_u8).pow(256) - 1_u8;
        assert_eq!(sums.total(root, 1 << 10), (whole.clone(), true));
        let (bound, is_whole) = sums.total(root, 32);
        assert!(!is_whole && bound > u64::MAX.into() && bound < whole);
    }
}
