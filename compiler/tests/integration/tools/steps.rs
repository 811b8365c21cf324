use std::io::Read;

use super::{doubling, numeral, tool};
use crate::support::{Run, Terminal, birbc};

fn lines(language: &str, source: &str, flags: &[&str]) -> Vec<String> {
    tool("steps", language, source, flags).success().lines().map(str::to_owned).collect()
}

#[test]
fn a_step_of_birb_is_one_birds_rule_and_the_last_line_is_the_normal_form() {
    assert_eq!(
        lines("birb", "🦩🐥🦉🦜🐦", &[]),
        ["((🦩 ((🐥 🦉) 🦜)) 🐦)", "[((((🐥 🦉) 🦜) 0) 🐦)]", "[((🦉 0) 🐦)]", "[(🐦 (0 🐦))]", "[(0 🐦)]"]
    );
    for row in ["🐧🐧", "🦢🐧🐦", "🦉🪽🐤", "🐥🐦", "🐥🐦🦤", "🦅"] {
        let normal = tool("run", "birb", row, &[]).success();
        assert_eq!(lines("birb", row, &[]).last().unwrap(), normal.trim_end());
    }
    assert_eq!(tool("steps", "birb", "🦤🐥", &["--limit", "1"]).exits(3).text(), "(🦤 🐥)\n(🐥 (🦤 🐥))\n");
}

#[test]
fn definitions_keep_their_names_until_they_are_needed() {
    let source = r"let k = \x\y.x; a = \x.x; loop = (\x.x x) (\x.x x); ka = k a in ka loop";
    assert_eq!(lines("lam", source, &[]), ["k a loop", "(λb.a) loop", "λa.a"]);
    assert_eq!(lines("bruijn", "k [[1]]\n\nmain k k\n", &[]), ["(k k)", "[[[1]]]"]);
    assert_eq!(lines("oiseau", "KIS", &[]), ["K I S", "(λa.I) S", "λa.a"]);
}

#[test]
fn a_comparison_is_one_step_after_its_operands() {
    let expected =
        ["#eq ((λa.a) id) (λa.a) yes no", "#eq id (λa.a) yes no", "(λa.λb.a) yes no", "(λa.yes) no", "yes"];
    assert_eq!(lines("lambo", "let id λp.p\n#eq ((λx.x) id) (λq.q) yes no", &[]), expected);
}

#[test]
fn each_way_of_not_ending_is_named() {
    for (language, source, printed, cause) in [
        ("birb", "🦜🦜", 2, "step 1 repeats the first term"),
        ("lam", r"\z.z ((\w.w w) (\x.(\y.y) x x))", 4, "step 3 repeats the term of step 1"),
        ("birb", "🦤", 1_001, "limit of 1000 steps"),
        ("sheep", r"main \x .x main;", 1, "`main` repeats inside itself"),
        ("sheep", "main other; other main;", 1, "repeats inside itself"),
    ] {
        let outcome = tool("steps", language, source, &[]).exits(3);
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
        assert_eq!(outcome.text().lines().count(), printed);
        assert_eq!(tool("steps", language, source, &["--count"]).exits(3).text(), "");
    }
    assert_eq!(lines("birb", "🐦🐦🐦", &["--limit", "2", "--count"]), ["2"]);
}

#[test]
fn a_long_term_is_elided_around_its_redex() {
    let nest = |inner: &str| (0..300).fold(inner.to_owned(), |inner, _| format!("f (f x x) ({inner}) x"));
    let source = format!(r"\f\x.{}", nest(r"(\y.y y) f"));
    let shown = lines("lam", &source, &["--width", "60"]);
    assert!(shown[0].starts_with("… ") && shown[0].contains("((λc.c c) a)"), "{}", shown[0]);
    assert!(shown.iter().all(|line| (30..=60).contains(&line.chars().count())), "{shown:?}");
    assert!(lines("oiseau", &doubling(), &[]).iter().all(|line| line.chars().count() <= 500));
}

#[test]
fn a_step_costs_what_it_rewrites_however_deep_the_term() {
    // Each of the identities is one step, further inside a numeral.
    let source = format!("0000{}10", "01110010010".repeat(100_000));
    assert_eq!(lines("blc", &source, &["--count", "--limit", "100000"]), ["100000"]);
    assert_eq!(lines("blc", &numeral(100_000), &[]).len(), 1);
}

#[test]
fn a_terminal_shows_the_redex_with_colour_or_without() {
    for (no_color, marked) in [("", "(\x1b[1;4;33m(🐦 🐥)\x1b[0m 🦉)"), ("1", "(«(🐦 🐥)» 🦉)")]
    {
        let mut terminal = Terminal::new();
        let mut command = birbc();
        command.args(["steps", "-e", "🐦🐥🦉"]).env_clear().env("TERM", "xterm").env("NO_COLOR", no_color);
        command.stdout(terminal.stream()).start().finish().exits(0);
        drop(command);
        let mut shown = Vec::new();
        _ = terminal.user.read_to_end(&mut shown);
        assert!(shown.starts_with(marked.as_bytes()), "{}", String::from_utf8_lossy(&shown));
    }
}
