//! Block coordinate descent. A matrix-free operator has no cheap columns, so each block's step
//! costs a whole pass: the reason that imaging seldom uses it.

use super::prelude::*;
use crate::operator::norm::{Tolerance, probe, top_eigenvalue};
use crate::solver::sampler::Sampler;

pub(super) const COORDINATE_DESCENT: Algorithm = Algorithm {
    name: "coordinate-descent",
    label: "Coordinate descent",
    family: Family::Gradient,
    summary: "Moves one block of pixels at a time, with the longer step that the block allows.",
    rule: &[r"x_B^{k+1} = \operatorname{prox}_{\tau_B g}(x_B^k - \tau_B \nabla_B h(x^k))"],
    condition: "τ_B < 2/L_B for each block, and a regulariser that is smooth or acts pixel by pixel.",
    memory: "A few images and sinograms.",
    source: "Tseng (2001); Nesterov (2012)",
    needs: &[Need::SmoothData, Need::PixelwisePrior],
    takes: &[STEPPED, &[BLOCKS, SAMPLING]],
    presets: &[Name(SAMPLING, "cyclic")],
    build,
};

/// Block b of n holds pixels b, b + n, ….
struct CoordinateDescent {
    h: Gradient<Full>,
    g: Proximal,
    sampler: Sampler,
    taus: Vec<f32>,
    x: Vec<f32>,
    moved: Vec<f32>,
}

impl Solver for CoordinateDescent {
    fn step(&mut self) {
        let Self { h, g, sampler, taus, x, moved } = self;
        let block = sampler.draw();
        h.gradient(x, moved);
        blend(-taus[block], moved, [(1.0, x)]);
        g.prox(moved, taus[block]);
        x.iter_mut().zip(moved).skip(block).step_by(taus.len()).for_each(|(x, moved)| *x = *moved);
    }

    fn x(&self) -> &[f32] {
        &self.x
    }

    fn projection(&mut self) -> Option<&[f32]> {
        self.h.projection(&self.x)
    }
}

fn build(setup: &Setup) -> Box<dyn Solver> {
    let h = Gradient::exact(setup, setup.smooth_prior());
    let blocks = setup.count(BLOCKS, 4).min(setup.start.len());
    let prior = h.prior.as_ref().map_or(0.0, |prior| prior.lipschitz());
    let constants: Vec<f64> =
        (0..blocks).map(|block| block_lipschitz(setup, block, blocks) + prior).collect();
    let taus: Vec<f32> = constants.iter().map(|&constant| setup.step(inverse(constant))).collect();
    setup.flag_excess(
        "The step",
        constants.iter().zip(&taus).map(|(l, &tau)| 0.5 * l * f64::from(tau)).fold(0.0, f64::max),
    );
    let sampler = setup.sampler(blocks, |block| constants[block]);
    Box::new(CoordinateDescent {
        g: h.remainder(setup),
        h,
        sampler,
        taus,
        x: setup.x0(),
        moved: setup.zeros(),
    })
}

fn block_lipschitz(setup: &Setup, block: usize, blocks: usize) -> f64 {
    let data = setup.data();
    let (curvatures, mut z) = (data.misfit.curvatures().unwrap_or_default(), vec![0.0; data.len()]);
    let restrict = |x: &mut [f32]| {
        x.iter_mut().enumerate().filter(|(j, _)| j % blocks != block).for_each(|(_, x)| *x = 0.0)
    };
    let mut x: Vec<f32> = probe(setup.start.len()).iter().map(|noise| 2.0 + noise).collect();
    restrict(&mut x);
    top_eigenvalue(&mut x, Tolerance::COARSE, |x| {
        data.project_unmetered(x, &mut z);
        z.iter_mut().zip(&curvatures).for_each(|(z, curvature)| *z *= curvature);
        data.backproject_unmetered(&z, x);
        restrict(x);
    })
}
