//! Every algorithm on every case that it accepts, against the optima from CVXPY.

use sinoptic::experiment::file::Start;
use sinoptic::experiment::{Run, Status};
use sinoptic::solver::catalogue;

use crate::support::racing::{Stored, case, cases, race_until, spec};

/// What an algorithm's theory promises.
#[derive(Clone, Copy, PartialEq)]
enum Promise {
    /// Φ* to 1e-3, relative, within this many passes.
    Optimum(f64),
    /// A neighbourhood: all but this share of the first gap is closed.
    Approach(f64),
    /// It solves another problem, and is tested on that elsewhere.
    Other,
}

fn promise(algorithm: &str) -> Promise {
    match algorithm {
        "auto" => Promise::Optimum(500.0),
        "sgd" | "igd" | "sppa" | "bsrem" | "adagrad" | "rmsprop" | "adadelta" | "adam" => {
            Promise::Approach(0.02)
        }
        "fbp" | "sketch-and-solve" | "linearised-bregman" => Promise::Other,
        _ => Promise::Optimum(10_000.0),
    }
}

/// Runs until the promise is kept, and says how it was broken otherwise.
fn broken(case: &Stored, text: &str, promise: Promise) -> Option<String> {
    let (problem, optimum) = (case.problem(), case.optimum());
    let (passes, mut goal) = match promise {
        Promise::Optimum(passes) => (passes, Some(optimum * (1.0 + 1e-3))),
        _ => (2000.0, None),
    };
    let outcome = race_until(&problem, &spec(text).with("passes", passes).unwrap(), |sample| {
        let objective = sample.objective.unwrap();
        let share = if let Promise::Approach(share) = promise { share } else { 0.0 };
        objective <= *goal.get_or_insert(optimum + share * (objective - optimum))
    });
    let (objective, passes) = (outcome.objective(), outcome.last().passes);
    let report = format!(
        "{text} on {}: {:.1e} from Φ* after {passes:.0} passes",
        case.name,
        objective / optimum - 1.0
    );
    println!("{report}");
    (objective > goal.unwrap() || objective < optimum * (1.0 - 1e-5)).then_some(report)
}

