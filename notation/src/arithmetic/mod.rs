//! What the lambda terms that are numbers mean, as integers. Nothing here knows how a term is stored or run.

pub mod calls;
mod encoding;
mod formula;
mod front;
mod integer;
mod operation;

pub use encoding::Encoding;
pub use formula::{Calculation, Step};
pub use front::{Amount, Demand, Move, Operator};
pub use integer::{Integer, Magnitude};
pub use operation::{Need, Operation, Outcome, Verb};
