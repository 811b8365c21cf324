//! The drivers: loops that run the machine on one subterm after another, and write what they find.
//!
//! The descriptor refers to one of the two drivers at the top, and to the writers that its queries use.
//! Nothing else does, so the linker leaves the others out.

mod encodings;
mod probe;
mod queries;
mod read_back;
mod term;
mod walk;
