//! Compiled programs as Unix filters: every I/O mode, laziness both ways, and output that is no stream.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;

use crate::support::{Executable, Machine, Run, Terminal};

const LISTS: &str = r"let
    0 = \x\y.x; 1 = \x\y.y; nil = 1; cons = \h\t\z.z h t;
    A = cons 0 (cons 1 (cons 0 (cons 0 (cons 0 (cons 0 (cons 0 (cons 1 nil)))))));
    2 = \f\x.f (f x);
    endless = cons A endless
in \input.";

/// A `.lam` program that returns `output`, which may use `input` and the definitions above.
fn filter(output: &str) -> Executable {
    Executable::compile("filter.lam", format!("{LISTS}{output}"), &[])
}

fn cat(machine: Machine) -> Executable {
    Executable::compile_for(machine, "cat.sheep", r"main \x x;", &[])
}

fn random_bytes(count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

#[track_caller]
fn expect(reader: &mut impl Read, text: &str) {
    let mut bytes = vec![0; text.len()];
    reader.read_exact(&mut bytes).unwrap();
    assert_eq!(String::from_utf8_lossy(&bytes), text);
}

#[test]
fn the_identity_bird_is_cat_in_every_stream_mode() {
    let every_byte: Vec<u8> = (0..=255).collect();
    for machine in Machine::all() {
        let bird = Executable::compile_for(machine, "bird.birb", "🐦", &[]);
        for io in ["sheep", "bytes", "chars"] {
            assert_eq!(bird.command().args(["--io", io]).run_with(&every_byte).exits(0).stdout, every_byte);
        }
        assert_eq!(bird.command().args(["--io", "bits"]).run_with("0110").success(), "0110");
    }
}

#[test]
fn the_cells_of_a_stream_that_are_pairs_are_read_in_place() {
    // The input alone takes 16 cells of 24 bytes for each byte.
    let outcome = cat(Machine::HOST).command().arg("--stats").run_with(random_bytes(10_000)).exits(0);
    let mebibytes = outcome.allocated_bytes() / f64::from(1 << 20);
    assert!((3.0..4.0).contains(&mebibytes), "{mebibytes} MiB");
}

#[test]
fn each_mode_has_its_own_encoding_of_a_byte() {
    let bruijn_a = r"(\end\one\zero.one (zero (zero (zero (zero (zero (one (zero end))))))))";
    assert_eq!(filter("cons A nil").command().run().success(), "A");
    assert_eq!(filter("A").command().args(["--io", "bits"]).run().success(), "01000001");
    assert_eq!(
        filter(&format!("cons {bruijn_a} nil")).command().args(["--io", "chars"]).run().success(),
        "A"
    );
    assert_eq!(
        filter("input").command().args(["--io", "bruijn", "--format", "debruijn"]).run_with("A").success(),
        "[((0 [[[(1 (0 (0 (0 (0 (0 (1 (0 2))))))))]]]) [[0]])]\n"
    );
}

#[test]
fn a_long_stream_passes_in_little_memory() {
    for machine in Machine::all() {
        // If the cells were kept, even the shorter one would take several times the limit.
        let input = random_bytes(if machine == Machine::HOST { 20_000_000 } else { 1_000_000 });
        let output = cat(machine).command().args(["--max-memory", "64M"]).run_with(&input).exits(0).stdout;
        assert!(output == input, "{machine:?} changed the bytes");
    }
}

#[test]
fn a_stream_that_is_a_top_level_definition_is_not_kept() {
    let program = r"1 \x\y x; copy \l .l \h\t\s ..s h .copy t; ones \s ..s 1 ones;
        long .copy ones; main \input long;";
    let program = Executable::compile("long.sheep", program, &[]);
    let mut running = program.command().args(["--max-memory", "32M"]).stdout(Stdio::piped()).start();
    let mut output = vec![0; 1_000_000];
    running.child.stdout.take().unwrap().read_exact(&mut output).unwrap();
    assert!(output.iter().all(|&byte| byte == 0xff));
}

#[test]
fn output_comes_before_the_next_input_is_waited_for() {
    let program = cat(Machine::HOST);
    for io in ["sheep", "bytes", "chars", "bits"] {
        let mut running =
            program.command().args(["--io", io]).stdin(Stdio::piped()).stdout(Stdio::piped()).start();
        for text in ["1", "0", "0110"] {
            running.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
            expect(running.child.stdout.as_mut().unwrap(), text);
        }
        assert_eq!(running.finish().success(), "");
    }
}

#[test]
fn cat_echoes_each_line_at_once_on_a_terminal() {
    for machine in Machine::all() {
        let (program, mut terminal) = (cat(machine), Terminal::new());
        let running = program.command().stdin(terminal.stream()).stdout(terminal.stream()).start();
        for line in ["baa", "black sheep"] {
            writeln!(terminal.user, "{line}").unwrap();
            // Once from the terminal itself, and once from the program.
            expect(&mut terminal.user, &format!("{line}\r\n{line}\r\n"));
        }
        terminal.user.write_all(b"\x04").unwrap();
        running.finish().exits(0);
    }
}

#[test]
fn input_that_is_not_needed_is_not_waited_for() {
    let program = filter("cons A nil");
    for flags in [["--io", "bytes"], ["--io", "none"]] {
        let mut running = program.command().args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).start();
        let _still_open = running.child.stdin.take();
        assert!(!running.finish().success().is_empty());
    }
}

