//! The one place that spreads work over threads. Without the feature `parallel` there is one.
//!
//! No result depends on their number: tasks write to separate places, and sums are split by their
//! length alone. Jobs come as `&dyn Fn`, so that the splitting is compiled once.

use std::ops::Range;

/// A thread takes about as long to wake as arithmetic on this many entries.
pub(crate) const GRAIN: usize = 1 << 16;

/// How many threads are worth waking for work as long as arithmetic on this many entries.
pub(crate) fn worth(entries: f64) -> usize {
    match (entries / GRAIN as f64) as usize {
        0 | 1 => 1,
        most => most.min(available()),
    }
}

#[cfg(feature = "parallel")]
fn available() -> usize {
    rayon::current_num_threads()
}

#[cfg(not(feature = "parallel"))]
fn available() -> usize {
    1
}

fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    #[cfg(feature = "parallel")]
    if available() > 1 {
        return rayon::join(a, b);
    }
    (a(), b())
}

/// Does each task once: in turn if `threads` is 1, and otherwise on whichever threads are free.
pub(crate) fn for_each(tasks: usize, threads: usize, job: &(dyn Fn(usize) + Sync)) {
    match threads {
        1 => (0..tasks).for_each(job),
        _ => reduce(0..tasks, 1, &|tasks| tasks.for_each(job), |(), ()| ()),
    }
}

/// Gives `job` each chunk of `len` values, with the index of its first value.
pub(crate) fn for_chunks<T: Send>(
    values: &mut [T],
    len: usize,
    job: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    fn from<T: Send>(
        start: usize,
        values: &mut [T],
        len: usize,
        job: &(dyn Fn(usize, &mut [T]) + Sync),
    ) {
        if values.len() <= len {
            return job(start, values);
        }
        let middle = values.len().div_ceil(len) / 2 * len;
        let (head, tail) = values.split_at_mut(middle);
        join(|| from(start, head, len, job), || from(start + middle, tail, len, job));
    }
    from(0, values, len, job);
}

/// Halves a range until its parts have at most `len` entries, and merges what `part` gives for each.
pub(crate) fn reduce<T: Send>(
    range: Range<usize>,
    len: usize,
    part: &(dyn Fn(Range<usize>) -> T + Sync),
    merge: fn(T, T) -> T,
) -> T {
    if range.len() <= len {
        return part(range);
    }
    let middle = range.start + range.len().div_ceil(len) / 2 * len;
    let half = |half| reduce(half, len, part, merge);
    let (head, tail) = join(|| half(range.start..middle), || half(middle..range.end));
    merge(head, tail)
}

/// Part `index` of `count` nearly equal ones, whose ends are multiples of `unit` or `len` itself.
pub(crate) fn share(len: usize, unit: usize, index: usize, count: usize) -> Range<usize> {
    let end = |index: usize| (len.div_ceil(unit) * index / count * unit).min(len);
    end(index)..end(index + 1)
}

/// What `work` gives with each of several numbers of threads.
#[cfg(all(test, feature = "parallel"))]
pub(crate) fn with_each_count<T: Send>(work: impl Fn() -> T + Sync) -> [T; 4] {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    [1, 2, 3, 7].map(|threads| pool(threads).install(&work))
}
