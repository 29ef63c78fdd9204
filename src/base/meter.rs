//! Counts the work of a computation, so that a scheduler can pause it and resume it later.
//!
//! Such a computation is an `async fn`, used as a coroutine: it runs on the caller's thread, and waits
//! for nothing. The compiler keeps its local variables while it is paused, so it is written as a plain
//! loop that calls [`Meter::add`] and [`Meter::pause_if_due`].

use std::cell::Cell;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// A computation that may have been paused. Dropping it frees all that it holds.
pub(crate) type Resumable<'r, T> = Pin<Box<dyn Future<Output = T> + 'r>>;

/// An amount of work. One unit is about the handling of one word of a state, or a few nanoseconds.
/// It is counted and never timed, so on one thread a command pauses at the same points on every machine.
pub(crate) type Work = u64;

#[derive(Default)]
pub(crate) struct Meter {
    spent: Cell<Work>,
    pause_at: Cell<Work>,
    surcharge: Cell<Work>,
}

impl Meter {
    pub fn add(&self, work: Work) {
        let charged = work.saturating_mul(1 + self.surcharge.get());
        self.spent.set(self.spent.get().saturating_add(charged));
    }

    /// Counts work that cannot pause before it is done, so that it waits until it is this computation's turn.
    pub async fn pay_in_advance(&self, work: Work) {
        self.add(work);
        self.pause_if_due().await;
    }

    /// From now on, each unit of work counts for so many more.
    pub fn set_surcharge(&self, units: Work) {
        self.surcharge.set(units);
    }

    pub fn spent(&self) -> Work {
        self.spent.get()
    }

    /// Gives up what is left of the present allowance.
    pub fn pause_soon(&self) {
        self.pause_at.set(0);
    }

    /// Pauses if the allowance is used up, and returns whether it did.
    pub async fn pause_if_due(&self) -> bool {
        let is_due = || self.spent.get() > self.pause_at.get();
        let must_pause = is_due();
        std::future::poll_fn(|_| if is_due() { Poll::Pending } else { Poll::Ready(()) }).await;
        must_pause
    }

    /// Runs the computation that this meter counts, until it ends or has used up an allowance.
    pub fn resume<T>(
        &self,
        computation: Pin<&mut (impl Future<Output = T> + ?Sized)>,
        allowance: Work,
    ) -> Poll<T> {
        self.pause_at.set(self.spent.get().saturating_add(allowance));
        computation.poll(&mut Context::from_waker(Waker::noop()))
    }

    /// Runs a computation to its end.
    pub fn finish<T>(&self, computation: impl Future<Output = T>) -> T {
        let mut computation = pin!(computation);
        loop {
            if let Poll::Ready(result) = self.resume(computation.as_mut(), Work::MAX) {
                return result;
            }
        }
    }
}
