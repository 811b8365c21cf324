//! The bundled library's arithmetic agrees with `num-bigint` on random numbers.

use fastrand::Rng;
use num_bigint::{BigInt, Sign};

use super::{quotient, random_integer, random_natural};
use crate::support::{Run, Scratch};

const ROUNDS: usize = 30;
const MOST_BITS: u32 = 200;

/// Asserts that each term has the normal form beside it.
fn assert_all(module: &str, cases: &[(String, String)]) {
    let tests: String = cases.iter().map(|(term, value)| format!(":test ({term}) ({value})\n")).collect();
    let scratch = Scratch::new();
    scratch.write("cases.bruijn", format!(":import {module} .\n:import std/Number/Conversion C\n{tests}"));
    let report = scratch.birbc().args(["test", "cases.bruijn"]).run().success();
    assert_eq!(report, format!("{} passed, 0 failed\n", cases.len()));
}

fn boolean(holds: bool) -> String {
    if holds { "[[1]]" } else { "[[0]]" }.to_owned()
}

#[test]
fn ternary_results_are_right_and_have_no_high_zeros() {
    let mut random = Rng::with_seed(3);
    let literal = |n: &BigInt| format!("({n:+})");
    let mut cases = Vec::new();
    for _ in 0..ROUNDS {
        let [a, b] = &[(); 2].map(|()| random_integer(&mut random, MOST_BITS));
        let [left, right] = [a, b].map(|n| if random.bool() { "→⁰" } else { "" }.to_owned() + &literal(n));
        let size = BigInt::from_biguint(Sign::Plus, a.magnitude().clone());
        for (name, result) in [
            ("add", a + b),
            ("sub", a - b),
            ("mul", a * b),
            ("div", quotient(a, b)),
            ("mod", a - quotient(a, b) * b),
            ("compare", (a.cmp(b) as i8).into()),
        ] {
            cases.push((format!("{name} {left} {right}"), literal(&result)));
        }
        for (name, result) in [("inc", a + 1), ("dec", a - 1), ("div²", a / 2), ("abs", size.clone())] {
            cases.push((format!("{name} {left}"), literal(&result)));
        }
        cases.push((format!("even? {left}"), boolean(!a.bit(0))));
        cases.push((format!("sqrt (abs {left})"), literal(&size.sqrt())));
        cases.push((format!("C.¹³(C.³¹(abs {left}))"), literal(&size)));
    }
    assert_all("std/Math", &cases);
}

#[test]
fn binary_results_are_right() {
    let mut random = Rng::with_seed(2);
    let mut cases = Vec::new();
    for _ in 0..ROUNDS {
        let [a, b] = &[(); 2].map(|()| random_natural(&mut random, MOST_BITS));
        for (name, left, right, result) in [
            ("add", a, b, a + b),
            ("sub", a.max(b), a.min(b), a.max(b) - a.min(b)),
            ("mul", a, b, a * b),
            ("and!", a, b, a & b),
        ] {
            cases.push((format!("strip ({name} (+{left}b) (+{right}b))"), format!("(+{result}b)")));
        }
        cases.push((format!("gt? (+{a}b) (+{b}b)"), boolean(a > b)));
        cases.push((format!("binary→ternary (+{a}b)"), format!("(+{a})")));
        cases.push((format!("C.ternary→binary (+{a})"), format!("(+{a}b)")));
    }
    assert_all("std/Number/Binary", &cases);
}
