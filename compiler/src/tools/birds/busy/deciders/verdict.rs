//! What can be found out about a row.

use num_bigint::BigUint;

use super::closure::Order;
use crate::tools::birds::rows::{NodeId, Row};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Halting(Score),
    Looping(Proof),
    Undecided,
}

/// The length of a normal form in BLC bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Score {
    pub bits: BigUint,
    pub certainty: Certainty,
}

/// Unless a score is exact, the normal form was too large for the fuel, and the score is a lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    Exact,
    /// The normal form was read to its end, but not its indices.
    AllRead,
    /// Eager reduction shows that there is a normal form, of which only the start was read.
    StartRead,
}

/// Why a row has no normal form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    /// No bird of the row throws anything away, and this part of it has no normal form.
    KeptPart(Row),
    /// This term is needed, and reducing its head comes back to it.
    HeadCycle(NodeId),
    /// This term is needed, and is a proper part of its own normal form.
    Nesting(NodeId),
    /// So many sets of terms cover all that the row can become in this order, and no normal form comes of them.
    Closure { order: Order, sets: usize },
}
