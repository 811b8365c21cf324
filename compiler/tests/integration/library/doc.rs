//! `birbc doc`, and `:doc` in the REPL.

use crate::support::{Run, Scratch, birbc};

fn doc(query: &str) -> String {
    birbc().args(["doc", "--", query]).run().success()
}

/// The first name of each definition that is shown in full.
fn found(answer: &str) -> Vec<&str> {
    let paragraphs = answer.split("\n\n").filter(|paragraph| !paragraph.starts_with("See also"));
    paragraphs.map(|paragraph| paragraph.split([' ', '\n']).next().unwrap()).collect()
}

#[test]
fn a_definition_is_found_by_name_by_type_and_by_words() {
    for (query, expected) in [
        ("α-eq?", &["α-eq?"][..]),
        ("…◁…", &["insert-left"]),
        ("<|>", &["alt", "…<|>…"]),
        ("set->list", &["set→list"]),
        ("Rose.fold", &["fold"]),
        ("ort-", &["sort-asc", "sort-desc"]),
        ("x -> y -> y", &["ki"]),
        ("(b→a)->Option b → ((Option a))", &["fmap", "map"]),
        ("the Greatest common divisors", &["gcd"]),
    ] {
        assert_eq!(found(&doc(query)), expected, "{query}");
    }
}

#[test]
fn a_name_from_a_template_is_shown_with_the_modules_that_can_be_imported() {
    let answer = doc("between");
    assert!(answer.contains("\n    in std/Monad/Parser, std/Monad/State, std/Imperative\n"), "{answer}");
    assert!(answer.contains(":test (between "), "{answer}");
}

#[test]
fn modules_are_listed_and_shown_whole() {
    let modules = doc("");
    assert!(modules.contains("\nstd/Tree/Rose ") && !modules.contains("Internal"), "{modules}");
    let names = ["std/Set/Number", "empty", "size", "set→list", "add", "has?", "list→set"];
    assert_eq!(found(&doc("Set/Number")), names);
}

#[test]
fn a_query_without_a_match_fails_with_advice() {
    let message = birbc().args(["doc", "revesre"]).run().failure(1);
    assert!(message.contains("did you mean `reverse`?"), "{message}");
}

#[test]
fn import_folders_are_searched_whatever_is_wrong_in_them() {
    let files = Scratch::new();
    let birds = "# Turns a bird around.\r\n# [bird]\r\nspin [turn 0] ⧗ Bird → Bird\r\n\tturn [0]\r\n\r\n↻‣ spin\r\n\
        broken ]\r\n:input Birds\r\n:input Nest\r\n:test (↻[0]) ([0])\r\n";
    files.write("lib/zoo/Birds.bruijn", birds);
    files.write("lib/zoo/Nest.bruijn", "# Holds a bird.\nnest [0]\n:input Birds");
    files.write("lib/Binary.bruijn", [0xff, 0, 0x80]);
    let doc = |query| files.birbc().args(["doc", "-I", "lib", "-I", "nowhere", query]).run().success();
    let spin = "spin ↻‣ ⧗ Bird → Bird\n    in zoo/Birds\n    Turns a bird around.\n    :test (↻[0]) ([0])\n";
    assert_eq!(doc("Bird -> Bird"), spin);
    assert_eq!(found(&doc("zoo/Birds")), ["zoo/Birds", "spin", "nest"]);

    files.write("main.bruijn", "main spin");
    let message = files.birbc().args(["main.bruijn", "-I", "lib"]).run().failure(1);
    assert!(message.contains("`:import zoo/Birds .` defines `spin`"), "{message}");
}

#[test]
fn the_repl_gives_the_same_answers() {
    assert_eq!(birbc().arg("repl").run_with(":doc Meta -> Number\n").success(), doc("Meta → Number"));
}
