//! The measure of `docs/auto.md`: the passes after which the image is, and stays, within 1 % of the minimiser.

use std::sync::Arc;

use sinoptic::experiment::{Problem, Run, RunSpec};
use sinoptic::function::Fidelity;
use sinoptic::ndarray::Array2;

use crate::Fallible;

const NEAR: f64 = 0.01;
/// A hand-tuned run that needs more passes than this does not count.
pub const MOST_PASSES: f64 = 300.0;

/// A problem whose minimiser is known.
pub struct Solved {
    pub problem: Arc<Problem>,
    pub minimiser: Array2<f32>,
}

impl Solved {
    /// `None` if the run is not there within `limit` passes. To stay is to last half as long again, and 5 passes.
    pub fn arrival(&self, spec: &RunSpec, seed: u64, limit: f64) -> Fallible<Option<f64>> {
        let mut run =
            Run::new(&crate::seeded(&self.problem, seed), &spec.clone().with("passes", 1e4)?)?;
        run.compare_with(self.minimiser.view());
        let mut arrival = None;
        while let Some(sample) = run.advance() {
            let is_near = sample.distance.is_some_and(|distance| distance <= NEAR);
            arrival = is_near.then(|| arrival.unwrap_or(sample.passes));
            if sample.passes >= arrival.map_or(limit, |passes| 1.5 * passes + 5.0) {
                return Ok(arrival);
            }
        }
        Ok(None)
    }

    /// The best of restarted FISTA and of a grid of shuffled SPDHG runs.
    pub fn hand_tuned(&self) -> Fallible<Option<f64>> {
        let (k, mut specs) = (self.problem.model.operator(), Vec::new());
        let views = k.data_shape().0;
        let counts = if k.is_tomographic() { vec![views] } else { vec![views.min(8), views] };
        let preconditioners = &["none", "diagonal"][..1 + usize::from(k.is_nonnegative())];
        // The likely ones come first, since a good run cuts all later ones short.
        for decades in [-0.5, -1.0, 0.0, -1.5, 0.5, -2.0, -2.5, 1.0, -3.0] {
            let gamma = self.natural_gamma() * 10f64.powf(decades);
            for subsets in &counts {
                for preconditioner in preconditioners {
                    specs.push(format!(
                        "algorithm='spdhg', sampling='shuffle', subsets={subsets}, gamma={gamma:e}, \
                         preconditioner='{preconditioner}'"
                    ));
                }
            }
        }
        specs.push("algorithm='fista', restart=true".to_owned());
        specs.iter().try_fold(None, |best: Option<f64>, keys| {
            let arrival = self.arrival(&crate::spec(keys)?, 1, best.unwrap_or(MOST_PASSES))?;
            Ok(best.into_iter().chain(arrival).reduce(f64::min))
        })
    }

    /// The fidelity's curvature times the length of a column of K, which centres the grid in any units.
    fn natural_gamma(&self) -> f64 {
        let (model, data) = (&self.problem.model, self.problem.measurements());
        let (k, mut projection) = (model.operator(), vec![0.0; data.len()]);
        let sign = |j: usize| {
            if (j as u32).wrapping_mul(0x9E37_79B9).count_ones().is_multiple_of(2) {
                1.0
            } else {
                -1.0
            }
        };
        k.forward(&Vec::from_iter((0..k.grid().values()).map(sign)), &mut projection);
        let squares: f64 = projection.iter().map(|&z| f64::from(z).powi(2)).sum();
        let mean = f64::from(data.mean().unwrap_or(1.0));
        (squares / k.grid().values() as f64).sqrt()
            * match model.objective().fidelity {
                Fidelity::Kl => mean.recip(),
                Fidelity::Transmission => mean,
                _ => 1.0,
            }
    }
}
