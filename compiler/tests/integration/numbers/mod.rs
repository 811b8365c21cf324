//! Numbers are held as integers, and still mean what their lambda terms do.

mod church;
mod digits;
mod integers;
mod library;
mod random_church;

use fastrand::Rng;
use num_bigint::BigInt;

use crate::support::{Executable, Machine, Run};

/// The output of an optimised program, which is the same on each machine and under `--gc-stress`.
fn optimised_output(name: &str, source: &str, flags: &[&str]) -> String {
    let mut outputs = Vec::new();
    for machine in Machine::all() {
        let program = Executable::compile_for(machine, name, source, flags);
        for stress in [None, Some("--gc-stress")] {
            outputs.push(
                program
                    .command()
                    .args(["--timeout", "20", "--max-memory", "256M"])
                    .args(stress)
                    .run()
                    .success(),
            );
        }
    }
    assert!(outputs.iter().all(|output| *output == outputs[0]), "{outputs:?}");
    outputs.swap_remove(0)
}

/// Small, at the edge of a limb or of a word, or of several words.
fn random_natural(random: &mut Rng, most_bits: u32) -> BigInt {
    let edge = BigInt::from(1) << random.choice([30, 59, 60, 61, 62, 63, 64, 90]).unwrap();
    match random.u8(..4) {
        0 => random.u8(..5).into(),
        1 => edge + random.i8(-2..=2),
        2 => (random.u64(..) >> random.u32(..64)).into(),
        _ => (0..random.u32(..most_bits / 8)).fold(BigInt::ZERO, |high, _| high * 256 + random.u8(..)),
    }
}

fn random_integer(random: &mut Rng, most_bits: u32) -> BigInt {
    random_natural(random, most_bits) * if random.bool() { 1 } else { -1 }
}

/// Rounded down, and zero for a divisor of zero.
fn quotient(left: &BigInt, right: &BigInt) -> BigInt {
    let Some(towards_zero) = left.checked_div(right) else { return BigInt::ZERO };
    let is_too_high = &towards_zero * right != *left && left.sign() != right.sign();
    towards_zero - u8::from(is_too_high)
}
