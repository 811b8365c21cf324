//! `birbc golf`: the shortest Birb program with the same normal form.

use clap::builder::RangedU64ValueParser;

use super::transpile::refusal;
use crate::cli::failure::{Failure, Result};
use crate::cli::input::InputArguments;
use crate::cli::normal_form::{PureTerm, ReductionArguments};
use crate::cli::{output, progress, report};
use crate::core::{Node, TermId};
use crate::support::diagnostic::counted;
use crate::tools::birds::busy::MAX_LENGTH;
use crate::tools::birds::rows::Row;
use crate::tools::golf::{self, Best, Progress, Standing};
use crate::tools::transpile::{self, Notation};

const EXAMPLES: &str = "\
Examples:
  birbc golf --lang oiseau -e 3         The fewest birds for a Church numeral
  birbc golf long.birb --max-birds 7    Search further than by default";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// Try every program of up to N birds; each one more takes fifteen times as long
    #[arg(long, value_name = "N", default_value_t = 6)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MAX_LENGTH as u64))]
    max_birds: usize,
    #[command(flatten)]
    reduction: ReductionArguments,
}

pub fn run(Arguments { input, max_birds, reduction }: Arguments) -> Result {
    let loaded = input.load()?;
    let term = loaded.term()?;
    let mut source = loaded.lowered.program.terms;
    let mut normal = reduction.normal_form(source.clone(), term)?;
    let target = without_free_names(&normal).ok_or_else(|| {
        Failure::fault(format!("the normal form of {} has a free name, which Birb cannot write", loaded.name))
            .hint("bind the name with a lambda")
    })?;

    let known = match (transpile::row(&mut normal.terms, target), transpile::row(&mut source, term)) {
        (Ok(first), Ok(second)) => std::cmp::min_by_key(first, second, Row::length),
        (Ok(row), Err(_)) | (Err(_), Ok(row)) => row,
        (Err(error), Err(_)) => return Err(refusal(&loaded.name, Notation::Birb, &error)),
    };
    let target: Vec<_> = normal.terms.tokens(target).collect();
    let bar = progress::search_bar(1);
    let best = golf::golf(&target, known, max_birds, &|Progress { length, done, total }| {
        if done == 0 {
            bar.reset();
            bar.set_prefix(length.to_string());
            bar.set_length(total as u64);
        }
        bar.set_position(done as u64);
    });
    drop(bar);
    let best = best.map_err(|error| Failure::exhausted(format!("cannot start the search: {error}")))?;
    output::print(format!("{}\n", best.row))?;
    report::remark(verdict(&best, max_birds));
    Ok(())
}

/// The normal form, if the source's free names have all dropped out of it.
fn without_free_names(PureTerm { terms, term, free_names }: &PureTerm) -> Option<TermId> {
    let body = free_names.iter().try_fold(*term, |term, _| match terms.node(term) {
        Node::Lambda(_, body) => Some(body),
        _ => None,
    });
    body.filter(|&body| terms.is_closed(body))
}

fn verdict(Best { row, standing }: &Best, max_birds: usize) -> String {
    let length = counted(row.length(), "bird");
    match standing {
        Standing::Shortest => format!("{length}, proved shortest"),
        Standing::Undecided(other) => {
            format!("{length}, not proved: the search found nothing shorter, but {other} is undecided")
        }
        Standing::PastLimit => {
            format!(
                "{length}, not proved: this is from the transpiler, as the search stops at --max-birds {max_birds}"
            )
        }
    }
}
