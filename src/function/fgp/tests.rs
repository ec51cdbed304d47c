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
fn plain_prox(dual: &mut [[f64; 3]], grid: Grid, z: &[f32], task: &GradientProxTask) -> Vec<f32> {
    let (radius, curvature) = (f64::from(task.radius), f64::from(task.dual_curvature));
    let step = |j: usize| f64::from(task.step * task.diagonal.map_or(1.0, |d| d[j]));
    let (sides, strides) = (grid.sides(), [grid.rows * grid.columns, grid.columns, 1]);
    let primal = |p: &[[f64; 3]]| -> Vec<f64> {
        let change =
            |j: usize, k: usize| p[j][k] - j.checked_sub(strides[k]).map_or(0.0, |j| p[j][k]);
        let free =
            |j: usize| f64::from(z[j]) + step(j) * (change(j, 0) + change(j, 1) + change(j, 2));
        (0..z.len()).map(|j| free(j).clamp(task.lower.into(), task.upper.into())).collect()
    };
    let (mut ahead, mut t) = (dual.to_vec(), 1.0f64);
    for _ in 0..task.iterations {
        let (x, next_t) = (primal(&ahead), (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0);
        for j in 0..z.len() {
            let next = [0, 1, 2]
                .map(|k| if j / strides[k] % sides[k] + 1 < sides[k] { j + strides[k] } else { j });
            let others = next.iter().filter(|&&other| other != j).map(|&other| step(other));
            let largest = others.fold(step(next[3 - grid.axes().len()]), f64::max);
            let sigma = 1.0 / (2.0 * grid.axes().len() as f64 * (step(j) + largest));
            let p = [0, 1, 2]
                .map(|k| (ahead[j][k] + sigma * (x[next[k]] - x[j])) / (1.0 + sigma * curvature));
            let length =
                |k: usize| if task.isotropic { p[0].hypot(p[1]).hypot(p[2]) } else { p[k].abs() };
            let p = [0, 1, 2].map(|k| p[k] / (length(k) / radius).max(1.0));
            ahead[j] = [0, 1, 2].map(|k| p[k] + (t - 1.0) / next_t * (p[k] - dual[j][k]));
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
        for case in 0..600 {
            let slices = if case % 3 == 0 { random.random_range(2..9) } else { 1 };
            let grid = Grid::volume(slices, random.random_range(1..14), random.random_range(1..27));
            let (mut prox, mut dual) = (GradientProx::new(grid), vec![[0.0; 3]; grid.pixels()]);
            let diagonal: Vec<f32> =
                (0..grid.pixels()).map(|_| random.random_range(0.1..2.0)).collect();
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
                    (0..grid.pixels()).map(|_| random.random_range(-1.0..1.0)).collect();
                let (x, expected) =
                    (prox_of(&mut prox, &z, &task), plain_prox(&mut dual, grid, &z, &task));
                assert!(
                    distance(&x, &expected) <= 1e-5 * norm(&z),
                    "{grid}, {iterations} iterations"
                );
            }
            let axes = grid.axes().len();
            let mut planes = vec![0.0; axes * grid.pixels()];
            planes.chunks_mut(grid.pixels()).zip(0..).for_each(|(out, k)| prox.dual_into(k, out));
            let expected: Vec<f32> =
                (3 - axes..3).flat_map(|k| dual.iter().map(move |p| p[k] as f32)).collect();
            assert!(distance(&planes, &expected) <= 1e-5 * norm(&expected));
        }
    });
}

/// Each side of an edge moves towards the other by τλ over its width.
#[test]
fn short_warm_started_calls_reach_the_exact_prox_at_any_scale() {
    for scale in [1e-25, 1e-6, 1.0, 1e6, 1e25] {
        for grid in [Grid::new(1, 10), Grid::new(10, 1), Grid::volume(10, 1, 1)] {
            let z = [0.0, 0.0, 0.0, 0.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0].map(|z| z * scale);
            let (mut prox, task) = (
                GradientProx::new(grid),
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
            prox_of(&mut GradientProx::new(Grid::new(2, 2)), &[-1.0, 1.0, 3.0, 0.5], &task),
            [0.0, 1.0, 2.0, 0.5]
        );
    }
}

#[test]
fn bounds_do_not_hide_a_nan() {
    with_each_vector(|| {
        let task = GradientProxTask { lower: 0.0, upper: 1.0, ..TV };
        assert!(
            prox_of(&mut GradientProx::new(Grid::new(2, 2)), &[0.0, f32::NAN, 0.0, 0.0], &task)[1]
                .is_nan()
        );
    });
}

#[test]
fn a_decaying_dual_does_not_linger_among_denormals() {
    for (radius, dual_curvature) in [(1.0, 0.0), (1.0, 0.5), (f32::INFINITY, 0.5)] {
        let (mut prox, task) =
            (GradientProx::new(Grid::new(1, 3)), GradientProxTask { radius, dual_curvature, ..TV });
        prox_of(&mut prox, &[0.0, 1.0, 0.0], &task);
        for _ in 0..300 {
            prox_of(&mut prox, &[0.0; 3], &task);
            assert!(!prox.dual.iter().any(|p| p.is_subnormal()));
        }
    }
}

#[cfg(feature = "parallel")]
#[test]
fn no_bit_depends_on_the_number_of_threads() {
    for grid in [Grid::new(900, 301), Grid::volume(90, 50, 61)] {
        let random = &mut generator(1, Stream::Probe);
        let z: Vec<f32> = (0..grid.pixels()).map(|_| random.random_range(0.1..1.0)).collect();
        let results = crate::threads::with_each_count(|| {
            let mut prox = GradientProx::new(grid);
            let calls = [(1, None), (5, Some(&z[..])), (14, None), (2, None)];
            let images = calls.map(|(iterations, diagonal)| {
                prox_of(
                    &mut prox,
                    &z,
                    &GradientProxTask { iterations, diagonal, radius: 0.1, ..TV },
                )
            });
            (images, prox.strips.len())
        });
        assert!(results.iter().all(|result| result.0 == results[0].0), "{grid}");
        assert_eq!([results[0].1, results[2].1], [1, 3]);
    }
}

#[test]
fn a_deep_call_on_large_slices_is_several_sweeps_from_the_same_z() {
    let (grid, random) = (Grid::volume(2, 400, 500), &mut generator(1, Stream::Probe));
    let z: Vec<f32> = (0..grid.pixels()).map(|_| random.random_range(-1.0..1.0)).collect();
    let (mut dual, sweep) = (vec![[0.0; 3]; z.len()], GradientProxTask { iterations: 4, ..TV });
    let expected = [(); 2].map(|()| plain_prox(&mut dual, grid, &z, &sweep));
    let x = prox_of(&mut GradientProx::new(grid), &z, &GradientProxTask { iterations: 8, ..TV });
    assert!(distance(&x, &expected[1]) <= 1e-5 * norm(&z));
}
