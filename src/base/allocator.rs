//! What the program does when the system refuses it memory. Rust's own answer is to abort.
//!
//! An allocator may not unwind, so the thread that was refused cannot go on. It waits while the
//! supervising thread reports, from memory that was set aside, and ends the process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::memory;

/// How long the report may take. It never ends if it needs a lock that a waiting thread holds.
const PATIENCE: Duration = Duration::from_secs(5);
const MOST_SET_ASIDE: u64 = 32 << 20;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);
static LAST_RESORT: OnceLock<fn() -> !> = OnceLock::new();

thread_local! {
    static IS_SUPERVISOR: Cell<bool> = const { Cell::new(false) };
    /// It is never touched, so it takes only addresses. The type has no destructor, since to
    /// register one would allocate.
    static SET_ASIDE: Cell<Option<(*mut u8, Layout)>> = const { Cell::new(None) };
}

/// The system's allocator, for the `eosym` program. The library never installs it.
pub struct ProgramAllocator;

// SAFETY: each call goes to `System` with its arguments unchanged. A failed call changes nothing, so
// it can be made again.
unsafe impl GlobalAlloc for ProgramAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        insist(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        insist(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let block = allocate();
        if !block.is_null() {
            return block;
        }
        make_room();
    }
}

/// Frees what this thread has set aside. If there is nothing, it does not return.
#[cold]
fn make_room() {
    let Some((block, layout)) = SET_ASIDE.take() else { out_of_memory() };
    HAS_FAILED.store(true, Relaxed);
    // SAFETY: `prepare` got the block from `System` with this layout, and it has just been taken
    // from the only place that knew it.
    unsafe { System.dealloc(block, layout) };
}

/// Makes this thread the one that watches [`has_failed`]. `last_resort` ends the process if that
/// thread cannot, and must not allocate.
pub(crate) fn prepare(last_resort: fn() -> !) {
    LAST_RESORT.get_or_init(|| last_resort);
    IS_SUPERVISOR.set(true);
    let bytes = MOST_SET_ASIDE.min(memory::address_space().unwrap_or(u64::MAX) / 32);
    if let Ok(layout) = Layout::array::<u8>(bytes.max(1) as usize) {
        // SAFETY: the size is not zero.
        let block = unsafe { System.alloc(layout) };
        if !block.is_null() {
            SET_ASIDE.set(Some((block, layout)));
        }
    }
}

/// Whether the system has refused some thread memory.
pub(crate) fn has_failed() -> bool {
    HAS_FAILED.load(Relaxed)
}

/// Ends the work of a thread that was refused memory.
pub(crate) fn out_of_memory() -> ! {
    HAS_FAILED.store(true, Relaxed);
    let Some(last_resort) = LAST_RESORT.get() else { std::process::abort() };
    if !IS_SUPERVISOR.get() {
        std::thread::sleep(PATIENCE);
    }
    last_resort()
}
