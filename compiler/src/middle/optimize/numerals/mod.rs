//! Marks the calls that may be arithmetic, by what their terms compute and not by how they are spelt.
//!
//! A mark means the identity, and stands in front of the call as written: `%Sum add a b` is `add a b`.

mod evaluate;
mod iterations;
mod meanings;
mod predecessors;
#[cfg(test)]
mod tests;

pub use iterations::mark_iterations;
pub use meanings::use_meanings;
pub use predecessors::hide_predecessors;
