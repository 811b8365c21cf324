//! Sources that could be taken for something else are read right, or get a note that names the cause.

use std::io::Write;
use std::process::Stdio;

use super::{run, silently};
use crate::support::{Executable, Outcome, Run, Scratch, Terminal};

fn run_file(name: &str, content: impl AsRef<[u8]>, flags: &[&str], input: &str) -> Outcome {
    let scratch = Scratch::new();
    scratch.birbc().arg("run").arg(scratch.write(name, content)).args(flags).run_with(input)
}

#[track_caller]
fn assert_notes(outcome: Outcome, output: &str, note: &str) {
    assert!(outcome.stderr.starts_with("note: ") && outcome.stderr.contains(note), "{}", outcome.stderr);
    assert_eq!(outcome.success(), output);
}

#[test]
fn bits_after_a_term_start_where_they_come_to_whole_bytes() {
    let spelt_out = "00100000011011110110101100001010";
    assert_eq!(silently(run_file("a.blc", spelt_out, &[], "")), "ok\n");
    assert_eq!(silently(run_file("a.blc", spelt_out, &["--io", "bits"], "")), spelt_out[4..]);
    assert_eq!(silently(run_file("a.blc", "0010 01101111", &[], "k")), "ok");
    assert_notes(run_file("a.blc", "0010 01101111 101", &[], "k"), "ok", "dropped the last 3 bits");
    assert_eq!(silently(run_file("a.blc", "0010 101", &["--io", "bits"], "")), "101");
}

#[test]
fn blc_may_have_comments() {
    for source in [&b"# cat\n0010"[..], b"-- caf\xe9 1\r\n00 // 0\r\n10 # 1", b"// cat\n0010\n"] {
        assert_eq!(silently(run_file("a.blc", source, &[], "in")), "in");
    }
    // These are the packed identity, and its input.
    assert_eq!(silently(run_file("a.blc", "# no bits", &[], "")), " no bits");
    assert_eq!(silently(run_file("a.blc", "#1\nand text", &[], "")), "1\nand text");
    assert_eq!(silently(run_file("a.blc8", "# cat\n0010", &[], "")), " cat\n0010");
}

#[test]
fn a_lam_lambda_has_all_the_parameters_before_its_dot() {
    assert_eq!(silently(run_file("a.lam", r"\x y.x", &["--io", "none"], "")), "λa.λb.a\n");
}

#[test]
fn a_filter_that_was_meant_as_a_term_names_the_mode() {
    let two = r"\f\x.f (f x)";
    assert_notes(run_file("a.lam", two, &["--format", "value"], ""), "", "--io none");
    let [two, zero] = [two, r"\f\x.x"].map(|source| Executable::compile("a.lam", source, &[]));
    assert_notes(two.command().args(["--format", "value"]).run(), "", "--io none");
    assert_eq!(silently(two.command().run()), "");

    let on_terminal = |program: &Executable, flags: &[&str]| {
        let mut terminal = Terminal::new();
        let mut command = program.command();
        let running = command
            .args(flags)
            .stdin(terminal.stream())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .start();
        terminal.user.write_all(b"\x04").unwrap();
        running.finish()
    };
    assert_notes(on_terminal(&two, &[]), "", "--io none");
    assert_notes(on_terminal(&zero, &[]), "", "--io none");
    assert_eq!(silently(on_terminal(&two, &["--io", "bytes"])), "");
    assert_eq!(silently(on_terminal(&Executable::compile("a.blc8", " prompt", &[]), &[])), "prompt");
}

#[test]
fn birb_has_no_parentheses() {
    assert_notes(run("🐥(🐦🐦)", &[]), "🐦\n", "Birb has no parentheses");
    assert_notes(run("[(0 🐦)]", &[]), "🐦\n", "--lang debruijn");
    assert_eq!(silently(run("🐧 (a bluebird) 🐧 (another)", &[])), "🕊\n");
}

#[test]
fn a_list_of_no_queries_says_so() {
    for (name, source) in [("a.lambo", "let id λx.x"), ("a.md", "Only prose: λx.x"), ("a.oiseau", "A = S")]
    {
        assert_notes(run_file(name, source, &[], ""), "", "has no query");
    }
}

#[test]
fn a_term_on_each_line_of_lam_text_gets_a_note() {
    let lines = |source| run_file("a.lam", source, &["--io", "none"], "");
    assert_notes(lines("\\x.x\n-- next\n\\y.y\n"), "λa.a (λb.b)\n", "each line is a term");
    assert_eq!(silently(lines("(\\x.x)\n  (\\y.y)\n")), "λa.a\n");
}

#[test]
fn a_bruijn_comment_may_be_saved_oddly() {
    for comment in ["#\u{a0}no break".as_bytes(), b"# caf\xe9", b"#\xa0no break"] {
        let source = [comment, b"\nmain [[0]]\n"].concat();
        assert_eq!(silently(run_file("a.bruijn", source, &["--format", "debruijn"], "")), "[0]\n");
    }
}
