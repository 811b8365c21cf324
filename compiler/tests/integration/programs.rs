//! What every compiled program does: its flags, formats and limits, and evaluation by need.

use std::fs;
use std::process::Stdio;

use crate::support::{Executable, Machine, Run, Scratch, birbc, workspace};

const NUMERALS: &str = r"let
    2 = \f\x.f (f x); 3 = \f\x.f (f (f x)); 10 = \f\x.f (2 3 f x);
    true = \x\y.x; id = \x.x; mul = \m\n\f.m (n f); million = mul 2 3 10
in ";

/// A `.lam` term that may use the definitions above, compiled to print its normal form.
fn term(text: &str, flags: &[&str]) -> Executable {
    Executable::compile("term.lam", format!("{NUMERALS}{text}"), &[&["--io", "none"], flags].concat())
}

#[test]
fn each_format_prints_church_two_in_its_own_way() {
    for machine in Machine::all() {
        let two = Executable::compile_for(machine, "two.birb", "🦢🐧🐦", &[]);
        let print = |format| two.command().args(["--format", format]).run().success();
        assert_eq!(print("birb"), "[[(1 (1 0))]]\n");
        assert_eq!(print("debruijn"), "[[(1 (1 0))]]\n");
        assert_eq!(print("lambda"), "λa.λb.a (a b)\n");
        assert_eq!(print("blc"), "0000011100111010\n");
        assert_eq!(print("size"), "16\n");
        assert_eq!(print("value"), "2u\n");
        assert_eq!(print("bruijn"), "*> [[(1 (1 0))]]\n?> 2u\n");
    }
}

#[test]
fn a_flag_at_run_time_wins_over_the_compilers() {
    let program = term("id", &["--format", "size"]);
    assert_eq!(program.command().run().success(), "4\n");
    assert_eq!(program.command().arg("--format=blc").run().success(), "0010\n");
    assert_eq!(program.command().args(["--io", "bytes"]).run_with("abc").success(), "abc");
}

#[test]
fn help_lists_the_flags() {
    let help = term("id", &[]).command().arg("--help").run().success();
    for flag in ["--io", "--format", "--max-memory", "--timeout", "--stats"] {
        assert!(help.contains(flag), "{flag} is not in:\n{help}");
    }
}

#[test]
fn a_faulty_flag_is_named_with_status_2() {
    let program = term("id", &[]);
    let cases: &[&[&str]] = &[
        &["--fly"],
        &["--io"],
        &["--io", "wool"],
        &["--format", "wool"],
        &["--max-memory", "lots"],
        &["--timeout", "-1"],
        &["--timeout", "1.2.3"],
    ];
    for flags in cases {
        let outcome = program.command().args(*flags).run().exits(2);
        assert_eq!(outcome.text(), "");
        outcome.says_in_one_line(flags[0]);
    }
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = term("million", &["--format", "size"]).command().arg("--stats").run().exits(0);
    assert_eq!(outcome.text(), "5000006\n");
    for measure in ["time", "allocated", "collections", "peak"] {
        assert!(outcome.stderr.contains(measure), "no {measure} in:\n{}", outcome.stderr);
    }
}

#[test]
fn birds_without_a_normal_form_compile_and_stop_with_status_3() {
    for machine in Machine::all() {
        for row in ["🦜🦜", "🐤🐤", "🦤"] {
            let program = Executable::compile_for(machine, "loop.birb", row, &["--format", "size"]);
            let outcome = program.command().args(["--timeout", "0.1", "--max-memory", "256M"]).run();
            assert_eq!(outcome.failure(3).lines().count(), 1, "{row}");
        }
    }
}

#[test]
fn a_timeout_stops_a_long_computation_and_keeps_what_was_printed() {
    let outcome = term(r"\x.x (2 2 2 2 2 id x)", &[]).command().args(["--timeout", "0.2"]).run().exits(3);
    assert_eq!(outcome.text().trim_end(), "λa.a");
    outcome.says_in_one_line("--timeout");
}

#[test]
fn a_timeout_stops_a_wait_for_input() {
    let cat = term("id", &[]);
    let mut command = cat.command();
    command.args(["--io", "bytes", "--timeout", "0.1"]);
    let mut running = command.stdin(Stdio::piped()).stderr(Stdio::piped()).start();
    let _still_open = running.child.stdin.take();
    running.finish().exits(3).says_in_one_line("--timeout");
}

