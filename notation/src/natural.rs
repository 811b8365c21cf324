//! Natural numbers of any size, for the formats that print them.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::{Add, Mul, Sub};

use crate::sink::Sink;

/// A power of ten, so that printing takes linear time.
const BASE: u32 = 1_000_000_000;
/// With fewer limbs than this in a factor, long multiplication beats Karatsuba's.
const KARATSUBA_LIMBS: usize = 32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Natural {
    /// Digits in [`BASE`], lowest first, without high zeros.
    limbs: Vec<u32>,
}

impl Natural {
    fn from_limbs(mut limbs: Vec<u32>) -> Self {
        while limbs.last() == Some(&0) {
            limbs.pop();
        }
        Self { limbs }
    }

    /// The number with these `digits`, lowest first, in a `radix` of at most 16.
    pub fn from_digits(digits: &[u8], radix: u8) -> Self {
        const CHUNK: usize = 15;
        let radix = u64::from(radix);
        let value = |chunk: &[u8]| chunk.iter().rfold(0, |high, &digit| high * radix + u64::from(digit));
        let mut parts: Vec<Self> = digits.chunks(CHUNK).map(|chunk| value(chunk).into()).collect();
        let mut weight = Self::from(radix.pow(CHUNK as u32));
        // Joining neighbours keeps the factors balanced, which fast multiplication needs.
        while parts.len() > 1 {
            let join = |pair: &[Self]| match pair {
                [low, high] => low + &(high * &weight),
                _ => pair[0].clone(),
            };
            parts = parts.chunks(2).map(join).collect();
            if parts.len() > 1 {
                weight = &weight * &weight;
            }
        }
        parts.pop().unwrap_or_default()
    }

    pub fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }

    /// The quotient, rounded down, unless `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        // With a large top limb in the divisor, each estimate below is at most 3 too small.
        let scale = Self::from(u64::from(BASE / (divisor.limbs.last()? + 1)));
        let (dividend, divisor) = (self * &scale, divisor * &scale);
        let top = divisor.limbs.len() - 1;
        let (low, high) = dividend.limbs.split_at(dividend.limbs.len().saturating_sub(top));
        let mut rest = Self { limbs: high.to_vec() };
        let mut quotient = vec![0; low.len()];
        for (digit, &limb) in quotient.iter_mut().zip(low).rev() {
            rest.limbs.insert(0, limb);
            let leading =
                rest.limbs.iter().skip(top).rfold(0, |high, &low| high * u64::from(BASE) + u64::from(low));
            let estimate = leading / (u64::from(divisor.limbs[top]) + 1);
            rest = &rest - &(&divisor * &estimate.into());
            *digit = estimate as u32;
            while rest >= divisor {
                rest = &rest - &divisor;
                *digit += 1;
            }
        }
        Some(Self::from_limbs(quotient))
    }

    pub fn write_decimal(&self, sink: &mut impl Sink) {
        let (&top, lower) = self.limbs.split_last().unwrap_or((&0, &[]));
        sink.decimal(top.into());
        for &limb in lower.iter().rev() {
            let (mut digits, mut rest) = ([0; BASE.ilog10() as usize], limb);
            for digit in digits.iter_mut().rev() {
                *digit = b'0' + (rest % 10) as u8;
                rest /= 10;
            }
            sink.bytes(&digits);
        }
    }

    /// The lowest `count` limbs and the others, as two numbers.
    fn split(&self, count: usize) -> (Self, Self) {
        let (low, high) = self.limbs.split_at(count.min(self.limbs.len()));
        (Self::from_limbs(low.to_vec()), Self { limbs: high.to_vec() })
    }
}

/// `sum` must have room for the result.
fn add_into(sum: &mut [u32], addend: &[u32]) {
    let mut carry = 0;
    for (position, limb) in sum.iter_mut().enumerate() {
        *limb += addend.get(position).unwrap_or(&0) + carry;
        carry = u32::from(*limb >= BASE);
        *limb -= carry * BASE;
    }
}

impl From<u64> for Natural {
    fn from(number: u64) -> Self {
        let base = u64::from(BASE);
        Self::from_limbs([1, base, base * base].map(|weight| (number / weight % base) as u32).to_vec())
    }
}

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_length = self.limbs.len().cmp(&other.limbs.len());
        by_length.then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev()))
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Natural {
    type Output = Natural;

    fn add(self, other: Self) -> Natural {
        let mut sum = self.limbs.clone();
        sum.resize(sum.len().max(other.limbs.len()) + 1, 0);
        add_into(&mut sum, &other.limbs);
        Natural::from_limbs(sum)
    }
}

