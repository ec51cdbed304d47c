//! Problems with their own backgrounds, coils, boundaries, sparse matrices, sums and weight maps.

use sinoptic::experiment::Status;

use super::promise::Promise;
use crate::support::racing::{has_true_bound, measured_cases, race};
use crate::support::roll::{assert_only_known, fitting};

#[test]
fn auto_reaches_every_optimum_and_proves_it() {
    for case in measured_cases() {
        let outcome = race(&case.problem(), "auto; tolerance = 1e-3; passes = 5000");
        let (objective, bound) = (outcome.objective(), outcome.last().gap_bound.unwrap());
        assert!((objective / case.optimum() - 1.0).abs() < 1e-3, "{}: {objective}", case.name);
        assert!(bound <= 1e-3 * objective, "{}: {bound}", case.name);
        for sample in &outcome.samples[1..] {
            assert!(has_true_bound(sample, case.optimum()), "{}: {sample:?}", case.name);
        }
        assert_eq!(outcome.run.warnings(), [], "{}", case.name);
        assert_eq!(case.problem().notices, [""; 0], "{}", case.name);
    }
}

#[test]
fn every_algorithm_ends_with_a_true_bound() {
    let mut diverged = Vec::new();
    for case in measured_cases() {
        let problem = case.problem();
        for name in fitting(&problem) {
            let outcome = race(&problem, &format!("{name}; passes = 10"));
            if matches!(outcome.run.status(), Status::Diverged { .. }) {
                diverged.push(format!("{name} on {}", case.name));
                continue;
            }
            let last = outcome.last();
            assert!(has_true_bound(last, case.optimum()), "{name} on {}: {last:?}", case.name);
        }
    }
    // Its steps are a recipe without a proof, and too long for so faint a background.
    assert_eq!(diverged, ["petric on pet-no-attenuation"]);
}

#[test]
fn each_way_to_split_a_problem_reaches_the_optimum() {
    let mut failures = Vec::new();
    for case in measured_cases() {
        for name in ["auto", "fista", "saga", "pdhg", "spdhg", "admm", "pd3o"] {
            failures.extend(Promise::of(name, &case).unwrap().broken(&case, name));
        }
    }
    assert_only_known(failures, &[]);
}
