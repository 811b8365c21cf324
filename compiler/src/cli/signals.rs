//! Ending cleanly on Ctrl-C and the other signals that ask a process to end.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::{mem, ptr, thread};

use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use super::report;
use crate::support::cleanup;
use crate::support::diagnostic::Diagnostic;

/// The signal that is ending the process, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);
static CATCHING_CTRL_C: AtomicBool = AtomicBool::new(false);
static CTRL_C: AtomicBool = AtomicBool::new(false);

/// From now on, a signal removes the temporary files before it ends birbc.
pub fn watch() {
    // Past `ulimit -f`, a write then fails as on a full disk.
    // SAFETY: the handler does nothing.
    let _ = unsafe { low_level::register(SIGXFSZ, || {}) };

    // Ignored, as a parent may have left it, it has the kernel throw away how each child ended.
    // SAFETY: the default action runs no code of ours.
    unsafe { libc::signal(SIGCHLD, libc::SIG_DFL) };

    let watched: Vec<i32> =
        [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)).collect();
    let Ok(mut signals) = Signals::new::<_, i32>([]) else { return };
    let handle = signals.handle();
    let watcher = thread::Builder::new().spawn(move || signals.forever().for_each(|_| end_if_signalled()));
    if watcher.is_err() {
        return;
    }
    for signal in watched {
        // SAFETY: `note` touches only atomics.
        let _ = unsafe { low_level::register(signal, move || note(signal)) };
        let _ = handle.add_signal(signal);
    }
}

/// From now on, Ctrl-C is only noted, for a command that carries on after it. Forgets any that came before.
pub fn catch_ctrl_c() {
    CATCHING_CTRL_C.store(true, SeqCst);
    CTRL_C.store(false, SeqCst);
}

/// Whether Ctrl-C has come since [`catch_ctrl_c`].
pub fn caught_ctrl_c() -> bool {
    CTRL_C.load(SeqCst)
}

fn note(signal: i32) {
    if signal == SIGINT && CATCHING_CTRL_C.load(SeqCst) {
        CTRL_C.store(true, SeqCst);
    } else {
        ENDING.store(signal, SeqCst);
    }
}

/// Ends by the signal itself, as a shell expects: only so does Ctrl-C also stop a loop around birbc.
pub fn end_if_signalled() {
    let signal = ENDING.load(SeqCst);
    if signal == 0 {
        return;
    }
    cleanup::before_exit();
    if io::stderr().is_terminal() {
        // Wipes the progress display and the terminal's `^C`.
        let _ = io::stderr().write_all(b"\r\x1b[K");
    }
    report::errors(&[Diagnostic::new("interrupted")]);
    let _ = low_level::emulate_default_handler(signal);
}

/// As under `nohup`, or in the background of a script.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only reads the present one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
