//! Properties of the parts, which no run shows from outside.

use std::sync::Arc;

use ndarray::Array2;

use super::estimator::ESTIMATORS;
use super::gradient::Join;
use super::method::Spdhg;
use super::*;
use crate::array::{Array, Expression};
use crate::operator::{Grid, Matrix};
use crate::problem::{Meter, Model, Objective};

fn model(matrix: &Array2<f32>) -> Model {
    let data = Array2::from_shape_fn((matrix.nrows(), 1), |(i, _)| i as f32 - 3.0);
    let operator = Matrix::new(Grid::new(1, matrix.ncols()), matrix.view()).unwrap();
    Model::new(Arc::new(operator), data.view(), Objective::default()).unwrap()
}

fn uneven() -> Model {
    model(&Array2::from_shape_fn((10, 3), |(i, j)| {
        ((i * 7 + j * 3) % 5) as f32 * (1.0 + i as f32 / 5.0)
    }))
}

#[test]
fn estimators_are_unbiased_with_uneven_subsets() {
    let (model, meter) = (uneven(), Meter::default());
    let [x0, x] = [[0.0; 3], [0.5, -1.0, 2.0]].map(|x| Array::collect(model.grid(), x));
    let exact = model.data_term(&meter).gradient(&x).unwrap();
    // SAG is biased, and SPIDER's batch has no one subset to weigh it by.
    let names = ESTIMATORS.all().iter().map(|entry| entry.description.name);
    for name in names.filter(|name| !["sag", "spider"].contains(name)) {
        for sampling in ["uniform", "importance"] {
            let mut settings = Settings::default().with("subsets", 3).unwrap();
            settings.set("sampling", sampling).unwrap();
            settings.set("estimator", name).unwrap();
            settings.set("inner_loop", 1 << 24).unwrap();
            let setup = |seed| Setup::new(&model, settings.clone(), seed, &meter, &x0);
            // The expectation, exactly: each subset's estimate once, times its probability. The
            // first draw of a recursive estimator is unbiased too.
            let (sampler, mut seen) = (setup(0).sampled().unwrap().sampler, [false; 3]);
            let mut mean = x.zeros_like();
            for seed in 0..100 {
                let h = Gradient::new(&setup(seed), Join::WithoutProx).unwrap();
                let estimate = h.gradient(&x0).and_then(|_| h.gradient(&x)).unwrap();
                let i = meter.last_views()[0];
                if !std::mem::replace(&mut seen[i], true) {
                    mean += estimate / sampler.weight(i);
                }
            }
            assert_eq!(seen, [true; 3]);
            assert!(
                (&mean - &exact).norm() < 1e-5 * exact.norm(),
                "{name}, {sampling}: {mean:?} against {exact:?}"
            );
        }
    }
}

fn spdhg_products(model: &Model, settings: Settings) -> Vec<f64> {
    let x0 = Array::filled(model.grid(), 0.0);
    Spdhg::new(&Setup::new(model, settings, 1, &Meter::default(), &x0)).unwrap().products()
}

#[test]
fn gamma_leaves_the_product_of_spdhgs_steps_alone() {
    for gamma in [0.1, 1.0, 10.0] {
        let products = spdhg_products(
            &uneven(),
            Settings::default().with("subsets", 3).unwrap().with("gamma", gamma).unwrap(),
        );
        assert!((products.into_iter().fold(0.0, f64::max) - 0.99).abs() < 1e-5);
    }
}

#[test]
fn spdhg_meets_its_condition_in_every_block_under_uneven_probabilities() {
    for norms in [[9.0, 1.0], [1.0, 9.0]] {
        let model = model(&Array2::from_diag(&ndarray::arr1(&norms)));
        let products = spdhg_products(
            &model,
            Settings::default().with("subsets", 2).unwrap().with("sampling", "importance").unwrap(),
        );
        assert!(
            products.len() == 2 && products.iter().all(|&product| product < 1.0),
            "{products:?}"
        );
    }
}

#[test]
fn every_preset_is_a_valid_setting_and_every_name_is_unique() {
    for (index, algorithm) in catalogue().iter().enumerate() {
        assert_eq!(catalogue().iter().position(|other| other.name == algorithm.name), Some(index));
        for (key, value) in algorithm.resolve(&Settings::default(), Some(100)).iter() {
            Settings::default().set(key, value.clone()).unwrap();
            assert!(
                algorithm.parameters().any(|parameter| parameter.key == key),
                "{} presets {key}",
                algorithm.name
            );
        }
    }
}
