//! The momentum that FISTA and the inner solvers share.

/// Advances Beck and Teboulle's sequence t ← (1 + √(1 + 4t²))/2 and gives its momentum.
pub(crate) fn next_momentum(t: &mut f32) -> f32 {
    let previous = std::mem::replace(t, 0.5 * (1.0 + (1.0 + 4.0 * *t * *t).sqrt()));
    (previous - 1.0) / *t
}
