//! Experiments on which a solver is apt to go wrong. Each file in `tests/cases/traps` says what is right.

use std::sync::Arc;

use sinoptic::experiment::{Experiment, Problem, Reference, Run, Status};

use crate::support::fixture;
use crate::support::racing::{
    Outcome, Stored, builtin, edited, has_true_bound, race, race_until, spec,
};

/// As it is, and with other sizes and seeds.
const VARIANTS: [&str; 3] =
    ["", "seed = 2; image.size = [37, 37]", "seed = 3; image.size = [56, 56]"];

fn trap(name: &str, changes: &str) -> (Experiment, Arc<Problem>) {
    let stored = Stored::open(&fixture(&format!("cases/traps/{name}.toml")));
    let problem = stored.variant(&edited(stored.experiment.clone(), changes));
    (stored.experiment, problem)
}

fn outcomes(name: &str, changes: &str) -> Vec<Outcome> {
    let (experiment, problem) = trap(name, changes);
    experiment.runs.iter().map(|run| race_until(&problem, run, |_| false)).collect()
}

#[test]
fn few_counts_with_no_background_converge() {
    for changes in VARIANTS.into_iter().chain(["data.scale = 0.01", "data.scale = 3"]) {
        let [auto, petric, lbfgs] = &outcomes("few-counts-no-background", changes)[..] else {
            panic!()
        };
        assert_eq!(petric.run.status(), Status::Finished, "{changes}");
        let [auto, petric] = [auto, petric].map(|outcome| outcome.objective() / lbfgs.objective());
        assert!(auto < 1.001 && petric < 1.01, "{changes}: {auto} and {petric} times L-BFGS's");
    }
}

#[test]
fn fista_does_not_stall_above_pgd_on_an_inexact_prox() {
    for (name, changes) in
        ["inexact-prox", "strong-tv"].iter().flat_map(|name| VARIANTS.map(|it| (name, it)))
    {
        let [fista, pgd] = &outcomes(name, changes)[..] else { panic!() };
        let ratio = fista.objective() / pgd.objective();
        assert!(ratio < 1.0 + 1e-4, "{name}, {changes}: {ratio}");
    }
}

#[test]
fn nor_with_a_regulariser_that_has_no_kernel_of_its_own() {
    let (_, problem) = trap("inexact-prox", "image.size = [24, 24]; objective.regulariser = 'tgv'");
    let [fista, pgd] = ["fista", "pgd"]
        .map(|name| race(&problem, &format!("{name}; passes = 200; prox_iterations = 5")));
    assert!(fista.objective() < (1.0 + 1e-4) * pgd.objective(), "{:?}", fista.last());
}

#[test]
fn estimators_under_a_strong_prior_keep_up_with_an_exact_prox() {
    let (_, problem) = trap("strong-tv", "objective.weight = 300");
    for (name, passes) in [("saga", 40), ("svrg", 40), ("katyusha", 200)] {
        let [usual, exact] = ["", "prox_iterations = 200"]
            .map(|keys| race(&problem, &format!("{name}; passes = {passes}; {keys}")).objective());
        assert!(usual < (1.0 + 2e-5) * exact, "{name}: {usual} against {exact}");
    }
}

#[test]
fn a_tolerance_stops_soon_and_on_a_true_bound() {
    for (name, changes) in ["tolerance-ct", "tolerance-denoising"]
        .iter()
        .flat_map(|name| VARIANTS.map(|it| (name, it)))
    {
        let outcome = outcomes(name, changes).remove(0);
        let optimum = Reference::new(&trap(name, changes).1).unwrap().settle().objective;
        let last = outcome.last();
        assert!(
            last.passes <= 50.0 && has_true_bound(last, optimum),
            "{name}, {changes}: {last:?}"
        );
        assert!(last.gap_bound.unwrap() <= 1e-4 * outcome.objective());
    }
}

#[test]
fn a_default_that_depends_on_the_units_says_so() {
    let (_, problem) = trap("other-units", "");
    let says_so =
        |text| Run::new(&problem, &spec(text)).unwrap().notes().concat().contains("units");
    assert!(["pdhg", "spdhg", "linearised-admm", "douglas-rachford"].into_iter().all(says_so));
    assert!(
        !["pdhg; gamma = 0.05", "douglas-rachford; step = 1", "fista", "adu", "auto"]
            .into_iter()
            .any(says_so)
    );
}

#[test]
fn auto_shows_the_best_image_that_it_has_seen() {
    // With so few views the objective ripples.
    let problem =
        builtin("shepp-logan", "image.size = 32; operator.views = 10; objective.weight = 0.02");
    let rises = |outcome: &Outcome| {
        outcome.samples.windows(2).any(|pair| pair[1].objective > pair[0].objective)
    };
    let outcome = race(&problem, "auto; passes = 60");
    assert!(rises(&race(&problem, "adu; passes = 60; start = 'fbp'")) && !rises(&outcome));

    let image = outcome.run.solution();
    let mut again = Run::resume(&problem, &spec("pgd"), image, outcome.last()).unwrap();
    assert_eq!(again.advance().unwrap().objective, outcome.last().objective);
}
