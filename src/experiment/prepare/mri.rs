//! An MRI scanner's own coils and mask, and how its k-space agrees with them.

use std::sync::Arc;

use ndarray::{Array2, ArrayD};

use super::arrays::{check_finite, read_pairs};
use crate::experiment::file::{Experiment, OperatorSpec};
use crate::experiment::files::Files;
use crate::io::{describe_shape, long_axes};
use crate::operator::{CodedFourier, Grid, Operator};
use crate::{Error, Result, simulate};

/// K, before any `mask_file`.
pub(super) fn scanner(
    spec: &OperatorSpec,
    grid: Grid,
    lines: &[usize],
    files: &dyn Files,
) -> Result<Arc<dyn Operator>> {
    let Some(name) = &spec.coils_file else {
        let coils = simulate::coil_sensitivities(grid.rows, grid.columns, spec.coils);
        return Ok(Arc::new(CodedFourier::new(grid, &coils, lines)?));
    };
    let coils = sensitivities(read_pairs(files, name)?, grid).map_err(|error| error.at(name))?;
    Ok(Arc::new(CodedFourier::new(grid, &coils, lines)?.centred()))
}

fn sensitivities(pairs: ArrayD<f32>, grid: Grid) -> Result<Vec<Vec<[f32; 2]>>> {
    let (shape, image) = (long_axes(without_parts(&pairs)), long_axes(&[grid.rows, grid.columns]));
    if !shape.ends_with(&image) || shape.len() > image.len() + 1 {
        let cause = format!(
            "the coils are {}, but `size` is {} × {}",
            describe_shape(without_parts(&pairs)),
            grid.rows,
            grid.columns
        );
        let remedy =
            "Give a complex array of (coils, rows, columns), in that order, or correct `size`";
        return Err(Error::new(cause, remedy));
    }
    check_finite(&pairs, "Use 0 where a coil sees nothing")?;
    if pairs.iter().all(|&part| part == 0.0) {
        return Err(Error::new("every sensitivity is zero", "Check that it is the right file"));
    }
    let values: Vec<f32> = pairs.into_iter().collect();
    Ok(values.as_chunks().0.chunks(grid.pixels()).map(<[_]>::to_vec).collect())
}

fn without_parts(pairs: &ArrayD<f32>) -> &[usize] {
    &pairs.shape()[..pairs.ndim() - 1]
}

/// Whether each point of k-space is measured.
pub(super) fn mask(name: &str, grid: Grid, files: &dyn Files) -> Result<Vec<bool>> {
    // SigPy makes its masks complex.
    let pairs = read_pairs(files, name)?;
    let refuse = |cause: &str, remedy: &str| Err(Error::new(cause, remedy).at(name));
    if long_axes(without_parts(&pairs)) != long_axes(&[grid.rows, grid.columns]) {
        let (found, Grid { rows, columns, .. }) = (describe_shape(without_parts(&pairs)), grid);
        let cause = format!("the mask is {found}, but `size` is {rows} × {columns}");
        return refuse(&cause, "Give a 0 or a 1 for each of (rows, columns)");
    }
    let values: Vec<f32> = pairs.into_iter().collect();
    let points = values.as_chunks::<2>().0;
    if !points.iter().all(|point| [[0.0, 0.0], [1.0, 0.0]].contains(point)) {
        return refuse("the mask has values other than 0 and 1", "Give weights as `factors_file`");
    }
    if !values.contains(&1.0) {
        return refuse("the mask is 0 everywhere", "Give it a 1 where k-space is measured");
    }
    Ok(points.iter().map(|point| point[0] == 1.0).collect())
}

/// For each value of so many coils' data, the flag of its point.
pub(super) fn spread(by_point: &[bool], coils: usize) -> impl Iterator<Item = bool> {
    (0..coils).flat_map(move |_| by_point.iter().flat_map(|&flag| [flag; 2]))
}

/// Clears the data outside the mask, and tells where the two disagree. With no mask, gives the
/// indices of the data that no coil measured, which must not be taken for measured zeros.
pub(super) fn reconcile(
    experiment: &Experiment,
    mask: Option<&[bool]>,
    data: &mut Array2<f32>,
    notices: &mut Vec<String>,
) -> Vec<usize> {
    let (grid, coils) = (experiment.grid(), data.nrows());
    let mut power = vec![0.0; grid.pixels()];
    for ((_, bin), &part) in data.indexed_iter().filter(|(_, part)| part.is_finite()) {
        power[bin / 2] += f64::from(part).powi(2);
    }
    if experiment.operator.coils_file.is_none() {
        notices.push("The data is measured, but the coils are simulated. Give the scanner's as `coils_file`.".into());
    }
    if peaks_in_corners(&power, grid) {
        notices.push("k-space is strongest in its corners, but its centre must be frequency zero. Apply `fftshift` to the data and the mask.".into());
    }
    let is_blank: Vec<bool> = power.iter().map(|&power| power == 0.0).collect();
    let Some(mask) = mask else {
        let count = is_blank.iter().filter(|&&is_blank| is_blank).count();
        if count > 0 {
            notices.push(format!("{count} points of k-space are zero in every coil, and are taken as not measured. A `mask_file` would settle it."));
        }
        let blanks = spread(&is_blank, coils).enumerate().filter(|&(_, is_blank)| is_blank);
        return blanks.map(|(index, _)| index).collect();
    };
    let both =
        |flag: bool| mask.iter().zip(&is_blank).filter(|&pair| pair == (&flag, &flag)).count();
    if let count @ 1.. = both(false) {
        notices.push(format!(
            "{count} points of k-space hold data outside the mask, and are left out."
        ));
    }
    // In whole numbers, a few weak points can be zero by chance.
    if 100 * both(true) > mask.iter().filter(|&&is_measured| is_measured).count() {
        notices.push(format!("{} points inside the mask are zero in every coil, and count as measured. Check that the mask belongs to this data.", both(true)));
    }
    let values = data.iter_mut().zip(spread(mask, coils));
    values.filter(|(_, is_measured)| !is_measured).for_each(|(value, _)| *value = 0.0);
    Vec::new()
}

/// Whether the corners hold most of the power, as they do in the order of a plain FFT.
fn peaks_in_corners(power: &[f64], Grid { rows, columns, .. }: Grid) -> bool {
    let is_outer = |index: usize, len: usize| 8 * index.min(len - index) <= len;
    let is_corner =
        |point: &usize| is_outer(point / columns, rows) && is_outer(point % columns, columns);
    let corners: f64 = (0..power.len()).filter(is_corner).map(|point| power[point]).sum();
    rows.min(columns) >= 8 && corners > 0.5 * power.iter().sum::<f64>()
}
