//! Measures a solver's iterate, outside its passes and seconds.

use std::sync::Arc;

use super::quality::Quality;
use super::sample::Sample;
use crate::Result;
use crate::array::{Array, Expression};
use crate::experiment::prepare::Problem;
use crate::problem::{Certificate, DataTerm, Meter, expect_grid};
use crate::solver::Solver;
use crate::vector::{distance, norm};

/// An objective this many times its start has diverged.
const BLOW_UP: f64 = 1e6;

pub(super) struct Monitor {
    problem: Arc<Problem>,
    pub data: DataTerm,
    quality: Option<Quality>,
    certificate: Option<Certificate>,
    pub reference: Option<Array>,
    /// The last iterate that had not diverged, within the bounds.
    pub x: Array,
    /// Kx
    pub z: Array,
    /// The larger of Φ(x₀) and the misfit of a blank image.
    scale: Option<f64>,
    /// The least objective so far, by passes.
    best: Vec<(f64, f64)>,
}

impl Monitor {
    pub fn new(problem: &Arc<Problem>, x0: &Array) -> Result<Self> {
        let (model, unbilled) = (&problem.model, Meter::default());
        let (data, plane) = (model.data_term(&unbilled), model.grid().plane());
        let shown = problem.truth.as_ref().map(|truth| problem.picture(truth.view()));
        let shown = shown.filter(|truth| truth.len() == plane.values());
        Ok(Self {
            quality: shown.map(|truth| Quality::new(plane, truth.into_iter().collect())),
            certificate: Certificate::new(model)?,
            reference: None,
            x: unbilled.copy(x0),
            z: data.a.zeros(),
            scale: None,
            best: Vec::new(),
            problem: problem.clone(),
            data,
        })
    }

    /// Fills in a sample of x, from the solver's Kx if it has one. `None` if the run has diverged.
    pub fn measure(
        &mut self,
        x: &Array,
        known: Option<Array>,
        mut sample: Sample,
    ) -> Result<Option<Sample>> {
        let model = &self.problem.model;
        expect_grid(x, self.x.grid())?;
        if !x.norm().is_finite() {
            return Ok(None);
        }
        let bounds = model.objective().bounds;
        let known = known.filter(|_| bounds.contain(x));
        let mut clipped = self.x.spare(x.grid());
        clipped.set(x);
        let x = bounds.project(clipped);
        let blank = self.scale.is_none().then(|| self.data.fidelity.value(&self.z)).transpose()?;
        match known {
            Some(z) => expect_grid(&z, self.z.grid()).map(|()| self.z.set(z))?,
            None if x.values().iter().all(|&x| x == 0.0) => self.z.set(0.0),
            None => {
                // The old projection lends its storage to the new.
                drop(std::mem::take(&mut self.z));
                self.z = self.data.a.forward(&x).inspect_err(|_| self.z = self.data.a.zeros())?;
            }
        }
        let objective = self.data.fidelity.value(&self.z)? + model.regularisers().value(&x)?;
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        let scale = *self.scale.get_or_insert(
            finite(blank).unwrap_or(0.0).max(finite(Some(objective)).unwrap_or(0.0)),
        );
        let blew_up = finite(Some(objective))
            .is_some_and(|objective| scale > 0.0 && objective > BLOW_UP * scale);
        if sample.iteration > 0 && (blew_up || !self.z.norm().is_finite()) {
            return Ok(None);
        }

        let before = std::mem::replace(&mut self.x, x);
        let image = self.x.image();
        let relative = |apart: f64, whole: f64| {
            if apart > 0.0 { apart / whole.max(apart * 1e-12) } else { 0.0 }
        };
        sample.objective = finite(Some(objective)).filter(|_| model.has_objective());
        sample.residual =
            (sample.iteration > 0).then(|| relative(distance(image, before.image()), norm(image)));
        sample.distance = self
            .reference
            .as_ref()
            .map(|reference| relative(distance(image, reference.values()), reference.norm()));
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
        Ok(Some(sample))
    }

    fn quality(&mut self) -> Option<(f64, f64)> {
        let quality = self.quality.as_mut()?;
        let picture = self.problem.picture(self.x.with_components(1).to_table().view());
        Some(quality.measure(picture.as_slice()?))
    }

    pub fn has_certificate(&self) -> bool {
        self.certificate.is_some()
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
    pub fn certify(&mut self, solver: &dyn Solver, sample: &mut Sample) -> Result<()> {
        let Some(certificate) = &mut self.certificate else { return Ok(()) };
        let y = match solver.dual() {
            Some(y) => expect_grid(&y, self.z.grid()).map(|()| y.copy_to(None))?,
            None => self.data.fidelity.subgradient(self.z.copy_to(None))?,
        };
        certificate.improve(&self.x, &self.z, y)?;
        self.bound(sample);
        Ok(())
    }

    fn bound(&self, sample: &mut Sample) {
        let lower = self.certificate.as_ref().and_then(Certificate::lower_bound);
        sample.gap_bound =
            sample.objective.zip(lower).map(|(objective, lower)| (objective - lower).max(0.0));
    }

    /// ‖Kx + r − v‖
    pub fn discrepancy(&self) -> f64 {
        self.problem.model.misfit(&self.z)
    }
}
