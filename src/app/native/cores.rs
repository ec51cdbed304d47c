//! Long jobs on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The results of jobs 0 to `count` − 1, which start in that order. Each thread has its own `state`.
/// No more than `at_once` run together.
///
/// A thread takes the next job only when it is free. Work stealing could start one job inside
/// another, and so add its time to the other's.
pub fn map<S, T: Send>(
    count: usize,
    at_once: usize,
    state: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, usize) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let by_thread = rayon::broadcast(|thread| {
        if thread.index() >= at_once.max(1) {
            return Vec::new();
        }
        let mut state = state();
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < count);
        indices.map(|index| (index, job(&mut state, index))).collect::<Vec<_>>()
    });
    let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
