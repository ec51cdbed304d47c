//! Arithmetic on flat slices, for the operators and what lies below [`Array`](crate::array::Array). Every reduction accumulates in `f64`.

use crate::simd::widest;

/// One term aᵢ·xᵢ of a linear combination.
pub(crate) type Term<'a> = (f32, &'a [f32]);

/// out ← Σ aᵢxᵢ
#[inline]
pub(crate) fn set<const N: usize>(out: &mut [f32], terms: [Term; N]) {
    widest!(combine(out, terms, |_, sum| sum));
}

/// out ← out + Σ aᵢxᵢ
#[inline]
pub(crate) fn add<const N: usize>(out: &mut [f32], terms: [Term; N]) {
    widest!(combine(out, terms, |old, sum| old + sum));
}

#[inline(always)]
fn combine<const N: usize>(out: &mut [f32], mut terms: [Term; N], merge: impl Fn(f32, f32) -> f32) {
    // Equal lengths let the compiler drop the bounds checks and vectorise.
    for term in &mut terms {
        term.1 = &term.1[..out.len()];
    }
    for (j, out) in out.iter_mut().enumerate() {
        let sum = terms[1..].iter().fold(terms[0].0 * terms[0].1[j], |sum, (a, x)| sum + a * x[j]);
        *out = merge(*out, sum);
    }
}

/// Σⱼ term(xⱼ, yⱼ), in independent lanes so that it vectorises.
#[inline]
pub(crate) fn sum_pairs(x: &[f32], y: &[f32], term: impl Fn(f64, f64) -> f64) -> f64 {
    widest!(sum_in_lanes(x, y, term))
}

#[inline(always)]
fn sum_in_lanes(x: &[f32], y: &[f32], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 8;
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..LANES {
            lanes[lane] += term(x[lane].into(), y[lane].into());
        }
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(&x, &y)| term(x.into(), y.into())).sum();
    lanes.iter().sum::<f64>() + rest
}

pub(crate) fn sum(x: &[f32]) -> f64 {
    sum_pairs(x, x, |x, _| x)
}

pub(crate) fn dot(x: &[f32], y: &[f32]) -> f64 {
    sum_pairs(x, y, |x, y| x * y)
}

pub(crate) fn norm(x: &[f32]) -> f64 {
    dot(x, x).sqrt()
}

pub(crate) fn distance(x: &[f32], y: &[f32]) -> f64 {
    sum_pairs(x, y, |x, y| (x - y) * (x - y)).sqrt()
}

/// ‖x‖∞
pub(crate) fn max_abs(x: &[f32]) -> f32 {
    x.iter().fold(0.0, |max, x| max.max(x.abs()))
}

/// The least and the greatest of some values.
pub(crate) fn range<T: Copy + Into<f64>>(values: &[T]) -> (f64, f64) {
    let widen =
        |(low, high): (f64, f64), &value: &T| (low.min(value.into()), high.max(value.into()));
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
