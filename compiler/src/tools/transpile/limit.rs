//! How large a term may become when it is written out.

use crate::core::MAX_NODES;

/// Twelve times the largest known program, lambda-8cc in ASCII BLC.
const MAX_BYTES: u64 = 500_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TooLarge {
    #[error("written out, the term has more than {} million nodes", MAX_NODES / 1_000_000)]
    Nodes,
    #[error("written out, the term takes more than {} million characters", MAX_BYTES / 1_000_000)]
    Bytes,
}

pub fn check_nodes(count: u64) -> Result<(), TooLarge> {
    if count <= MAX_NODES { Ok(()) } else { Err(TooLarge::Nodes) }
}

pub fn check_bytes(count: u64) -> Result<(), TooLarge> {
    if count <= MAX_BYTES { Ok(()) } else { Err(TooLarge::Bytes) }
}
