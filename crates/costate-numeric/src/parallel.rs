//! Work on several threads whose results arrive in order.

use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::sync_channel;
use std::thread;

/// The stack of a thread, which may walk a formula.
const STACK_BYTES: usize = 16 << 20;

/// Runs `work` on each index and hands the results to `take` in order, until that fails.
///
/// Each thread runs only a few results ahead, so memory does not grow with the range. Without a
/// number of threads, every core is used.
pub(crate) fn in_order<T: Send, E>(
    indices: Range<usize>,
    threads: Option<NonZero<usize>>,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let threads = threads.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let (threads, work) = (threads.min(indices.len()).min(1024), &work);
    thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, receiver) = sync_channel(4);
            let mut share = indices.clone().skip(first).step_by(threads);
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder
                .spawn_scoped(scope, move || {
                    share.try_for_each(|index| sender.send(work(index)).ok())
                })
                .ok()?;
            Some(receiver)
        };
        let receivers: Vec<_> =
            (0..threads).map(|first| if threads > 1 { start(first) } else { None }).collect();
        // The share of a thread that was not started is done here.
        indices.clone().zip(receivers.iter().cycle()).try_for_each(|(index, receiver)| {
            take(
                receiver
                    .as_ref()
                    .and_then(|results| results.recv().ok())
                    .unwrap_or_else(|| work(index)),
            )
        })
    })
}

/// Runs `first` while one more thread does `work` on the items, and then helps with those left.
///
/// This is for a millisecond of work, which is less than a pool takes to start on many cores.
pub(crate) fn alongside<F, I: Sync, T: Send>(
    first: impl FnOnce() -> F,
    items: &[I],
    work: impl Fn(&I) -> T + Sync,
) -> (F, Vec<T>) {
    let next = AtomicUsize::new(0);
    let share = || -> Vec<(usize, T)> {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        places.map_while(|place| Some((place, work(items.get(place)?)))).collect()
    };
    thread::scope(|scope| {
        let spawn = || thread::Builder::new().spawn_scoped(scope, share).ok();
        let helper = if items.is_empty() { None } else { spawn() };
        let (first, mut results) = (first(), share());
        if let Some(helper) = helper {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results.sort_by_key(|&(place, _)| place);
        (first, results.into_iter().map(|(_, result)| result).collect())
    })
}
