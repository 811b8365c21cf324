//! The runtime of the executables that birbc builds, and the definitions that birbc shares with it.
//!
//! This crate is a part of birbc and has no stable interface: depend on `birbc` instead.

#![cfg_attr(not(test), no_std)]

extern crate alloc;

pub mod abi;
pub mod cgroup;
#[cfg(birb_freestanding)]
mod executable;
pub mod formula;
pub mod options;
pub mod status;
