//! Work on several threads whose results arrive in order.

use std::num::NonZero;
use std::ops::Range;
use std::sync::mpsc::sync_channel;
use std::thread;

/// Runs `work` on each index and hands the results to `take` in order, until that fails.
///
/// Each thread runs only a few results ahead, so memory does not grow with the range. Without a
/// number of threads, every core is used.
pub(super) fn in_order<T: Send, E>(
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
            let builder = thread::Builder::new().stack_size(16 << 20);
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
