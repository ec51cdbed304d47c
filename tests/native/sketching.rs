//! Sketches of noisy equations, where each sketch has a solution of its own.

use std::collections::BTreeSet;

use crate::support::fixture;
use crate::support::racing::{Stored, apart, race, reseeded};

fn case() -> Stored {
    Stored::open(&fixture("cases/sketching/experiment.toml"))
}

fn rows(case: &Stored, file: &str) -> Vec<Vec<f64>> {
    let rows = case.array(file).mapv(f64::from);
    rows.outer_iter().map(|row| row.iter().copied().collect()).collect()
}

#[test]
fn subsampling_solves_the_problem_of_one_subset_drawn_at_random() {
    let case = case();
    let (problem, solutions) = (case.problem(), rows(&case, "subsampled.npy"));
    let whole = &rows(&case, "solution.npy")[0];
    assert!(solutions.iter().all(|solution| apart(solution, whole) > 0.02));
    let drawn = (1..=30).map(|seed| {
        let x = race(&reseeded(&problem, seed), "sketch-and-solve; subsets = 4; passes = 100").x();
        let found = solutions.iter().position(|solution| apart(&x, solution) < 1e-4);
        found.unwrap_or_else(|| panic!("seed {seed}: {x:?}"))
    });
    assert_eq!(drawn.collect::<BTreeSet<_>>().len(), solutions.len());
}

#[test]
fn a_sparse_sketch_loses_as_much_on_average_as_one_made_by_numpy() {
    const SEEDS: u64 = 600;
    let case = case();
    let (problem, text) = (case.problem(), "sketch-and-solve; sketch = 'sparse'; subsets = 4");
    let loss = |seed| race(&reseeded(&problem, seed), text).objective() - case.optimum();
    let ours = (0..SEEDS).map(loss).sum::<f64>() / SEEDS as f64;
    let expected = case.figure("expected.json", "sparse") - case.optimum();
    // The standard error of this ratio is 3 %.
    assert!((ours / expected - 1.0).abs() < 0.12, "{ours} for {expected}");
}

#[test]
fn the_hessian_sketch_loses_nothing() {
    let case = case();
    for sketch in ["subsample", "sparse"] {
        let x = race(&case.problem(), &format!("ihs; sketch = '{sketch}'; passes = 500")).x();
        assert!(apart(&x, &rows(&case, "solution.npy")[0]) < 1e-3, "{sketch}: {x:?}");
    }
}
