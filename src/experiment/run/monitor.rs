//! Measures a solver's iterate, outside its passes and seconds.

use std::sync::Arc;

use ndarray::ArrayView2;

use super::Sample;
use super::quality::Quality;
use crate::experiment::Problem;
use crate::problem::{Certificate, Composite, DataTerm, Meter, PriorValue};
use crate::solver::Solver;
use crate::vector::{distance, norm};

/// An objective this many times its start has diverged.
const BLOW_UP: f64 = 1e6;

pub(super) struct Monitor {
    problem: Arc<Problem>,
    data: DataTerm,
    prior: PriorValue,
    quality: Option<Quality>,
    certificate: Option<Certificate>,
    pub reference: Option<Vec<f32>>,
    /// The last iterate that had not diverged, within the bounds.
    pub x: Vec<f32>,
    candidate: Vec<f32>,
    /// Kx
    z: Vec<f32>,
    /// The larger of Φ(x₀) and the misfit of a blank image.
    scale: Option<f64>,
    /// The least objective so far, by passes.
    best: Vec<(f64, f64)>,
}

impl Monitor {
    pub fn new(problem: &Arc<Problem>, x0: Vec<f32>) -> Self {
        let (model, unbilled) = (&problem.model, Meter::default());
        let data = model.data_term(&unbilled);
        let shown = problem.truth.as_ref().map(|truth| problem.picture(truth.view()));
        Self {
            prior: PriorValue::new(model, &unbilled),
            quality: shown.map(|truth| Quality::new(truth.ncols(), truth.into_iter().collect())),
            certificate: Certificate::new(model),
            reference: None,
            candidate: x0.clone(),
            x: x0,
            z: vec![0.0; data.len()],
            scale: None,
            best: Vec::new(),
            problem: problem.clone(),
            data,
        }
    }

    /// Takes the iterate to be measured.
    pub fn look_at(&mut self, x: &[f32]) {
        self.candidate.copy_from_slice(x);
    }

    /// Fills in a sample, from the solver's Kx if it has one. `None` if the run has diverged.
    pub fn measure(&mut self, known: Option<&[f32]>, mut sample: Sample) -> Option<Sample> {
        let (model, pixels) = (&self.problem.model, self.problem.model.grid().values());
        if !norm(&self.candidate).is_finite() {
            return None;
        }
        let bounds = model.objective().bounds;
        let feasible =
            self.candidate[..pixels].iter().fold(true, |all, &x| all & (bounds.nearest(x) == x));
        bounds.clip(&mut self.candidate[..pixels]);
        let blank = self.scale.is_none().then(|| self.data.misfit.value(&self.z));
        match known.filter(|_| feasible) {
            Some(z) => self.z.copy_from_slice(z),
            None if self.candidate.iter().all(|&x| x == 0.0) => self.z.fill(0.0),
            None => self.data.project(&self.candidate, &mut self.z),
        }
        let objective = self.data.misfit.value(&self.z) + self.prior.at(&self.candidate);
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        let scale = *self.scale.get_or_insert(
            finite(blank).unwrap_or(0.0).max(finite(Some(objective)).unwrap_or(0.0)),
        );
        let blew_up = finite(Some(objective))
            .is_some_and(|objective| scale > 0.0 && objective > BLOW_UP * scale);
        if sample.iteration > 0 && (blew_up || !norm(&self.z).is_finite()) {
            return None;
        }

        std::mem::swap(&mut self.x, &mut self.candidate);
        let image = &self.x[..pixels];
        let relative = |apart: f64, whole: f64| {
            if apart > 0.0 { apart / whole.max(apart * 1e-12) } else { 0.0 }
        };
        sample.objective = finite(Some(objective)).filter(|_| model.has_objective());
        sample.residual = (sample.iteration > 0)
            .then(|| relative(distance(image, &self.candidate[..pixels]), norm(image)));
        sample.distance = self
            .reference
            .as_ref()
            .map(|reference| relative(distance(image, reference), norm(reference)));
        (sample.psnr, sample.ssim) = self.quality().unzip();
        if let Some(objective) = sample.objective {
            let best = self.best.last().map_or(objective, |&(_, best)| best.min(objective));
            if self.best.last().is_none_or(|&(_, before)| best < before) {
                self.best.push((sample.passes, best));
            }
            sample.gap_estimate = self
                .recent_gain(sample.passes)
                .filter(|_| self.certificate.is_none())
                .map(|gain| gain + objective - best);
        }
        self.bound(&mut sample);
        Some(sample)
    }

    fn quality(&mut self) -> Option<(f64, f64)> {
        let quality = self.quality.as_mut()?;
        let picture = self.problem.picture(image(&self.problem, &self.x));
        Some(quality.measure(picture.as_slice()?))
    }

    /// The size of the objective before any work.
    pub fn scale(&self) -> f64 {
        self.scale.unwrap_or(0.0)
    }

    /// How much the least objective fell over the second half of the passes so far.
    pub fn recent_gain(&self, passes: f64) -> Option<f64> {
        let halfway =
            self.best.partition_point(|&(when, _)| when <= 0.5 * passes).checked_sub(1)?;
        Some(self.best[halfway].1 - self.best.last()?.1).filter(|_| passes >= 4.0)
    }

    /// Tightens the sample's bound, with the solver's own dual if it has one.
    pub fn certify(&mut self, solver: &dyn Solver, sample: &mut Sample) {
        let Some(certificate) = &mut self.certificate else { return };
        let mut y = self.z.clone();
        if !solver.dual_into(&mut y) {
            self.data.misfit.differentiate(&mut y);
        }
        certificate.improve(&self.x, &self.z, y);
        self.bound(sample);
    }

    fn bound(&self, sample: &mut Sample) {
        let lower = self.certificate.as_ref().and_then(Certificate::lower_bound);
        sample.gap_bound =
            sample.objective.zip(lower).map(|(objective, lower)| (objective - lower).max(0.0));
    }

    /// weight · R(x)
    pub fn penalty(&mut self) -> f64 {
        self.prior.at(&self.x)
    }

    /// ‖Kx + r − v‖
    pub fn discrepancy(&self) -> f64 {
        self.data
            .misfit
            .target()
            .zip(&self.z)
            .map(|(v, z)| f64::from(z - v).powi(2))
            .sum::<f64>()
            .sqrt()
    }
}

/// The image among a solver's unknowns.
pub(super) fn image<'a>(problem: &Problem, x: &'a [f32]) -> ArrayView2<'a, f32> {
    let grid = problem.model.grid();
    ArrayView2::from_shape((grid.planes * grid.rows, grid.columns), x)
        .expect("the image comes first")
}
