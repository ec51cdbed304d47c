//! What the driver needs of an algorithm.

use crate::array::Array;
use crate::error::Result;

/// A state with a step. It never loops over passes, stops, times or reports: the driver does.
///
/// An error from any method ends the run with that error.
///
/// ```
/// use sinoptic::Result;
/// use sinoptic::array::{Array, Expression};
/// use sinoptic::problem::Proximal;
/// use sinoptic::solver::{Algorithm, ESTIMATED, Family, Gradient, Need, STEPPED, Setup, Solver};
///
/// struct Relaxed {
///     h: Gradient,
///     g: Proximal,
///     tau: f32,
///     x: Array,
/// }
///
/// impl Solver for Relaxed {
///     /// x⁺ = x + 1.4(prox_τg(x − τ∇h(x)) − x)
///     fn step(&mut self) -> Result<()> {
///         let Self { h, g, tau, x } = &*self;
///         self.x = (x + 1.4 * (g.prox(x - tau * h.gradient(x)?, tau)? - x)).eval();
///         Ok(())
///     }
///     fn x(&self) -> &Array {
///         &self.x
///     }
/// }
///
/// fn build(setup: &Setup) -> Result<Box<dyn Solver>> {
///     let (h, g) = setup.gradient_and_prox()?;
///     Ok(Box::new(Relaxed { tau: setup.step(h.theory_step()), h, g, x: setup.x0() }))
/// }
///
/// Algorithm::new("relaxed", "Relaxed PGD", Family::Gradient, build)
///     .needs(&[Need::SmoothData])
///     .takes(&[&ESTIMATED, &STEPPED])
///     .register()?;
///
/// # use sinoptic::experiment::{Experiment, Run, RunSpec, Workbench};
/// let problem = Workbench::default().prepare(&Experiment::builtin("matrix")?, &())?;
/// let samples = Run::new(&problem, &RunSpec::new("relaxed"))?.finish();
/// assert!(samples[5].objective < samples[0].objective);
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub trait Solver: Send {
    /// One iteration.
    fn step(&mut self) -> Result<()>;

    /// The current iterate, on the grid of [`Setup::x0`](super::Setup::x0).
    fn x(&self) -> &Array;

    /// Work before the first step that counts toward the run's passes and seconds, as building does not.
    fn begin(&mut self) -> Result<()> {
        Ok(())
    }

    /// Kx, if the solver has it or is about to need it. That spares the monitor a projection.
    fn projection(&mut self) -> Result<Option<Array>> {
        Ok(None)
    }

    /// The dual variable of the whole data term, if the solver keeps one. It tightens the certificate.
    fn dual(&self) -> Option<Array> {
        None
    }

    /// Whether a direct method has done all that it can.
    fn is_done(&self) -> bool {
        false
    }
}
