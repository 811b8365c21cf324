//! How to run a program on John Tromp's `uni`, which reads the term and then its input from one stream.

use anyhow::{Context, Result};

use super::listing;
use crate::suite::IoMode;

/// The flags to try, or none if it lacks the mode. Each `x` doubles the heap that it starts with;
/// the default heap is too small to load a large term.
pub fn flags(io: IoMode) -> &'static [&'static [&'static str]] {
    match io {
        IoMode::Bits => &[&["-b", "-xx"], &["-b", "-xxxx"]],
        IoMode::Bytes => &[&["-xx"], &["-xxxx"]],
        _ => &[],
    }
}

/// The term at the start of the ASCII `blc`, as `uni` reads it in this mode.
pub fn program(blc: &str, io: IoMode) -> Result<Vec<u8>> {
    let term = &blc[..term_length(blc).context("birbc printed an unfinished term")?];
    if io == IoMode::Bits { Ok(term.into()) } else { listing::pack(&format!("{term}0000000"), 2) }
}

fn term_length(blc: &str) -> Option<usize> {
    let (mut length, mut missing) = (0, 1);
    while missing > 0 {
        match blc.get(length..length + 2)? {
            "00" => length += 2,
            "01" => (length, missing) = (length + 2, missing + 1),
            _ => (length, missing) = (length + blc[length..].find('0')? + 1, missing - 1),
        }
    }
    Some(length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_term_is_cut_at_its_end_and_padded_in_byte_mode() {
        assert_eq!(program("00011000001011\n", IoMode::Bits).unwrap(), b"000110000010");
        assert_eq!(program("00011000001011\n", IoMode::Bytes).unwrap(), [0x18, 0x20]);
    }
}
