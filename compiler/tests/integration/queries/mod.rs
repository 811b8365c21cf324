//! Oiseau and Lambo, whose programs are lists of queries.

mod model;
mod random;

use std::fmt::Write;

use crate::support::{Executable, Run, Scratch, birbc};

/// Runs each `PROGRAM ⟹ OUTPUT` of `table`.
fn check_rows(language: &str, table: &str) {
    let lines = |text: &str| text.split('⏎').map(|line| format!("{}\n", line.trim())).collect::<String>();
    for row in table.lines().filter(|row| !row.is_empty() && !row.starts_with("# ")) {
        let (program, expected) = row.split_once('⟹').unwrap();
        let outcome = birbc().args(["run", "--lang", language, "-e", &program.replace('⏎', "\n")]).run();
        if expected.trim() == "(compile error)" {
            assert!(outcome.stdout.is_empty() && outcome.failure(1).starts_with("error: "), "{row}");
            continue;
        }
        let expected = lines(expected);
        let (output, error) = expected.split_once("! ").unwrap_or((&expected, ""));
        assert_eq!((outcome.text().as_str(), outcome.stderr.as_str()), (output, error), "{row}");
        outcome.exits(if error.is_empty() { 0 } else { 1 });
    }
}

#[track_caller]
fn output_of(name: &str, source: &str) -> String {
    Executable::compile(name, source, &[]).command().args(["--max-memory", "2G"]).run().success()
}

#[test]
fn oiseau_examples() {
    check_rows("oiseau", include_str!("oiseau.txt"));
}

#[test]
fn lambo_examples() {
    check_rows("lambo", include_str!("lambo.txt"));
}

#[test]
fn markdown_without_a_fence_has_no_code() {
    assert_eq!(output_of("notes.MD", "just (prose"), "");
    assert_eq!(output_of("code.lambo", "just code\r\nand more\r\n"), "(just code)\n(and more)\n");
}

#[test]
fn a_program_without_queries_prints_nothing() {
    assert_eq!(output_of("empty.oiseau", "# nothing but\nA = K\n"), "");
}

#[test]
fn earlier_answers_and_messages_stand_when_a_query_does_not_finish() {
    let program = Executable::compile("loop.oiseau", "K\n`(^x.xx)(<before>^x.xx)", &[]);
    let outcome = program.command().args(["--timeout", "0.3"]).run().exits(3);
    assert_eq!(outcome.text(), "^ab.a\nbefore\n");
}

#[test]
fn a_loop_of_prints_runs_in_constant_space() {
    for quotes in ["`", "``"] {
        let program = Executable::compile("prints.oiseau", format!("{quotes}1000(1000<a>)I"), &[]);
        let output = program.command().args(["--max-memory", "32M"]).run().success();
        assert!(output == "a\n".repeat(1_000_000) + "^ab.a\n", "{quotes}");
    }
}

#[test]
fn doubling_macros_do_not_grow_when_their_variable_is_captured() {
    let mut source = String::from("A0 = x\n");
    for level in 0..100 {
        writeln!(source, "A{} = KA{level}A{level}", level + 1).unwrap();
    }
    source += "^x.A100\nA100\n``(^x.A100)<deep>I";
    assert_eq!(output_of("doubling.oiseau", &source), "^a.a\nx\ndeep\n^ab.a\n");
}

#[test]
fn too_many_free_variables_are_refused() {
    let variables: String = (0..6000).map(|number| format!("x{number}")).collect();
    let source = format!("A = {variables}\n{}", "A".repeat(6000));
    let error = birbc().args(["--emit", "core", "--lang", "oiseau", "-"]).run_with(source).failure(1);
    assert!(error.contains("too many free variables"), "{error}");
}

#[test]
fn queries_share_the_code_of_their_definitions() {
    let size_with = |queries: usize| {
        let mut source = String::from("let d0 λx.x\n");
        for number in 1..=200 {
            writeln!(source, "let d{number} λx.c{number} (d{} x) x", number - 1).unwrap();
        }
        (0..queries).for_each(|number| writeln!(source, "d200 q{number}").unwrap());
        Executable::compile("shared.lambo", source, &[]).path().metadata().unwrap().len()
    };
    let (few, many) = (size_with(2), size_with(52));
    assert!(many - few < 50 * 1000, "50 more queries took the executable from {few} to {many} bytes");
}

#[test]
fn deep_lines_parse_without_native_stack() {
    const DEPTH: usize = 200_000;
    let scratch = Scratch::new();
    for (name, opening, closing) in [("deep.lambo", "(λx.x ", ")"), ("deep.oiseau", "(^x.x[[", "]])")] {
        let path = scratch.write(name, format!("{}x{}", opening.repeat(DEPTH), closing.repeat(DEPTH)));
        let core = birbc().arg(path).args(["--emit", "core"]).run().success();
        assert!(core.matches('[').count() >= DEPTH, "{name}");
    }
}

#[test]
fn the_one_term_of_a_program_is_its_last_expression_as_written() {
    let reduced = |language, text| birbc().args(["reduce", "--lang", language, "-e", text]).run().success();
    assert_eq!(reduced("oiseau", "K\n``<a>Kx"), "input: (^a.a)(^bc.b)x\nreduced: ^a.x\n");
    assert_eq!(
        reduced("lambo", "a\n(λx.ok) (#throw b) (#eq b b)\nlet c d"),
        "input: (((λx.ok) (#throw b)) ((#eq b) b))\nreduced: (ok λx.λy.x)\n"
    );
}
