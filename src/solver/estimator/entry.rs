//! What an estimator is, and its entry in the catalogue.

use super::sampled::Sampled;
use crate::array::Array;
use crate::choice::Alternative;
use crate::error::Result;
use crate::parameter::Parameter;
use crate::solver::parameter::{Parameters, SAMPLED, holds};
use crate::solver::setup::{SOLVES, Setup, not_linked};

pub(crate) const WARM_START: Parameter<f32> =
    Parameter::number("warm_start", "Warm start", 0.0, 1e4)
        .described("0", "Passes of plain SGD before the estimator takes over.");

/// An estimate of ∇h = Σ ∇hᵢ from some of the subsets.
///
/// ```
/// use sinoptic::Result;
/// use sinoptic::array::{Array, Expression};
/// use sinoptic::experiment::{Experiment, Run, RunSpec, Workbench};
/// use sinoptic::solver::{Estimator, EstimatorEntry, Sampled};
///
/// /// The mean of two draws of SGD.
/// struct Pair(Sampled);
///
/// impl Estimator for Pair {
///     fn estimate(&mut self, x: &Array) -> Result<Array> {
///         let (h, (i, n), (j, m)) = (&self.0.h, self.0.draw(), self.0.draw());
///         Ok((0.5 * (n * h[i].gradient(x)? + m * h[j].gradient(x)?)).eval())
///     }
/// }
///
/// EstimatorEntry::new("pair", "Pairs", "Two subsets at once.", |_, subsets| Ok(Box::new(Pair(subsets))))
///     .noisy()
///     .register()?;
///
/// let problem = Workbench::default().prepare(&Experiment::builtin("shepp-logan")?.with("image.size", 16)?, &())?;
/// let spec = RunSpec::new("pd3o").with("estimator", "pair")?.with("subsets", 20)?.with("passes", 1)?;
/// assert_eq!(Run::new(&problem, &spec)?.finish()[1].iteration, 10);
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub trait Estimator: Send {
    /// ∇̃h(x)
    fn estimate(&mut self, x: &Array) -> Result<Array>;

    /// Called once, with the x of the first estimate: the time to fill a table.
    fn begin(&mut self, _x: &Array) -> Result<()> {
        Ok(())
    }
}

/// A value of the key `estimator`. See [`Estimator`] for how to add one.
#[derive(Clone, Copy, Debug)]
pub struct EstimatorEntry {
    pub(crate) description: Alternative,
    pub(crate) caution: f64,
    pub(crate) noisy: bool,
    /// Whether it has the exact gradient's limit on the step, in its own L, as it keeps nothing stale.
    pub(crate) memoryless: bool,
    /// Whether it trails the gradient by about a pass.
    pub(crate) lags: bool,
    pub(crate) takes: &'static [&'static dyn Parameters],
    pub(super) build: fn(&Setup, Sampled) -> Result<Box<dyn Estimator>>,
}

impl EstimatorEntry {
    /// Takes its spelling in the experiment file, its title, and one line on what it does. Schemes
    /// give it the step 1/(3nL_max).
    pub const fn new(
        name: &'static str,
        label: &'static str,
        summary: &'static str,
        build: fn(&Setup, Sampled) -> Result<Box<dyn Estimator>>,
    ) -> Self {
        let (description, [noisy, memoryless, lags]) =
            (Alternative { name, label, summary }, [false; 3]);
        let build = if SOLVES { build } else { |_: &Setup, _| Err(not_linked()) };
        Self { description, caution: 3.0, noisy, memoryless, lags, takes: &[], build }
    }

    /// Makes the theory's step 1/(caution · nL_max).
    #[must_use]
    pub const fn caution(self, caution: f64) -> Self {
        Self { caution, ..self }
    }

    /// Says that its variance does not vanish, so that steps decay by default, as SGD's do.
    #[must_use]
    pub const fn noisy(self) -> Self {
        Self { noisy: true, ..self }
    }

    /// States the keys of `[[run]]` that it reads, besides those of the subsets.
    #[must_use]
    pub const fn takes(self, takes: &'static [&'static dyn Parameters]) -> Self {
        Self { takes, ..self }
    }

    pub(crate) fn uses(&self, key: &str) -> bool {
        key == WARM_START.key || holds(&SAMPLED, key) || holds(&self.takes, key)
    }
}
