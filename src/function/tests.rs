//! Identities of convex analysis, checked for every function on seeded random points.

use rand::RngExt;

use super::*;
use crate::Choice;
use crate::operator::Grid;
use crate::random::{Stream, generator};
use crate::vector::{add, distance, dot, norm, scale};

fn random(seed: u64, len: usize, range: std::ops::Range<f32>) -> Vec<f32> {
    let mut random = generator(seed, Stream::Probe);
    (0..len).map(|_| random.random_range(range.clone())).collect()
}

fn misfit(fidelity: Fidelity, data: Vec<f32>, background: f32) -> Misfit {
    Misfit { fidelity, data, background, nonnegative: false, intensity: 5.0 }
}

fn penalties(grid: Grid) -> impl Iterator<Item = Penalty> {
    let prior = |&regulariser| Prior { gamma: 0.4, ..Prior::new(regulariser, 0.7) };
    Regulariser::ALL.iter().filter_map(move |regulariser| Penalty::new(&prior(regulariser), grid))
}

const GRIDS: [Grid; 4] = [
    Grid { rows: 5, columns: 7, planes: 1 },
    Grid { rows: 4, columns: 4, planes: 2 },
    Grid { rows: 1, columns: 9, planes: 1 },
    Grid { rows: 6, columns: 1, planes: 1 },
];

/// Checks a gradient against central differences along a random direction.
fn check_gradient(x: &[f32], gradient: &[f32], mut value: impl FnMut(&[f32]) -> f64) {
    let (direction, h) = (random(9, x.len(), -1.0..1.0), 2e-3);
    let mut at =
        |h: f32| value(&x.iter().zip(&direction).map(|(x, d)| x + h * d).collect::<Vec<_>>());
    let slope = (at(h) - at(-h)) / f64::from(2.0 * h);
    assert!(
        (slope - dot(gradient, &direction)).abs() < 2e-3 * norm(gradient),
        "{slope} against {}",
        dot(gradient, &direction)
    );
}

/// Checks that u minimises τ·value + ½‖· − x‖²: no point nearby does better.
fn check_prox(u: &[f32], x: &[f32], tau: f32, mut value: impl FnMut(&[f32]) -> f64) {
    let mut total = |u: &[f32]| f64::from(tau) * value(u) + 0.5 * distance(u, x).powi(2);
    let least = total(u);
    for (j, shift) in (0..u.len()).flat_map(|j| [(j, 0.02), (j, -0.02)]) {
        let mut other = u.to_vec();
        other[j] += shift;
        assert!(total(&other) > least, "moving entry {j} by {shift} does better");
    }
}

#[test]
fn kl_counts_an_empty_bin_as_its_model() {
    assert_eq!(misfit(Fidelity::Kl, vec![0.0, 2.0], 0.0).value(&[3.0, 2.0]), 3.0);
    assert_eq!(misfit(Fidelity::Kl, vec![0.0], 0.0).value(&[0.0]), 0.0);
}

#[test]
fn kl_over_a_million_bins_is_the_double_precision_sum() {
    let value = misfit(Fidelity::Kl, vec![3.0; 1_000_000], 0.5).value(&vec![2.0; 1_000_000]);
    assert!((value / (1e6 * (2.5 - 3.0 + 3.0 * (3.0f64 / 2.5).ln())) - 1.0).abs() < 1e-10);
}

#[test]
fn fidelities_have_their_gradients() {
    for &fidelity in Fidelity::ALL {
        let (misfit, z) = (misfit(fidelity, random(1, 12, 0.0..4.0), 0.3), random(2, 12, 0.5..3.0));
        let mut gradient = z.clone();
        misfit.differentiate(&mut gradient);
        check_gradient(&z, &gradient, |z| misfit.value(z));
    }
}

#[test]
fn fidelities_obey_moreau_and_fenchel() {
    for &fidelity in Fidelity::ALL.iter().filter(|&&fidelity| fidelity != Fidelity::Amplitude) {
        for sigma in [0.2, 1.0, 6.0] {
            let (misfit, w) =
                (misfit(fidelity, random(1, 12, 0.2..4.0), 0.3), random(3, 12, -3.0..3.0));
            let mut y = w.clone();
            misfit.prox_conjugate(&mut y, sigma.into());
            // Moreau: (w − y)/σ is the prox of D/σ at w/σ.
            let z: Vec<f32> = w.iter().zip(&y).map(|(w, y)| (w - y) / sigma).collect();
            check_prox(&z, &w.iter().map(|w| w / sigma).collect::<Vec<_>>(), sigma.recip(), |z| {
                misfit.value(z)
            });
            assert!(
                (misfit.value(&z) + misfit.conjugate(&y, 1.0) - dot(&y, &z)).abs() < 1e-4,
                "{fidelity:?}"
            );
        }
    }
}

