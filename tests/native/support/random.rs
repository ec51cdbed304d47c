//! Seeded random problems, from every built-in experiment in one or two dimensions.

use std::sync::Arc;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::seq::IndexedRandom;
use sinoptic::Choice;
use sinoptic::experiment::{Experiment, Problem, Workbench};
use sinoptic::function::{Fidelity, Regulariser};
use sinoptic::simulate::{NoiseKind, Phantom};

fn name<T: Choice>(random: &mut Random) -> &'static str {
    T::ALL.choose(random).unwrap().name()
}

/// A small problem of any kind with its document, or `None` if the combination is refused.
pub fn problem(random: &mut Random) -> Option<(String, Arc<Problem>)> {
    let is_flat = |name: &&str| Experiment::builtin(name).unwrap().image.slices.is_none();
    let base = Experiment::builtin_names()
        .filter(is_flat)
        .collect::<Vec<_>>()
        .choose(random)
        .copied()
        .unwrap();
    let mut experiment = Experiment::builtin(base).unwrap();
    experiment.runs.clear();
    let size = vec![*[1, 2, 7, 12, 16].choose(random).unwrap(), random.random_range(1..18)];
    let decades = |random: &mut Random, from: f64, to: f64| {
        toml::Value::from(10f64.powf(random.random_range(from..to)))
    };
    let changes: [(f64, &str, toml::Value); 14] = [
        (1.0, "image.size", size.into()),
        (1.0, "seed", random.random_range(0..1000).into()),
        (1.0, "operator.views", random.random_range(1..30).into()),
        (1.0, "operator.bins", random.random_range(1..24).into()),
        (0.3, "operator.span_deg", random.random_range(20..360).into()),
        (0.8, "operator.width", random.random_range(1..6).into()),
        (0.7, "data.phantom", name::<Phantom>(random).into()),
        (0.3, "data.noise.kind", name::<NoiseKind>(random).into()),
        (0.2, "data.scale", decades(random, -2.0, 1.0)),
        (0.3, "objective.fidelity", name::<Fidelity>(random).into()),
        (0.8, "objective.regulariser", name::<Regulariser>(random).into()),
        (0.8, "objective.weight", decades(random, -4.0, 2.0)),
        (0.4, "objective.lower", (*[f64::NEG_INFINITY, 0.0, 0.1].choose(random).unwrap()).into()),
        (0.2, "objective.upper", 0.5.into()),
    ];
    for (chance, key, value) in changes {
        if random.random_bool(chance)
            && (key == "image.size"
                || sinoptic::experiment::file::Key::find(key).unwrap().applies(&experiment))
        {
            experiment = experiment.with(key, value).ok()?;
        }
    }
    Some((experiment.to_toml(), Workbench::default().prepare(&experiment, &()).ok()?))
}
