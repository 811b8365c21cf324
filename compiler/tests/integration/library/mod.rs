//! The bundled bruijn library.

mod doc;

use std::fs;
use std::path::PathBuf;

use crate::support::{Executable, Machine, Run, birbc, workspace};

/// The folder that holds `std`.
fn root() -> PathBuf {
    workspace().join("compiler")
}

#[test]
fn its_own_tests_pass() {
    // The tests of a bundled module never run, so the files are read from the folder.
    let report = birbc().arg("test").arg("-I").arg(root()).arg(root().join("std")).run().success();
    let passed: usize = report.trim().strip_suffix(" passed, 0 failed").unwrap().parse().unwrap();
    assert!(passed >= 800, "{report}");
}

#[test]
fn a_filter_streams_in_constant_memory() {
    let sample = workspace().join("samples/bruijn/upper-case.bruijn");
    let filter = Executable::compile_file(Machine::HOST, &sample, &["--io", "chars"]);
    let input = fs::read(sample.with_extension("in")).unwrap().repeat(25_000);
    let output = filter.command().args(["--max-memory", "8M"]).run_with(&input).exits(0).stdout;
    assert!(output == input.to_ascii_uppercase());
}

#[test]
fn counting_and_summing_take_constant_memory() {
    let cases = [
        ("∑ (+1) → (+300000) | [0]", "45000150000t"),
        ("L.length (L.filter odd? ({ (+1) → (+300000) }))", "150000t"),
        ("L.index L.→(+7) (+300000)", "300007t"),
        ("L.last (L.enumerate (L.replicate (+300000) 'a'))", "<299999t : 'a'>"),
        ("L.find-index (eq? (+300000)) (L.iterate inc (+0))", "300000t"),
        ("lmax ({ (+1) → (+300000) })", "300000t"),
    ];
    for (term, expected) in cases {
        let source = format!(":import std/Math .\n:import std/List L\nmain [{term}]\n");
        let program = Executable::compile("count.bruijn", source, &["--format", "value"]);
        assert_eq!(program.command().args(["--max-memory", "8M"]).run().success().trim_end(), expected);
    }
}
