//! Several frames at once, so that one is computed while others are encoded and written.

use std::collections::VecDeque;
use std::io;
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
) -> io::Result<()> {
    if workers <= 1 {
        items.map_while(work).for_each(deliver);
        return Ok(());
    }
    thread::scope(|scope| {
        let start = |worker| {
            let (sender, receiver) = sync_channel(LEAD);
            let results = items.clone().skip(worker).step_by(workers).map_while(&work);
            let send_all = move || results.into_iter().try_for_each(|result| sender.send(result).ok());
            thread::Builder::new().spawn_scoped(scope, send_all).map(|_| receiver)
        };
        let mut receivers: VecDeque<_> = (0..workers).map(start).collect::<io::Result<_>>()?;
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
        Ok(())
    })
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
        })
        .unwrap();
        assert_eq!(delivered, 1000);
    }
}
