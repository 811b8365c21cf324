//! How lambda terms are written down: tokens, the birds, big naturals, each output format and kind of stream, and the flags
//! and reports of a compiled program.
//!
//! The compiler and the executables that it builds both print through this crate, which knows neither.
//! It is a part of birbc and has no stable interface: depend on `birbc` instead.

#![cfg_attr(not(test), no_std)]

extern crate alloc;

pub mod answer;
pub mod arithmetic;
mod birds;
pub mod format;
mod layout;
pub mod modes;
pub mod natural;
pub mod options;
pub mod profile;
pub mod quantity;
pub mod sharing;
mod sink;
pub mod streams;
mod token;
mod visitor;

pub use birds::{BIRDS, Bird, token_of};
pub use format::{BlcPrinter, DeBruijnPrinter, FREE_INDEX_PREFIX, LambdaPrinter, TakenLetters};
pub use sink::{Buffer, HELD_BACK, Piece, Sink};
pub use token::{Index, Label, Level, NameId, Names, Printer, Token, UNDEFINED, term_length};
pub use visitor::{Atom, Tokens, Visitor};
