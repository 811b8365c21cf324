//! bruijn's modules, its tests and its ways of running.

use crate::support::{Executable, Run, Scratch};

const FOREVER: &str = "[0 0] [0 0]";
const GROWING: &str = "[0 0 0] [0 0 0]";

fn folder(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in files {
        scratch.write(format!("{name}.bruijn"), text);
    }
    scratch
}

#[test]
fn a_result_is_shown_as_a_term_a_value_and_its_names() {
    let program = Executable::compile("echo.bruijn", "nothing [[0]]\r\n\r\nmain [0]\r\n", &[]);
    assert_eq!(program.command().run().success(), "*> [[0]]\n?> 0u\n#> nothing\n");
    let lines = "*> [((0 [[[(1 (0 (0 (0 (0 (1 (1 (0 2))))))))]]]) [[0]])]\n?> \"a\"\n";
    assert_eq!(program.command().run_with("a").success(), lines);
    assert_eq!(program.command().args(["--format", "value"]).run_with("a\t").success(), "{'a', 9b}\n");
    assert_eq!(program.command().args(["--io", "chars"]).run_with("né\0\n").success(), "né\0\n");
    assert_eq!(program.command().args(["--io", "none"]).run().success(), "*> [0]\n#> main\n");
}

#[test]
fn free_indices_are_renumbered_as_the_term_reduces() {
    let program = Executable::compile("open.bruijn", "main [[[1 3]] 1]", &[]);
    assert_eq!(program.command().run().success(), "*> [(1 1)]\n");
}

#[test]
fn a_module_exports_what_it_defines_or_includes() {
    let tests = "\
        :import lib/Numbers .\n:import lib/Numbers N\n:import lib/Numbers\n\
        :test (one N.two Numbers.one) ((+1u) (+2u) (+1u))\n\
        :test (N.-one) (N.…+… one one)\n\
        :test (one + two) (one)\n\
        base (+7u)\n:input lib/Template .\n:test (two) ((+7u) (+7u))";
    let files = folder(&[
        ("tests", tests),
        ("hidden", ":import lib/Numbers .\nmain imported lost"),
        ("lib/Numbers", "lost [0]\n:import Other .\none (+1u)\nbase one\n:input Template\ntwo (+2u)\n-‣ [0]"),
        ("lib/Template", "two base base\n…+… [[1]]"),
        ("lib/Other", "imported [0]\nlost [0]"),
    ]);
    assert_eq!(files.birbc().args(["test", "tests.bruijn"]).run().success(), "4 passed, 0 failed\n");
    let errors = files.birbc().arg("hidden.bruijn").run().failure(1);
    assert!(errors.contains("identifier `imported`") && errors.contains("identifier `lost`"), "{errors}");
}

#[test]
fn imports_come_from_flags_then_the_variable_then_the_library_then_the_folder() {
    let files = folder(&[
        ("flag/A", "a (+1u)"),
        ("variable/A", "a (+2u)"),
        ("variable/std/Logic", "true (+3u)"),
        ("own/std/Combinator", "k (+4u)"),
        ("own/B", "b (+5u)"),
        ("B", "b (+6u)"),
        (
            "own/main",
            ":import A .\n:import std/Logic .\n:import std/Combinator .\n:import B .\nmain [0 a true k b]",
        ),
    ]);
    let mut run = files.birbc();
    run.env("BRUIJN_PATH", "nowhere:variable").args(["run", "own/main.bruijn", "-I", "flag", "--io", "none"]);
    let expected = "[((((0 [[(1 0)]]) [[(1 (1 (1 0)))]]) [[1]]) [[(1 (1 (1 (1 (1 0)))))]])]";
    assert_eq!(run.run().success(), format!("*> {expected}\n#> main\n"));
}

#[test]
fn a_folder_runs_each_test_once_and_templates_only_where_included() {
    let files = folder(&[
        ("a", ":import deep/shared .\n:input deep/shared\nname [0]\n:input template"),
        ("b", ":import deep/shared S\n:test (S.id) ([0])"),
        ("deep/shared", "id [0]\n:test (id id) (id)"),
        ("template", ":test (name) ([0])"),
        (".hidden/broken", "]"),
    ]);
    assert_eq!(files.birbc().args(["test", ".", "b.bruijn"]).run().success(), "3 passed, 0 failed\n");
}

