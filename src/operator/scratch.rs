//! Working memory that operators borrow, so that applying one allocates nothing.

use std::cell::RefCell;
use std::thread::LocalKey;

use rustfft::num_complex::Complex32;

/// A stack, because operators nest.
type Pool<T> = RefCell<Vec<Vec<T>>>;

thread_local! {
    static REAL: Pool<f32> = const { RefCell::new(Vec::new()) };
    static COMPLEX: Pool<Complex32> = const { RefCell::new(Vec::new()) };
}

/// Lends `len` values of unspecified content.
pub(super) fn real<R>(len: usize, work: impl FnOnce(&mut [f32]) -> R) -> R {
    lend(&REAL, len, work)
}

/// Lends `len` values of unspecified content.
pub(super) fn complex(len: usize, work: impl FnOnce(&mut [Complex32])) {
    lend(&COMPLEX, len, work);
}

fn lend<T: Clone + Default, R>(
    pool: &'static LocalKey<Pool<T>>,
    len: usize,
    work: impl FnOnce(&mut [T]) -> R,
) -> R {
    let mut buffer = pool.with_borrow_mut(Vec::pop).unwrap_or_default();
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    let result = work(&mut buffer[..len]);
    pool.with_borrow_mut(|pool| pool.push(buffer));
    result
}
