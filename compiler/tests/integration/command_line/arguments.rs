//! Naming a program and its language, passing flags on, and what birbc says of itself.

use std::io::Read;
use std::process::Command;

use super::shell;
use crate::support::{Run, Scratch, Terminal, birbc};

#[test]
fn a_program_comes_from_a_file_a_pipe_standard_input_or_the_command_line() {
    let scratch = Scratch::new();
    scratch.write("penguins", "🐧🐧");
    for source in ["penguins", "<(echo 🐧🐧)", "- <penguins", "-e 🐧🐧"] {
        assert_eq!(shell(&scratch, &format!("$BIRBC run {source}")).run().success(), "🕊\n", "{source}");
    }
}

#[test]
fn the_flag_chooses_the_language_before_the_extension_and_that_before_the_content() {
    let scratch = Scratch::new();
    scratch.write("a.LAM", "\\x.x -- 🐥");
    scratch.write("bits.txt", "0000 10\n");
    let core =
        |arguments: &[&str]| scratch.birbc().args(arguments).args(["--emit", "core", "-O0"]).run().success();
    assert_eq!(core(&["a.LAM"]), "main = [0]\n");
    assert!(core(&["a.LAM", "--lang", "Birb"]).contains("[[1]]"));
    assert_eq!(core(&["bits.txt"]), "main = [[0]]\n");
    assert_eq!(core(&["-e", " ", "--lang", "blc8"]), "main = [0]\n");
}

#[test]
fn a_faulty_command_line_has_status_2_and_says_what_would_do() {
    let cases: [(&[&str], &str); 15] = [
        (&[], "Usage"),
        (&["-e", "hello"], "birb, sheep"),
        (&["-e", "🐦", "--lang", "lisp"], "birb, sheep"),
        (&["-e", "🐦", "--target", "riscv64"], "x86_64 and aarch64"),
        (&["-e", "🐦", "a.birb"], "cannot be used with"),
        (&["redcue", "a.birb"], "did you mean `reduce`?"),
        (&["a.birb", "a"], "`-o` names the output"),
        (&["-O0", "run", "a.birb"], "it comes before the options"),
        (&["--lang", "lam", "run", "-e", "a"], "it comes before the options"),
        (&["run", "a.birb", "--timeout", "soon"], "expected seconds"),
        (&["a.birb", "--stats"], "give it to the executable"),
        (&["missing.birb"], "cannot read missing.birb: no such file"),
        (&["."], "cannot read .: is a directory"),
        (&["run", "-e", "SKK", "--lang", "oiseau", "--io", "bits"], "list of queries"),
        (&["run", "-e", "🐦", "--", "--fast"], "--fast"),
    ];
    for (arguments, expected) in cases {
        let message = Scratch::new().birbc().args(arguments).run().failure(2);
        assert!(message.contains(expected), "{arguments:?}: {message}");
    }
}

#[test]
fn run_passes_on_streams_flags_and_the_status() {
    let run = |arguments: &[&str]| birbc().args(["run", "-e"]).args(arguments).run_with("abc");
    assert_eq!(run(&["🐦", "--io", "sheep"]).success(), "abc");
    assert_eq!(run(&["🐦", "--format", "blc"]).success(), "0010\n");
    assert_eq!(run(&["🐦", "--format", "blc", "--", "--format", "size"]).success(), "4\n");
    assert_eq!(run(&["🦜🦜", "--", "--timeout", "0.05"]).failure(3).lines().count(), 1);
    assert!(run(&["🦤", "--format", "size", "--timeout", "0.05"]).failure(3).contains("0.05 s"));
    assert!(run(&["🦤", "--format", "value", "--max-memory", "16M"]).failure(3).contains("16M"));
    assert!(run(&["🐦", "--stats"]).exits(0).stderr.contains("collections"));
}

#[test]
fn birds_can_be_named_where_a_text_has_no_emoji() {
    let run = |text| birbc().args(["run", "--lang", "birb", "-e", text]).run();
    assert_eq!(run("Starling kestrel, kestrel").success(), "🐦\n");
    assert_eq!(run("the penguin 🐧 and the owl").success(), "🐧\n");
    assert!(run("starling kestrl").failure(1).contains("`kestrel`"));
    assert!(run("hello").failure(1).contains("has no birds"));
}

#[test]
fn messages_have_colour_only_on_a_terminal_and_without_no_color() {
    let faulty = || {
        let mut command = birbc();
        command.arg("missing.birb").env_clear().env("TERM", "xterm");
        command
    };
    let on_terminal = |command: &mut Command| {
        let mut terminal = Terminal::new();
        command.stderr(terminal.stream()).start().finish().exits(2);
        let mut shown = [0; 1024];
        let length = terminal.user.read(&mut shown).unwrap();
        shown[..length].contains(&0x1b)
    };
    assert!(on_terminal(&mut faulty()));
    assert!(!on_terminal(faulty().env("NO_COLOR", "1")));
    assert!(!faulty().run().failure(2).contains('\x1b'));
}

#[test]
fn birbc_tells_its_version_its_use_and_its_completions() {
    assert_eq!(birbc().arg("--version").run().success(), concat!("birbc ", env!("CARGO_PKG_VERSION"), "\n"));
    for command in " run reduce test transpile draw golf busy repl completions".split(' ') {
        let help = birbc().args(command.split_whitespace()).arg("--help").run().success();
        assert!(help.contains(&format!("Examples:\n  birbc {command}")), "{command}");
    }
    let complete = r#"source <($BIRBC completions bash)
        COMP_WORDS=(birbc run --lang sh) COMP_CWORD=3; _birbc birbc sh --lang; echo "${COMPREPLY[@]}""#;
    assert_eq!(shell(&Scratch::new(), complete).run().success(), "sheep\n");
    for other in ["zsh", "fish"] {
        assert!(birbc().args(["completions", other]).run().success().contains("reduce"));
    }
}
