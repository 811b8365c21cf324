//! The timer, which flushes output and enforces `--timeout` at no cost to generated code.

use core::time::Duration;

use birbc_notation::quantity::Seconds;

use super::linux::{self, Signal, SignalFacts};
use super::statistics::STATISTICS;
use super::{Shared, finish, output};
use crate::status::Status;

const TICK: Duration = Duration::from_millis(50);

static TIMEOUT_NANOS: Shared = Shared::new(u64::MAX);
static OVERDUE: Shared = Shared::new(0);

/// Makes a failed write an error to report, and not a signal.
pub fn ignore_write_signals() {
    linux::on_signal(Signal::BrokenPipe, None);
    linux::on_signal(Signal::FileTooLarge, None);
}

pub fn start_timer(timeout: Option<Duration>) {
    if let Some(timeout) = timeout {
        TIMEOUT_NANOS.set(timeout.as_nanos() as u64);
    }
    linux::on_signal(Signal::Alarm, Some(on_tick));
    linux::set_alarm(TICK.min(timeout.unwrap_or(TICK)));
}

extern "C" fn on_tick(_: i32, _: &SignalFacts) {
    let timeout = Duration::from_nanos(TIMEOUT_NANOS.get());
    if let Some(left) = timeout.checked_sub(STATISTICS.elapsed()) {
        linux::set_alarm(TICK.min(left));
        return output::flush_settled();
    }
    // The last flush can block on a full pipe; then the next tick interrupts it and skips it.
    if OVERDUE.get() == 0 {
        OVERDUE.set(1);
        linux::set_alarm(TICK * 10);
    }
    let timeout = Seconds(timeout);
    finish::fail(
        Status::Exhausted,
        format_args!("out of time: stopped after {timeout}; --timeout sets the limit"),
    );
}
