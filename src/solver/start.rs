//! Starting points. Any work that they take counts toward the run's passes.

use crate::array::{Array, Expression};
use crate::error::Result;
use crate::function::Fidelity;
use crate::operator::Filter;
use crate::operator::norm::probe;
use crate::problem::{DataTerm, Meter, Model, inverse};
use crate::vector;

/// x₀ from an image: within the bounds, and followed by any other unknowns.
pub(crate) fn from_image(model: &Model, image: Array) -> Array {
    let image = model.objective().bounds.project(image);
    match model.unknowns().components {
        1 => image,
        components => image.with_components(components).into_owned(),
    }
}

/// Zero; a flat positive image for KL; the spectral estimate for phase retrieval.
pub(crate) fn usual(model: &Model, meter: &Meter) -> Result<Array> {
    let image = match model.objective().fidelity {
        Fidelity::Kl => Array::filled(model.grid(), model.typical_value()?),
        Fidelity::Amplitude => spectral(model, &model.data_term(meter))?.copy_to(None),
        _ => Array::filled(model.grid(), 0.0),
    };
    Ok(from_image(model, image))
}

/// The filtered backprojection of the data.
pub(crate) fn backproject(model: &Model, filter: Filter, meter: &Meter) -> Array {
    let mut image = Array::filled(model.grid(), 0.0);
    let line_integrals = model.target();
    model.operator().approximate_inverse(filter, line_integrals.values(), image.values_mut());
    model.data_term(meter).a.count();
    image
}

/// The smoothest filtered backprojection, as a start.
pub(crate) fn filtered_backprojection(model: &Model, meter: &Meter) -> Result<Array> {
    let mut image = Array::filled(model.grid(), 0.0);
    model.operator().continued_inverse(Filter::Hann, model.target().values(), image.values_mut());
    model.data_term(meter).a.count();
    if model.objective().fidelity == Fidelity::Kl {
        // A multiplicative method could never move a pixel from zero.
        image = image.zip(0.01 * model.typical_value()?, f32::max).eval();
    }
    Ok(from_image(model, image))
}

/// Kᵀ(v/K1)/Kᵀ1, for a nonnegative K: each pixel is the mean of the measurements that see it, or else a typical one.
pub(crate) fn averaged(model: &Model, meter: &Meter) -> Result<Array> {
    let (k, lengths, typical) =
        (model.data_term(meter).a, model.row_sums()?, model.typical_value()?);
    let (target, shortest) = (model.target(), 1e-5 * lengths.max_abs());
    let means =
        (&*target).zip(&*lengths, |v, length| if length > shortest { v / length } else { 0.0 });
    let mean = |sum: f32, weight: f32| if weight > 0.0 { sum / weight } else { typical };
    let unknowns = k.adjoint(means)?.zip(k.column_sums()?, mean).eval();
    Ok(from_image(model, unknowns.with_components(1).into_owned()))
}

const SPECTRAL_ITERATIONS: usize = 20;

/// The image that best lines up with the bright measurements and avoids the dark ones: the top
/// eigenvector of Kᵀ diag((v² − m)/(v² + m)) K, with m the mean of v² (after Mondelli and Montanari 2019).
fn spectral(model: &Model, DataTerm { a: k, .. }: &DataTerm) -> Result<Array> {
    let v = &model.data;
    let mean = (2.0 * v.norm_squared() / v.grid().values() as f64).max(f64::MIN_POSITIVE);
    let contrast = |v: f32| ((f64::from(v).powi(2) - mean) / (f64::from(v).powi(2) + mean)) as f32;
    // Both parts of a measurement take the contrast of its magnitude.
    let contrasts = v.values().iter().step_by(2).flat_map(|&v| [contrast(v); 2]);
    let (contrasts, pixels) = (Array::collect(v.grid(), contrasts), model.grid().pixels());
    let mut x = probe(model.grid()).with_components(model.unknowns().components).into_owned();
    // Images are mostly positive, so the flat image is a better guess than noise alone.
    x.values_mut()[..pixels].iter_mut().for_each(|x| *x += 3.0);
    // The shift keeps the most negative eigenvalue from winning.
    let shift = 0.3 * k.norm()?.powi(2) as f32;
    for _ in 0..SPECTRAL_ITERATIONS {
        x = (k.adjoint(&contrasts * k.forward(&x)?)? + shift * x).eval();
        x *= inverse(x.norm());
    }
    let sign = vector::sum(&x.values()[..pixels]).signum();
    x *= (sign * v.norm()) as f32 * inverse(k.forward(&x)?.norm());
    Ok(x)
}
