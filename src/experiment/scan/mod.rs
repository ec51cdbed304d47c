//! From a scanner's file to a sinogram, and the guesses that write its experiment file.
//!
//! `[scan]` says how the array of `[data]` becomes line integrals; `[operator]` describes the
//! result. Guessing happens only on [import](Importer), so a saved experiment always repeats.

mod axis;
mod clean;
mod geometry;
mod import;
mod inspect;
mod load;
mod metadata;
mod question;
mod spec;
mod treatment;

pub use import::{Import, Importer};
pub use question::{Answers, Guess, Origin, Question};
pub use spec::{Axes, ScanSpec, Values};

pub(super) use load::Loader;
pub(super) use spec::KEYS;

/// The value of this rank, from 0 for the least to 1 for the greatest. Reorders `values`.
fn quantile(values: &mut [f32], rank: f64) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    *values
        .select_nth_unstable_by(((values.len() - 1) as f64 * rank).round() as usize, f32::total_cmp)
        .1
}

fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(&mut values.into_iter().filter(|value| value.is_finite()).collect::<Vec<_>>(), 0.5)
}

/// The mean of the finite values, or NaN if there are none.
fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (sum, count) =
        finite.fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (sum / count) as f32
}

/// Rounds to a number of significant digits, for a file that people read.
fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
