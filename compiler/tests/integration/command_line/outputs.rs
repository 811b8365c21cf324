//! Where results go, and what must never be overwritten.

use std::fs;
use std::process::Command;

use super::{listing, shell};
use crate::support::{Run, Scratch};

#[test]
fn the_output_is_named_after_the_source_in_the_current_folder() {
    let cases = [
        ("$BIRBC src/my.bird.birb", "my.bird"),
        ("$BIRBC src/my.bird.birb --emit obj", "my.bird.o"),
        ("$BIRBC - <src/my.bird.birb", "a.out"),
        ("$BIRBC <(echo 🐦)", "a.out"),
        ("$BIRBC -e 🐦 --emit core -o core.txt", "core.txt"),
    ];
    for (script, name) in cases {
        let scratch = Scratch::new();
        scratch.write("src/my.bird.birb", "🐦");
        let outcome = shell(&scratch, script).run().exits(0);
        assert_eq!((outcome.text().as_str(), outcome.stderr.as_str()), ("", ""), "{script}");
        assert_eq!(listing(scratch.path()), [name, "src"], "{script}");
    }
}

#[test]
fn each_text_stage_goes_to_standard_output() {
    let scratch = Scratch::new();
    let mut texts = ["core", "tree", "ir", "clif", "asm"]
        .map(|stage| scratch.birbc().args(["-e", "🦢", "--emit", stage]).run().success())
        .to_vec();
    texts.dedup();
    assert!(texts.len() == 5 && texts.iter().all(|text| text.ends_with('\n')), "{texts:?}");
    assert!(listing(scratch.path()).is_empty());
}

#[test]
fn the_core_listing_numbers_its_definitions_by_their_lines() {
    let source = r"let f = \x.let inner = x x in inner inner; g = \y.f y in g";
    let listing =
        Scratch::new().birbc().args(["--lang", "lam", "-e", source, "--emit", "core"]).run().success();
    assert_eq!(listing, "f@0 = [[0 0] (0 0)]\ng@1 = [f@0 0]\nmain = g@1\n");
}

#[test]
fn the_output_is_never_a_source() {
    let scripts = [
        "$BIRBC bird",
        "$BIRBC bird -o ./folder/../bird",
        "$BIRBC bird -o bird --emit core",
        "ln -s bird link; $BIRBC bird -o link",
        "ln -s bird link; $BIRBC link -o bird",
        "ln bird link; $BIRBC bird -o link",
        "$BIRBC - -o bird <bird",
        "$BIRBC bird -o other.birb",
        "echo 'main [0]' >a.bruijn; $BIRBC --lang bruijn -e ':input a' -I . -o a.bruijn --emit core",
    ];
    for script in scripts {
        let scratch = Scratch::new();
        let sources = ["bird", "other.birb", "folder/file"].map(|name| scratch.write(name, "🐦"));
        assert!(shell(&scratch, script).run().failure(2).contains("it is a source"), "{script}");
        assert!(sources.iter().all(|source| fs::read_to_string(source).unwrap() == "🐦"), "{script}");
    }
}

#[test]
fn a_link_a_pipe_and_a_running_program_survive_being_the_output() {
    let script = "set -e
        touch file; ln -s file link; $BIRBC -e 🐧🐧 -o link; test -L link; ./file
        mkfifo pipe; $BIRBC -e 🐧🐧 -o pipe & cmp pipe file; wait $!; test -p pipe
        $BIRBC -e 🐦 --io bytes -o cat; coproc ./cat; echo one >&${COPROC[1]}; read <&${COPROC[0]}
        $BIRBC -e 🐥 -o cat; ./cat; echo two >&${COPROC[1]}; head -1 <&${COPROC[0]}";
    assert_eq!(shell(&Scratch::new(), script).run().success(), "🕊\n🐥\ntwo\n");
}

#[test]
fn compiles_at_the_same_time_do_not_disturb_each_other() {
    let scratch = Scratch::new();
    let birds = ["🦉", "🦅", "🐧", "🦢"];
    let start =
        |bird, output| scratch.birbc().env("TMPDIR", scratch.path()).args(["-e", bird, "-o", output]).start();
    let compiles: Vec<_> =
        birds.iter().flat_map(|&bird| [start(bird, bird), start(bird, "shared")]).collect();
    compiles.into_iter().for_each(|compile| _ = compile.finish().exits(0));

    let printed = |name: &str| Command::new(scratch.path().join(name)).run().success().trim_end().to_owned();
    assert_eq!(birds.map(printed), birds);
    assert!(birds.contains(&printed("shared").as_str()));
    assert_eq!(listing(scratch.path()).len(), birds.len() + 1);
}

#[test]
fn a_descriptor_gets_the_output_where_it_stands() {
    for redirected in [
        "echo before >log; emit -o /dev/stdout >>log; echo after >>log",
        "{ echo before; emit -o /dev/stdout; echo after; } >log",
        "{ echo before; emit -o /dev/fd/3 3>&1 >/dev/null; echo after; } >log",
        "ln -s /dev/stderr link; { echo before; emit -o link 2>&1; echo after; } >log",
        "exec 7>>log; echo before >&7; emit -o /proc/$$/fd/7; echo after >&7",
        "{ echo before; emit -o /dev/stdout; echo after; } | cat >log",
    ] {
        let script = format!(
            "set -e; emit() {{ $BIRBC -e 🐦 --emit core \"$@\"; }}
            {redirected}; cmp log <(echo before; emit; echo after)"
        );
        shell(&Scratch::new(), &script).run().exits(0);
    }
    assert_eq!(shell(&Scratch::new(), "$BIRBC -e 🐧🐧 -o /dev/stdout >dove; ./dove").run().success(), "🕊\n");
}

#[test]
fn a_descriptor_that_is_not_open_for_writing_is_refused() {
    let scratch = Scratch::new();
    let file = scratch.write("file", "kept");
    for output in ["/dev/stdin <file", "/dev/fd/3 3>&-", "/dev/fd/4 4>&-", "/dev/fd/99"] {
        let message = shell(&scratch, &format!("$BIRBC -e 🐦 -o {output}")).run().failure(2);
        assert!(message.contains("cannot write /dev/"), "{message}");
    }
    assert_eq!(fs::read_to_string(file).unwrap(), "kept");
}

#[test]
fn a_link_to_a_missing_file_is_followed() {
    let script = "set -e; mkdir folder; ln -s ../dove folder/second; ln -s folder/second first
        $BIRBC -e 🐧🐧 -o first; test -L first -a -L folder/second; ./dove";
    assert_eq!(shell(&Scratch::new(), script).run().success(), "🕊\n");
    for (target, cause) in [("link", "levels of symbolic links"), ("missing/dove", "no such file")] {
        let scratch = Scratch::new();
        let message = shell(&scratch, &format!("ln -s {target} link; $BIRBC -e 🐦 -o link")).run().failure(2);
        assert!(message.contains(cause) && scratch.path().join("link").is_symlink(), "{message}");
    }
}
