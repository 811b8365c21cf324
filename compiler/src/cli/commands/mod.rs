//! A command is one file with an `Arguments` struct and a `run` function, and one line in `commands!`.

mod busy;
pub mod compile;
mod completions;
mod doc;
mod draw;
mod golf;
mod reduce;
mod repl;
mod run;
mod steps;
mod test;
mod transpile;

use super::failure::Result;

macro_rules! commands {
    ($($(#[$help:meta])* $variant:ident($module:ident),)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($(#[$help])* $variant($module::Arguments),)*
        }

        impl Command {
            pub fn run(self) -> Result {
                match self {
                    $(Self::$variant(arguments) => $module::run(arguments),)*
                }
            }
        }
    };
}

commands! {
    /// Compile a program and run it
    Run(run),
    /// Print a program's term and its normal form
    Reduce(reduce),
    /// Print a program's term after each step of its reduction
    Steps(steps),
    /// Run the `:test` lines of bruijn files
    Test(test),
    /// Search the bruijn library by name, by words or by type
    Doc(doc),
    /// Print a program's term in another language
    Transpile(transpile),
    /// Draw a program's term as a Tromp diagram
    Draw(draw),
    /// Find the shortest equal program, in birds or in bits of BLC
    Golf(golf),
    /// Search all Birb programs of up to N birds for the longest normal form
    Busy(busy),
    /// Type terms and see their normal forms, in any of the languages
    Repl(repl),
    /// Print the completion script for a shell
    Completions(completions),
}
