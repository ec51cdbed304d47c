//! Starting points. Any work that they take counts toward the run's passes.

use crate::function::Fidelity;
use crate::operator::Filter;
use crate::operator::norm::probe;
use crate::problem::{Composite, DataTerm, Meter, Model};
use crate::vector::{add, dot, norm, scale};

/// x₀ from an image: within the bounds, and followed by any other unknowns.
pub(crate) fn from_image(model: &Model, mut image: Vec<f32>) -> Vec<f32> {
    model.objective().bounds.clip(&mut image);
    image.resize(model.unknowns(), 0.0);
    image
}

/// Zero; a flat positive image for KL; the spectral estimate for phase retrieval.
pub(crate) fn usual(model: &Model, meter: &Meter) -> Vec<f32> {
    let flat = |value| vec![value; model.grid().values()];
    let image = match model.objective().fidelity {
        Fidelity::Kl => flat(model.typical_value()),
        Fidelity::Amplitude => spectral(&model.data_term(meter)),
        _ => flat(0.0),
    };
    from_image(model, image)
}

/// x ← the filtered backprojection of the data.
pub(crate) fn backproject(data: &DataTerm, filter: Filter, line_integrals: &[f32], x: &mut [f32]) {
    let operator = &data.subset.operator;
    operator.approximate_inverse(filter, line_integrals, &mut x[..operator.grid().values()]);
    data.count();
}

/// The smoothest filtered backprojection, as a start.
pub(crate) fn filtered_backprojection(model: &Model, meter: &Meter) -> Vec<f32> {
    let mut image = vec![0.0; model.grid().values()];
    backproject(
        &model.data_term(meter),
        Filter::Hann,
        &model.misfit().target().collect::<Vec<_>>(),
        &mut image,
    );
    if model.objective().fidelity == Fidelity::Kl {
        // A multiplicative method could never move a pixel from zero.
        let floor = 0.01 * model.typical_value();
        image.iter_mut().for_each(|x| *x = x.max(floor));
    }
    from_image(model, image)
}

const SPECTRAL_ITERATIONS: usize = 20;

/// The image that best lines up with the bright measurements and avoids the dark ones: the top
/// eigenvector of Kᵀ diag((v² − m)/(v² + m)) K, with m the mean of v² (after Mondelli and Montanari 2019).
fn spectral(data: &DataTerm) -> Vec<f32> {
    let v = &data.misfit.data;
    let mean = (2.0 * dot(v, v) / v.len() as f64).max(f64::MIN_POSITIVE);
    let contrast = |v: f32| ((f64::from(v).powi(2) - mean) / (f64::from(v).powi(2) + mean)) as f32;
    let mut x = probe(data.subset.operator.grid().values());
    // Images are mostly positive, so the flat image is a better guess than noise alone.
    let pixels = data.subset.operator.grid().pixels();
    x[..pixels].iter_mut().for_each(|x| *x += 3.0);
    let (mut z, mut next) = (vec![0.0; v.len()], x.clone());
    let shift = 0.3 * data.norm().powi(2) as f32;
    for _ in 0..SPECTRAL_ITERATIONS {
        data.project(&x, &mut z);
        for (z, &v) in z.chunks_exact_mut(2).zip(v.iter().step_by(2)) {
            scale(z, contrast(v));
        }
        data.backproject(&z, &mut next);
        // The shift keeps the most negative eigenvalue from winning.
        add(&mut next, [(shift, &x)]);
        let length = norm(&next);
        scale(&mut next, super::setup::inverse(length));
        std::mem::swap(&mut x, &mut next);
    }
    data.project(&x, &mut z);
    let sign = crate::vector::sum(&x[..pixels]).signum();
    scale(&mut x, (sign * norm(v)) as f32 * super::setup::inverse(norm(&z)));
    x
}
