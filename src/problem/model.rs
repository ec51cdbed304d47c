//! An operator, its data and an objective: everything that defines Φ.

use std::sync::{Arc, OnceLock};

use ndarray::ArrayView2;

use super::partition::Subsets;
use super::{DataTerm, Meter, Objective, Outline, Partition};
use crate::function::{
    Bounds, Denoiser, Fidelity, Misfit, NonLocalMeans, Penalty, Prior, Prox, Regulariser,
};
use crate::operator::{Grid, Operator};
use crate::{Choice, Error, Result, vector};

/// The problem of minimising Φ(x) = D(Kx + r, v) + weight · R(x) within bounds.
///
/// Clones, and models made by the `with_` methods, share the operator's subsets and norms.
///
/// ```
/// use std::sync::Arc;
///
/// use sinoptic::experiment::{Problem, Run, RunSpec};
/// use sinoptic::function::{Bounds, Fidelity, Prior, Regulariser};
/// use sinoptic::ndarray::array;
/// use sinoptic::operator::{Grid, Identity};
/// use sinoptic::problem::{Model, Objective};
///
/// // ½‖x − v‖² + ‖x‖₁ is least at the soft threshold of v.
/// let prior = Prior::new(Regulariser::L1, 1.0);
/// let objective = Objective::new(Fidelity::LeastSquares, prior, Bounds::NONE);
/// let data = array![[3.0, 0.5], [-2.0, 0.0]];
/// let model = Model::new(Arc::new(Identity::new(Grid::new(2, 2))), data.view(), objective)?;
///
/// let mut run = Run::new(&Arc::new(Problem::new(model)), &RunSpec::new("pgd"))?;
/// run.finish();
/// assert_eq!(run.image(), array![[2.0, 0.0], [-1.0, 0.0]]);
/// # Ok::<(), sinoptic::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    subsets: Arc<Subsets>,
    misfit: Arc<Misfit>,
    objective: Objective,
    /// Takes the place of non-local means.
    denoiser: Option<Arc<dyn Denoiser>>,
    row_sums: Arc<OnceLock<Vec<f32>>>,
}

impl Model {
    /// Checks the data against the operator and the objective. Its shape is (views, bins), or any
    /// shape of that size if a view is a single entry.
    pub fn new(
        operator: Arc<dyn Operator>,
        data: ArrayView2<f32>,
        objective: Objective,
    ) -> Result<Self> {
        let blank = Self {
            subsets: Arc::new(Subsets::new(operator)),
            misfit: Arc::new(misfit(&objective, Vec::new())),
            objective,
            denoiser: None,
            row_sums: Arc::default(),
        };
        blank.with_data(data, objective)
    }

    /// The same operator and data under another objective.
    pub fn with_objective(&self, objective: Objective) -> Result<Self> {
        self.rebuilt(self.misfit.data.clone(), objective)
    }

    /// The same operator with other data and its objective.
    pub fn with_data(&self, data: ArrayView2<f32>, objective: Objective) -> Result<Self> {
        let (views, bins) = self.operator().data_shape();
        if data.dim() != (views, bins) && !(bins == 1 && data.len() == views) {
            let cause = format!(
                "the data is {} × {}, but the operator gives {views} × {bins}",
                data.nrows(),
                data.ncols()
            );
            return Err(Error::new(cause, "Correct the operator, or give data of that shape"));
        }
        self.rebuilt(data.iter().copied().collect(), objective)
    }

    /// Plug-and-play: the denoiser takes the place of the regulariser's prox. Runs then report no
    /// objective. The denoiser stays through [`Self::with_data`] as long as the objective keeps this
    /// model's prior.
    #[must_use]
    pub fn with_denoiser(&self, denoiser: Arc<dyn Denoiser>) -> Self {
        let prior = Prior::new(Regulariser::NonLocalMeans, 1.0);
        Self {
            denoiser: Some(denoiser),
            objective: Objective { prior, ..self.objective },
            ..self.clone()
        }
    }

    fn rebuilt(&self, data: Vec<f32>, objective: Objective) -> Result<Self> {
        objective.check(self.grid())?;

        let model = Self { misfit: Arc::new(misfit(&objective, data)), objective, ..self.clone() };
        model.check_data()?;
        Ok(model)
    }

    fn check_data(&self) -> Result<()> {
        let (data, fidelity) = (&self.misfit.data, self.objective.fidelity);
        let refuse = |count: usize, fault: &str, remedy: &str| match count {
            0 => Ok(()),
            _ => Err(Error::new(
                format!("{count} of the {} data values {fault}", data.len()),
                remedy,
            )),
        };
        refuse(
            data.iter().filter(|v| !v.is_finite()).count(),
            "are NaN or infinite",
            "Mask or replace them",
        )?;
        if matches!(fidelity, Fidelity::Kl | Fidelity::Transmission) {
            let fault = format!("are negative, but `{}` is for counts", fidelity.name());
            refuse(
                data.iter().filter(|&&v| v < 0.0).count(),
                &fault,
                "Use least squares, or Poisson noise",
            )?;
        }
        if fidelity == Fidelity::Kl && !self.operator().is_nonnegative() {
            return Err(Error::new(
                "`kl` needs an operator with no negative entry",
                "Use least squares",
            ));
        }
        if fidelity == Fidelity::Kl && self.objective.background == 0.0 {
            let unexplained = data
                .iter()
                .zip(self.row_sums())
                .filter(|&(&v, &sum)| v > 0.0 && sum <= 0.0)
                .count();
            refuse(
                unexplained,
                "are counts that no pixel can explain",
                "Give a positive `background`",
            )?;
        }
        if fidelity == Fidelity::Amplitude && !self.operator().data_shape().1.is_multiple_of(2) {
            return Err(Error::new(
                "`amplitude` needs an operator with complex output",
                "Use `kind = \"diffraction\"`",
            ));
        }
        Ok(())
    }

