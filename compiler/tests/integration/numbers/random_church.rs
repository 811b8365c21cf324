//! Random arithmetic on small Church numerals, open terms and junk has the normal form that it has under `-O0`.

use fastrand::Rng;

use super::church::{OPERATIONS, SPELLINGS};
use super::optimised_output;
use crate::support::{Executable, Run};

const CASES: usize = 500;

/// `bottom` is a free variable, and so are `y` and `z`.
fn term(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        let odd = ["id", "y", "bottom", "bottom", "(λf x.f z)", "(λf x.f (f bottom))", "(λf x.z f x x)"];
        return if random.u8(..4) == 0 {
            random.choice(odd).unwrap().to_owned()
        } else {
            random.u8(..4).to_string()
        };
    }
    let (name, spellings) = OPERATIONS[random.usize(..OPERATIONS.len())];
    let (function, choice) = (format!("{name}{}", random.usize(1..=spellings)), random.u8(..8));
    let mut operand = |most_depth| {
        let depth = random.u32(..=most_depth);
        term(random, depth)
    };
    match (choice, name) {
        (0, _) => format!("(hide {})", operand(depth - 1)),
        (1, "succ" | "add") => format!("(λf.hide {} (hide {} f))", operand(0), operand(depth - 1)),
        (1, _) => format!("(opaque {})", operand(depth - 1)),
        (2 | 3, "pred") => format!("({} {function} {})", operand(depth.min(2) - 1), operand(depth - 1)),
        (_, "succ" | "pred") => format!("({function} {})", operand(depth - 1)),
        (_, "pow") => format!("({function} (hide {}) (hide {}))", operand(0), operand(0)),
        _ => format!("({function} (hide {}) {})", operand(depth - 1), operand(depth - 1)),
    }
}

fn case(random: &mut Rng) -> String {
    let ([first, second], term) = ([(); 2].map(|()| random.u8(1..=8)), term(random, 3));
    match random.u8(..5) {
        0 | 1 => format!("id {term}"),
        2 | 3 => format!("isZero {term}"),
        // The first test leaves a number for the second, which can then be made on the spot.
        _ => {
            format!("hide (λn.isZero n y (hide (λm.isZero (pred{first} m)) n)) (pred{second} (succ1 {term}))")
        }
    }
}

fn program(bottom: &str, cases: &[&String]) -> String {
    format!("{SPELLINGS}{bottom}\n{}", cases.iter().map(|case| format!("{case}\n")).collect::<String>())
}

#[test]
fn arithmetic_keeps_its_normal_form_and_needs_no_more_of_its_operands() {
    let seed = std::env::var("BIRBC_SEED").map_or(12, |seed| seed.parse().unwrap());
    let mut random = Rng::with_seed(seed);
    let cases: Vec<String> = (0..CASES).map(|_| case(&mut random)).collect();
    let cases: Vec<&String> = cases.iter().collect();
    let plain = Executable::compile("cases.lc", program("", &cases), &["-O0"]);
    let plain = plain.command().args(["--timeout", "60", "--max-memory", "256M"]).run().success();
    let assert_agrees = |bottom, cases: Vec<&String>, expected: Vec<&str>| {
        let output = optimised_output("cases.lc", &program(bottom, &cases), &[]);
        assert_eq!(output.lines().count(), cases.len());
        for ((case, line), expected) in cases.iter().zip(output.lines()).zip(expected) {
            assert_eq!(line, expected, "{case}");
        }
    };
    assert_agrees("", cases.clone(), plain.lines().collect());

    // What does not show in a normal form was never needed, so it may as well be undefined.
    let is_unneeded = |(case, line): &(&String, &str)| case.contains("bottom") && !line.contains("bottom");
    let (cases, expected): (Vec<_>, Vec<_>) =
        cases.into_iter().zip(plain.lines()).filter(is_unneeded).unzip();
    assert!(cases.len() > CASES / 50);
    assert_agrees("bottom = ()", cases, expected);
}
