//! The process as the system sees it: start-up, system calls, memory, signals and the end.

pub mod advice;
#[cfg(birb_freestanding)]
mod allocator;
pub mod budget;
pub mod console;
pub mod finish;
#[cfg(birb_freestanding)]
mod intrinsics;
pub mod linux;
pub mod output;
pub mod signals;
#[cfg(birb_freestanding)]
mod start;
pub mod statistics;

use core::sync::atomic::{AtomicU64, Ordering, compiler_fence};

/// A number that the one thread shares with its signal handlers.
pub struct Shared(AtomicU64);

impl Shared {
    pub const fn new(value: u64) -> Self {
        Self(AtomicU64::new(value))
    }

    #[inline(always)]
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    /// A handler that sees the new value also sees every write before it.
    #[inline(always)]
    pub fn set(&self, value: u64) {
        compiler_fence(Ordering::Release);
        self.0.store(value, Ordering::Relaxed);
    }

    pub fn add(&self, amount: u64) {
        self.set(self.get() + amount);
    }
}
