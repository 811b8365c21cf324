//! `birbc transpile`, `birbc golf`, `birbc steps` and `birbc draw`.

mod draw;
mod golf;
mod steps;
mod transpile;

use crate::support::{Outcome, Run, birbc};

/// Runs `birbc COMMAND - --lang LANGUAGE FLAGS` on `source`.
fn tool(command: &str, language: &str, source: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    birbc().args([command, "-", "--lang", language]).args(flags).run_with(source)
}

/// By compiling and running.
fn normal_form(language: &str, source: impl AsRef<[u8]>) -> String {
    tool("run", language, source, &["--io", "none", "--format", "blc"]).success()
}

/// A Church numeral, as `--format blc` prints it.
fn numeral(value: usize) -> String {
    format!("0000{}10\n", "01110".repeat(value))
}

/// Oiseau macros, of which the last is a tree with 2⁶⁴ leaves once it is in normal form.
fn doubling() -> String {
    let steps = (1..=64).map(|step| format!("A{step} = ^x.x A{0} A{0}\n", step - 1));
    format!("A0 = I\n{}A64", steps.collect::<String>())
}
