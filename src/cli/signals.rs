//! Turns Ctrl-C and its kin into a request to stop, so that the program can still report.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Sets `cancel` on `SIGINT`, `SIGTERM` and `SIGHUP`.
#[cfg(unix)]
pub(super) fn forward_to(cancel: Arc<AtomicBool>) {
    static CANCEL: std::sync::OnceLock<Arc<AtomicBool>> = std::sync::OnceLock::new();

    // A handler may interrupt any code, so it must not lock or allocate. This one uses two atomics.
    extern "C" fn stop(_: libc::c_int) {
        if let Some(cancel) = CANCEL.get() {
            cancel.store(true, Relaxed);
        }
    }
    extern "C" fn carry_on(_: libc::c_int) {}

    CANCEL.get_or_init(|| cancel);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        handle(signal, stop);
    }
    // A write past `ulimit -f` then fails as on a full disk. Otherwise it would kill the process
    // with a file half written.
    handle(libc::SIGXFSZ, carry_on);
}

/// A signal that was ignored at the start stays ignored, here and in Maude and Graphviz. That is
/// how `nohup` and a shell's `&` protect a job.
#[cfg(unix)]
fn handle(signal: libc::c_int, handler: extern "C" fn(libc::c_int)) {
    // SAFETY: all zeroes are a valid `sigaction`, and each pointer is null or leads to that one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        let known = libc::sigaction(signal, std::ptr::null(), &mut action) == 0;
        if known && action.sa_sigaction != libc::SIG_IGN {
            action.sa_sigaction = handler as libc::sighandler_t;
            action.sa_flags = libc::SA_RESTART;
            // If this fails the signal still ends the program, only without a report.
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

#[cfg(not(unix))]
pub(super) fn forward_to(cancel: Arc<AtomicBool>) {
    // Without a handler, Ctrl-C still ends the program, only without a report.
    let _ = ctrlc::set_handler(move || cancel.store(true, Relaxed));
}
