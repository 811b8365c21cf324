//! Searches among rows of birds: the reducer of [`rows`], the hunt for [`busy`] birbs, and its [`check`].

pub mod busy;
pub mod check;
pub mod rows;
