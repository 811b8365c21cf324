//! When the machine lets birbc down: one clear message, the right status, and nothing left behind.

use std::fs;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::{listing, shell};
use crate::support::{Run, Scratch, birbc};

const EARLIER: &str = "an earlier build";

/// A folder with an earlier output in `out/`, and `tmp/` for temporary files.
fn workplace() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("out/program", EARLIER);
    fs::create_dir(scratch.path().join("tmp")).unwrap();
    scratch
}

#[track_caller]
fn assert_tidy(scratch: &Scratch) {
    assert_eq!(listing(scratch.path().join("tmp")), [""; 0]);
    assert_eq!(listing(scratch.path().join("out")), ["program"]);
    assert_eq!(fs::read_to_string(scratch.path().join("out/program")).unwrap(), EARLIER);
}

#[test]
fn each_fault_has_one_message_and_leaves_all_as_it_was() {
    let cases = [
        ("compile --linker ./missing", 2, "cannot start the linker ./missing: no such file"),
        ("BIRBC_LINKER=false compile", 2, "the linker false failed"),
        ("compile --linker true", 2, "it wrote no executable"),
        ("linker 'echo half >executable; echo oh no >&2; exit 1'; compile --linker ./ld", 2, "oh no"),
        ("linker 'kill -9 $$'; compile --linker ./ld", 2, "SIGKILL"),
        ("TMPDIR=missing compile", 2, "cannot write temporary files in missing"),
        ("ulimit -f 1; compile", 2, "file too large"),
        ("ulimit -f 0; compile --emit obj", 2, "cannot write out/program: file too large"),
        ("$BIRBC -e 🐦 -o /dev/full", 2, "no space left"),
        ("$BIRBC -e 🐦 --emit core >/dev/full", 2, "no space left"),
        ("$BIRBC -e 🐦 -o out/missing/program", 2, "cannot write out/missing/program"),
        ("$BIRBC -e 🐦 -o out/program/below", 2, "not a directory"),
        ("read_only out $BIRBC -e 🐦 -o out/program", 2, "cannot write out/program: permission denied"),
        ("read_only out $BIRBC draw -e 🐦 -o out/a.svg", 2, "cannot write out/a.svg: permission denied"),
        ("read_only out $BIRBC busy 1 --state out/state", 2, "out/state: permission denied"),
        ("read_only tmp $BIRBC run -e 🐦", 2, "temporary files in tmp: permission denied"),
        ("$BIRBC -e 🐦 -o out", 2, "it is a folder"),
        ("$BIRBC /dev/zero -o out/program", 1, "at most 256 MiB"),
        ("ulimit -v 150000; $BIRBC /dev/zero -o out/program", 3, "out of memory"),
        (
            "ulimit -v 150000; yes '(' | head -9000000 | $BIRBC - --lang lam -o out/program",
            3,
            "out of memory",
        ),
    ];
    for (script, status, expected) in cases {
        let prelude = r#"export TMPDIR=tmp
            compile() { $BIRBC -e 🐦 -o out/program "$@"; }
            read_only() (
                chmod a-w $1; trap "chmod u+w $1" EXIT; shift
                if ((EUID)); then "$@"; else setpriv --bounding-set -dac_override --inh-caps -all "$@"; fi
            )
            linker() { printf '#!/bin/sh\n%s\n' "$1" >ld; chmod +x ld; }"#;
        let scratch = workplace();
        let message = shell(&scratch, &format!("{prelude}\n{script}")).run().failure(status);
        assert!(message.contains(expected) && message.matches("error:").count() == 1, "{script}: {message}");
        assert_tidy(&scratch);
    }
}

#[test]
fn a_linker_that_does_not_work_is_passed_over() {
    let script = "ln -s $(type -P false) ld.lld; PATH=.:$PATH $BIRBC run -e 🐧🐧";
    assert_eq!(shell(&Scratch::new(), script).run().success(), "🕊\n");
}

#[test]
fn lld_is_started_ahead_and_runs_again_if_it_cannot_wait() {
    let script = r#"printf '#!/bin/sh\necho "$*" >>"%s/log"; exit 1' "$PWD" >ld.lld; chmod +x ld.lld
        PATH=.:$PATH $BIRBC run -e 🐧🐧 && grep -o 'runtime.o.*' log"#;
    assert_eq!(shell(&Scratch::new(), script).run().success(), "🕊\nruntime.o @/dev/stdin\nruntime.o\n");
}