fn assert_kept(failures: impl Iterator<Item = Option<String>>) {
    let failures: Vec<String> = failures.flatten().collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn the_objective_at_each_solution_is_the_optimum() {
    // TGV's value needs a minimisation of its own, which only a solver does.
    for case in cases().iter().filter(|case| case.name != "denoise-tgv") {
        let mut spec = spec("pdhg");
        spec.start = Start::Values(case.array("solution.npy").iter().map(|&x| x.into()).collect());
        let objective =
            Run::new(&case.problem(), &spec).unwrap().advance().unwrap().objective.unwrap();
        assert!((objective / case.optimum() - 1.0).abs() < 1e-5, "{}: {objective}", case.name);
    }
}

#[test]
fn every_algorithm_keeps_its_promise_on_every_case_that_it_accepts() {
    assert_kept(cases().iter().flat_map(|case| {
        let outline = case.problem().model.outline();
        let accepted: Vec<_> = catalogue()
            .iter()
            .filter(|algorithm| spec(algorithm.name).check(&outline).is_ok())
            .collect();
        for name in ["auto", "pdhg", "spdhg", "admm"] {
            assert!(
                accepted.iter().any(|algorithm| algorithm.name == name),
                "{name} refuses {}",
                case.name
            );
        }
        let promised =
            accepted.into_iter().filter(|algorithm| promise(algorithm.name) != Promise::Other);
        promised.map(move |algorithm| broken(case, algorithm.name, promise(algorithm.name)))
    }));
}

#[test]
fn every_estimator_plugs_into_every_scheme_that_takes_a_gradient() {
    let case = case("parallel-huber-tv");
    let takes_estimator = |algorithm: &&sinoptic::solver::Algorithm| {
        let fits = spec(algorithm.name).check(&case.problem().model.outline()).is_ok();
        let is_scheme = algorithm.resolve(&Default::default(), None).get("estimator").is_none();
        let takes = algorithm.parameters().any(|parameter| parameter.key == "estimator");
        fits && takes
            && promise(algorithm.name) != Promise::Other
            && (is_scheme || ["accelerated", "catalyst"].contains(&algorithm.name))
    };
    let schemes: Vec<_> = catalogue().iter().filter(takes_estimator).collect();
    assert!(schemes.len() >= 17);
    assert_kept(schemes.iter().flat_map(|scheme| {
        ["sgd", "sag", "saga", "svrg", "lsvrg", "sarah", "spider", "sarge", "growing"].map(
            |estimator| {
                let promise = if estimator == "sgd" { promise("sgd") } else { promise("pgd") };
                broken(&case, &format!("{}; estimator = '{estimator}'", scheme.name), promise)
            },
        )
    }));
}

#[test]
fn every_variant_reaches_the_optimum() {
    let variants = [
        "fista; momentum = 'chambolle-dossal'",
        "fista; restart = true",
        "fista; backtracking = true",
        "fista; preconditioner = 'diagonal'",
        "pgd; step_rule = 'armijo'",
        "pgd; step_rule = 'barzilai-borwein'",
        "pgd; preconditioner = 'diagonal'",
        "pgd; step_scale = 1.9",
        "pdhg; split = 'dual'",
        "pdhg; preconditioner = 'diagonal'",
        "spdhg; split = 'dual'",
        "spdhg; preconditioner = 'diagonal'",
        "spdhg; sampling = 'importance'; partition = 'contiguous'",
        "saga; sampling = 'importance'; subsets = 7",
        "saga; sampling = 'shuffle'; partition = 'random'",
        "saga; storage = 'gradients'; warm_start = 2",
        "svrg; storage = 'snapshot'; sampling = 'herman-meyer'",
        "svrg; preconditioner = 'diagonal'; start = 'fbp'",
    ];
    let cases = ["parallel-tv", "fan-tv", "pet-tv"].map(case);
    assert_kept(
        cases.iter().flat_map(|case| variants.map(|variant| broken(case, variant, promise("pgd")))),
    );
    assert_kept(
        ["ihs; sketch = 'sparse'", "coordinate-descent; sampling = 'uniform'"]
            .into_iter()
            .map(|variant| broken(&case("matrix-l1"), variant, promise("pgd"))),
    );
}

#[test]
fn five_warm_started_prox_iterations_reach_the_true_optimum() {
    let case = case("parallel-tv");
    let outcome =
        race_until(&case.problem(), &spec("pgd; prox_iterations = 5; passes = 3000"), |_| false);
    assert_eq!(outcome.run.status(), Status::Finished);
    assert!((outcome.objective() / case.optimum() - 1.0).abs() < 2e-6, "{}", outcome.objective());
}

#[test]
fn the_certificate_is_never_below_the_true_gap_and_tends_to_zero() {
    assert_kept(cases().iter().flat_map(|case| {
        ["auto; tolerance = 1e-3; passes = 20000", "pdhg; tolerance = 1e-9; passes = 60"].map(
            |text| {
                let outcome = race_until(&case.problem(), &spec(text), |_| false);
                for sample in &outcome.samples[1..] {
                    let (objective, bound) = (sample.objective.unwrap(), sample.gap_bound.unwrap());
                    // CVXPY's own optimum is good to about 1e-8.
                    assert!(
                        objective - bound <= case.optimum() * (1.0 + 1e-7),
                        "{}: {sample:?}",
                        case.name
                    );
                }
                let (bound, passes) = (
                    outcome.last().gap_bound.unwrap() / outcome.objective(),
                    outcome.last().passes,
                );
                let report = format!(
                    "{text} on {}: a bound of {bound:.1e} after {passes:.0} passes",
                    case.name
                );
                println!("{report}");
                (text.starts_with("auto") && bound > 1e-3).then_some(report)
            },
        )
    }));
}