#[test]
fn transforms_have_their_adjoints_and_norms() {
    for penalty in GRIDS.into_iter().flat_map(penalties) {
        let mut x = random(1, penalty.transform.unknowns(penalty.grid), -1.0..1.0);
        let p = random(2, penalty.dual_len(), -1.0..1.0);
        let (mut bx, mut pull) = (p.clone(), x.clone());
        penalty.forward(&x, &mut bx);
        penalty.adjoint(&p, &mut pull);
        assert!((dot(&bx, &p) - dot(&x, &pull)).abs() < 1e-5);
        let top = crate::operator::norm::top_eigenvalue(
            &mut x,
            crate::operator::norm::Tolerance::FINE,
            |x| {
                penalty.forward(x, &mut bx);
                penalty.adjoint(&bx, x);
            },
        );
        assert!((0.8..1.0001).contains(&(top / penalty.norm_squared())), "{top}");
    }
}

#[test]
fn penalties_obey_moreau_and_fenchel() {
    for penalty in GRIDS.into_iter().flat_map(penalties) {
        let (w, sigma) = (random(4, penalty.dual_len(), -1.5..1.5), 0.6);
        let mut p = w.clone();
        penalty.prox_conjugate(&mut p, sigma);
        let u: Vec<f32> = w.iter().zip(&p).map(|(w, p)| (w - p) / sigma).collect();
        check_prox(&u, &w.iter().map(|w| w / sigma).collect::<Vec<_>>(), sigma.recip(), |u| {
            penalty.value(u)
        });
        assert!((penalty.value(&u) + penalty.conjugate(&p, 1.0) - dot(&p, &u)).abs() < 1e-4);
    }
}

#[test]
fn each_prox_minimises_its_problem_within_the_bounds() {
    for penalty in GRIDS.into_iter().flat_map(penalties) {
        for bounds in [Bounds::NONE, Bounds { lower: -0.2, upper: 0.3 }] {
            let (grid, tau) = (penalty.grid, 0.25);
            let x = random(5, penalty.transform.unknowns(grid), -1.0..1.0);
            let (mut u, mut bu) = (x.clone(), vec![0.0; penalty.dual_len()]);
            Prox::new(grid, Some(penalty.clone()), bounds, 3000).apply(&mut u, tau.into());
            check_prox(&u, &x, tau, |u| {
                penalty.forward(u, &mut bu);
                if u[..grid.values()].iter().all(|&u| bounds.nearest(u) == u) {
                    penalty.value(&bu)
                } else {
                    f64::INFINITY
                }
            });
        }
    }
}

#[test]
fn a_transform_cancels_any_error_without_a_mean() {
    for penalty in GRIDS.into_iter().flat_map(penalties) {
        let grid = penalty.grid;
        let mut error = random(6, penalty.transform.unknowns(grid), -1.0..1.0);
        for plane in error[..grid.values()].chunks_mut(grid.pixels()) {
            let mean = plane.iter().sum::<f32>() / plane.len() as f32;
            plane.iter_mut().for_each(|error| *error -= mean);
        }
        let (mut p, mut left) = (vec![0.0; penalty.dual_len()], error.clone());
        penalty.transform.cancel(grid, &mut error.clone(), &mut p);
        penalty.adjoint(&p, &mut left);
        add(&mut left, [(1.0, &error)]);
        assert!(norm(&left) < 1e-5 * norm(&error), "{}", norm(&left));
    }
}

#[test]
fn smooth_priors_have_their_gradients() {
    for regulariser in [
        Regulariser::Tikhonov,
        Regulariser::Smooth,
        Regulariser::HuberTv,
        Regulariser::RelativeDifference,
    ] {
        let mut prior =
            SmoothPrior::new(&Prior { gamma: 0.8, ..Prior::new(regulariser, 0.7) }, GRIDS[0])
                .unwrap();
        let (x, mut gradient) = (random(7, 35, 0.2..2.0), vec![0.0; 35]);
        prior.add_gradient(&x, &mut gradient);
        check_gradient(&x, &gradient, |x| prior.value(x));
    }
}

#[test]
fn the_relative_difference_of_two_pixels_matches_its_formula() {
    let prior = RelativeDifference {
        prior: Prior { epsilon: 1.0, ..Prior::new(Regulariser::RelativeDifference, 3.0) },
        grid: Grid::new(1, 2),
    };
    assert!((prior.value(&[3.0, 1.0]) - 3.0 * 4.0 / 9.0).abs() < 1e-6);
    let (mut curvature, mut slope) = ([0.0; 2], [0.0; 2]);
    prior.add_curvature(&[3.0, 1.0], &mut curvature);
    prior.add_gradient(&[2.99, 1.0], &mut slope);
    scale(&mut slope, -1.0);
    prior.add_gradient(&[3.01, 1.0], &mut slope);
    assert!((slope[0] / 0.02 / curvature[0] - 1.0).abs() < 1e-3);
}
