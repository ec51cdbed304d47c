//! A lower bound on Φ* from a feasible dual point, and with it a true upper bound on Φ − Φ*.
//!
//! For any y and any p within the regulariser's balls, weak duality gives
//! Φ* ≥ −D*(y) − φ*(p) + min over the bounds of ⟨Kᵀy + Bᵀp, x⟩.
//! The minimum is −∞ unless Kᵀy + Bᵀp vanishes wherever no bound can answer it. So a guess at (y, p)
//! is first mended until it does, then shrunk until it is feasible.

use super::{Composite, DataTerm, Meter, Model};
use crate::function::{Bounds, Fidelity, Penalty, Prox, Regulariser, Transform};
use crate::vector::{add, blend, max_abs, scale, sum, sum_pairs};

const PROX_ITERATIONS: usize = 150;
/// The step of the prox that guesses p, in units of 1/‖K‖².
const REACH: f64 = 10.0;
/// Covers the rounding of `f32` products, relative to the size of what was summed.
const ROUNDING: f64 = 3e-7;

pub(crate) struct Certificate {
    model: Model,
    data: DataTerm,
    prior: Option<(Penalty, Prox)>,
    /// The best bound so far.
    lower: Option<f64>,
}

impl Certificate {
    /// `None` if the problem has no usable dual.
    pub fn new(model: &Model) -> Option<Self> {
        let objective = model.objective();
        let Bounds { lower, upper } = objective.bounds;
        let usable = match objective.prior.active() {
            Regulariser::RelativeDifference | Regulariser::NonLocalMeans => false,
            Regulariser::None => {
                lower.is_finite() && (upper.is_finite() || model.operator().is_nonnegative())
            }
            _ => true,
        };
        let prior = |penalty: Penalty| {
            (
                penalty.clone(),
                Prox::new(model.grid(), Some(penalty), objective.bounds, PROX_ITERATIONS),
            )
        };
        (usable && objective.fidelity != Fidelity::Amplitude).then(|| Self {
            model: model.clone(),
            data: model.data_term(&Meter::default()),
            prior: model.penalty().map(prior),
            lower: None,
        })
    }

    pub fn lower_bound(&self) -> Option<f64> {
        self.lower
    }

    /// Tries the dual point suggested by x, whose projection is z, and by a guess at y.
    pub fn improve(&mut self, x: &[f32], z: &[f32], mut y: Vec<f32>) {
        let mut pull = vec![0.0; x.len()];
        self.data.backproject(&y, &mut pull);
        let weight = f64::from(self.model.objective().prior.weight);
        let size =
            sum_pairs(&y, z, |y, z| (y * z).abs()) + weight * sum_pairs(x, x, |x, _| x.abs());
        let (prior_conjugate, shrink) = match self.mend_with_prior(x, &mut y, &mut pull) {
            Some((penalty, p)) => {
                let shrink = penalty.excess(&p).max(self.excess(&y)).max(1.0).recip();
                (penalty.conjugate(&p, shrink), shrink)
            }
            None => {
                self.mend_without_prior(&mut y, &mut pull);
                (0.0, self.excess(&y).max(1.0).recip())
            }
        };
        let Bounds { lower, upper } = self.model.objective().bounds;
        let least = |s: f64, _| {
            if s == 0.0 { 0.0 } else { s * f64::from(if s > 0.0 { lower } else { upper }) }
        };
        let dual = shrink * sum_pairs(&pull, &pull, least)
            - self.data.misfit.conjugate(&y, shrink)
            - prior_conjugate;
        // Every term of Φ is nonnegative.
        let bound = (dual - ROUNDING * (size + dual.abs())).max(0.0);
        self.lower = Some(self.lower.map_or(bound, |best| best.max(bound)));
    }

    /// How far y is outside the domain of D*, as a multiple.
    fn excess(&self, y: &[f32]) -> f64 {
        let inside = 1.0 + 1e-12;
        match self.model.objective().fidelity {
            Fidelity::Absolute => inside * f64::from(max_abs(y)),
            Fidelity::Kl => inside * f64::from(y.iter().copied().fold(0.0, f32::max)),
            _ => 0.0,
        }
    }

