//! The first iterates of each boxed algorithm against a plain transcription of its box, in `f64`,
//! on min ½‖Kx − v‖² + λ‖x‖₁ with x ≥ −0.1. Subsets are staggered and taken in turn.

use std::sync::Arc;

use sinoptic::experiment::Problem;
use sinoptic::function::{Bounds, Fidelity, Prior, Regulariser};
use sinoptic::ndarray::{Array1, Array2, Axis, array};
use sinoptic::operator::{Grid, Matrix};
use sinoptic::problem::{Model, Objective};

use crate::support::racing::{apart, race};

type Vector = Array1<f64>;

const LAMBDA: f64 = 0.3;
const LOWER: f64 = -0.1;
const TAU: f64 = 0.02;
const SIGMA: f64 = 0.7;
const SUBSETS: usize = 3;
const N: f64 = SUBSETS as f64;
const STEPS: usize = 14;

fn k() -> Array2<f64> {
    Array2::from_shape_fn((7, 4), |(i, j)| ((3 * i + 5 * j + i * j) % 7) as f64 / 2.0 - 1.25)
}

fn v() -> Vector {
    array![2.0, -1.0, 0.5, 3.0, -2.5, 1.0, 0.25]
}

fn subset(i: usize) -> (Array2<f64>, Vector) {
    let rows: Vec<usize> = (i % SUBSETS..7).step_by(SUBSETS).collect();
    (k().select(Axis(0), &rows), v().select(Axis(0), &rows))
}

fn grad(x: &Vector) -> Vector {
    k().t().dot(&(k().dot(x) - v()))
}

fn grad_i(i: usize, x: &Vector) -> Vector {
    let (k, v) = subset(i);
    k.t().dot(&(k.dot(x) - v))
}

fn shrink(x: Vector, by: f64) -> Vector {
    x.mapv(|x| x.signum() * (x.abs() - by).max(0.0))
}

fn clip(x: Vector) -> Vector {
    x.mapv(|x| x.max(LOWER))
}

/// The prox of τ(λ‖·‖₁ + the bound).
fn prox(x: Vector, tau: f64) -> Vector {
    clip(shrink(x, tau * LAMBDA))
}

/// The prox of the conjugate of λ‖·‖₁.
fn ball(y: Vector) -> Vector {
    y.mapv(|y| y.clamp(-LAMBDA, LAMBDA))
}

fn zero() -> Vector {
    Vector::zeros(4)
}

fn problem(lower: f32) -> Arc<Problem> {
    let operator = Matrix::new(Grid::new(1, 4), k().mapv(|k| k as f32).view()).unwrap();
    let bounds = Bounds { lower, ..Bounds::NONE };
    let objective =
        Objective::new(Fidelity::LeastSquares, Prior::new(Regulariser::L1, LAMBDA as f32), bounds);
    let data = v().mapv(|v| v as f32).insert_axis(Axis(1));
    Arc::new(Problem::new(Model::new(Arc::new(operator), data.view(), objective).unwrap()))
}

/// `step` takes k and gives xᵏ⁺¹.
fn check(algorithm: &str, step: impl FnMut(usize) -> Vector) {
    check_on(&problem(LOWER as f32), algorithm, step);
}

fn check_on(problem: &Arc<Problem>, algorithm: &str, mut step: impl FnMut(usize) -> Vector) {
    let mut moved = false;
    for k in 0..STEPS {
        let (name, keys) = algorithm.split_once(';').unwrap_or((algorithm, ""));
        let common =
            format!("step = {TAU}; dual_step = {SIGMA}; subsets = {SUBSETS}; sampling = 'cyclic'");
        let ours = race(problem, &format!("{name}; {common}; iterations = {}; {keys}", k + 1)).x();
        let theirs = step(k).to_vec();
        assert!(
            ours == theirs || apart(&ours, &theirs) < 1e-5,
            "{algorithm}, iterate {}: {ours:?} ≠ {theirs:?}",
            k + 1
        );
        moved |= theirs != [0.0; 4];
    }
    assert!(moved);
}

/// Proximal gradient around an estimator's box.
fn check_estimator(algorithm: &str, mut estimate: impl FnMut(usize, &Vector) -> Vector) {
    let mut x = zero();
    check(algorithm, |k| {
        x = prox(&x - TAU * estimate(k, &x), TAU);
        x.clone()
    });
}

#[test]
fn pgd_and_sgd() {
    check_estimator("pgd", |_, x| grad(x));
    check_estimator("sgd", |k, x| N * grad_i(k, x));
}

#[test]
fn sgd_schedules() {
    type Growth = fn(f64) -> f64;
    let schedules: [(&str, Growth); 2] = [("linear-decay", |k| k), ("sqrt-decay", f64::sqrt)];
    for (rule, growth) in schedules {
        let mut x = zero();
        check(&format!("sgd; step_rule = '{rule}'"), |k| {
            let tau = TAU / (1.0 + 0.01 * growth(k as f64) / N);
            x = prox(&x - tau * N * grad_i(k, &x), tau);
            x.clone()
        });
    }
}

