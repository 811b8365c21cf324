//! Tests of birbc as its users meet it: the command, and the executables that it builds.

#![cfg(test)]

mod bruijn;
#[expect(dead_code, reason = "only its unit tests run here")]
#[path = "../../build.rs"]
mod build_script;
mod busy;
mod command_line;
mod depth;
mod diagnostics;
mod examples;
mod layout;
mod library;
mod manual;
mod notations;
mod numbers;
mod profile;
mod programs;
mod queries;
mod random_terms;
mod repl;
mod samples;
mod sharing;
mod streams;
mod support;
mod tools;
