//! The algebraic methods of CT: SIRT, SART and Kaczmarz.

use super::prelude::*;

pub(crate) const SIRT: Algorithm = Algorithm::new("sirt", "SIRT", Family::Classical, |setup| {
    build(setup, vec![setup.data()], by_sums)
})
.summary("Landweber weighted by the inverse row and column sums.")
.rule(&[r"x^{k+1} = x^k + \tau\, C K^\top R (v - K x^k), \quad R = 1/K1, \quad C = 1/K^\top 1"])
.condition(
    "τ < 2; the default is 1. It tends to a least-squares solution weighted by R: stop it early.",
)
.memory("Three images and two sinograms.")
.source("Gilbert (1972)")
.needs(&[Need::LeastSquares, Need::NoPrior, Need::NonnegativeOperator])
.takes(&[&STEPPED]);

pub(crate) const SART: Algorithm = Algorithm::new("sart", "SART", Family::Classical, |setup| {
    build(setup, setup.subsets()?, by_sums)
})
.summary("SIRT, one view at a time.")
.rule(&[r"x^{k+1} = x^k + \tau\, C_i K_i^\top R_i (v_i - K_i x^k)"])
.condition("τ < 2 and consistent data. With noise it ends in a limit cycle.")
.memory("An image of column sums for each subset, and one sinogram.")
.source("Andersen and Kak (1984)")
.needs(&[Need::LeastSquares, Need::NoPrior, Need::NonnegativeOperator, Need::ImagePerSubset])
.takes(&[&SAMPLED, &STEPPED])
.presets(&[Name(SAMPLING.key, "cyclic"), Subsets(usize::MAX)]);

pub(crate) const KACZMARZ: Algorithm =
    Algorithm::new("kaczmarz", "Kaczmarz", Family::Classical, |setup| {
        build(setup, setup.subsets()?, by_norm)
    })
    .summary("Projects onto one equation after another. For a scanner, onto a whole view at once.")
    .rule(&[r"x^{k+1} = x^k + \tau\, K_i^\top (v_i - K_i x^k) / \|K_i\|^2"])
    .condition(SART.condition)
    .memory("Two images.")
    .source("Kaczmarz (1937)")
    .needs(&[Need::LeastSquares, Need::NoPrior])
    .takes(&[&SAMPLED, &STEPPED])
    .presets(&[Name(SAMPLING.key, "cyclic"), Subsets(usize::MAX)]);

pub(crate) const RANDOMISED_KACZMARZ: Algorithm =
    Algorithm::new("randomised-kaczmarz", "Randomised Kaczmarz", Family::Classical, |setup| {
        build(setup, setup.subsets()?, by_norm)
    })
    .summary("Kaczmarz with each equation drawn in proportion to its squared norm.")
    .rule(&[r"x^{k+1} = x^k + \tau\, K_i^\top (v_i - K_i x^k) / \|K_i\|^2"])
    .condition("τ < 2. On consistent data the error falls geometrically, in expectation.")
    .memory(KACZMARZ.memory)
    .source("Strohmer and Vershynin (2009)")
    .needs(&[Need::LeastSquares, Need::NoPrior])
    .takes(&[&SAMPLED, &STEPPED])
    .presets(&[Name(SAMPLING.key, "importance"), Subsets(usize::MAX)]);

/// τCᵢ and Rᵢ
type Weights = (Step<'static>, Step<'static>);

struct Algebraic {
    h: Vec<DataTerm>,
    weights: Vec<Weights>,
    sampler: Sampler,
    bounds: Bounds,
    x: Array,
}

impl Solver for Algebraic {
    /// ```text
    /// draw i
    /// x⁺ = clip(x − τCᵢKᵢᵀRᵢ(Kᵢx − vᵢ))
    /// ```
    fn step(&mut self) -> Result<()> {
        let Self { h, weights, sampler, bounds, x } = &*self;
        let i = sampler.draw();
        let (k, (tau_c, r)) = (&h[i].a, &weights[i]);
        self.x = bounds.project(x - tau_c * k.adjoint(r * h[i].residual(x)?)?);
        Ok(())
    }

    fn x(&self) -> &Array {
        &self.x
    }
}

/// 1/sum, and 0 for a ray that meets no pixel or a pixel that no ray meets.
pub(super) fn inverses(sums: Array) -> Array {
    sums.map(|sum| if sum.is_normal() { sum.recip() } else { 0.0 }).eval()
}

fn by_sums(k: &LinearMap, tau: f32) -> Result<Weights> {
    let (c, r) = (inverses(k.column_sums()?), inverses(k.row_sums()?));
    Ok((Step::diagonal(tau, c), Step::diagonal(1.0, r)))
}

fn by_norm(k: &LinearMap, tau: f32) -> Result<Weights> {
    Ok(((tau * inverse(k.norm()?.powi(2))).into(), 1.0.into()))
}

fn build(setup: &Setup, h: Vec<DataTerm>, weigh: fn(&LinearMap, f32) -> Result<Weights>) -> Built {
    let tau = setup.step(1.0);
    setup.flag_excess("The step", f64::from(tau) / 2.0);
    let sampler = setup.sampler(h.len(), |i| Ok(h[i].a.norm()?.powi(2)))?;
    let weights = h.iter().map(|h| weigh(&h.a, tau)).collect::<Result<_>>()?;
    let bounds = setup.model.objective().bounds;
    Ok(Box::new(Algebraic { h, weights, sampler, bounds, x: setup.x0() }))
}
