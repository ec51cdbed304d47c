//! Regenerates the tables of `docs/validation.md` from the authors' data, and fails if a figure is
//! outside its tolerance.
//!
//! ```sh
//! cargo run --release --example paper_tables -- DIR
//! ```
//!
//! DIR holds `paper-walnut/` and `paper-shepp-logan/`, as that page describes.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use sinoptic::experiment::{Experiment, Problem, Run, RunSpec, Workbench};

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// A label, the run's keys, the independent implementation's Φ − Φ* at each checkpoint, and its
/// passes to the target (0 if it never got there).
type Row = (&'static str, &'static str, &'static [f64], f64);

const WALNUT: &[Row] = &[
    ("PGD †", "algorithm='pgd', prox_iterations=20", &[197.0, 92.0, 30.6], 0.0),
    ("FISTA †", "algorithm='fista', prox_iterations=20", &[68.3, 6.61, 0.44], 0.0),
    ("SGD, constant step", "algorithm='sgd', step_rule='constant'", &[11.0, 9.0, 12.0], 0.0),
    ("SAGA", "algorithm='saga'", &[0.83, 0.056, 0.002], 17.0),
    ("SVRG", "algorithm='svrg'", &[2.5, 0.23, 0.016], 24.0),
    ("SPDHG †", "algorithm='spdhg', prox_iterations=20", &[0.60, 0.052, 0.001], 17.0),
    ("SPDHG", "algorithm='spdhg'", &[1.0, 0.19, 0.01], 24.0),
    ("SPDHG, γ = 3", "algorithm='spdhg', gamma=3", &[0.08, 0.007], 9.0),
    (
        "SVRG, δ = 1, shuffled",
        "algorithm='svrg', step_scale=3, sampling='shuffle'",
        &[0.20, 0.003],
        11.0,
    ),
    ("SVRG, δ = 2", "algorithm='svrg', step_scale=6", &[1.2, 0.018], 14.0),
    ("SVRG, δ = 7/3", "algorithm='svrg', step_scale=7", &[620.0, 770.0, 820.0], 0.0),
];

const SHEPP_LOGAN: &[Row] = &[
    ("PGD †", "algorithm='pgd', prox_iterations=20", &[1.20e5, 5.35e4, 2.09e4, 4.59e3], 0.0),
    ("FISTA †", "algorithm='fista', prox_iterations=20", &[4.00e4, 6.53e3, 574.0, 14.6], 71.0),
    ("SGD, n = 10", "algorithm='sgd', subsets=10", &[1.6e4, 5.6e3, 1.8e3, 330.0], 0.0),
    ("SGD", "algorithm='sgd'", &[1.3e3, 600.0, 610.0, 450.0], 0.0),
    ("SGD, n = 240", "algorithm='sgd', subsets=240", &[1.9e3, 1.7e3, 1.4e3, 900.0], 0.0),
    ("SAGA, n = 10", "algorithm='saga', subsets=10", &[3.2e4, 1.0e4, 2.9e3, 345.0], 0.0),
    ("SAGA", "algorithm='saga'", &[1.6e3, 240.0, 14.0, 0.015], 30.0),
    ("SAGA, n = 240", "algorithm='saga', subsets=240", &[160.0, 2.0, 0.004], 12.0),
    ("SAGA, n = 240, Herman–Meyer", "algorithm='iaga', subsets=240", &[4e5, 7e3, 2e4, 3e3], 0.0),
    ("SPDHG", "algorithm='spdhg'", &[390.0, 140.0, 29.0, 0.26], 32.0),
    (
        "SPDHG, γ = 10, shuffled",
        "algorithm='spdhg', gamma=10, sampling='shuffle'",
        &[11.0, 0.03],
        8.0,
    ),
];

const CHECKPOINTS: [f64; 4] = [10.0, 20.0, 40.0, 100.0];
/// The stated optima are good to this share of Φ*, so smaller differences cannot be judged.
const OPTIMUM_ERROR: f64 = 2e-6;

fn main() -> Fallible<()> {
    let folder = std::env::args()
        .nth(1)
        .ok_or("Give the folder that holds paper-walnut/ and paper-shepp-logan/")?;
    let misses = table(&Path::new(&folder).join("paper-walnut"), "walnut-250", WALNUT)?
        + table(&Path::new(&folder).join("paper-shepp-logan"), "shepp-logan", SHEPP_LOGAN)?;
    if misses == 0 {
        Ok(())
    } else {
        Err(format!("{misses} figures, in bold, are outside their tolerance").into())
    }
}

/// Prints one table, and counts its misses.
fn table(folder: &Path, name: &str, rows: &[Row]) -> Fallible<usize> {
    let read = |extension: &str| std::fs::read(folder.join(format!("{name}.{extension}")));
    let files = BTreeMap::from([(format!("{name}.npy"), Arc::<[u8]>::from(read("npy")?))]);
    let problem = Workbench::default().prepare(&Experiment::parse(&read("toml")?)?, &files)?;
    let known: BTreeMap<String, f64> = serde_json::from_slice(&read("json")?)?;
    let optimum = known["objective"];
    let target = 1e-5 * (known["objective_at_zero"] - optimum);

    let columns = &CHECKPOINTS[..rows[0].2.len()];
    let headings: String = columns.iter().map(|passes| format!(" {passes} passes |")).collect();
    println!("\n| `{name}` |{headings} Target |\n|---|{}", "---|".repeat(columns.len() + 1));
    let mut misses = 0;
    for &(label, keys, expected, expected_passes) in rows {
        let is_deterministic = !keys.contains("='s") && !keys.contains("iaga");
        let seeds = if is_deterministic { 1..=1 } else { 1..=5 };
        let spec = spec(keys, CHECKPOINTS[expected.len() - 1])?;
        let curves: Vec<_> = seeds
            .into_par_iter()
            .map(|seed| gaps(&problem, &spec, seed, optimum))
            .collect::<Fallible<_>>()?;
        let (factor, slack) = (if is_deterministic { 1.03 } else { 3.0 }, OPTIMUM_ERROR * optimum);
        let mut cell = |text: String, ours: f64, theirs: f64, slack: f64| {
            let agrees =
                ours <= factor * theirs + slack && theirs <= factor * ours.max(0.0) + slack;
            misses += usize::from(!agrees);
            if agrees { format!(" {text} |") } else { format!(" **{text}** |") }
        };
        let mut line = format!("| {label} |");
        for (column, passes) in columns.iter().enumerate() {
            let Some(&theirs) = expected.get(column) else {
                line += " |";
                continue;
            };
            let ours =
                median(curves.iter().map(|curve| curve[(*passes as usize).min(curve.len() - 1)]));
            line += &cell(format!("{} ({})", figure(ours), figure(theirs)), ours, theirs, slack);
        }
        let reached = |curve: &Vec<f64>| {
            curve.iter().position(|&gap| gap <= target).map_or(f64::INFINITY, |pass| pass as f64)
        };
        let ours = median(curves.iter().map(reached));
        line += &if expected_passes > 0.0 {
            cell(format!("{ours} ({expected_passes})"), ours, expected_passes, 0.0)
        } else {
            " |".into()
        };
        println!("{line}");
    }
    Ok(misses)
}

fn spec(keys: &str, passes: f64) -> Fallible<RunSpec> {
    let mut spec = RunSpec::new("pgd")
        .with("passes", passes)?
        .with("subsets", 60)?
        .with("prox_iterations", 5)?;
    for (key, value) in keys.replace(',', "\n").parse::<toml::Table>()? {
        spec = spec.with(&key, value)?;
    }
    Ok(spec)
}

/// Φ − Φ* after each pass.
fn gaps(problem: &Problem, spec: &RunSpec, seed: u64, optimum: f64) -> Fallible<Vec<f64>> {
    let mut seeded = Problem::new(problem.model.clone());
    seeded.seed = seed;
    let mut run = Run::new(&Arc::new(seeded), spec)?;
    Ok(std::iter::from_fn(|| run.advance()?.objective)
        .map(|objective| objective - optimum)
        .collect())
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Three significant digits.
fn figure(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if rounded.abs() >= 1e4 { format!("{rounded:e}") } else { rounded.to_string() }
}
