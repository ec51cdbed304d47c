//! Fidelities and regularisers: value, gradient, prox and conjugate prox.

mod bounds;
mod denoiser;
mod fgp;
mod fidelity;
mod penalty;
mod prior;
mod prox;
mod relative_difference;
mod smooth;
mod step;
#[cfg(test)]
mod tests;
mod transform;

pub use bounds::Bounds;
pub use denoiser::Denoiser;
pub use fidelity::Fidelity;
pub use prior::{Prior, Regulariser};

pub(crate) use denoiser::NonLocalMeans;
pub(crate) use fidelity::Misfit;
pub(crate) use penalty::Penalty;
pub(crate) use prox::Prox;
pub(crate) use relative_difference::RelativeDifference;
pub(crate) use smooth::SmoothPrior;
pub(crate) use step::Step;
pub(crate) use transform::Transform;

/// Advances Beck and Teboulle's sequence t ← (1 + √(1 + 4t²))/2 and gives its momentum.
pub(crate) fn next_momentum(t: &mut f32) -> f32 {
    let previous = std::mem::replace(t, 0.5 * (1.0 + (1.0 + 4.0 * *t * *t).sqrt()));
    (previous - 1.0) / *t
}
