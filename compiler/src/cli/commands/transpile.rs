//! `birbc transpile`: print a program's term in another language.

use std::io::{self, IsTerminal};

use clap::ValueEnum;

use crate::cli::failure::{Failure, Result};
use crate::cli::input::InputArguments;
use crate::cli::{output, report};
use crate::core::{EmbeddedInput, Task};
use crate::tools::transpile::{self, Error, Notation};

const EXAMPLES: &str = "\
Examples:
  birbc transpile fac.lam > fac.birb    A row of birds
  birbc transpile -e 🐧 --to ski        S(KS)K";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// The language to write
    #[arg(long, value_name = "LANG", default_value = "birb", ignore_case = true)]
    to: Notation,
}

pub fn run(Arguments { input, to }: Arguments) -> Result {
    if to == Notation::Blc8 && io::stdout().is_terminal() {
        return Err(Failure::usage("packed BLC is not text").hint("redirect it to a file, or use `--to blc`"));
    }
    let loaded = input.load()?;
    let term = loaded.term()?;
    let mut program = loaded.lowered.program;
    let text = transpile::transpile(&mut program.terms, term, to)
        .map_err(|error| refusal(&loaded.name, to, &error))?;
    if let Task::Main(main) = &program.task
        && !matches!(&main.embedded_input, EmbeddedInput::Bytes(bytes) if bytes.is_empty())
        && main.embedded_input != EmbeddedInput::Bits(Vec::new())
    {
        report::remark(format_args!("the input that follows the term in {} is left out", loaded.name));
    }
    output::print(text)
}

pub fn refusal(program: &str, target: Notation, error: &Error) -> Failure {
    let value = target.to_possible_value().expect("every notation has a name");
    let failure = Failure::fault(format!("cannot write {program} in {}: {error}", value.get_name()));
    failure.hint(match error {
        Error::TooLarge(_) => "sheep, lam, lambo and oiseau keep definitions shared, and take the least room",
        Error::Constant(_) => "bind the name with a lambda, or transpile with `--to lambo`",
        Error::BuiltIn(_) => "only Lambo can compare terms",
    })
}