#[test]
fn a_signal_during_a_compile_leaves_no_file_and_no_child() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let scratch = workplace();
        // The linker's own child holds the pipe open for as long as it lives.
        let script = r#"mkfifo alive; printf '#!/bin/sh\n(echo; sleep 1000) >"%s/alive"\nexit' "$PWD" >ld; chmod +x ld"#;
        shell(&scratch, script).run().exits(0);
        // The tests may have been started with these signals ignored, which birbc would respect.
        let script = "TMPDIR=tmp exec env --default-signal $BIRBC -e 🐦 -o out/program --linker ./ld";
        let compile = shell(&scratch, script).stderr(Stdio::piped()).start();
        let mut watcher = shell(&scratch, "cat alive").stdout(Stdio::piped()).start();
        watcher.child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();

        kill_process(Pid::from_child(&compile.child), signal).unwrap();
        let outcome = compile.finish();
        assert_eq!(outcome.status.signal(), Some(signal.as_raw()));
        assert_eq!(outcome.stderr, "error: interrupted\n");
        watcher.finish().exits(0);
        assert_tidy(&scratch);
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let commands: [&[&str]; 10] = [
        &["-e", "🐦", "--emit", "core"],
        &["run", "-e", "🐦"],
        &["reduce", "-e", "🐦"],
        &["transpile", "-e", "🐦"],
        &["draw", "-e", "🐦"],
        &["golf", "-e", "🐦"],
        &["busy", "2"],
        &["test", "-"],
        &["completions", "bash"],
        &["--help"],
    ];
    for arguments in commands {
        let (_, closed) = std::io::pipe().unwrap();
        let outcome = birbc()
            .args(arguments)
            .stdin(Stdio::null())
            .stdout(closed)
            .stderr(Stdio::piped())
            .start()
            .finish();
        assert_eq!(outcome.exits(0).stderr, "", "{arguments:?}");
    }
}

#[test]
fn a_test_names_the_limit_on_memory_that_it_met() {
    let script = "ulimit -v 400000; echo ':test ([0 0 0] [0 0 0]) ([0])' | $BIRBC test - --test-memory 1G";
    let message = shell(&Scratch::new(), script).run().failure(1);
    assert!(message.contains("`ulimit -v`") && !message.contains("1G"), "{message}");
}

#[test]
fn a_program_under_a_low_address_space_limit_runs_or_says_why_not() {
    let scratch = Scratch::new();
    let growing = r"(\x.x x x) (\x.x x x)";
    scratch.birbc().args(["-e", "🐧🐧", "-o", "small"]).run().exits(0);
    scratch.birbc().args(["-e", growing, "--lang", "lam", "--io", "none", "-o", "growing"]).run().exits(0);
    assert_eq!(shell(&scratch, "ulimit -v 30000; ./small").run().success(), "🕊\n");
    for flags in ["", "--max-memory 1G"] {
        let message = shell(&scratch, &format!("ulimit -v 30000; ./growing {flags}")).run().failure(3);
        assert!(message.contains("out of memory") && message.lines().count() == 1, "{message}");
    }
}

#[test]
fn an_error_that_shows_only_on_syncing_or_closing_keeps_the_earlier_output() {
    const FAILING_CALL: &str = r#"
        #include <errno.h>
        #include <stdio.h>
        #include <string.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int CALL(int descriptor) {
            char link[64], path[4096] = "";
            sprintf(link, "/proc/self/fd/%d", descriptor);
            int is_draft = readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/draft");
            int result = syscall(NUMBER, descriptor);
            return is_draft ? (errno = EDQUOT, -1) : result;
        }"#;
    for call in ["fsync", "close"] {
        let scratch = workplace();
        scratch.write("failing.c", FAILING_CALL);
        let script = format!(
            "cc -shared -fPIC -DCALL={call} -DNUMBER=SYS_{call} failing.c -o failing.so &&
            TMPDIR=tmp LD_PRELOAD=$PWD/failing.so $BIRBC -e 🐦 -o out/program"
        );
        assert!(shell(&scratch, &script).run().failure(2).contains("quota"), "{call}");
        assert_tidy(&scratch);
    }
}