    /// K
    pub fn operator(&self) -> &Arc<dyn Operator> {
        &self.subsets.operator
    }

    /// The fidelity, the prior and the bounds.
    pub fn objective(&self) -> &Objective {
        &self.objective
    }

    /// The image's shape.
    pub fn grid(&self) -> Grid {
        self.operator().grid()
    }

    /// ‖K‖, by the Lanczos iteration unless a formula gives it.
    pub fn operator_norm(&self) -> f64 {
        self.subsets.split(Partition::WHOLE)[0].norm()
    }

    /// K_max
    pub(crate) fn largest_subset_norm(&self, partition: Partition) -> f64 {
        self.subsets.split(partition).iter().map(|subset| subset.norm()).fold(0.0, f64::max)
    }

    /// What decides which algorithms fit.
    pub fn outline(&self) -> Outline {
        let outline = Outline::new(self.objective, self.grid(), Some(self.views()));
        Outline {
            nonnegative: self.operator().is_nonnegative(),
            tomographic: self.operator().is_tomographic(),
            ..outline
        }
    }

    /// Whether there is a function to minimise. Plug-and-play has only a fixed point.
    pub fn has_objective(&self) -> bool {
        self.objective.prior.active() != Regulariser::NonLocalMeans
    }

    pub(crate) fn views(&self) -> usize {
        self.operator().data_shape().0
    }

    pub(crate) fn misfit(&self) -> &Misfit {
        &self.misfit
    }

    /// The prox of the regulariser within these bounds, or the denoiser that stands in for it.
    pub(crate) fn prox(&self, bounds: Bounds, iterations: usize) -> Prox {
        let prior = self.objective.prior;
        if self.has_objective() {
            return Prox::new(self.grid(), self.penalty(), bounds, iterations);
        }
        let built_in = || Arc::new(NonLocalMeans { strength: prior.weight }) as _;
        Prox::denoising(self.grid(), self.denoiser.clone().unwrap_or_else(built_in), bounds)
    }

    pub(crate) fn penalty(&self) -> Option<Penalty> {
        Penalty::new(&self.objective.prior, self.grid())
    }

    /// The length of a solver's x: the image, then TGV's field w.
    pub(crate) fn unknowns(&self) -> usize {
        self.penalty()
            .map_or(self.grid().values(), |penalty| penalty.transform.unknowns(self.grid()))
    }

    /// K1
    pub(crate) fn row_sums(&self) -> &[f32] {
        self.row_sums.get_or_init(|| {
            let mut sums = vec![0.0; self.operator().data_len()];
            self.operator().forward(&vec![1.0; self.grid().values()], &mut sums);
            sums
        })
    }

    /// About ‖K‖², from one projection if that will do: a flat image is near the top singular vector
    /// of a nonnegative operator.
    pub(crate) fn rough_norm_squared(&self) -> f64 {
        if self.operator().known_norm().is_some() || !self.operator().is_nonnegative() {
            return self.operator_norm().powi(2);
        }
        vector::dot(self.row_sums(), self.row_sums()) / self.grid().values() as f64
    }

    /// The size of a typical pixel, judged from the data. It is positive and scales with the problem.
    pub(crate) fn typical_value(&self) -> f32 {
        let target: Vec<f32> = self.misfit.target().collect();
        let value = if self.operator().is_nonnegative() {
            let total = vector::sum_pairs(&target, &target, |z, _| z.abs());
            let signal = if self.objective.fidelity == Fidelity::Kl {
                vector::sum(&target).max(0.1 * total)
            } else {
                total
            };
            signal / vector::sum(self.row_sums())
        } else {
            vector::norm(&target) / (self.mean_eigenvalue() * self.grid().values() as f64).sqrt()
        };
        Some(value as f32).filter(|value| value.is_normal()).unwrap_or(1.0)
    }

    /// The mean eigenvalue of KᵀK, from one random probe.
    pub(crate) fn mean_eigenvalue(&self) -> f64 {
        let probe = crate::operator::norm::probe(self.grid().values());
        let mut data = vec![0.0; self.operator().data_len()];
        self.operator().forward(&probe, &mut data);
        vector::dot(&data, &data) / vector::dot(&probe, &probe)
    }

    /// The data term as a sum over subsets.
    pub(crate) fn data_terms(&self, partition: Partition, meter: &Meter) -> Vec<DataTerm> {
        let bins = self.operator().data_shape().1;
        let term = |subset: Arc<super::Subset>| {
            let misfit = match partition {
                Partition::WHOLE => self.misfit.clone(),
                _ => {
                    let rows = subset
                        .views
                        .iter()
                        .flat_map(|view| &self.misfit.data[view * bins..][..bins]);
                    Arc::new(misfit(&self.objective, rows.copied().collect()))
                }
            };
            DataTerm::new(subset, misfit, meter.clone())
        };
        self.subsets.split(partition).into_iter().map(term).collect()
    }

    /// The whole data term.
    pub(crate) fn data_term(&self, meter: &Meter) -> DataTerm {
        self.data_terms(Partition::WHOLE, meter).remove(0)
    }
}

fn misfit(objective: &Objective, data: Vec<f32>) -> Misfit {
    let Objective { fidelity, background, intensity, bounds, .. } = *objective;
    Misfit { fidelity, data, background, nonnegative: bounds.lower >= 0.0, intensity }
}