#[test]
fn the_memory_limit_holds_for_the_stack_the_heap_and_the_printer() {
    for growing in [
        r"(\x.x x x) (\x.x x x)",
        r"let hoard = \list.hoard (\z.z list list) in hoard id",
        r"let wide = \x.x (wide x) x in wide",
    ] {
        let outcome = term(growing, &[]).command().args(["--max-memory", "16M"]).run();
        outcome.exits(3).says_in_one_line("--max-memory");
    }
}

#[test]
fn a_value_that_needs_itself_is_a_proved_loop() {
    let program = Executable::compile("loop.sheep", r"main \i loop; loop .loop loop;", &[]);
    program.command().run().exits(3).says_in_one_line("loop");
}

#[test]
fn a_loop_of_tail_calls_runs_in_constant_space() {
    for level in ["-O0", "-O1"] {
        let program = term("mul 10 million id true", &[level]);
        assert_eq!(program.command().args(["--max-memory", "16M"]).run().success(), "λa.λb.a\n");
    }
}

/// Each step uses the one before twice, so without sharing a hundred of them would never end.
#[test]
fn a_boolean_that_is_negated_again_and_again_stays_small() {
    // The optimiser cannot see through `pick`, so the second is a call of an unknown function.
    for not in [r"(\b\x\y.b y x)", r"pick (\s\z.s (\s\z.z)) (\b\x\y.b y x)"] {
        let pick = r"pick = \n\x.n (\m.pick m x) x";
        let program = term(&format!(r"let {pick}; not = {not} in million (\k\b.b k k (not b)) id true"), &[]);
        let outcome = program.command().args(["--max-memory", "8M", "--timeout", "30"]).run();
        assert_eq!(outcome.success(), "λa.λb.a\n");
    }
}

#[test]
fn an_argument_is_evaluated_at_most_once() {
    let steps = [
        r"\b.b b b",
        r"\b.(\f.f id (f id) b) (\u.b)",
        r"\b.(\f.f id (f id) id) ((\c\u.c) (b true true))",
        r"\b.(\f.f id (f id) id) (let c = b true true in \u.c)",
        r"\b.(\p.p true (p true) id) ((\h\t\z.z h t) (b true true) id)",
    ];
    let tuple: String = steps.iter().map(|step| format!(" (2 10 ({step}) true)")).collect();
    for level in ["-O0", "-O1"] {
        let program = term(&format!(r"\k.k{tuple}"), &[level]);
        let output = program.command().args(["--format", "birb", "--timeout", "60"]).run().success();
        assert_eq!(output, "[(((((0 🐥) 🐥) 🐥) 🐥) 🐥)]\n");
    }
}

#[test]
fn a_small_program_is_a_small_file_that_needs_nothing_else() {
    for machine in Machine::all() {
        let program = Executable::compile_for(machine, "bird.birb", "🐧🐧", &[]);
        assert!(fs::metadata(program.path()).unwrap().len() < 162_000);
        let queries = Executable::compile_for(machine, "query.lambo", "a b", &[]);
        assert!(
            fs::metadata(queries.path()).unwrap().len() < 100_000,
            "it links formats that it cannot print"
        );
    }
    assert_eq!(term("id", &[]).command().env_clear().current_dir("/").run().success(), "λa.a\n");
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    // Enough different functions to be shared out among the threads.
    let mut random = fastrand::Rng::with_seed(1);
    let mut body = || (0..8).map(|_| [" a", " b", " (c a)", " (b c)"][random.usize(..4)]).collect::<String>();
    let functions: String = (0..1000).map(|_| format!(r" (\a\b\c.k{})", body())).collect();
    let scratch = Scratch::new();
    let sources = [
        scratch.write("many.lam", format!(r"\k.k{functions}")),
        workspace().join("samples/lam/fizzbuzz.lam"),
    ];
    for source in sources {
        let [one, many] = ["1", "5"].map(|threads| {
            let output = scratch.path().join(threads);
            birbc().env("RAYON_NUM_THREADS", threads).arg(&source).arg("-o").arg(&output).run().exits(0);
            fs::read(output).unwrap()
        });
        assert!(one == many, "{} differs", source.display());
    }
}
