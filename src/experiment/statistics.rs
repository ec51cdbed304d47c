//! Robust summaries of measured values.

/// Half of a normal distribution lies within this many deviations of its mean.
pub(super) const NORMAL_QUARTILE: f64 = 0.6745;

/// The value of this rank, from 0 for the least to 1 for the greatest. Reorders `values`.
pub(super) fn quantile(values: &mut [f32], rank: f64) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    *values
        .select_nth_unstable_by(((values.len() - 1) as f64 * rank).round() as usize, f32::total_cmp)
        .1
}

pub(super) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(&mut values.into_iter().filter(|value| value.is_finite()).collect::<Vec<_>>(), 0.5)
}

/// The mean of the finite values, or NaN if there are none.
pub(super) fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (sum, count) =
        finite.fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (sum / count) as f32
}

/// Rounds to a number of significant digits, for a file that people read.
pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The deviation of the noise on a smooth line. Its fourth differences, whose weights have norm √70,
/// are nearly all noise, and their median ignores edges.
pub(super) fn roughness(line: &[f32]) -> f64 {
    let bend = |v: &[f32]| (v[0] + v[4] - 4.0 * (v[1] + v[3]) + 6.0 * v[2]).abs();
    f64::from(median(line.windows(5).map(bend))) / (NORMAL_QUARTILE * 70f64.sqrt())
}

/// The terms of an equation, and its value.
type Row = (Vec<f64>, f64);

/// The least-squares coefficients that make each row's terms add up to its value, and their standard errors.
/// `None` if the rows do not determine them.
pub(super) fn fit(rows: impl IntoIterator<Item = Row>) -> Option<(Vec<f64>, Vec<f64>)> {
    let rows: Vec<_> = rows.into_iter().filter(|row| row.1.is_finite()).collect();
    let terms = rows.first()?.0.len();
    let sum = |of: &dyn Fn(&Row) -> f64| rows.iter().map(of).sum::<f64>();
    // Gauss–Jordan elimination turns [AᵀA | I | Aᵀv] into [I | (AᵀA)⁻¹ | x].
    let equation = |i: usize| {
        let products = (0..terms).map(|j| sum(&|row| row.0[i] * row.0[j]));
        let identity = (0..terms).map(|j| f64::from(i == j));
        products.chain(identity).chain([sum(&|row| row.0[i] * row.1)]).collect::<Vec<_>>()
    };
    let mut equations: Vec<_> = (0..terms).map(equation).collect();
    for i in 0..terms {
        let pivot: Vec<f64> = equations[i].iter().map(|entry| entry / equations[i][i]).collect();
        for equation in &mut equations {
            let share = equation[i];
            equation.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= share * pivot);
        }
        equations[i] = pivot;
    }
    let x: Vec<f64> = equations.iter().map(|equation| equation[2 * terms]).collect();
    let misfit =
        sum(&|row| (row.1 - row.0.iter().zip(&x).map(|(a, x)| a * x).sum::<f64>()).powi(2));
    let variance = misfit / (rows.len() as f64 - terms as f64);
    let errors: Vec<f64> =
        (0..terms).map(|i| (variance * equations[i][terms + i]).sqrt()).collect();
    (rows.len() > terms && errors.iter().all(|error| error.is_finite())).then_some((x, errors))
}
