//! The search for busy birbs: the rows of birds with the longest normal forms.

mod certificates;
mod deciders;
mod explain;
mod goal;
mod journal;
mod judge;
mod merge;
mod plan;
mod search;
mod tally;

pub use certificates::Certificates;
#[cfg(test)]
pub use certificates::line as certificate_line;
pub use deciders::{Certainty, Verdict};
pub use explain::{Explanation, explain};
pub use goal::Goal;
pub use journal::{Error as JournalError, Journal};
pub use judge::{DEFAULT_FUEL, Judge};
pub use merge::{Error as MergeError, merge};
pub use plan::{MAX_LENGTH, Shard};
pub use search::{Error as SearchError, Records, Resources, Search};
pub use tally::{Champion, Summary};
