//! Proofs that a row has no normal form. `docs/busy-birbs.md` says why each is sound.

mod closure;
mod cycle;

pub use closure::{Closure, Likeness};
pub use cycle::CycleFinder;

use crate::tools::birds::rows::{NodeId, Row};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    /// No bird of the row throws anything away, and this part of it has no normal form.
    KeptPart(Row),
    /// This term is needed, and reducing its head comes back to it.
    HeadCycle(NodeId),
    /// This term is needed, and is a proper part of its own normal form.
    Nesting(NodeId),
    /// So many sets of terms cover all that the row can become, and no normal form comes of them.
    Closure { sets: usize },
}