#[test]
fn a_failed_test_in_an_import_stops_the_compile_unless_tests_are_skipped() {
    let files = folder(&[("main", ":import lib .\nmain [[0]]"), ("lib", ":test ([0]) ([[0]])")]);
    assert!(files.birbc().arg("main.bruijn").run().failure(1).contains("lib.bruijn:1:1"));
    assert!(!files.path().join("main").exists());
    files.write("lib.bruijn", format!(":test ({FOREVER}) (not-even-defined)"));
    files.birbc().args(["-y", "main.bruijn"]).run().exits(0);
}

#[test]
fn every_failed_test_is_reported() {
    let files = folder(&[("many", &":test ([0]) ([[0]])\n:test ([0]) ([0])\n".repeat(30))]);
    let outcome = files.birbc().args(["test", "many.bruijn"]).run().exits(1);
    assert_eq!(outcome.text(), "30 passed, 30 failed\n");
    assert_eq!(outcome.stderr.matches("reduced to [0] = [[0]]").count(), 30);
}

#[test]
fn verbose_lists_the_tests_without_disturbing_the_output_of_a_program() {
    let files = folder(&[
        ("main", ":import lib .\n\n:test (id id) (id)\nmain [id]"),
        ("lib", "id [0]\n:test (id) ([0])"),
    ]);
    let list = "lib.bruijn:2: test passed: (id) ([0])\nmain.bruijn:3: test passed: (id id) (id)\n";
    let tested = files.birbc().args(["test", "-v", "main.bruijn"]).run().success();
    assert_eq!(tested, format!("{list}2 passed, 0 failed\n"));
    let ran = files.birbc().args(["run", "-v", "main.bruijn", "--format", "value"]).run().exits(0);
    assert_eq!((ran.text(), ran.stderr), ("[0]\n".into(), list.into()));
}

#[test]
fn a_test_that_never_ends_is_named_and_the_others_run() {
    for (endless, limit, hint) in [
        (FOREVER, ["--test-timeout", "2"], "test did not finish"),
        ("(+9u) (+9u) (+9u) [0] [0]", ["--test-timeout", "2"], "`--test-timeout SECONDS`"),
        (GROWING, ["--test-memory", "32M"], "more than 32M; --test-memory sets"),
    ] {
        let files = folder(&[("t", &format!(":test ([0]) ([0])\n:test ({endless}) ([0])\n:test (0) (0)"))]);
        let outcome = files.birbc().args(["test", "t.bruijn"]).args(limit).run().exits(1);
        assert_eq!(outcome.text(), "2 passed, 1 failed\n");
        assert!(
            outcome.stderr.contains("t.bruijn:2:1") && outcome.stderr.contains(hint),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn wrong_arguments_of_test_are_usage_errors() {
    let files = folder(&[("t", ":test ([0]) ([0])")]);
    files.write("other/eagle.birb", "🦅");
    for (arguments, message) in [
        (&["missing.bruijn"][..], "cannot read missing.bruijn"),
        (&["other"], "no .bruijn file"),
        (&["other/eagle.birb"], "only bruijn"),
        (&["t.bruijn", "--test-timeout", "0"], "--test-timeout"),
        (&["t.bruijn", "--test-memory", "lots"], "--test-memory"),
    ] {
        let error = files.birbc().arg("test").args(arguments).run().failure(2);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn inclusions_that_double_over_and_over_are_refused() {
    let files = folder(&[("f40", "main [0]")]);
    for step in 0..40 {
        let padding = "#".repeat(50_000);
        files.write(format!("f{step}.bruijn"), format!(":input f{0}\n:input f{0}\n# {padding}", step + 1));
    }
    assert!(files.birbc().arg("f0.bruijn").run().failure(1).contains("`:input` repeats more than"));
}

#[test]
fn importing_a_large_module_over_and_over_is_refused() {
    let names: String = (0..20_000).map(|number| format!("name{number} [0]\n")).collect();
    let main = format!("{}main [0]", ":import user .\n".repeat(20_000));
    let files = folder(&[("large", &names), ("user", ":import large ."), ("main", &main)]);
    let message = files.birbc().arg("main.bruijn").run().failure(1);
    assert!(
        message.contains("more than 5000000 names") && message.matches("error:").count() == 1,
        "{message}"
    );
}

#[test]
fn an_imported_file_is_never_overwritten() {
    let files = folder(&[("main", ":import lib .\nmain id"), ("lib", "id [0]")]);
    assert!(files.birbc().args(["main.bruijn", "-o", "lib.bruijn"]).run().failure(2).contains("a source"));
}
