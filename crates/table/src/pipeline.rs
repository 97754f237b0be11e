//! Work on all cores whose results come out in their order.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};

use covrad_exact::error::{Error, Result};
use rayon::Scope;

/// Each thread may be this many items ahead of the oldest that is unfinished. It bounds the memory.
const LEAD: usize = 32;

/// Maps items on all cores, and hands the results to the sink in order.
///
/// The first error in that order ends the work, after the sink has had all that came before it.
#[doc(hidden)]
pub fn pipeline<I: Send, T: Send>(
    items: impl Iterator<Item = I> + Send,
    map: impl Fn(I) -> Result<T> + Sync,
    sink: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    paced(items, &AtomicBool::new(false), map, sink)
}

/// The same for items from a pipe. While the next may be long in coming, all before it go out first.
pub(super) fn paced<I: Send, T: Send>(
    items: impl Iterator<Item = I> + Send,
    is_dry: &AtomicBool,
    map: impl Fn(I) -> Result<T> + Sync,
    mut sink: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let mut items = items.fuse();
    let queue = Queue {
        items: Some(&mut items),
        sink: Some(&mut sink),
        results: VecDeque::new(),
        handed: 0,
        running: 0,
        is_stopped: false,
        error: None,
    };
    let line = Pipeline { queue: Mutex::new(queue), map: &map, is_dry };
    rayon::scope(|scope| line.start_more(scope));
    line.lock().error.take().map_or(Ok(()), Err)
}

/// No thread ever waits here, since the map may itself use rayon, and run another item while it
/// does. So a thread takes the items or the sink out to use them, and one that finds them gone
/// leaves that job to it.
struct Queue<'a, I, T> {
    items: Option<&'a mut (dyn Iterator<Item = I> + Send)>,
    sink: Option<&'a mut (dyn FnMut(T) -> Result<()> + Send)>,
    /// A place for each item that was started and not yet handed on.
    results: VecDeque<Option<Result<T>>>,
    handed: usize,
    running: usize,
    is_stopped: bool,
    error: Option<Error>,
}

struct Pipeline<'a, I, T> {
    queue: Mutex<Queue<'a, I, T>>,
    map: &'a (dyn Fn(I) -> Result<T> + Sync),
    is_dry: &'a AtomicBool,
}

impl<'a, I: Send, T: Send> Pipeline<'a, I, T> {
    fn lock(&self) -> MutexGuard<'_, Queue<'a, I, T>> {
        self.queue.lock().expect("nothing panics under the lock")
    }

    fn start_more<'s>(&'s self, scope: &Scope<'s>) {
        let (threads, mut queue) = (rayon::current_num_threads(), self.lock());
        while !queue.is_stopped
            && queue.running < threads
            && queue.results.len() < LEAD * threads
            && (queue.running == 0 || !self.is_dry.load(Ordering::Relaxed))
            && let Some(items) = queue.items.take()
        {
            drop(queue);
            let Some(item) = items.next() else { return };
            queue = self.lock();
            let index = queue.handed + queue.results.len();
            (queue.items, queue.running) = (Some(items), queue.running + 1);
            queue.results.push_back(None);
            scope.spawn(move |scope| self.work(scope, index, item));
        }
    }

    fn work<'s>(&'s self, scope: &Scope<'s>, index: usize, item: I) {
        let result = (self.map)(item);
        let mut queue = self.lock();
        queue.is_stopped |= result.is_err();
        let place = index - queue.handed;
        queue.results[place] = Some(result);
        while queue.results.front().is_some_and(Option::is_some)
            && let Some(sink) = queue.sink.take()
        {
            let result = queue.results.pop_front().flatten().expect("just seen");
            queue.handed += 1;
            drop(queue);
            self.start_more(scope);
            let outcome = result.and_then(&mut *sink);
            queue = self.lock();
            match outcome {
                Ok(()) => queue.sink = Some(sink),
                Err(error) => (queue.error, queue.is_stopped) = (Some(error), true),
            }
        }
        queue.running -= 1;
        drop(queue);
        self.start_more(scope);
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn results_and_the_first_error_come_in_order_whatever_else_uses_the_threads() {
        let busy = |k: u64| (0..k % 7 * 50).into_par_iter().sum::<u64>();
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let map = |k: u64| match k {
                3000.. => Err(Error::Input(k.to_string())),
                _ => Ok((k, busy(k))),
            };
            let mut seen = Vec::new();
            let sink = |(k, sum)| {
                assert_eq!(sum, busy(k));
                seen.push(k);
                Ok(())
            };
            let items = (0..).filter(|&k| busy(k) < u64::MAX);
            assert_eq!(
                pool.install(|| pipeline(items, map, sink)).unwrap_err().to_string(),
                "3000"
            );
            assert!(seen.into_iter().eq(0..3000));
        }
    }
}
