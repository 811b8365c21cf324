use super::{normal_form, numeral, tool};
use crate::support::{Run, birbc, workspace};

#[test]
fn church_numerals_match_or_beat_the_published_ones() {
    for (value, birds) in [(0, 2), (1, 2), (2, 3), (3, 5), (4, 4)] {
        let outcome = tool("golf", "oiseau", value.to_string(), &[]).exits(0);
        assert_eq!(outcome.stderr, format!("{birds} birds, proved shortest\n"));
        assert_eq!(normal_form("birb", outcome.stdout), numeral(value));
    }
}

#[test]
fn the_search_beats_the_transpiler() {
    // The normal form of three birds, which is far too large for the table.
    let target = normal_form("birb", "🦉🪽🐤");
    assert!(tool("transpile", "blc", &target, &[]).success().chars().count() > 20);
    let outcome = tool("golf", "blc", &target, &[]).exits(0);
    assert_eq!(
        (outcome.text().as_str(), outcome.stderr.as_str()),
        ("🦉🪽🐤\n", "3 birds, proved shortest\n")
    );
}

#[test]
fn an_undecided_shorter_row_spoils_the_proof() {
    let message = tool("golf", "oiseau", "27", &[]).exits(0).stderr;
    assert!(message.starts_with("6 birds, not proved") && message.ends_with("is undecided\n"), "{message}");
}

#[test]
fn past_its_limit_the_transpiler_answers() {
    let outcome = tool("golf", "oiseau", "3", &["--max-birds", "3"]).exits(0);
    assert!(outcome.stderr.starts_with("5 birds, not proved"), "{}", outcome.stderr);
    assert_eq!(normal_form("birb", outcome.stdout), numeral(3));
}

#[test]
fn only_free_names_that_stay_are_refused() {
    assert_eq!(tool("golf", "lambo", "#eq a a", &[]).success(), "🐥\n");
    assert!(tool("golf", "lambo", "λx.a", &[]).failure(1).contains("has a free name"));
    assert!(tool("golf", "lambo", "#eq λx.x", &[]).failure(1).contains("lacks an operand"));
}

#[test]
fn a_term_without_a_normal_form_gets_a_row_that_is_equal_up_to_beta() {
    for (language, source, row) in [
        ("birb", "🐦🐦🦜🦜", "🦜🦜\n"),
        ("lam", r"\f.(\x.x x) (\x.f (x x))", "🦤\n"),
        ("lam", r"let f = \x.f in f", "🦤🐥\n"),
    ] {
        let outcome = tool("golf", language, source, &["--timeout", "0.1"]).exits(0);
        assert_eq!(outcome.text(), row);
        outcome.says_in_one_line("no normal form was found");
    }
}

#[test]
fn golfed_stream_programs_are_shorter_and_print_the_same() {
    for (language, name) in [("lam", "lam/hanoi"), ("sheep", "sheep/reverse")] {
        let sample =
            |extension| std::fs::read(workspace().join(format!("samples/{name}.{extension}"))).unwrap();
        let outcome =
            tool("golf", language, sample(language), &["--to", "blc", "--effort", "0.005"]).exits(0);
        let bits = outcome.text().trim_end().to_owned();
        assert_eq!(outcome.stderr, format!("{} bits\n", bits.len()));
        assert!(
            bits.len() + 1 < tool("transpile", language, sample(language), &["--to", "blc"]).success().len()
        );
        let io = if language == "lam" { "bytes" } else { language };
        let printed = birbc().args(["run", "-e", &bits, "--io", io]).run_with(sample("in")).exits(0).stdout;
        assert_eq!(printed, sample("out"));
    }
}

#[test]
fn bits_need_no_normal_form_and_take_a_deep_term() {
    let golf = |language, source: &str| tool("golf", language, source, &["--to", "blc", "--effort", "0.001"]);
    assert_eq!(golf("lam", r"let w = \x.x x; i = \x.x in i w w").success(), "010001101000011010\n");
    let deep = format!("{}0010", "010010".repeat(100_000));
    assert_eq!(golf("blc", &deep).success(), "0010\n");
    assert!(golf("lambo", "λx.a").failure(1).contains("free name `a`"));
}

#[test]
fn the_numerals_in_the_manual_are_right() {
    let page = std::fs::read_to_string(workspace().join("docs/golf.md")).unwrap();
    let mut rows = 0;
    for line in page.lines() {
        if let ["", value, program, birds, ..] =
            line.split('|').map(|cell| cell.trim_matches([' ', '*'])).collect::<Vec<_>>()[..]
            && let Ok(value) = value.parse()
        {
            assert_eq!(normal_form("birb", program), numeral(value));
            assert_eq!(program.chars().count().to_string(), birds);
            rows += 1;
        }
    }
    assert!(rows > 5);
}
