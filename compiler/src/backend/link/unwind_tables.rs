//! Leaves the runtime's unwind tables out of an executable, of which they would be a tenth.
//!
//! Nothing unwinds, and only debuggers read them. Rust's precompiled libraries bring them in whatever the runtime's
//! own flags are, and no linker option drops them, but a flag on their section does.

const SECTION_HEADER: usize = 64;
const SHF_EXCLUDE: u64 = 1 << 31;

/// `object` must be a 64-bit little-endian ELF file.
pub fn exclude(object: &mut [u8]) {
    let number = |offset: usize, size: usize| {
        object[offset..][..size].iter().rfold(0, |high, &low| high << 8 | usize::from(low))
    };
    let (table, count, names_section) = (number(0x28, 8), number(0x3c, 2), number(0x3e, 2));
    let header_of = |section| table + section * SECTION_HEADER;
    let names = number(header_of(names_section) + 0x18, 8);
    let is_unwind_table = |&header: &usize| object[names + number(header, 4)..].starts_with(b".eh_frame\0");
    if let Some(header) = (0..count).map(header_of).find(is_unwind_table) {
        let flags = number(header + 8, 8) as u64 | SHF_EXCLUDE;
        object[header + 8..][..8].copy_from_slice(&flags.to_le_bytes());
    }
}
