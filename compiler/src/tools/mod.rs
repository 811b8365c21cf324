//! What birbc does with a term besides compiling it.

pub mod birds;
pub mod draw;
pub mod golf;
pub mod transpile;
