//! Classical baselines, emission tomography, MRI, phase retrieval and plug-and-play.

use std::sync::Arc;

use sinoptic::experiment::{Problem, Reference};
use sinoptic::function::{Bounds, Denoiser, Fidelity, Prior};
use sinoptic::ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, array};
use sinoptic::operator::{Grid, Matrix};
use sinoptic::problem::{Model, Objective};

use crate::support::racing::{apart, builtin, case, race};

fn dense(matrix: &Array2<f32>, data: &[f32], objective: Objective) -> Arc<Problem> {
    let operator = Matrix::new(Grid::new(1, matrix.ncols()), matrix.view()).unwrap();
    let data = ArrayView2::from_shape((data.len(), 1), data).unwrap();
    Arc::new(Problem::new(Model::new(Arc::new(operator), data, objective).unwrap()))
}

fn counts() -> Objective {
    Objective::new(Fidelity::Kl, Prior::default(), Bounds::NONNEGATIVE)
}

#[test]
fn first_steps_match_those_worked_by_hand() {
    let k = array![[1.0, 1.0], [0.0, 2.0]];
    let (squares, poisson) =
        (dense(&k, &[4.0, 6.0], Objective::default()), dense(&k, &[4.0, 6.0], counts()));
    let steps = [
        // Rv = (2, 3), KᵀRv = (2, 8), and the column sums are (1, 3).
        (&squares, "sirt; iterations = 1", [2.0, 8.0 / 3.0]),
        (&squares, "landweber; iterations = 1; step = 0.1", [0.4, 1.6]),
        // Onto x + y = 4, then onto 2y = 6.
        (&squares, "kaczmarz; iterations = 2", [2.0, 3.0]),
        (&squares, "sart; iterations = 2", [2.0, 3.0]),
        (&squares, "cgls; iterations = 2", [1.0, 3.0]),
        // From (1, 1) the ratios are (2, 3).
        (&poisson, "mlem; iterations = 1; start = 1", [2.0, 8.0 / 3.0]),
        (&poisson, "osem; iterations = 2; subsets = 2; start = 1", [2.0, 3.0]),
    ];
    for (problem, text, expected) in steps {
        assert!(
            apart(&race(problem, text).x(), &expected) < 1e-6,
            "{text}: {:?}",
            race(problem, text).x()
        );
    }
}

#[test]
fn methods_without_a_regulariser_recover_an_image_from_consistent_data() {
    let k = Array2::from_shape_fn((24, 6), |(i, j)| {
        ((i * i + 3 * j * j + i * j) % 11) as f32 * f32::from((i + j) % 3 > 0)
    });
    let truth = array![1.0, 0.5, 2.0, 3.0, 0.25, 1.5];
    let data = k.dot(&truth).to_vec();
    let families = [
        (
            Objective::default(),
            &["landweber", "sirt", "sart", "kaczmarz", "randomised-kaczmarz", "cgls"][..],
        ),
        (
            counts(),
            &[
                "mlem",
                "osem; subsets = 4",
                "bsrem; subsets = 4",
                "svrem; subsets = 4",
                "petric; subsets = 4",
            ],
        ),
    ];
    for (objective, methods) in families {
        for text in methods {
            let x = race(&dense(&k, &data, objective), &format!("{text}; passes = 3000")).x();
            assert!(apart(&x, &truth.mapv(f64::from).to_vec()) < 1e-3, "{text}: {x:?}");
        }
    }
}

#[test]
fn linearised_bregman_finds_the_sparsest_exact_fit() {
    let prior = Prior::new(sinoptic::function::Regulariser::L1, 1.0);
    let problem = dense(
        &array![[1.0, 2.0]],
        &[2.0],
        Objective::new(Fidelity::LeastSquares, prior, Bounds::NONE),
    );
    assert!(apart(&race(&problem, "linearised-bregman; passes = 500").x(), &[0.0, 1.0]) < 1e-4);
}

#[test]
fn mlem_never_lowers_the_likelihood_and_keeps_the_counts() {
    let small = "image.size = [32, 32]; image.pixel = 12; operator.views = 32; operator.bins = 32; objective.regulariser = 'none'";
    for background in [0, 4] {
        let problem = builtin("pet", &format!("{small}; data.background = {background}"));
        let outcome = race(&problem, "mlem; passes = 60");
        assert!(outcome.samples.windows(2).all(|pair| pair[1].objective < pair[0].objective));
        let mut model = vec![0.0; problem.data.len()];
        problem.model.operator().forward(outcome.run.image().as_slice().unwrap(), &mut model);
        let total = |values: &[f32]| values.iter().map(|&value| f64::from(value)).sum::<f64>();
        assert!(
            background > 0
                || (total(&model) / total(problem.data.as_slice().unwrap()) - 1.0).abs() < 1e-5
        );
    }
}

