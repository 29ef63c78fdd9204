//! Limits that the caller sets, and the running budget that enforces them.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Stop, memory};

/// When to stop. By default only memory is limited.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The most classes to keep.
    pub max_states: Option<u64>,
    /// The most firings between the initial marking and a class.
    pub max_depth: Option<u64>,
    /// Resident bytes of the whole process. The default is three quarters of what the machine
    /// has, or of what the process's control group allows if that is less.
    pub max_memory: Option<u64>,
    /// Time from the creation of the engine.
    pub timeout: Option<Duration>,
    /// Set this flag, from any thread, to stop the work.
    pub cancel: Arc<AtomicBool>,
    /// Set if the time counts from earlier, and is shared by several engines.
    pub(crate) clock: Option<Arc<Clock>>,
}

impl Limits {
    /// Makes the time-out count from now, for all the budgets that are made of these limits or their clones.
    pub(crate) fn start_clock(&mut self) {
        self.clock.get_or_insert_with(Clock::start);
    }
}

#[derive(Debug)]
pub(crate) struct Clock {
    start: Instant,
    /// Milliseconds after `start` at which [overtime](Budget::grant_overtime) ends, or 0 before it begins.
    overtime_end: AtomicU64,
}

impl Clock {
    fn start() -> Arc<Self> {
        Arc::new(Self { start: Instant::now(), overtime_end: AtomicU64::new(0) })
    }
}

/// A clock and a memory gauge that long loops consult. Clones share both.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    clock: Arc<Clock>,
    timeout: Option<Duration>,
    memory: u64,
    cancel: Arc<AtomicBool>,
    /// Milliseconds on the clock at which memory is next measured, since that is a system call.
    next_gauge: Arc<AtomicU64>,
    has_overtime: Arc<AtomicBool>,
    /// The quarters of the spare memory that may be used.
    spare_quarters: u64,
}

/// It leaves the program time to report within a second of a time-out.
const OVERTIME: Duration = Duration::from_millis(450);

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self {
            clock: limits.clock.clone().unwrap_or_else(Clock::start),
            timeout: limits.timeout,
            memory: limits.max_memory.unwrap_or_else(default_memory),
            cancel: limits.cancel.clone(),
            next_gauge: Arc::default(),
            has_overtime: Arc::default(),
            spare_quarters: 0,
        }
    }

    pub fn check(&self) -> Result<(), Stop> {
        let elapsed = self.clock.start.elapsed();
        let now = elapsed.as_millis() as u64;
        if !(self.has_overtime.load(Relaxed) && now < self.clock.overtime_end.load(Relaxed)) {
            self.check_time_at(elapsed)?;
        }
        if now >= self.next_gauge.load(Relaxed) {
            self.reserve(0)?;
            self.next_gauge.store(now + 4, Relaxed);
        }
        Ok(())
    }

    /// As `check`, without memory and without overtime.
    pub fn check_time(&self) -> Result<(), Stop> {
        self.check_time_at(self.clock.start.elapsed())
    }

    fn check_time_at(&self, elapsed: Duration) -> Result<(), Stop> {
        if self.cancel.load(Relaxed) {
            return Err(Stop::Interrupted);
        }
        if self.timeout.is_some_and(|timeout| elapsed >= timeout) {
            return Err(Stop::Timeout);
        }
        Ok(())
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|all| all.saturating_sub(self.clock.start.elapsed()))
    }

    /// How near the process is to its limit on memory or on addresses, from 0 to 1.
    pub fn share_of_memory_in_use(&self) -> f64 {
        let Some(used) = memory_stats::memory_stats() else { return 0.0 };
        let addresses = memory::address_space().unwrap_or(u64::MAX) / 32 * memory::USABLE_PARTS;
        (used.physical_mem as f64 / self.memory as f64)
            .max(used.virtual_mem as f64 / addresses as f64)
    }

    /// The same budget with a little more memory: enough to report on a search that has hit it.
    pub fn with_spare_memory(&self) -> Self {
        Self { spare_quarters: 4, ..self.clone() }
    }

    /// Gives this budget and its clones most of the spare memory, to draw conclusions from a search that a
    /// limit has ended. If the time is up, it also gives a moment more, which all budgets on one clock share.
    pub fn grant_overtime(&self) {
        self.has_overtime.store(true, Relaxed);
        if self.check_time().is_err() {
            let end = (self.clock.start.elapsed() + OVERTIME).as_millis() as u64;
            let _ = self.clock.overtime_end.compare_exchange(0, end, Relaxed, Relaxed);
        }
    }

    /// Checks that the process may grow by `bytes`.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        self.allow(bytes, bytes)
    }

    /// Checks that the process may take `bytes` of address space, which it will fill only slowly.
    pub fn reserve_addresses(&self, bytes: usize) -> Result<(), Stop> {
        self.allow(bytes, 0)
    }

    fn allow(&self, addresses: usize, resident: usize) -> Result<(), Stop> {
        let Some(used) = memory_stats::memory_stats() else { return Ok(()) };
        let quarters = self.spare_quarters.max(if self.has_overtime.load(Relaxed) { 3 } else { 0 });
        let spare = (self.memory / 8 + (16 << 20)) / 4 * quarters;
        let fits = memory::fits_address_space(
            used.virtual_mem + addresses,
            memory::USABLE_PARTS + quarters,
        );
        if !fits || (used.physical_mem + resident) as u64 > self.memory.saturating_add(spare) {
            return Err(Stop::Memory);
        }
        Ok(())
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

/// The time limit for a step that passes on what has been found, such as sorting or printing a list. It has
/// a moment more than the search had, so that a short list comes out whole.
pub(crate) struct Grace<'b> {
    budget: &'b Budget,
    overdue_since: OnceCell<Instant>,
}

impl<'b> Grace<'b> {
    pub const LENGTH: Duration = Duration::from_millis(100);

    pub fn new(budget: &'b Budget) -> Self {
        Self { budget, overdue_since: OnceCell::new() }
    }

    pub fn check(&self) -> Result<(), Stop> {
        let Err(stop) = self.budget.check_time() else { return Ok(()) };
        let overdue = self.overdue_since.get_or_init(Instant::now).elapsed();
        if overdue < Grace::LENGTH { Ok(()) } else { Err(stop) }
    }
}

/// A quarter is left for the rest of the machine or job, and for growth between two measurements.
pub(crate) fn default_memory() -> u64 {
    memory::available().map_or(u64::MAX, |bytes| bytes / 4 * 3)
}
