//! Admission control: a large solve waits until the process's other solves leave it the cores and the memory.
//!
//! Cores and memory belong to the whole process, and unrelated callers solve side by side, so the record of what is in
//! use is a static. It decides only when a solve starts, and never changes a result.

use super::operator::Operator;
use crate::control::Watch;
use crate::memory;
use crate::message::Result;
use crate::parallel::{locked, on_own_pool};
use num_complex::Complex64;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// A system of more unknowns keeps all cores busy, so nothing is gained by solving two at once.
const FILLS_ALL_CORES: usize = 600;
/// Fewer bytes than this are assumed to be free, without asking the operating system.
const SURELY_FITS: f64 = 64e6;
/// How often a waiting solve looks whether it was cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

static SOLVES: Ledger = Ledger::new(memory::available);

/// The bytes of an f64 matrix of `size` rows and columns.
fn matrix_bytes(size: f64) -> f64 {
    size_of::<Complex64>() as f64 * size * size
}

/// The bytes that a solve needs to have free: the f32 factors, and a quarter more for its working arrays.
pub fn least_bytes(size: f64) -> f64 {
    1.25 * 0.5 * matrix_bytes(size)
}

/// The most bytes that a solve takes if there is room: the f64 matrix beside the f32 factors.
pub fn peak_bytes(size: usize) -> f64 {
    1.5 * matrix_bytes(size as f64)
}

/// Whether the process could take this many more bytes at this moment.
pub fn fits_now(bytes: f64) -> bool {
    bytes < SURELY_FITS || memory::available().is_none_or(|free| bytes <= free as f64)
}

/// At most how many bytes are free once the running solves have ended. None if the operating system does not say.
pub fn available_to_one_solve() -> Option<u64> {
    SOLVES.available_when_idle()
}

/// Whether a system of `size` unknowns can fit in memory once the running solves have ended.
pub fn fits_alone(size: f64) -> bool {
    matrix_bytes(size) < SURELY_FITS || available_to_one_solve().is_none_or(|free| least_bytes(size) <= free as f64)
}

/// Runs `work`, which solves a system of `operator`, once it is admitted. Fails if it would not fit even alone.
pub fn run<T: Send>(operator: &impl Operator, watch: Watch<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    // The solve that has the cores may be running on the caller's rayon pool, whose threads must not wait for it.
    let takes_turns = operator.size() > FILLS_ALL_CORES && rayon::current_thread_index().is_none();
    let _cores = takes_turns.then(|| SOLVES.claim_cores(watch)).transpose()?;
    if matrix_bytes(operator.size() as f64) < SURELY_FITS {
        return work();
    }
    let _memory = SOLVES.claim_memory(operator.size(), watch)?.ok_or_else(|| operator.out_of_memory())?;
    // Any thread may wait for this memory, so the work must not depend on the threads of any shared pool.
    on_own_pool(work)
}

/// What the running solves have claimed.
struct Ledger {
    usage: Mutex<Usage>,
    released: Condvar,
    /// Asks the operating system how many bytes are free.
    available: fn() -> Option<u64>,
}

#[derive(Clone, Copy)]
struct Usage {
    has_cores: bool,
    /// The sum of the solves' [`peak_bytes`], which they may not have touched yet.
    bytes: u64,
}

/// One solve's entry in the ledger, until it is dropped.
struct Claim<'a> {
    ledger: &'a Ledger,
    usage: Usage,
}

impl Ledger {
    const fn new(available: fn() -> Option<u64>) -> Self {
        Self { usage: Mutex::new(Usage { has_cores: false, bytes: 0 }), released: Condvar::new(), available }
    }

    fn available_when_idle(&self) -> Option<u64> {
        // The lock is held across both readings, so that a solve that ends between them is not missed.
        let usage = locked(&self.usage);
        (self.available)().map(|free| free.saturating_add(usage.bytes))
    }

