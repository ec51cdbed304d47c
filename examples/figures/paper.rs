//! The survey's two tables, beside the figures of an independent implementation.

use std::ops::RangeInclusive;
use std::path::Path;

use rayon::prelude::*;

use crate::{Fallible, Known, spec};

/// A label, the run's keys, the independent implementation's Φ − Φ* at each checkpoint, and its
/// passes to the target (0 where it gives none).
type Row = (&'static str, &'static str, &'static [f64], f64);

const NEVER: f64 = f64::INFINITY;

const WALNUT: &[Row] = &[
    ("PGD †", "algorithm='pgd', prox_iterations=20", &[197.0, 92.0, 30.6], 0.0),
    ("FISTA †", "algorithm='fista', prox_iterations=20", &[68.3, 6.61, 0.44], 0.0),
    ("SGD, constant step", "algorithm='sgd', step_rule='constant'", &[11.0, 9.0, 12.0], NEVER),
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
    ("SVRG, δ = 7/3", "algorithm='svrg', step_scale=7", &[620.0, 770.0, 820.0], NEVER),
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

const CHECKPOINTS: [usize; 4] = [10, 20, 40, 100];

/// How a run may differ from the independent one.
#[derive(Clone, Copy, PartialEq)]
enum Course {
    /// Only by rounding and the estimate of L.
    Smooth,
    /// By its seed, so the median of five is taken.
    Random,
    /// A fixed order of many subsets swings, as the independent figures do: 7e3, 2e4, 3e3. A small
    /// difference in L_max changes the period, so the two drift apart in proportion to the passes.
    Swinging,
}

impl Course {
    fn of(algorithm: &str) -> Self {
        match algorithm {
            "pgd" | "fista" => Self::Smooth,
            "iaga" => Self::Swinging,
            _ => Self::Random,
        }
    }

    /// The factors by which a gap, and the passes to the target, may differ.
    fn factors(self) -> (f64, f64) {
        if self == Self::Smooth { (1.03, 1.03) } else { (3.0, 1.5) }
    }

    /// The passes at which a run may show what the independent one shows at this pass.
    fn around(self, pass: usize) -> RangeInclusive<usize> {
        let drift = if self == Self::Swinging { pass / 20 } else { 0 };
        pass - drift..=pass + drift
    }
}

/// How many times the larger is the smaller. No factor reaches a gap of zero or less.
fn factor(ours: f64, theirs: f64) -> f64 {
    match (ours == theirs, ours > 0.0) {
        (true, _) => 1.0,
        (false, true) => (ours / theirs).max(theirs / ours),
        (false, false) => f64::INFINITY,
    }
}

pub fn tables(folder: &Path) -> Fallible<()> {
    match table(folder, "walnut-250", WALNUT)? + table(folder, "shepp-logan", SHEPP_LOGAN)? {
        0 => Ok(()),
        misses => Err(format!("{misses} figures, in bold, are outside their tolerance").into()),
    }
}

/// Prints one table, and counts its misses.
fn table(folder: &Path, name: &str, rows: &[Row]) -> Fallible<usize> {
    let known = Known::open(folder, name)?;
    let columns = &CHECKPOINTS[..rows[0].2.len()];
    let headings: String = columns.iter().map(|passes| format!(" {passes} passes |")).collect();
    println!("\n| `{name}` |{headings} Target |\n|---|{}", "---|".repeat(columns.len() + 1));
    let lines: Vec<_> =
        rows.par_iter().map(|row| cells(&known, row, columns)).collect::<Fallible<_>>()?;
    for ((label, ..), cells) in rows.iter().zip(&lines) {
        let show = |Cell { text, agrees }: &Cell| match agrees {
            true if text.is_empty() => " |".to_owned(),
            true => format!(" {text} |"),
            false => format!(" **{text}** |"),
        };
        println!("| {label} |{}", cells.iter().map(show).collect::<String>());
    }
    Ok(lines.iter().flatten().filter(|cell| !cell.agrees).count())
}

struct Cell {
    text: String,
    agrees: bool,
}

const BLANK: Cell = Cell { text: String::new(), agrees: true };

/// A row's gaps, and then its passes to the target.
fn cells(known: &Known, row: &Row, columns: &[usize]) -> Fallible<Vec<Cell>> {
    let (_, keys, expected, expected_passes) = *row;
    let course = Course::of(&spec(keys)?.algorithm);
    let (gap_factor, passes_factor) = course.factors();
    let seeds = if course == Course::Random { 1..=5 } else { 1..=1 };
    let passes = *course.around(columns[expected.len() - 1]).end();
    let curves: Vec<_> = seeds
        .into_par_iter()
        .map(|seed| gaps(known, keys, passes, seed))
        .collect::<Fallible<_>>()?;

    // A run that has diverged has no gap, and agrees with nothing.
    let gap = |pass: usize| {
        median(curves.iter().map(|curve| curve.get(pass).copied().unwrap_or(f64::INFINITY)))
    };
    let compare = |(&checkpoint, &theirs): (&usize, &f64)| {
        let agrees = |pass: &usize| factor(gap(*pass), theirs) <= gap_factor;
        let nearest =
            course.around(checkpoint).filter(agrees).min_by_key(|pass| pass.abs_diff(checkpoint));
        let pass = nearest.unwrap_or(checkpoint);
        let when = if pass == checkpoint { String::new() } else { format!(" at {pass}") };
        let text = format!("{}{when} ({})", figure(gap(pass)), figure(theirs));
        Cell { text, agrees: nearest.is_some() }
    };
    let mut cells: Vec<Cell> = columns.iter().zip(expected).map(compare).collect();
    cells.resize_with(columns.len(), || BLANK);

    let arrival = |curve: &Vec<f64>| {
        curve.iter().position(|&gap| gap <= known.target).map_or(NEVER, |pass| pass as f64)
    };
    let ours = median(curves.iter().map(arrival));
    let [shown, theirs] = [ours, expected_passes]
        .map(|passes| if passes == NEVER { "never".into() } else { passes.to_string() });
    let agrees = factor(ours, expected_passes) <= passes_factor;
    cells.push(if expected_passes > 0.0 {
        Cell { text: format!("{shown} ({theirs})"), agrees }
    } else {
        BLANK
    });
    Ok(cells)
}

/// Φ − Φ* after each pass.
fn gaps(known: &Known, keys: &str, passes: usize, seed: u64) -> Fallible<Vec<f64>> {
    let mut spec = spec(keys)?.with("passes", passes as f64)?;
    for (key, default) in [("subsets", 60), ("prox_iterations", 5)] {
        if spec.settings.get(key).is_none() {
            spec.settings.set(key, default)?;
        }
    }
    let mut run = known.run(&spec, seed)?;
    Ok(std::iter::from_fn(|| run.advance()?.objective)
        .map(|objective| objective - known.optimum)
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
