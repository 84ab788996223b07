//! Parallel building blocks: an order-preserving parallel map, a memo of values that are slow to compute, and thread
//! pools for work that has no [`Solver`](crate::Solver).

use crate::message::{Error, Feature, Remedy, Result};
use rayon::prelude::*;
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Does `work` on `items` on `workers` threads, and hands the results to `consume` in order on the calling thread.
///
/// Each worker may have `lead` results waiting, which bounds the memory. The first failure is returned, and `abandon`
/// is called on a failure so that work under way can end early.
pub fn in_order<T, R: Send>(
    items: impl Iterator<Item = T> + Clone + Send,
    (workers, lead): (usize, usize),
    abandon: impl Fn() + Sync,
    work: impl Fn(T) -> Result<R> + Sync,
    mut consume: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    if items.clone().nth(1).is_none() {
        return items.map(work).try_for_each(|result| consume(result?));
    }
    let (workers, failure) = (items.clone().take(workers).count(), OnceLock::new());
    let fail = |error| {
        failure.get_or_init(|| error);
        abandon();
    };
    std::thread::scope(|scope| {
        let start = |first| {
            let (sender, receiver) = sync_channel(lead);
            let mut results = items.clone().skip(first).step_by(workers).map(&work);
            let send_all = move || results.try_for_each(|result| sender.send(result.map_err(fail).ok()?).ok());
            std::thread::Builder::new().spawn_scoped(scope, send_all).map(|_| receiver).map_err(no_thread)
        };
        let consume_all = |mut receivers: VecDeque<std::sync::mpsc::Receiver<R>>| {
            while let Some(receiver) = receivers.pop_front() {
                match receiver.recv() {
                    Ok(result) => consume(result).map(|()| receivers.push_back(receiver))?,
                    Err(_) if failure.get().is_some() => break,
                    Err(_) => {}
                }
            }
            Ok(())
        };
        (0..workers).map(start).collect::<Result<_>>().and_then(consume_all).unwrap_or_else(fail);
    });
    failure.into_inner().map_or(Ok(()), Err)
}

/// A cache of values that are slow to compute. Each is computed once, however many threads ask for it.
pub struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash + Sync, V: Clone + Send + Sync> Memo<K, V> {
    /// The value for each of `keys`. Computes new values in parallel on `pool`, and waits for any that another thread
    /// is computing.
    pub fn get_all(&self, keys: &[K], pool: &rayon::ThreadPool, make: impl Fn(&K) -> V + Sync) -> Vec<V> {
        let (mut known, mut new, mut cells) = (locked(&self.0), Vec::new(), Vec::new());
        for key in keys {
            if !known.contains_key(key) {
                new.push(cells.len());
                known.insert(key.clone(), Arc::default());
            }
            cells.push(known[key].clone());
        }
        drop(known);
        let get = |number: usize| cells[number].get_or_init(|| make(&keys[number])).clone();
        if !new.is_empty() {
            pool.install(|| new.into_par_iter().with_max_len(1).for_each(|number| drop(get(number))));
        }
        (0..keys.len()).map(get).collect()
    }
}

/// Runs `work` where its parallel iterators have threads: on the calling thread's rayon pool, or on the global one.
///
/// The global pool's threads do not survive a fork, and it cannot start again, so a forked process gets its own.
pub fn with_threads<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();
    static SINCE_FORK: Mutex<Option<(u32, Arc<rayon::ThreadPool>)>> = Mutex::new(None);
    let process = std::process::id();
    if rayon::current_thread_index().is_some() || *FIRST_PROCESS.get_or_init(|| process) == process {
        return work();
    }
    let mut own = locked(&SINCE_FORK);
    let pool = match &*own {
        Some((owner, pool)) if *owner == process => pool.clone(),
        _ => {
            let pool = Arc::new(rayon::ThreadPoolBuilder::new().build().map_err(no_thread)?);
            // The parent process's pool is leaked, since dropping it would wait for locks that its threads may have
            // held at the fork.
            std::mem::forget(own.replace((process, pool.clone())));
            pool
        }
    };
    drop(own);
    pool.install(work)
}

/// Runs `work` on a new pool of [`thread_count`] threads. It then ends even if every thread of the other pools is
/// blocked waiting for it.
pub fn on_own_pool<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(thread_count()?).build().map_err(no_thread)?;
    // A rayon thread would steal its own pool's tasks while it waited in `install`, but not while it joins a thread.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, || pool.install(work)).map_err(no_thread)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// How many threads [`with_threads`] has. Work that may hold a lock should start this many threads of its own with
/// [`in_order`], since a rayon thread that waits steals other work, which could want the same lock.
pub fn thread_count() -> Result<usize> {
    with_threads(|| Ok(rayon::current_num_threads()))
}

/// How many threads the machine can run at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The error for a thread that the operating system would not start.
pub fn no_thread(error: impl std::fmt::Display) -> Error {
    Error::device(format!("cannot start a thread: {error}"))
        .help(Remedy::from("ask for fewer with ") + Feature::Threads)
}

/// Locks a mutex and ignores poisoning: no lock in this crate guards anything that a panic leaves half changed.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn new_values_are_made_side_by_side_and_once() {
        let (memo, made) = (Memo::default(), AtomicUsize::new(0));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let make = |&key: &usize| {
            made.fetch_add(1, SeqCst);
            // No call returns before all three have begun, which they can only do in parallel.
            let pause = |_| std::thread::sleep(std::time::Duration::from_millis(1));
            assert!((0..60_000).map(pause).any(|()| made.load(SeqCst) >= 3), "they are made one after another");
            10 * key
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(memo.get_all(&[3, 1, 3, 2], &pool, make), [30, 10, 30, 20]));
            }
        });
        assert_eq!((memo.get_all(&[2, 4], &pool, make), made.load(SeqCst)), (vec![20, 40], 4));
    }

    #[test]
    fn work_on_its_own_pool_ends_while_the_callers_pool_waits_for_it() {
        let (pool, lock) = (rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap(), Mutex::new(()));
        let task = |_| {
            let _held = locked(&lock);
            on_own_pool(|| Ok((rayon::current_num_threads(), (0..1000).into_par_iter().sum::<i32>()))).unwrap()
        };
        assert_eq!(pool.install(|| (0..8).into_par_iter().map(task).collect::<Vec<_>>()), [(2, 499_500); 8]);
    }

    #[test]
    fn results_come_in_order_until_one_fails_and_workers_stay_near() {
        let (started, mut consumed) = (AtomicUsize::new(0), 0);
        let work = |item| {
            started.fetch_add(1, SeqCst);
            if item == 900 { Err(Error::input("enough")) } else { Ok(item) }
        };
        let outcome = in_order(
            0..1000,
            (3, 4),
            || (),
            work,
            |item| {
                assert_eq!(item, consumed);
                consumed += 1;
                assert!(started.load(SeqCst) <= consumed + 3 * (4 + 1));
                Ok(())
            },
        );
        assert_eq!((consumed, outcome.unwrap_err().message()), (900, "enough"));
    }
}