    fn claim_cores(&self, watch: Watch<'_>) -> Result<Claim<'_>> {
        self.wait_until(watch, |usage| (!std::mem::replace(&mut usage.has_cores, true)).then_some(()))?;
        Ok(Claim { ledger: self, usage: Usage { has_cores: true, bytes: 0 } })
    }

    /// None if a system of `size` unknowns does not fit even with no other solve running.
    fn claim_memory(&self, size: usize, watch: Watch<'_>) -> Result<Option<Claim<'_>>> {
        let (least, most) = (least_bytes(size as f64) as u64, peak_bytes(size) as u64);
        let is_admitted = self.wait_until(watch, |usage| {
            let free = (self.available)().unwrap_or(u64::MAX);
            if least > free.saturating_add(usage.bytes) {
                return Some(false);
            }
            let has_room = usage.bytes == 0 || usage.bytes + most <= free;
            has_room.then(|| usage.bytes += most).map(|()| true)
        })?;
        Ok(is_admitted.then(|| Claim { ledger: self, usage: Usage { has_cores: false, bytes: most } }))
    }

    /// Repeats `attempt` under the lock until it gives a value, or the work is cancelled.
    fn wait_until<T>(&self, watch: Watch<'_>, mut attempt: impl FnMut(&mut Usage) -> Option<T>) -> Result<T> {
        let mut usage = locked(&self.usage);
        loop {
            if let Some(value) = attempt(&mut usage) {
                return Ok(value);
            }
            watch.check()?;
            usage = self.released.wait_timeout(usage, POLL_INTERVAL).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let mut usage = locked(&self.ledger.usage);
        usage.has_cores &= !self.usage.has_cores;
        usage.bytes -= self.usage.bytes;
        self.ledger.released.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Cancel;
    use crate::message::ErrorKind;

    /// A cancelled watch shows whether a claim has to wait, since only a waiting claim looks at it.
    fn waits<T>(claim: impl FnOnce(Watch<'_>) -> Result<T>) -> bool {
        let cancel = Cancel::default();
        cancel.cancel();
        claim(cancel.watch()).is_err_and(|error| error.kind() == ErrorKind::Interrupted)
    }

    #[test]
    fn a_solve_waits_for_the_memory_of_another_and_is_refused_only_if_it_cannot_fit_alone() {
        static FREE: Mutex<u64> = Mutex::new(520_000_000);
        let ledger = Ledger::new(|| Some(*locked(&FREE)));
        // 5,000 unknowns need 250 MB, and 8,000 need 640 MB.
        assert!(ledger.claim_memory(8000, Watch::NONE).unwrap().is_none());
        let first = ledger.claim_memory(5000, Watch::NONE).unwrap().unwrap();
        assert!(waits(|watch| ledger.claim_memory(5000, watch)));
        *locked(&FREE) = 320_000_000;
        assert!(ledger.available_when_idle().unwrap() >= 520_000_000);
        assert!(waits(|watch| ledger.claim_memory(5000, watch)));
        assert!(ledger.claim_memory(50_000, Watch::NONE).unwrap().is_none());
        std::thread::scope(|scope| {
            let second = scope.spawn(|| ledger.claim_memory(5000, Watch::NONE).unwrap().is_some());
            *locked(&FREE) = 520_000_000;
            drop(first);
            assert!(second.join().unwrap());
        });
        assert_eq!(ledger.available_when_idle(), Some(520_000_000));
    }

    #[test]
    fn solves_share_ample_memory_but_take_turns_at_the_cores() {
        let ledger = Ledger::new(|| Some(1 << 40));
        let first = (ledger.claim_cores(Watch::NONE).unwrap(), ledger.claim_memory(5000, Watch::NONE).unwrap());
        assert!(!waits(|watch| ledger.claim_memory(5000, watch)) && waits(|watch| ledger.claim_cores(watch)));
        drop(first);
        assert!(!waits(|watch| ledger.claim_cores(watch)));
    }
}
