//! Several frames at once, so that one is computed while others are encoded and written.

use std::sync::mpsc::sync_channel;
use std::thread;

/// Results that a worker may have waiting. With the number of workers, it bounds the memory.
const LEAD: usize = 4;

/// Works through `items` on `workers` threads, and gives the results to `deliver` in order on this
/// one. Ends early when `work` returns None.
pub fn run<T, R: Send>(
    items: impl Iterator<Item = T> + Clone + Send,
    workers: usize,
    work: impl Fn(T) -> Option<R> + Sync,
    deliver: impl FnMut(R),
) {
    if workers <= 1 {
        return items.map_while(work).for_each(deliver);
    }
    thread::scope(|scope| {
        let start = |worker| {
            let (sender, receiver) = sync_channel(LEAD);
            let (items, work) = (items.clone(), &work);
            scope.spawn(move || {
                items.skip(worker).step_by(workers).map_while(work).try_for_each(|result| sender.send(result).ok())
            });
            receiver
        };
        let mut receivers: std::collections::VecDeque<_> = (0..workers).map(start).collect();
        let in_turn = std::iter::from_fn(|| {
            loop {
                let receiver = receivers.pop_front()?;
                if let Ok(result) = receiver.recv() {
                    receivers.push_back(receiver);
                    return Some(result);
                }
            }
        });
        in_turn.for_each(deliver);
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn results_come_in_order_and_workers_stay_near() {
        let (started, mut delivered) = (AtomicUsize::new(0), 0);
        let work = |item| Some((item, started.fetch_add(1, SeqCst)));
        run(0..1000, 3, work, |(item, _)| {
            assert_eq!(item, delivered);
            delivered += 1;
            assert!(started.load(SeqCst) <= delivered + 3 * (LEAD + 1));
        });
        assert_eq!(delivered, 1000);
    }
}
