//! Each fast path of the bundled library gives the normal form that its definition does under `-O0`.

use fastrand::Rng;

use super::{optimised_output, random_integer, random_natural};
use crate::support::{Executable, Run};

const ROUNDS: usize = 12;
const PRELUDE: &str = ":import std/Combinator .\n:import std/Number/Ternary T\n:import std/Number/Binary B\n\
    :import std/Number/Conversion C\n:import std/List L\n\
    # Hands on its argument through a loop, so that it is a thunk which the compiler cannot see into.\n\
    hide [y [[0 1 2]] [[1 [[0]]]]]\n\
    # No number: it takes any arguments that the definitions have, and is left with the lambdas to spare.\n\
    sink (+40u) k (+1u)\n";

/// `(name, operands)`
const TERNARY: &[(&str, usize)] = &[
    ("T.zero?", 1),
    ("T.even?", 1),
    ("T.negative?", 1),
    ("T.positive?", 1),
    ("T.eq?", 2),
    ("T.gt?", 2),
    ("T.add", 2),
    ("T.sub", 2),
    ("T.mul", 2),
    ("T.div", 2),
    ("T.mod", 2),
    ("T.div²", 1),
    ("T.↑⁻‣", 1),
    ("T.↑⁺‣", 1),
    ("T.↑⁰‣", 1),
    ("C.ternary→binary", 1),
    ("[T.apply (T.mod 0 (+7))]", 1),
    ("[[T.gt? (T.mul 1 0) (T.sub 0 1)]]", 2),
];
const BINARY: &[(&str, usize)] = &[
    ("B.zero?", 1),
    ("B.even?", 1),
    ("B.eq?", 2),
    ("B.gt?", 2),
    ("B.add", 2),
    ("B.sub", 2),
    ("B.dec", 1),
    ("B.mul", 2),
    ("B.div²", 1),
    ("B.↑¹‣", 1),
    ("B.↑⁰‣", 1),
    ("B.binary→ternary", 1),
    ("[B.add (B.↑¹0) 0]", 1),
];

fn assert_unchanged(cases: &[String]) {
    // The free index 9 prints as 8 there, and parts the results. No result has that index at the head of a call.
    let results: String = cases.iter().map(|case| format!(" (9 ({case}))")).collect();
    let source = format!("{PRELUDE}main [[0{results}]]\n");
    let plain = Executable::compile("cases.bruijn", &source, &["-O0", "--format", "debruijn"]);
    let plain = plain.command().args(["--timeout", "60"]).run().success();
    let optimised = optimised_output("cases.bruijn", &source, &["--format", "debruijn"]);
    let [plain, optimised] =
        [&plain, &optimised].map(|output| output.split("(8 ").skip(1).collect::<Vec<_>>());
    assert_eq!((plain.len(), optimised.len()), (cases.len(), cases.len()));
    for ((case, plain), optimised) in cases.iter().zip(plain).zip(optimised) {
        assert_eq!(optimised, plain, "{case}");
    }
}

/// Each operation on operands that are literals, results, thunks, closures, have high zeros, or are no numbers.
fn random_cases(
    operations: &[(&str, usize)],
    module: &str,
    literal: impl Fn(&mut Rng) -> String,
) -> Vec<String> {
    let mut random = Rng::with_seed(12);
    let (high_zero, one) =
        if module == "T" { ("T.→⁰‣", "T.↑⁺‣") } else { ("[[[[3 (0 2) 1 0]]]]", "B.↑¹‣") };
    let mut operand = |is_number: bool| {
        let number = literal(&mut random);
        match random.u8(..if is_number { 6 } else { 8 }) {
            0 | 1 => format!(" {number}"),
            2 => format!(" ({module}.inc {number})"),
            3 => format!(" (hide {number})"),
            4 => format!(" ({one} (hide {number}))"),
            5 => format!(" ({module}.div² ({high_zero} ({high_zero} {number})))").replace("T.div²", "i"),
            6 => " (hide sink)".to_owned(),
            _ => format!(" ({one} sink)"),
        }
    };
    let mut cases = Vec::new();
    for (round, &(name, operands)) in
        (0..ROUNDS).flat_map(|round| operations.iter().map(move |operation| (round, operation)))
    {
        // Operands that are parameters are tested on the spot, and the result is worked out in place of a thunk.
        let function = match (round % 2, operands) {
            (0, _) => name.to_owned(),
            (_, 1) => format!("hide [[0 ({name} 1)]]"),
            _ => format!("hide [[[0 ({name} 2 1)]]]"),
        };
        cases.push(function + &(0..operands).map(|_| operand(round % 3 > 0)).collect::<String>());
    }
    cases
}

