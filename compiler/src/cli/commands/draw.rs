//! `birbc draw`: a program's term, or its normal form, as a Tromp diagram.

use std::io;
use std::path::PathBuf;

use crate::cli::failure::{Failure, Result};
use crate::cli::input::InputArguments;
use crate::cli::normal_form::{PureTerm, ReductionArguments};
use crate::cli::output::{self, Destination};
use crate::cli::report;
use crate::tools::draw::{self, Diagram, TooLarge};

const EXAMPLES: &str = "\
Examples:
  birbc draw -e 🦢🐧🐦 --reduced    In the terminal
  birbc draw fac.lam -o fac.svg     As a picture";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    /// Write SVG to this file, or with `-` to standard output, instead of drawing in text
    #[arg(short, value_name = "OUT.svg", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Draw the normal form
    #[arg(long)]
    reduced: bool,
    #[command(flatten)]
    reduction: ReductionArguments,
}

pub fn run(Arguments { input, output, reduced, reduction }: Arguments) -> Result {
    let loaded = input.load()?;
    let destination = output.as_ref().map(|path| Destination::new(path, &loaded.sources)).transpose()?;
    if let Some(path) = output
        && path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg"))
    {
        return Err(Failure::usage(format!("cannot write {}: the picture is SVG", path.display()))
            .hint("end the name with `.svg`; without `-o` the diagram is text"));
    }
    let term = loaded.term()?;
    let terms = loaded.lowered.program.terms;
    let (subject, title) = match reduced {
        true => (reduction.normal_form(terms, term)?, format!("the normal form of {}", loaded.name)),
        false => (PureTerm::unreduced(terms, term)?, loaded.name),
    };
    let refuse = |error: TooLarge| {
        Failure::fault(format!("cannot draw {title}: {error}")).hint(match error {
            TooLarge::Nodes => "draw a part of it",
            TooLarge::Cells { .. } => "`-o FILE.svg` draws it as SVG",
        })
    };
    let labels = subject.free_names.iter().map(String::as_str);
    let diagram = Diagram::new(&subject.terms, subject.term, labels).map_err(refuse)?;
    if let Some(destination) = destination {
        return destination.write(draw::svg(&diagram, &title));
    }
    output::print(draw::terminal(&diagram).map_err(refuse)?)?;
    let width = draw::terminal_width(&diagram);
    if rustix::termios::tcgetwinsize(io::stdout()).is_ok_and(|size| (1..width).contains(&size.ws_col.into()))
    {
        report::remark(format_args!(
            "this is {width} characters wide: pipe it to `less -S`, or use `-o FILE.svg`"
        ));
    }
    Ok(())
}
