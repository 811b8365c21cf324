//! Searches for a shorter program that means the same: in birds, or in bits.

pub mod birds;
pub mod blc;
