//! Adapts the work in a submission, so that each takes about a tenth of a second and the driver's watchdog never fires.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const TARGET_SECONDS: f64 = 0.1;

/// The work allowed in one submission, in source-point pairs. It only decides where the work is cut, so it has no
/// effect on results.
pub struct SubmissionBudget {
    pairs: AtomicU64,
    least: u64,
    most: u64,
}

impl SubmissionBudget {
    pub fn new(first: u64) -> Self {
        Self { pairs: AtomicU64::new(first), least: first / 16, most: u64::MAX }
    }

    /// A budget that stays at `pairs`.
    pub fn fixed(pairs: u64) -> Self {
        Self { pairs: AtomicU64::new(pairs), least: pairs, most: pairs }
    }

    pub fn pairs(&self) -> u64 {
        self.pairs.load(Relaxed)
    }

    /// Updates the budget from a submission of `pairs` that took at most `seconds`.
    pub fn observe(&self, pairs: u64, seconds: f64) {
        let current = self.pairs();
        // A small submission is mostly waiting and overhead, and says little about the rate.
        if pairs >= current / 4 {
            let fitting = (pairs as f64 / seconds * TARGET_SECONDS) as u64;
            self.pairs.store(fitting.min(current.saturating_mul(2)).clamp(self.least, self.most), Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn submissions_settle_at_a_tenth_of_a_second_without_overshooting() {
        for rate in [2e8, 3e9, 1e12] {
            let budget = SubmissionBudget::new(100_000_000);
            for round in 0..16 {
                let seconds = budget.pairs() as f64 / rate;
                assert!(seconds < 0.11 || round == 0, "{seconds} s at {rate} pairs a second");
                budget.observe(budget.pairs(), seconds);
            }
            assert!((budget.pairs() as f64 / rate / TARGET_SECONDS - 1.0).abs() < 0.01);
        }
    }
}
