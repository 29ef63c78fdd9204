//! Sends each way of running out of memory to the supervisor, so that none ends in an abort.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::{allocator, limit_arenas};
use crate::cli::{Exit, output};

static WANTS_JSON: AtomicBool = AtomicBool::new(false);

/// The supervising thread calls this first, before there is any other thread.
pub(in crate::cli) fn prepare() {
    limit_arenas();
    allocator::prepare(last_resort);
    WANTS_JSON.store(std::env::args_os().any(|argument| argument == "--json"), Relaxed);
    #[cfg(unix)]
    catch_other_refusals();
}

/// Stacks and nauty's arrays do not come from Rust's allocator. `stacker` and the standard library
/// panic if they get no stack, and nauty calls `exit`.
#[cfg(unix)]
fn catch_other_refusals() {
    extern "C" fn at_exit() {
        let was_refused = std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM);
        if was_refused && !HAS_ENDED.load(Relaxed) {
            allocator::out_of_memory();
        }
    }
    // SAFETY: the handler is a plain function, which lives as long as the process.
    unsafe { libc::atexit(at_exit) };

    let refusal = std::io::Error::from_raw_os_error(libc::ENOMEM).to_string();
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.payload_as_str().is_some_and(|message| message.contains(&refusal)) {
            allocator::out_of_memory();
        }
        usual(panic);
    }));
}

/// Set once the report is out.
static HAS_ENDED: AtomicBool = AtomicBool::new(false);

/// The supervisor calls this last.
pub(super) fn finish(exit: Exit) -> Exit {
    HAS_ENDED.store(true, Relaxed);
    if allocator::has_failed() {
        // Another thread may be waiting inside `exit`, which only one can enter.
        end_at_once(exit);
    }
    exit
}

/// The report for when there is no memory for a better one.
fn last_resort() -> ! {
    const JSON: &str = concat!(
        r#"{"complete": false, "stopped": "max-memory", "#,
        r#""warnings": ["there was no memory left for a full report"]}"#,
        "\n"
    );
    static IS_WRITTEN: AtomicBool = AtomicBool::new(false);
    if IS_WRITTEN.swap(true, Relaxed) {
        // The thread that came first is about to end the process.
        std::thread::sleep(std::time::Duration::from_secs(1));
    } else {
        write_unbuffered(2, "warning: there was no memory left for a full report\n");
        if WANTS_JSON.load(Relaxed) && !output::has_started() {
            write_unbuffered(1, JSON);
        }
        write_unbuffered(2, "incomplete: the memory limit was reached\n");
    }
    end_at_once(Exit::Stopped)
}

/// It needs no lock and no memory.
fn write_unbuffered(descriptor: libc::c_int, text: &str) {
    // SAFETY: the pointer and the length are those of `text`.
    unsafe { libc::write(descriptor, text.as_ptr().cast(), text.len() as _) };
}

fn end_at_once(exit: Exit) -> ! {
    // SAFETY: `_exit` takes no pointers.
    unsafe { libc::_exit(exit as libc::c_int) }
}
