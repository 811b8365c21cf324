//! The ways that the program ends. Each first writes the output so far, and none allocates, so handlers can use them.

use core::fmt;

use super::{console, output};
use crate::status::Status;

pub fn succeed() -> ! {
    output::flush();
    console::exit(Status::Success)
}

pub fn fail(status: Status, cause: fmt::Arguments<'_>) -> ! {
    fail_with_line(status, format_args!("error: {cause}"))
}

pub fn fail_with_line(status: Status, line: fmt::Arguments<'_>) -> ! {
    output::flush();
    console::report(format_args!("{line}\n"));
    console::exit(status)
}