/// The right side must not be the greater.
impl Sub for &Natural {
    type Output = Natural;

    fn sub(self, other: Self) -> Natural {
        let mut difference = self.limbs.clone();
        let mut borrow = 0;
        for (position, limb) in difference.iter_mut().enumerate() {
            let taken = other.limbs.get(position).unwrap_or(&0) + borrow;
            borrow = u32::from(*limb < taken);
            *limb = *limb + borrow * BASE - taken;
        }
        debug_assert!(borrow == 0 && self.limbs.len() >= other.limbs.len(), "a negative difference");
        Natural::from_limbs(difference)
    }
}

/// Recurses on halves, so never more than 64 deep.
impl Mul for &Natural {
    type Output = Natural;

    fn mul(self, other: Self) -> Natural {
        let (short, long) = if self.limbs.len() < other.limbs.len() { (self, other) } else { (other, self) };
        let mut product = vec![0; short.limbs.len() + long.limbs.len()];
        if short.limbs.len() < KARATSUBA_LIMBS {
            for (shift, &factor) in short.limbs.iter().enumerate() {
                let mut carry = 0;
                for (limb, &other) in product[shift..].iter_mut().zip(&long.limbs) {
                    carry += u64::from(factor) * u64::from(other) + u64::from(*limb);
                    *limb = (carry % u64::from(BASE)) as u32;
                    carry /= u64::from(BASE);
                }
                product[shift + long.limbs.len()] = carry as u32;
            }
        } else {
            let half = long.limbs.len() / 2;
            let ((short_low, short_high), (long_low, long_high)) = (short.split(half), long.split(half));
            let (low, high) = (&short_low * &long_low, &short_high * &long_high);
            let middle = &(&(&short_low + &short_high) * &(&long_low + &long_high)) - &(&low + &high);
            for (shift, part) in [(0, low), (half, middle), (2 * half, high)] {
                add_into(&mut product[shift..], &part.limbs);
            }
        }
        Natural::from_limbs(product)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(number: &Natural) -> String {
        let mut text = Vec::new();
        number.write_decimal(&mut text);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn arithmetic_agrees_with_machine_integers() {
        let samples = [0, 1, 7, 499_999_999, 999_999_999, 1_000_000_000, 10_u64.pow(18), 3 << 61, u64::MAX];
        for (left, right) in samples.iter().flat_map(|&left| samples.map(|right| (left, right))) {
            let (a, b) = (Natural::from(left), Natural::from(right));
            assert_eq!(decimal(&(&a + &b)), (u128::from(left) + u128::from(right)).to_string());
            assert_eq!(decimal(&(&a * &b)), (u128::from(left) * u128::from(right)).to_string());
            assert_eq!(a.checked_div(&b), left.checked_div(right).map(Natural::from));
            assert_eq!(a.cmp(&b), left.cmp(&right));
            if left >= right {
                assert_eq!(&a - &b, Natural::from(left - right));
            }
        }
    }

    #[test]
    fn long_numbers_multiply_and_divide() {
        let nines = |count| Natural::from_digits(&vec![9; count], 10);
        for (long, short) in [(3000, 3000), (3000, 400), (1001, 650)] {
            let product = &nines(long) * &nines(short);
            let expected = ["9".repeat(short - 1), "9".repeat(long - short), "0".repeat(short - 1)];
            assert_eq!(decimal(&product), format!("{}8{}{}1", expected[0], expected[1], expected[2]));
            assert_eq!(product.checked_div(&nines(short)), Some(nines(long)));
            let one = Natural::from(1);
            assert_eq!((&product - &one).checked_div(&nines(long)), Some(&nines(short) - &one));
        }
    }

    #[test]
    fn digits_are_lowest_first() {
        assert_eq!(decimal(&Natural::from_digits(&[1; 128], 2)), u128::MAX.to_string());
        assert_eq!(decimal(&Natural::from_digits(&[2, 0, 1, 0, 0], 3)), "11");
        assert_eq!(decimal(&Natural::from_digits(&[], 3)), "0");
    }
}
