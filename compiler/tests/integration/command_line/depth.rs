//! Sources that nest a million deep go through the frontends without overflowing the stack.

use crate::support::{Run, birbc};

const DEPTH: usize = 1_000_000;

/// How many lambdas the core program of `source` has.
fn lambdas(language: &str, source: String) -> usize {
    birbc()
        .args(["-", "--lang", language, "--emit", "core", "-O0"])
        .run_with(source)
        .success()
        .matches('[')
        .count()
}

#[test]
fn a_million_birds() {
    let core = birbc().args(["-", "--emit", "core", "-O0"]).run_with("🐦".repeat(DEPTH)).success();
    assert_eq!(core.lines().last().unwrap().matches("identity").count(), DEPTH);
}

#[test]
fn a_million_lambdas_and_applications_in_prefix_order() {
    let half = DEPTH / 2;
    assert_eq!(lambdas("blc", format!("{}10", "000110".repeat(half))), half);
    assert_eq!(lambdas("sheep", format!("main {}x;", r"\x .x ".repeat(half))), half);
}

#[test]
fn a_million_parentheses_lambdas_and_definitions_in_lam_text() {
    let third = DEPTH / 3;
    let source = format!(r"{}x{}", r"\x.(let y = x in ".repeat(third), ")".repeat(third));
    assert_eq!(lambdas("lam", source), 2 * third);
}

#[test]
fn a_million_parentheses_lambdas_and_applications_in_the_languages_of_lines() {
    let third = DEPTH / 3;
    for (language, start, opening, leaf, closing) in [
        ("bruijn", "main ", "([0 ", "0", "])"),
        ("lambo", "", "(λx.x ", "x", ")"),
        ("oiseau", "", "(^x.x", "x", ")"),
        ("lambda", "", "(λx.x ", "x", ")"),
        ("debruijn", "", "(λ0 ", "0", ")"),
    ] {
        let source = format!("{start}{}{leaf}{}", opening.repeat(third), closing.repeat(third));
        assert_eq!(lambdas(language, source), third, "{language}");
    }
}

#[test]
fn a_million_combinators_in_the_syntaxes_of_lazy_k() {
    let quarter = DEPTH / 4;
    let source = format!("{}{}{}", "(`k*i".repeat(quarter), "1".repeat(quarter), ")".repeat(quarter));
    let core = birbc().args(["-", "--lang", "lazyk", "--emit", "core", "-O0"]).run_with(source).success();
    assert_eq!(core.lines().last().unwrap().matches('K').count(), 2 * quarter);
}

/// Each has a printer of its own for the term as it was written.
#[test]
fn reduce_writes_out_a_deep_input_in_every_notation() {
    let count = DEPTH / 10;
    for (language, start, lambda, end, written) in [
        ("lam", r"(\x\y.y) ", r"\x.", "x", 'λ'),
        ("lambo", "(λx.λy.y) ", "λx.", "x", 'λ'),
        ("oiseau", "(^xy.y)", "^x.", "x", 'a'),
        ("birb", "🐥", "🐥🐦", "", '🐦'),
    ] {
        let source = format!("{start}{}{end}", lambda.repeat(count));
        let output = birbc().args(["reduce", "-", "--lang", language]).run_with(source).success();
        let (input, _) = output.split_once("\nreduced: ").unwrap();
        assert!(input.matches(written).count() >= count - 26, "{language}");
    }
}

#[test]
fn a_fault_at_the_end_of_a_huge_line_has_a_short_message() {
    let message = birbc().args(["-", "--lang", "lam"]).run_with("(".repeat(DEPTH)).failure(1);
    assert!(message.contains("<stdin>:1:1000001") && message.len() < 500, "{message}");
}
