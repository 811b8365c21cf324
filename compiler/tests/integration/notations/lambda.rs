//! `--lang lambda` and `--lang debruijn`.

use super::{run, silently};
use crate::support::{Executable, Run, birbc};

#[test]
fn terms_are_recognised_and_reduced() {
    for (text, expected) in [
        ("λx y.y x", "λa.λb.b a"),
        ("(λfx.f(fx))(λfx.f(fx))", "λa.λb.a (a (a (a b)))"),
        (r"(\x -> x x) (fun y => y)", "λa.a"),
        ("(lambda x. x) z", "z"),
        ("K := \\ x _ . x\nmain = K K", "λa.λb.λc.b"),
        (r"let rec f = \n. n (\_. f 0) 1 in f 3", "λa.λb.a b"),
        ("down n = n (\\_. down 0) end\ndown 2", "end"),
        ("λλ2 1", "[[(1 0)]]"),
        (r"(\\1 (1 0)) (\0)", "[0]"),
        ("[[(1 (1 0))]]", "[[(1 (1 0))]]"),
        ("λ.λ.1 0\n[0] [[1]]", "[[(1 0)]]\n[[1]]"),
    ] {
        assert_eq!(silently(run(text, &[])).trim_end(), expected, "{text}");
    }
}

#[test]
fn each_query_prints_a_line_and_the_last_is_the_program() {
    let source = "twice f x = f (f x)  # a comment\ntwice 2\ntwice g y\n1";
    let program = Executable::compile("queries.lc", source, &[]);
    let output = |flags: &[&str]| silently(program.command().args(flags).run_with("cat"));
    assert_eq!(output(&["--gc-stress"]), "λa.λb.a (a (a (a b)))\ng (g y)\nλa.λb.a b\n");
    assert_eq!(output(&["--format", "value", "--first-query", "1"]), "(g (g y))\n1u\n");
    assert_eq!(output(&["--io", "bytes"]), "cat");
    let reduced = birbc().args(["reduce", "-e", r"a; (\x.x) b"]).run().success();
    assert_eq!(reduced, "input: (λa.a) b\nreduced: b\n");
}

#[test]
fn a_binder_never_takes_the_name_of_a_free_variable() {
    let alphabet = ('a'..='z').map(String::from).collect::<Vec<_>>().join(" ");
    let source = format!("(λx y z.x y z) a; λx y.b1 x y; λx y.ab; λx.x; λX.X {alphabet} a'");
    let expected = format!("λb.λc.a b c\nλa.λc.b1 a c\nλa.λc.ab\nλa.a\nλa''.a'' {alphabet} a'\n");
    assert_eq!(run(&source, &[]).success(), expected);
    let reduced = birbc().args(["reduce", "--lang", "lambo", "--format", "lambda", "-e", "λx.a x"]).run();
    assert_eq!(reduced.success(), "input: λb.a b\nreduced: λb.a b\n");
}

#[test]
fn numbers_have_three_encodings_and_any_size() {
    let huge = "1".repeat(40);
    for (numerals, source, expected) in [
        ("church", format!(r"3; {huge} (\_.more) none"), "λa.λb.a (a (a b))\nmore\n"),
        ("scott", format!(r"1; {huge} none (\_.more)"), "λa.λb.b (λc.λd.c)\nmore\n"),
        (
            "scott",
            "count n = n x (\\m.f (count m)); count 70".into(),
            &format!("{}f x{}\n", "f (".repeat(69), ")".repeat(69)),
        ),
        ("binary-scott", r"0; (\n.n) 2".into(), "λa.λb.λc.a\nλa.λb.λc.b (λd.λe.λf.f (λg.λh.λi.g))\n"),
    ] {
        assert_eq!(silently(run(&source, &["--numerals", numerals])), expected, "{source}");
    }
    assert_eq!(run(r"(\n.n) 12345", &["--format", "value"]).success(), "12345u\n");
}

#[test]
fn the_undefined_value_is_an_error_only_when_it_is_needed() {
    let program = Executable::compile("undefined.lc", "(\\ x _ . x) 1 ()\n\\ input . () input", &[]);
    for (flags, output) in
        [(&[][..], "λa.λb.a b\n"), (&["--format", "size"], "11\n"), (&["--io", "bytes"], "")]
    {
        let outcome = program.command().args(flags).run().exits(1);
        outcome.says_in_one_line("the result needs `()`, which is undefined");
        assert!(outcome.text().starts_with(output), "{}", outcome.text());
    }
}

#[test]
fn the_first_index_can_be_chosen() {
    assert_eq!(run("λλ1", &["--first-index", "0"]).success(), "[[1]]\n");
    assert_eq!(run("λλ1", &["--first-index", "1"]).success(), "[[0]]\n");
    assert!(run("λ0", &["--first-index", "1"]).failure(1).contains("the index 0 is free"));
    assert_eq!(
        run("(🐥 [(0 🕊\u{fe0f})])", &["--lang", "debruijn", "--format", "birb"]).success(),
        "[[(0 🕊)]]\n"
    );
}

#[test]
fn the_tools_know_them() {
    let swap = ["λxy.yx", "λλ1 2", "[[0 1]]"];
    for (tool, expected) in [("golf", "🐣🐦\n"), ("transpile", "🐣🐦\n"), ("draw", "━━┯\n┯━┿\n├─┘\n╵\n")]
    {
        for text in swap {
            assert_eq!(birbc().args([tool, "-e", text]).run().success(), expected, "{tool} {text}");
        }
    }
}

#[test]
fn the_repl_knows_them() {
    let script =
        "twice f x = f (f x)\nbad = (\ntwice g y; twcie\nbad\n:lang debruijn\nλλ1 1\n:lang lazyk\nSKK\n";
    let outcome = birbc().args(["repl", "--lang", "lambda", "--first-index", "1"]).run_with(script).exits(1);
    assert_eq!(outcome.text(), "g (g y)\ntwcie\nbad\n[[(0 0)]]\nλa.a\n");
    assert!(outcome.stderr.contains("did you mean `twice`?"), "{}", outcome.stderr);
    assert!(birbc().arg("repl").run_with("λx y.y x").failure(1).contains("`:lang lambda`"));
}
