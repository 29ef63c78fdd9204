//! What every layer needs: source text, errors and limits.
//!
//! Start with `error.rs`, and with `limits.rs`, whose `Budget` every long loop checks. A reader's input goes
//! through `read.rs` and `decode.rs` into a `source.rs`, and its faults come back as a `diagnostic.rs`.
//! `memory.rs`, `cgroup.rs` and `allocator.rs` tell how much memory there is, and `process.rs` and
//! `coprocess.rs` run other programs. `meter.rs` lets long work be paused and resumed, and
//! `sort.rs` lets a long sort be stopped.

pub(crate) mod allocator;
#[cfg(target_os = "linux")]
mod cgroup;
pub(crate) mod coprocess;
mod cursor;
mod decode;
mod diagnostic;
mod error;
pub(crate) mod inputs;
mod limits;
pub(crate) mod maximum;
mod memory;
mod meter;
mod partition;
pub(crate) mod process;
mod read;
mod sort;
mod source;

use num_bigint::BigUint;

pub(crate) use cursor::{Cursor, Lexeme, unexpected};
pub(crate) use decode::{decode, normalise};
pub use diagnostic::InputError;
pub(crate) use diagnostic::{Diagnostic, Parsed, Span, nearest};
pub use error::{Error, Result, Stop};
pub use limits::Limits;
pub(crate) use limits::default_memory;
pub(crate) use limits::{Budget, Grace};
pub(crate) use memory::{has_addresses_for, limit_arenas, most_threads, release_freed_memory};
pub(crate) use meter::{Meter, Resumable, Work};
pub(crate) use partition::Partition;
pub(crate) use sort::{UnfinishedSort, sort_within_limits};
pub(crate) use source::Source;

/// Declares a `u32` index type.
macro_rules! index_type {
    ($(#[$doc:meta])* $vis:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis struct $name(pub(crate) u32);

        #[allow(dead_code, reason = "not every index type needs both")]
        impl $name {
            #[inline]
            pub(crate) fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            /// The position, counted from zero.
            #[inline]
            $vis fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// The positions of the ones in a word, ascending.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lowest
        },
    )
}

/// Runs `f` on a fresh stack segment if the current one is nearly used up.
pub(crate) fn with_stack<T>(f: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, f)
}

/// Runs `f` on each item, the first on this thread and the others on threads of their own. An item
/// whose thread cannot be started is run here too.
pub(crate) fn in_parallel<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let slots: Vec<_> = items.into_iter().map(|item| std::sync::Mutex::new(Some(item))).collect();
    let run = |slot: &std::sync::Mutex<Option<T>>| lock(slot).take().map(&f);
    std::thread::scope(|scope| {
        let spawn = |slot| std::thread::Builder::new().spawn_scoped(scope, move || run(slot)).ok();
        let handles = Vec::from_iter([None].into_iter().chain(slots.iter().skip(1).map(spawn)));
        let finish = |(handle, slot): (Option<std::thread::ScopedJoinHandle<_>>, _)| match handle {
            Some(handle) => handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => run(slot),
        };
        handles.into_iter().zip(&slots).filter_map(finish).collect()
    })
}

/// Locks a mutex. A panic in another thread is reported where that thread is joined.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Scrambles a word, one to one (the finaliser of SplitMix64).
#[inline(always)]
pub(crate) fn mix(word: u64) -> u64 {
    let x = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// Lines whose cells line up. The last cell of a row may be as long as it likes.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let width = |at: usize| {
        rows.iter().filter(|row| at + 1 < row.len()).map(|row| row[at].chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(widths.iter().chain([&0]));
        let line: String = cells.map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", line.trim_end())
    };
    rows.iter().map(line).collect()
}

/// A number to so many significant digits, with no zeros at its end.
pub(crate) fn digits(value: f64, significant: usize) -> String {
    let rounded = format!("{value:.*e}", significant - 1).parse().unwrap_or(value) + 0.0;
    let is_plain = rounded == 0.0 || (1e-4..1e10).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A whole number for a table. One that would not fit a line is shown by its first digits and its
/// length, as in `4.0238...e2567 (2568 digits)`.
pub(crate) fn short_number(number: &BigUint) -> String {
    const MOST_DIGITS: usize = 65;
    let all = number.to_string();
    if all.len() <= MOST_DIGITS {
        return all;
    }
    format!("{}.{}...e{} ({} digits)", &all[..1], &all[1..5], all.len() - 1, all.len())
}
