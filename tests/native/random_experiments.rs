//! Seeded random experiments from the whole catalogue.

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use sinoptic::Choice;
use sinoptic::experiment::{Experiment, Problem, RunSpec, Status, Workbench};
use sinoptic::function::{Fidelity, Regulariser};
use sinoptic::simulate::{NoiseKind, Phantom};
use sinoptic::solver::{Parameter, Value, catalogue};

use crate::support::racing::{race_until, spec};
use sinoptic::Kind;

fn name<T: Choice>(random: &mut Random) -> &'static str {
    T::ALL.choose(random).unwrap().name()
}

/// A small problem of any kind, or `None` if the combination is refused.
fn problem(random: &mut Random) -> Option<(String, Arc<Problem>)> {
    let base = Experiment::builtin_names().collect::<Vec<_>>().choose(random).copied().unwrap();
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

fn value(random: &mut Random, parameter: &Parameter) -> Value {
    match parameter.kind {
        Kind::Count(min, _) => (min as usize + random.random_range(0..6u32) as usize).into(),
        Kind::Number(min, max) => 10f64.powf(random.random_range(-3.0..2.0)).clamp(min, max).into(),
        Kind::Choice(alternatives) => alternatives.choose(random).unwrap().name.into(),
        _ => random.random::<bool>().into(),
    }
}

#[test]
fn no_random_experiment_panics_hangs_or_reports_nan() {
    let (mut random, mut ran) = (Random::seed_from_u64(7), std::collections::BTreeSet::new());
    for _ in 0..400 {
        let Some((document, problem)) = problem(&mut random) else { continue };
        for algorithm in catalogue() {
            let mut spec = RunSpec::new(algorithm.name).with("passes", 4).unwrap();
            for parameter in algorithm.parameters() {
                if random.random_bool(0.2) {
                    spec.settings.set(parameter.key, value(&mut random, parameter)).unwrap();
                }
            }
            if spec.check(&problem.model.outline()).is_err()
                || (ran.contains(algorithm.name) && random.random_bool(0.7))
            {
                continue;
            }
            let outcome = race_until(&problem, &spec, |_| false);
            let mut figures = outcome.samples.iter().flat_map(|sample| {
                [
                    sample.objective,
                    sample.psnr,
                    sample.ssim,
                    sample.gap_bound,
                    sample.gap_estimate,
                    sample.residual,
                ]
            });
            let finite = figures.all(|figure| figure.is_none_or(f64::is_finite))
                && outcome.x().iter().all(|x| x.is_finite());
            assert!(finite && outcome.run.status() != Status::Running, "{spec:?} on\n{document}");
            ran.insert(algorithm.name);
        }
    }
    assert_eq!(ran.len(), catalogue().len(), "{ran:?}");
}

#[test]
fn auto_never_diverges_and_its_certificate_holds_on_random_problems() {
    let (mut random, mut ran) = (Random::seed_from_u64(11), 0);
    for _ in 0..400 {
        let Some((document, problem)) = problem(&mut random) else { continue };
        if spec("auto").check(&problem.model.outline()).is_err() {
            continue;
        }
        let outcome =
            race_until(&problem, &spec("auto; passes = 150; tolerance = 1e-12"), |_| false);
        assert_eq!(outcome.run.status(), Status::Finished, "{document}");
        let objectives: Vec<f64> =
            outcome.samples.iter().filter_map(|sample| sample.objective).collect();
        let [Some(&first), Some(&last)] = [objectives.first(), objectives.last()] else { continue };
        let best = objectives.iter().copied().fold(f64::INFINITY, f64::min);
        let rounding = 1e-6 * first + 1e-12;
        assert!(
            last <= best + 0.02 * first + rounding,
            "{last} after {best}, from {first}, on\n{document}"
        );
        let lower = outcome
            .samples
            .iter()
            .filter_map(|sample| Some(sample.objective? - sample.gap_bound?))
            .fold(0.0, f64::max);
        assert!(
            lower <= best.max(0.0) + rounding,
            "a lower bound of {lower} is above {best} on\n{document}"
        );
        ran += 1;
    }
    assert!(ran > 200);
}
