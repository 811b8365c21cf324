//! The core language: what every frontend produces, and all that later stages know of a program.

mod numeral;
mod program;
mod term;
mod text;
pub mod word;

pub use program::{EmbeddedInput, Label, Main, Program, Query, Style, Task};
pub use term::{DefinitionId, Index, Level, MAX_NODES, Meaning, NameId, Node, TermId, Terms};
