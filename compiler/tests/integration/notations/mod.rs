//! Lambda terms as people write them, Lazy K and Universal Lambda, and files that are easily misread.

mod lambda;
mod misreadings;
mod numeral_streams;
mod read_back;

use crate::support::{Outcome, Run, birbc};

/// Runs `birbc run -e TEXT FLAGS` without input.
fn run(text: &str, flags: &[&str]) -> Outcome {
    birbc().args(["run", "-e", text]).args(flags).run()
}

/// The output of a run that has nothing to remark.
#[track_caller]
fn silently(outcome: Outcome) -> String {
    assert_eq!(outcome.stderr, "");
    outcome.success()
}
