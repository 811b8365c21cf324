//! `--certificates` and `--check`: what holds is accepted, and damage to any field is refused with its line.

use std::fs;
use std::sync::LazyLock;

use serde_json::{Value, json};

use super::{FOUR, assert_refuses, busy};
use crate::support::{Run, Scratch};

/// So little fuel that three birds need two kinds of closure, and leave a row undecided.
const STARVED: &str = "3 --fuel 300";

static LINES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let written = busy(&Scratch::new(), &format!("{STARVED} --certificates -")).success();
    written.lines().map(str::to_owned).collect()
});

#[track_caller]
fn assert_refused_at(lines: &[String], line: usize) {
    let checked = Scratch::new().birbc().args(["busy", "--check", "-"]).run_with(lines.join("\n"));
    let shown = lines.get(line - 1);
    assert_eq!((checked.status.code(), &checked.stdout[..]), (Some(1), &[][..]), "{shown:?}");
    let message = checked.failure(1);
    assert!(message.contains(&format!("line {line} of standard input")), "{shown:?}: {message}");
}

fn first_with(text: &str) -> usize {
    LINES.iter().position(|line| line.contains(text)).unwrap_or_else(|| panic!("no line has {text}"))
}

fn with_line(at: usize, line: String) -> Vec<String> {
    [&LINES[..at], &[line], &LINES[at + 1..]].concat()
}

#[test]
fn certificates_prove_the_table_of_four_birds() {
    let scratch = Scratch::new();
    assert_eq!(busy(&scratch, "4 --json --certificates four").success(), *FOUR);
    assert_eq!(busy(&scratch, "--check four --json").success(), *FOUR);
}

#[test]
fn certificates_are_the_same_for_any_jobs_and_for_a_saved_search() {
    let scratch = Scratch::new();
    let table = busy(&scratch, &format!("{STARVED} --state saved")).success();
    assert_eq!(busy(&scratch, "3 --state saved --jobs 5 --certificates three").success(), table);
    assert!(fs::read_to_string(scratch.path().join("three")).unwrap().lines().eq(LINES.iter()));

    scratch.write("windows", format!("\u{feff}{}\r\n\r\n", LINES.join("\r\n")));
    assert_eq!(busy(&scratch, "--check windows").success(), table);

    busy(&scratch, "1 --shard 1/2 --state shard").success();
    assert_refuses(&scratch, "1 --state shard --certificates three", 2, "this is shard 1/2");
}

#[test]
fn certificates_of_version_1_hold() {
    let scratch = Scratch::new();
    scratch.write("two", include_str!("../../busy/certificates-1.jsonl"));
    assert!(busy(&scratch, "--check two --json").success().lines().eq(FOUR.lines().take(2)));
}

/// Every way to change or remove one field of `value`. Of a list, the last item stands for all.
fn damaged(value: &Value) -> Vec<Value> {
    let replaced = |change: &dyn Fn(&mut Value)| {
        let mut copy = value.clone();
        change(&mut copy);
        copy
    };
    match value {
        Value::Object(fields) => (fields.iter())
            .flat_map(|(name, field)| {
                let changed =
                    damaged(field).into_iter().map(move |new| replaced(&|copy| copy[name] = new.clone()));
                changed.chain([replaced(&|copy| _ = copy.as_object_mut().unwrap().remove(name))])
            })
            .collect(),
        Value::Array(items) => (items.last().into_iter().flat_map(damaged))
            .map(|new| replaced(&|copy| copy[items.len() - 1] = new.clone()))
            .collect(),
        Value::Number(number) => vec![json!(number.as_u64().unwrap() + 1), json!(-1)],
        Value::String(text) => match text.parse::<u64>() {
            Ok(score) => vec![json!((score + 1).to_string()), json!((score - 1).to_string()), json!("many")],
            Err(_) => vec![json!(text.chars().map(|_| '🦅').collect::<String>()), json!(""), json!("bird")],
        },
        _ => vec![json!(false)],
    }
}

#[test]
fn damage_to_any_field_of_any_line_is_refused() {
    for kind in ["bits", "cycle", "part", "equals", "lazy", "deep", "\"undecided\":true", "length"] {
        let at = first_with(kind);
        for line in damaged(&serde_json::from_str(&LINES[at]).unwrap()) {
            assert_refused_at(&with_line(at, line.to_string()), at + 1);
        }
        assert_refused_at(&with_line(at, LINES[at].replacen('{', r#"{"trust":true,"#, 1)), at + 1);
    }
}

#[test]
fn damage_to_the_header_is_refused() {
    for (from, to, line) in [
        ("certificates", "", 1),
        (r#""version":1"#, r#""version":2"#, 1),
        (r#""birds":3"#, r#""birds":0"#, 1),
        (r#""birds":3"#, r#""birds":2"#, first_with(r#""length":2"#) + 2),
        (r#""birds":3"#, r#""birds":4"#, LINES.len() + 1),
        (r#""fuel":300"#, r#""fuel":301"#, first_with("length") + 1),
    ] {
        assert_refused_at(&with_line(0, LINES[0].replace(from, to)), line);
    }
}

#[test]
fn a_line_that_is_missing_repeated_or_cut_is_refused() {
    let at = first_with("part");
    assert_refused_at(&[&LINES[..at], &LINES[at + 1..]].concat(), at + 1);
    assert_refused_at(&[&LINES[..=at], &LINES[at..]].concat(), at + 2);
    assert_refused_at(&LINES[..at], at + 1);
    assert_refused_at(&with_line(at, LINES[at][..8].to_owned()), at + 1);
    assert_refused_at(&[], 1);

    // Without its class, a row is due that has no line. With it twice, the rows would be counted twice.
    let at = first_with("equals");
    let scratch = Scratch::new();
    scratch.write("classless", [&LINES[..at], &LINES[at + 1..]].concat().join("\n"));
    assert_refuses(&scratch, "--check classless", 1, "evidence is missing");
    assert_refused_at(&[&LINES[..=at], &LINES[at..]].concat(), at + 2);
}
