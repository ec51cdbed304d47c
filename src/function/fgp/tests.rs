use rand::RngExt;
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::*;
use crate::random::{Stream, generator};
use crate::simd::tests::with_each_vector;
use crate::vector::{distance, norm};

const TV: GradientProxTask = GradientProxTask {
    step: 1.0,
    diagonal: None,
    radius: 1.0,
    isotropic: true,
    dual_curvature: 0.0,
    lower: f32::NEG_INFINITY,
    upper: f32::INFINITY,
    iterations: 5,
};

/// The scalar twin: whole iterations in `f64`, as the module's documentation gives them.
fn plain_prox(
    dual: &mut [[f64; 2]],
    columns: usize,
    z: &[f32],
    task: &GradientProxTask,
) -> Vec<f32> {
    let (radius, curvature) = (f64::from(task.radius), f64::from(task.dual_curvature));
    let step = |j: usize| f64::from(task.step * task.diagonal.map_or(1.0, |d| d[j]));
    let primal = |p: &[[f64; 2]]| -> Vec<f64> {
        let before = |j: usize, by: usize, k: usize| j.checked_sub(by).map_or(0.0, |j| p[j][k]);
        let divergence = |j: usize| p[j][0] - before(j, columns, 0) + p[j][1] - before(j, 1, 1);
        (0..z.len())
            .map(|j| {
                (f64::from(z[j]) + step(j) * divergence(j))
                    .clamp(task.lower.into(), task.upper.into())
            })
            .collect()
    };
    let (mut ahead, mut t) = (dual.to_vec(), 1.0f64);
    for _ in 0..task.iterations {
        let (x, next_t) = (primal(&ahead), (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0);
        for j in 0..z.len() {
            let next = [
                if j + columns < z.len() { j + columns } else { j },
                if (j + 1) % columns > 0 { j + 1 } else { j },
            ];
            let sigma = 1.0
                / (4.0
                    * (step(j)
                        + step(next[0]).max(if next[1] == j { 0.0 } else { step(next[1]) })));
            let p = [0, 1]
                .map(|k| (ahead[j][k] + sigma * (x[next[k]] - x[j])) / (1.0 + sigma * curvature));
            let length = |k: usize| if task.isotropic { p[0].hypot(p[1]) } else { p[k].abs() };
            let p = [0, 1].map(|k| p[k] / (length(k) / radius).max(1.0));
            ahead[j] = [0, 1].map(|k| p[k] + (t - 1.0) / next_t * (p[k] - dual[j][k]));
            dual[j] = p;
        }
        t = next_t;
    }
    primal(dual).iter().map(|&x| x as f32).collect()
}

fn prox_of(prox: &mut GradientProx, z: &[f32], task: &GradientProxTask) -> Vec<f32> {
    let mut x = z.to_vec();
    prox.apply(&mut x, task);
    x
}

#[test]
fn the_wavefront_matches_whole_iterations() {
    with_each_vector(|| {
        let random = &mut generator(1, Stream::Probe);
        for _ in 0..400 {
            let (rows, columns) = (random.random_range(1..14), random.random_range(1..27));
            let (mut prox, mut dual) =
                (GradientProx::new(rows, columns), vec![[0.0; 2]; rows * columns]);
            let diagonal: Vec<f32> =
                (0..rows * columns).map(|_| random.random_range(0.1..2.0)).collect();
            let (radius, dual_curvature) =
                [(0.3, 0.0), (0.3, 0.5), (f32::INFINITY, 2.0)][random.random_range(0..3)];
            let (lower, upper) = if random.random() { (0.0, 0.8) } else { (TV.lower, TV.upper) };
            for _ in 0..3 {
                let (step, iterations) =
                    (random.random_range(0.1..2.0), random.random_range(0..18));
                let (diagonal, isotropic) =
                    (random.random_bool(0.3).then_some(&diagonal[..]), random.random());
                let task = GradientProxTask {
                    step,
                    diagonal,
                    radius,
                    isotropic,
                    dual_curvature,
                    lower,
                    upper,
                    iterations,
                };
                let z: Vec<f32> =
                    (0..rows * columns).map(|_| random.random_range(-1.0..1.0)).collect();
                let (x, expected) =
                    (prox_of(&mut prox, &z, &task), plain_prox(&mut dual, columns, &z, &task));
                assert!(
                    distance(&x, &expected) <= 1e-5 * norm(&z),
                    "{rows} × {columns}, {iterations} iterations"
                );
            }
            let mut planes = vec![0.0; 2 * rows * columns];
            planes.chunks_mut(rows * columns).zip(0..).for_each(|(out, k)| prox.dual_into(k, out));
            let expected: Vec<f32> =
                (0..2).flat_map(|k| dual.iter().map(move |p| p[k] as f32)).collect();
            assert!(distance(&planes, &expected) <= 1e-5 * norm(&expected));
        }
    });
}

/// Each side of an edge moves towards the other by τλ over its width.
#[test]
fn short_warm_started_calls_reach_the_exact_prox_at_any_scale() {
    for scale in [1e-25, 1e-6, 1.0, 1e6, 1e25] {
        for (rows, columns) in [(1, 10), (10, 1)] {
            let z = [0.0, 0.0, 0.0, 0.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0].map(|z| z * scale);
            let (mut prox, task) = (
                GradientProx::new(rows, columns),
                GradientProxTask { step: 2.0, radius: 0.6 * scale, ..TV },
            );
            let x = (0..200).map(|_| prox_of(&mut prox, &z, &task)).reduce(|_, x| x).unwrap();
            let expected = [0.3, 0.3, 0.3, 0.3, 2.8, 2.8, 2.8, 2.8, 2.8, 2.8].map(|x| x * scale);
            assert!(distance(&x, &expected) < 1e-5 * norm(&expected), "{x:?}");
        }
    }
}

#[test]
fn no_step_or_no_weight_only_clips() {
    let bounded = GradientProxTask { lower: 0.0, upper: 2.0, ..TV };
    for task in [
        GradientProxTask { step: 0.0, ..bounded },
        GradientProxTask { radius: 0.0, ..bounded },
        GradientProxTask { radius: f32::INFINITY, dual_curvature: f32::INFINITY, ..bounded },
        GradientProxTask { diagonal: Some(&[0.0; 4]), ..bounded },
    ] {
        assert_eq!(
            prox_of(&mut GradientProx::new(2, 2), &[-1.0, 1.0, 3.0, 0.5], &task),
            [0.0, 1.0, 2.0, 0.5]
        );
    }
}

#[test]
fn bounds_do_not_hide_a_nan() {
    with_each_vector(|| {
        let task = GradientProxTask { lower: 0.0, upper: 1.0, ..TV };
        assert!(
            prox_of(&mut GradientProx::new(2, 2), &[0.0, f32::NAN, 0.0, 0.0], &task)[1].is_nan()
        );
    });
}

#[test]
fn a_decaying_dual_does_not_linger_among_denormals() {
    for (radius, dual_curvature) in [(1.0, 0.0), (1.0, 0.5), (f32::INFINITY, 0.5)] {
        let (mut prox, task) =
            (GradientProx::new(1, 3), GradientProxTask { radius, dual_curvature, ..TV });
        prox_of(&mut prox, &[0.0, 1.0, 0.0], &task);
        for _ in 0..300 {
            prox_of(&mut prox, &[0.0; 3], &task);
            assert!(!prox.dual.iter().any(|p| p.is_subnormal()));
        }
    }
}
