use std::sync::Arc;

use sinoptic::array::{Array, Grid};
use sinoptic::experiment::sweep::{Record, Sweep, Trial};
use sinoptic::experiment::{Experiment, Problem, Run, RunSpec, Workbench};
use sinoptic::function::{Bounds, Fidelity, Prior, Regulariser};
use sinoptic::ndarray::Array2;
use sinoptic::operator::{Identity, Operator};
use sinoptic::problem::{Model, Objective};

/// A small scan. It ends outside any table, so that keys can follow.
pub const SCAN: &str = r#"
    image.size = 16
    operator = { views = 24, bins = 24 }
    data = { phantom = "shepp-logan", noise = { kind = "gaussian", relative = 0.02 } }
"#;

pub fn experiment(keys: &str) -> Experiment {
    let experiment = Experiment::parse(format!("{SCAN}{keys}").as_bytes()).unwrap();
    assert_eq!(Experiment::parse(experiment.to_toml().as_bytes()).unwrap(), experiment);
    experiment
}

pub fn refusal(keys: &str) -> String {
    Experiment::parse(format!("{SCAN}{keys}").as_bytes()).unwrap_err().to_string()
}

/// Each run of the experiment, at its end.
pub fn race(keys: &str) -> Vec<Run> {
    let experiment = experiment(keys);
    let problem = Workbench::default().prepare(&experiment, &()).unwrap();
    experiment.contenders().iter().map(|spec| finished(&problem, spec)).collect()
}

pub fn finished(problem: &Arc<Problem>, spec: &RunSpec) -> Run {
    let mut run = Run::new(problem, spec).unwrap();
    run.finish();
    run
}

pub fn sweep(keys: &str) -> Vec<Record> {
    let (sweep, mut workbench) = (Sweep::new(&experiment(keys)).unwrap(), Workbench::default());
    let records = |index| {
        let mut trial = Trial::new(&sweep, index, &mut workbench, &());
        while trial.advance() {}
        trial.records().to_vec()
    };
    (0..sweep.trials()).flat_map(records).collect()
}

/// ½‖x − v‖² + the prior, over x ≥ 0 if the prior needs that.
pub fn denoising(v: &Array, prior: Prior) -> Model {
    let identity = Identity::new(v.grid());
    let data = Array2::from_shape_vec(identity.data_shape(), v.values().to_vec()).unwrap();
    let needs_floor = prior.regulariser == Regulariser::RelativeDifference;
    let bounds = if needs_floor { Bounds::NONNEGATIVE } else { Bounds::NONE };
    let objective = Objective::new(Fidelity::LeastSquares, prior, bounds);
    Model::new(Arc::new(identity), data.view(), objective).unwrap()
}

pub fn array(grid: Grid, value: impl FnMut(usize) -> f32) -> Array {
    Array::new(grid, (0..grid.values()).map(value).collect()).unwrap()
}

#[track_caller]
pub fn assert_near(ours: &Array, expected: &Array, tolerance: f32, what: &str) {
    assert_eq!(ours.grid(), expected.grid(), "{what}");
    for (ours, expected) in ours.values().iter().zip(expected.values()) {
        assert!((ours - expected).abs() <= tolerance, "{what}: {ours}, not {expected}");
    }
}