#[test]
fn saga_and_sag_in_both_forms() {
    for (name, factor) in [("saga", N), ("sag", 1.0)] {
        for storage in ["residuals", "gradients"] {
            let mut table: Vec<Vector> = (0..SUBSETS).map(|i| grad_i(i, &zero())).collect();
            check_estimator(&format!("{name}; storage = '{storage}'"), |k, x| {
                let sum = table.iter().fold(zero(), |sum, gamma| sum + gamma);
                let estimate = factor * (grad_i(k, x) - &table[k % SUBSETS]) + sum;
                table[k % SUBSETS] = grad_i(k, x);
                estimate
            });
        }
    }
}

#[test]
fn svrg_in_all_forms() {
    for storage in ["residuals", "gradients", "snapshot"] {
        let mut snapshot = zero();
        check_estimator(&format!("svrg; storage = '{storage}'"), |k, x| {
            if k % (2 * SUBSETS) == 0 {
                snapshot = x.clone();
            }
            N * (grad_i(k, x) - grad_i(k, &snapshot)) + grad(&snapshot)
        });
    }
}

#[test]
fn sarah_and_sarge() {
    let (mut before, mut estimate, mut i) = (zero(), zero(), 0);
    check_estimator("sarah", |k, x| {
        if k % (2 * SUBSETS) == 0 {
            estimate = grad(x);
        } else {
            estimate = N * (grad_i(i, x) - grad_i(i, &before)) + &estimate;
            i += 1;
        }
        before = x.clone();
        estimate.clone()
    });

    let theta = 1.0 - 1.0 / N;
    let mut psi: Vec<Vector> = (0..SUBSETS).map(|i| grad_i(i, &zero()) / N).collect();
    let (mut before, mut estimate) = (zero(), grad(&zero()));
    check_estimator("sarge", |k, x| {
        if let Some(i) = k.checked_sub(1) {
            let u = grad_i(i, x) - theta * grad_i(i, &before);
            estimate = N * (&u - &psi[i % SUBSETS])
                + psi.iter().fold(zero(), |sum, psi| sum + psi)
                + theta * &estimate;
            psi[i % SUBSETS] = u;
        }
        before = x.clone();
        estimate.clone()
    });
}

#[test]
fn fista() {
    let (mut x, mut before, mut t) = (zero(), zero(), 1f64);
    check("fista", |_| {
        let next = (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0;
        let ahead = &x + (t - 1.0) / next * (&x - &before);
        (before, x, t) = (x.clone(), prox(&ahead - TAU * grad(&ahead), TAU), next);
        x.clone()
    });
}

#[test]
fn pdhg() {
    let (mut x, mut y) = (zero(), Vector::zeros(7));
    check("pdhg", |_| {
        let next = prox(&x - TAU * k().t().dot(&y), TAU);
        let bar = 2.0 * &next - &x;
        y = (&y + SIGMA * k().dot(&bar) - SIGMA * v()) / (1.0 + SIGMA);
        x = next;
        x.clone()
    });
}

#[test]
fn spdhg() {
    let mut x = zero();
    let mut y: Vec<Vector> = (0..SUBSETS).map(|i| Vector::zeros(subset(i).1.len())).collect();
    let mut bar = y.clone();
    check("spdhg", |k| {
        x = prox(
            &x - TAU * (0..SUBSETS).fold(zero(), |sum, i| sum + subset(i).0.t().dot(&bar[i])),
            TAU,
        );
        let (i, (a, v)) = (k % SUBSETS, subset(k));
        let next = (&y[i] + SIGMA * a.dot(&x) - SIGMA * v) / (1.0 + SIGMA);
        bar = y.clone();
        bar[i] = &next + N * (&next - &y[i]);
        y[i] = next;
        x.clone()
    });
}

#[test]
fn admm() {
    // With A = I, f = λ‖·‖₁ and g the misfit, the x-update solves (KᵀK + τI)x = Kᵀv + τz − y.
    let penalty = 2.0;
    let (mut x, mut y) = (zero(), zero());
    check_on(&problem(f32::NEG_INFINITY), "admm; step = 2.0; inner_iterations = 8", |_| {
        let z = shrink(&x + &y / penalty, LAMBDA / penalty);
        for _ in 0..3000 {
            x = &x - 0.02 * (grad(&x) + &y + penalty * (&x - &z));
        }
        y = &y + penalty * (&x - &z);
        x.clone()
    });
}

#[test]
fn condat_vu_and_pd3o() {
    for (name, correction) in [("condat-vu", 0.0), ("pd3o", TAU)] {
        let (mut x, mut y) = (zero(), zero());
        check(name, |_| {
            let next = clip(&x - TAU * grad(&x) - TAU * &y);
            let bar = 2.0 * &next - &x + correction * (grad(&x) - grad(&next));
            (x, y) = (next, ball(&y + SIGMA * bar));
            x.clone()
        });
    }
}

#[test]
fn the_accelerated_scheme() {
    let (mut y, mut z, mut snapshot) = (zero(), zero(), zero());
    check("accelerated", |k| {
        let eta = 2.0 / (k as f64 + 2.0);
        let x = eta * &z + (1.0 - eta) * &y;
        if k % (2 * SUBSETS) == 0 {
            snapshot = x.clone();
        }
        let estimate = N * (grad_i(k, &x) - grad_i(k, &snapshot)) + grad(&snapshot);
        z = prox(&z - TAU / eta * estimate, TAU / eta);
        y = eta * &z + (1.0 - eta) * &y;
        y.clone()
    });
}