#[test]
fn output_is_flushed_while_the_program_computes() {
    let for_ages = r"2 2 2 2 2 (\x.x) nil";
    for (output, io, start) in [("cons A", "bytes", "A"), ("input", "none", "λa.a")] {
        let program = filter(&format!("{output} ({for_ages})"));
        let mut running = program.command().args(["--io", io]).stdout(Stdio::piped()).start();
        expect(running.child.stdout.as_mut().unwrap(), start);
        assert_eq!(running.child.try_wait().unwrap(), None);
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_output_quietly() {
    let program = filter("endless");
    for (io, start) in [("bytes", "AAAA"), ("none", "λa.λb.b ")] {
        let mut command = program.command();
        let mut running = command.args(["--io", io]).stdout(Stdio::piped()).stderr(Stdio::piped()).start();
        expect(&mut running.child.stdout.take().unwrap(), start);
        assert_eq!(running.finish().exits(0).stderr, "");
    }
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let outcome = filter("endless").command().stdout(full).stderr(Stdio::piped()).start().finish();
    outcome.exits(2).says_in_one_line("output");
}

#[test]
fn output_of_the_wrong_kind_is_shown_and_a_mode_is_named_only_if_it_fits() {
    for (output, io, written, ending) in [
        ("cons 0 (cons 1 nil)", "bytes", "", "a byte was expected: `λa.λb.a`; try --io bits"),
        ("cons 0 (cons 1 nil)", "chars", "", "not a char: `λa.λb.a`; try --io bits"),
        ("endless", "bits", "", " …`; try --io bytes"),
        ("endless", "chars", "", " …`; try --io bytes"),
        ("endless", "ulamb", "", " …`; try --io bytes"),
        ("cons 1 (cons 2 nil)", "bytes", "", "`λa.λb.b`; try --io ulamb"),
        ("cons 2 nil", "chars", "", "`λa.λb.a (a b)`; try --io ulamb"),
        (r"cons (\e\o\z.o (z e)) nil", "bytes", "", "`λa.λb.λc.b (c a)`; try --io chars"),
        ("cons 0 (cons A nil)", "bytes", "", "`λa.λb.a`; try --io none"),
        ("cons (cons 0 0) nil", "bits", "", "`λa.a (λb.λc.b) (λb.λc.b)`; try --io none"),
        ("cons (cons 2 nil) nil", "bytes", "", "expected: `λa.λb.a (a b)`; try --io none"),
        (r"cons (\f\x.f (x x)) nil", "ulamb", "", "begins like a number; try --io none"),
        ("2", "bytes", "", "not a list: `λa.λb.a (a b)`; try --io none"),
        ("cons 2 nil", "sheep", "", "not a bit: `λa.λb.a (a b)`; try --io none"),
        ("cons 0 nil", "lazyk", "", "numeral: `λa.λb.a`; try --io none"),
        // This program has no normal form.
        ("cons 0 endless", "bytes", "", "`λa.λb.a`"),
        ("cons A (cons 0 nil)", "bytes", "A", "a byte was expected: `λa.λb.a`"),
        ("cons 1 (cons A nil)", "bits", "1", " …`"),
        ("cons A (cons (cons 1 nil) nil)", "bytes", "A", "1 of 8 bits"),
        ("cons A 2", "bytes", "A", "not a list: `λa.λb.a (a b)`"),
        // What came has no end to show, and the fault stays the first one.
        (r"\a\b.b ((\x.x x) (\x.x x))", "bytes", "", "the output is not a list"),
    ] {
        let program = filter(output);
        let outcome = program.command().args(["--io", io]).run().exits(1);
        assert_eq!(outcome.text(), written, "{output}");
        outcome.says_in_one_line(&format!("{ending}\n"));
        if let Some((_, advised)) = ending.split_once("--io ").filter(|_| output != "endless") {
            program.command().args(["--io", advised]).run().exits(0);
        }
    }
}

#[test]
fn whatever_behaves_like_a_list_or_a_bit_is_one() {
    let program = filter(r"\z.(\u.z ((\b\x.b x) 0) (\c\n.c (\x.2 (\y.y) (\y.y)) (\x.x) n)) input");
    assert_eq!(program.command().args(["--io", "bits"]).run().success(), "01");
}