#[test]
fn methods_agree_on_the_relative_difference_prior_and_on_raw_counts() {
    let case = case("pet-tv");
    let changes = "objective.regulariser = 'relative-difference'; objective.weight = 0.5; objective.epsilon = 0.1";
    let emission = case.variant(&crate::support::racing::edited(case.experiment.clone(), changes));
    let transmission = builtin(
        "raw-counts",
        "image.size = [24, 24]; image.pixel = 0.1; operator.views = 24; operator.bins = 24",
    );
    for (problem, methods) in [
        (emission, ["lbfgs", "svrem", "petric", "auto"]),
        (transmission, ["pdhg", "spdhg", "svrg", "auto"]),
    ] {
        let optimum = race(&problem, "fista; restart = true; passes = 3000").objective();
        for name in methods {
            let objective = race(&problem, &format!("{name}; passes = 500")).objective();
            assert!(
                (objective / optimum - 1.0).abs() < 1e-3,
                "{name}: {objective} against {optimum}"
            );
        }
    }
}

#[test]
fn phase_retrieval_recovers_a_noiseless_image_up_to_its_phase() {
    for (complex, name) in [(false, "pgd"), (false, "saga"), (true, "fista"), (true, "auto")] {
        let problem = builtin(
            "phase-retrieval",
            &format!(
                "image.size = [24, 24]; data.noise.kind = 'none'; operator.complex = {complex}"
            ),
        );
        let (x, truth) = (
            race(&problem, &format!("{name}; passes = 300")).run.image(),
            problem.truth.as_ref().unwrap(),
        );
        let crossed = match complex {
            true => {
                let ((a, b), (c, d)) =
                    (x.view().split_at(Axis(0), 24), truth.view().split_at(Axis(0), 24));
                (&a * &d - &b * &c).sum()
            }
            false => 0.0,
        };
        // The least ‖x − e^{iφ} truth‖² over φ.
        let squared =
            (&x * &x).sum() + (truth * truth).sum() - 2.0 * (&x * truth).sum().hypot(crossed);
        assert!(squared / (truth * truth).sum() < 1e-5, "{name}: {squared}");
    }
}

#[test]
fn mri_at_fourfold_undersampling_beats_the_zero_filled_image_by_eight_decibels() {
    let problem = builtin("mri", "image.size = [64, 64]; operator.acceleration = 4");
    let zero_filled = builtin(
        "mri",
        "image.size = [64, 64]; operator.acceleration = 4; objective.regulariser = 'none'",
    );
    // One gradient step from zero is Kᵀv/‖K‖².
    let baseline = race(&zero_filled, "landweber; iterations = 1").last().psnr.unwrap();
    let ours = race(&problem, "auto; passes = 100").last().psnr.unwrap();
    assert!(ours > baseline + 8.0, "{ours} dB against {baseline}");
}

#[test]
fn any_denoiser_can_replace_the_prox() {
    struct Halve;
    impl Denoiser for Halve {
        fn denoise(&self, noisy: ArrayView2<f32>, mut clean: ArrayViewMut2<f32>) {
            clean.assign(&(&noisy / 2.0));
        }
    }
    // The fixed point of x = (x − ½(x − 3))/2 is 1.
    let problem = Arc::new(Problem::new(
        dense(&array![[1.0]], &[3.0], Objective::default()).model.with_denoiser(Arc::new(Halve)),
    ));
    let outcome = race(&problem, "pgd; step = 0.5; tolerance = 1e-6");
    assert!((outcome.x()[0] - 1.0).abs() < 1e-5 && outcome.last().passes < 20.0);
    assert!(outcome.last().objective.is_none() && Reference::new(&problem).is_none());

    let doubled =
        problem.model.with_data(array![[6.0]].view(), *problem.model.objective()).unwrap();
    let outcome = race(&Arc::new(Problem::new(doubled)), "pgd; step = 0.5; tolerance = 1e-6");
    assert!((outcome.x()[0] - 2.0).abs() < 1e-5, "other data keeps the denoiser");
}

#[test]
fn non_local_means_cleans_an_image_and_settles() {
    let model = "image.size = [64, 64]; data.noise.sigma = 0.1; objective.weight = 0.2; objective.regulariser";
    let [noisy, clean] = ["none", "non-local-means"]
        .map(|name| race(&builtin("denoise", &format!("{model} = '{name}'")), "pgd; passes = 3"));
    assert!(
        clean.last().psnr.unwrap() > noisy.last().psnr.unwrap() + 4.0,
        "{:?} {:?}",
        clean.last(),
        noisy.last()
    );
    assert!(clean.last().residual.unwrap() < 1e-5);
}

#[test]
fn the_discrepancy_principle_stops_landweber_near_its_best_image() {
    let model = "image.size = [32, 32]; operator.views = 30; operator.bins = 46; data.noise.sigma = 0.7; objective.regulariser = 'none'";
    let problem = builtin("shepp-logan", &format!("{model}; objective.lower = -inf"));
    let (stopped, endless) = (
        race(&problem, "landweber; discrepancy = 1.0; passes = 5000"),
        race(&problem, "landweber; passes = 5000"),
    );
    let best = endless.samples.iter().filter_map(|sample| sample.psnr).fold(0.0, f64::max);
    let misfit = |sample: &sinoptic::experiment::Sample| {
        (2.0 * sample.objective.unwrap()).sqrt() / problem.noise_norm.unwrap()
    };
    assert!(
        misfit(stopped.last()) <= 1.0 && misfit(&stopped.samples[stopped.samples.len() - 2]) > 1.0
    );
    assert!(stopped.last().psnr.unwrap() > (best - 2.0).max(endless.last().psnr.unwrap() + 2.0));
}