#[test]
fn ternary_numbers() {
    assert_unchanged(&random_cases(TERNARY, "T", |random| format!("({:+})", random_integer(random, 150))));
}

#[test]
fn binary_numbers() {
    assert_unchanged(&random_cases(BINARY, "B", |random| format!("(+{}b)", random_natural(random, 150))));
}

#[test]
fn all_pairs_of_short_binary_numbers_with_high_zeros() {
    let wrap = |rest: &String| [format!("1 ({rest})"), format!("0 ({rest})")];
    let widths =
        std::iter::successors(Some(vec!["2".to_owned()]), |all| Some(all.iter().flat_map(wrap).collect()));
    let list = widths
        .take(4)
        .flatten()
        .fold("L.empty".to_owned(), |rest, bits| format!("(L.cons [[[{bits}]]] {rest})"));
    let results = "[[0 (B.eq? 2 1) (B.gt? 2 1) (B.add 2 1) (B.sub 2 1) (B.even? 1) (B.zero? 1)]]";
    assert_unchanged(&[format!("[L.map [L.map {results} 1] 0] {list}")]);
}

/// A thunk for each step would take some hundred megabytes.
#[test]
fn a_sum_that_nothing_looks_at_yet_is_kept_as_a_number() {
    let source = ":import std/Combinator .\n:import std/Number .\n\
        main [y [[[=?0 1 (2 (1 + 0) --0)]]] (+0) (+5000000)]\n";
    let program = Executable::compile("count.bruijn", source, &["--format", "value"]);
    assert_eq!(program.command().args(["--max-memory", "16M"]).run().success(), "12500002500000t\n");
}

#[test]
fn operands_that_are_open_or_diverge_and_are_not_needed() {
    let cases = [
        "[T.zero? 0]",
        "[T.even? (T.↑⁺0)]",
        "[T.negative? (hide 0)]",
        "[B.even? (hide 0)]",
        "[T.↑⁰(T.↑⁻0)]",
        "[C.unary→ternary [[sink]]]",
        "T.zero? (T.↑⁺Ω)",
        "T.lst (T.↑⁻(hide Ω))",
        "T.eq? (+3) (T.↑⁺Ω)",
        "T.eq? (y T.↑⁺‣) (+13)",
        "T.div Ω (hide (+0))",
        "T.add sink Ω",
        "T.gt? (T.↑⁺sink) Ω",
        "B.even? (B.↑⁰Ω)",
        "B.eq? (B.↑¹Ω) (hide (+2b))",
        "B.mul (hide (+0b)) Ω",
        "B.add (B.↑¹sink) Ω",
    ];
    assert_unchanged(&cases.map(str::to_owned));
}

/// It would take hours in lambda terms.
#[test]
fn long_numbers_are_computed_and_shown() {
    let source = ":import std/Math .\nmain [((+7) ** (+200000)) % (fac (+20))]\n";
    let factorial: num_bigint::BigInt = (1..=20).product();
    let expected = num_bigint::BigInt::from(7).pow(200_000) % factorial;
    assert_eq!(optimised_output("long.bruijn", source, &["--format", "value"]), format!("{expected}t\n"));
}
