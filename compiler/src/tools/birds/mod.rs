//! Searches among rows of birds: the reducer of [`rows`], and the hunt for [`busy`] birbs.

pub mod busy;
pub mod rows;
