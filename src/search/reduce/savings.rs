//! Whether stubborn sets are worth their time.

/// Decides, level by level, whether stubborn sets pay. One costs more than the edges of its state. So
/// where they leave out little, the search goes without until it has grown a good deal, and then tries
/// again. That depends only on sums over whole levels, and so not on the threads.
#[derive(Default)]
pub(crate) struct Savings {
    pub has_any: bool,
    /// The number of states from which on they are used.
    pub resumes_at: usize,
    offered: u64,
    spared: u64,
}

impl Savings {
    /// Adds the edges that were offered on a level, and those of them that were left out.
    pub fn add(&mut self, offered: u64, spared: u64) {
        self.has_any |= spared > 0;
        (self.offered, self.spared) = (self.offered + offered, self.spared + spared);
    }

    pub fn judge(&mut self, states: usize) {
        const SAMPLE: u64 = 20_000;
        if self.offered >= SAMPLE {
            if self.spared < self.offered / 10 {
                self.resumes_at = states.saturating_mul(16);
            }
            (self.offered, self.spared) = (0, 0);
        }
    }
}