    /// Finds p, and turns `pull` from Kᵀy into Kᵀy + Bᵀp, which is then zero away from the bounds.
    fn mend_with_prior(
        &mut self,
        x: &[f32],
        y: &mut [f32],
        pull: &mut [f32],
    ) -> Option<(Penalty, Vec<f32>)> {
        let (penalty, prox) = self.prior.as_mut()?;
        let (mut p, mut moved) = (vec![0.0; penalty.dual_len()], x.to_vec());
        let curvatures = self.data.misfit.curvatures().map_or(1.0, |c| sum(&c) / c.len() as f64);
        let tau =
            (REACH / (curvatures * self.model.rough_norm_squared())).clamp(1e-30, 1e30) as f32;
        add(&mut moved, [(-tau, pull)]);
        prox.apply(&mut moved, tau.into());
        if penalty.transform == Transform::Identity {
            penalty.subgradient(&moved, &mut p);
        } else {
            prox.dual_into(&mut p);
        }

        let (bounds, pixels) = (self.model.objective().bounds, self.model.grid().values());
        let mut error = vec![0.0; x.len()];
        penalty.adjoint(&p, &mut error);
        add(&mut error, [(1.0, pull)]);
        pull.fill(0.0);
        for ((pull, error), &moved) in pull[..pixels].iter_mut().zip(&mut error).zip(&moved) {
            if bounds.blocks(moved, *error) {
                std::mem::swap(pull, error);
            }
        }
        if penalty.transform.ignores_constants() && !cancel_means(&self.data, y, &mut error) {
            // The zero dual is always feasible.
            [y, pull, &mut error[..], &mut p[..]].into_iter().for_each(|part| part.fill(0.0));
        }
        penalty.transform.cancel(penalty.grid, &mut error, &mut p);
        Some((penalty.clone(), p))
    }

    /// With a lower bound alone, Kᵀy must be nonnegative: y moves towards a flat dual until it is.
    fn mend_without_prior(&self, y: &mut [f32], pull: &mut [f32]) {
        if self.model.objective().bounds.upper.is_finite()
            || !self.model.operator().is_nonnegative()
        {
            return;
        }
        let level = if self.model.objective().fidelity == Fidelity::Kl { 1.0 } else { max_abs(y) };
        let mut flat = self.data.column_sums();
        scale(&mut flat, level);
        let needed = pull
            .iter()
            .zip(&flat)
            .filter(|(pull, _)| **pull < 0.0)
            .map(|(pull, flat)| pull / (pull - flat));
        let t = (1.001 * needed.fold(0.0, f32::max)).min(1.0);
        y.iter_mut().for_each(|y| *y += t * (level - *y));
        blend(1.0 - t, pull, [(t, &flat)]);
    }
}

/// A difference cannot answer an error's mean, so y does: it moves along the projection of each
/// plane's flat image until every plane of the error sums to zero. False if K hides a flat image.
fn cancel_means(data: &DataTerm, y: &mut [f32], error: &mut [f32]) -> bool {
    let grid = data.subset.operator.grid();
    let plane = |plane: usize| plane * grid.pixels()..(plane + 1) * grid.pixels();
    let mut earlier: Option<Vec<f32>> = None;
    for index in 0..grid.planes {
        let (mut image, mut direction) = (vec![0.0; error.len()], vec![0.0; data.len()]);
        image[plane(index)].fill(1.0);
        data.project(&image, &mut direction);
        // Orthogonal directions keep the first plane's sum at zero while the second's is mended.
        if let Some(earlier) = &earlier {
            let overlap =
                crate::vector::dot(earlier, &direction) / crate::vector::dot(earlier, earlier);
            add(&mut direction, [(-overlap as f32, earlier)]);
        }
        data.backproject(&direction, &mut image);
        let (total, response) = (sum(&error[plane(index)]), sum(&image[plane(index)]));
        let t = (-total / response) as f32;
        if !t.is_finite() {
            return false;
        }
        add(y, [(t, &direction)]);
        add(error, [(t, &image)]);
        earlier = Some(direction);
    }
    true
}
