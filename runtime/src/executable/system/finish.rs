//! The ways that the program ends. Each first writes the output so far, and none allocates, so handlers can use them.

use core::fmt;

use super::{console, output};
use crate::status::Status;

pub fn succeed() -> ! {
    with_status(Status::Success as u8)
}

/// For a status that the program has chosen.
pub fn with_status(status: u8) -> ! {
    output::flush();
    console::exit(status)
}

pub fn fail(status: Status, cause: fmt::Arguments<'_>) -> ! {
    fail_with_line(status, format_args!("error: {cause}"))
}

pub fn fail_with_line(status: Status, line: fmt::Arguments<'_>) -> ! {
    output::flush();
    console::report(format_args!("{line}\n"));
    console::exit(status as u8)
}
