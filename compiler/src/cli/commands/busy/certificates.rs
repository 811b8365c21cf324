//! The files of `--certificates` and `--check`.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use super::show::Report;
use crate::cli::failure::{Failure, Result};
use crate::cli::output::Destination;
use crate::tools::birds::busy::{Certificates, Champion, Goal, SearchError, Shard, Summary};
use crate::tools::birds::check::{self, Counts, Proved};

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Refuses, before the search begins, a path that will not do. `state` is the saved search, which exists.
pub fn destination(path: &Path, goal: Goal, state: Option<&Path>) -> Result<Destination> {
    if goal.shard != Shard::WHOLE {
        return Err(Failure::usage(format!(
            "certificates cover a whole search, and this is shard {}",
            goal.shard
        ))
        .hint("leave out `--state`"));
    }
    Destination::new(path, state.map(Path::to_owned).as_slice())
        .map_err(|failure| failure.hint("name another file with `--certificates`"))
}

pub fn write(destination: &Destination, goal: Goal, search: impl FnOnce(Certificates) -> Result) -> Result {
    destination.write_with(|out| search(Certificates::begin(out, goal).map_err(SearchError::Certificates)?))
}

pub fn check(path: &Path, json: bool) -> Result {
    let (name, checked) = if is_standard_stream(path) {
        ("standard input".to_owned(), check::check(io::stdin().lock()))
    } else {
        let file = File::open(path).map_err(check::Error::Io);
        (path.display().to_string(), file.map(BufReader::new).and_then(check::check))
    };
    let table = checked.map_err(|error| match error {
        check::Error::Io(source) => Failure::io(format!("cannot read {name}"), &source),
        check::Error::Refused { line, why } => {
            Failure::fault(format!("line {line} of {name} is refused: {why}"))
                .hint("`birbc busy N --certificates OUT` writes certificates that hold")
        }
    })?;
    let report = Report { birds: table.len(), shard: Shard::WHOLE, json };
    table.into_iter().try_for_each(|proved| report.summary(&summary(proved)))
}

fn summary(Proved { counts, champion }: Proved) -> Summary {
    let Counts { length, halting, unscored, looping, undecided, .. } = counts;
    let champion = champion.map(|(birds, bits, is_exact)| Champion {
        birds: birds.parse().expect("a checked row has birds"),
        bits,
        at_least: !is_exact,
    });
    Summary { length, halting, unscored, looping, undecided, champion }
}
