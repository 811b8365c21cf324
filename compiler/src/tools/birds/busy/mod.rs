//! The search for busy birbs: the rows of birds with the longest normal forms.

mod deciders;
mod explain;
mod journal;
mod judge;
mod merge;
mod plan;
mod search;
mod tally;

pub use explain::{Explanation, explain};
pub use journal::{Error as JournalError, Journal};
pub use judge::{DEFAULT_FUEL, Judge, Verdict};
pub use merge::{Error as MergeError, merge};
pub use plan::{MAX_LENGTH, Shard};
pub use search::{Error as SearchError, Goal, Resources, Search};
pub use tally::Summary;
