//! What a sinogram's own values tell about it. Every test is a ratio, so none depends on units.

use ndarray::{Array2, ArrayView1, Zip};

use crate::experiment::statistics::{NORMAL_QUARTILE, mean, median, quantile};

/// The mean of each `factor` neighbouring bins.
pub(super) fn binned(sinogram: &Array2<f32>, factor: usize) -> Array2<f32> {
    let means = Zip::from(sinogram.exact_chunks((1, factor)))
        .map_collect(|group| mean(group.iter().copied()));
    means.as_standard_layout().into_owned()
}

/// Each value averaged with those up to `reach` to either side. NaN is where one of them is NaN or lacking.
pub(super) fn smoothed(line: &[f32], reach: usize) -> Vec<f32> {
    let mut sums = vec![(0.0, 0)];
    for &value in line {
        let (sum, gaps) = sums[sums.len() - 1];
        sums.push(if value.is_finite() { (sum + f64::from(value), gaps) } else { (sum, gaps + 1) });
    }
    let average = |bin: usize| {
        let (before, after) = (sums[bin.checked_sub(reach)?], sums.get(bin + reach + 1)?);
        (before.1 == after.1).then(|| ((after.0 - before.0) / (2 * reach + 1) as f64) as f32)
    };
    (0..line.len()).map(|bin| average(bin).unwrap_or(f32::NAN)).collect()
}

/// Each view's sum, and the bin of its centre of mass.
pub(super) fn masses(sinogram: &Array2<f32>) -> Vec<(f64, f64)> {
    let weigh = |(mass, moment), (bin, &value): (usize, &f32)| {
        (mass + f64::from(value), moment + bin as f64 * f64::from(value))
    };
    let views = sinogram.rows().into_iter();
    views
        .map(|view| view.iter().enumerate().fold((0.0, 0.0), weigh))
        .map(|(mass, moment)| (mass, moment / mass))
        .collect()
}

/// How far the views' sums usually lie from their median, as a share of it.
pub(super) fn mass_spread(sinogram: &Array2<f32>) -> f64 {
    let sums: Vec<f32> = masses(sinogram).into_iter().map(|(mass, _)| mass as f32).collect();
    let usual = median(sums.iter().copied());
    f64::from(mean(sums.iter().map(|sum| (sum - usual).abs())) / usual.abs())
}

/// At most `count` of the rows, evenly chosen.
pub(super) fn some_views(sinogram: &Array2<f32>, count: usize) -> Array2<f32> {
    sinogram.slice(ndarray::s![..;sinogram.nrows().div_ceil(count).max(1), ..]).to_owned()
}

/// A high value that a few outliers do not move.
pub(super) fn peak(sinogram: &Array2<f32>) -> f64 {
    quantile(&mut sinogram.iter().map(|value| value.abs()).collect::<Vec<_>>(), 0.995).into()
}

/// The standard deviation of the noise, from second differences along both axes, in which the object hardly shows.
pub(super) fn noise(sinogram: &Array2<f32>) -> f64 {
    let difference = |line: ArrayView1<f32>| line[0] - 2.0 * line[1] + line[2];
    let patches = sinogram.windows_with_stride((3, 3), (2, 2)).into_iter();
    let sizes = patches.map(|patch| {
        (difference(patch.row(0)) - 2.0 * difference(patch.row(1)) + difference(patch.row(2))).abs()
    });
    // The weights have norm 6.
    f64::from(median(sizes)) / (6.0 * NORMAL_QUARTILE)
}

/// The mean squared difference between the last view and the first, and two things to compare it with.
pub(super) struct Closing {
    pub gap: f64,
    /// That between neighbouring views.
    pub step: f64,
    /// What noise alone gives.
    pub floor: f64,
}

/// After half a turn the first view is `mirrored` about a bin.
pub(super) fn closing(sinogram: &Array2<f32>, mirrored: Option<f64>) -> Option<Closing> {
    let (views, bins) = sinogram.dim();
    if views < 4 || bins < 8 {
        return None;
    }
    let [first, second, before_last, last] =
        [0, 1, views - 2, views - 1].map(|view| smoothed(&sinogram.row(view).to_vec(), 2));
    let distance =
        |a: &[f32], b: &[f32]| f64::from(mean(a.iter().zip(b).map(|(a, b)| (a - b) * (a - b))));
    let step = (distance(&first, &second) + distance(&last, &before_last)) / 2.0;
    let reflect = |centre: f64, bin: usize| {
        let at = 2.0 * centre - bin as f64;
        let pair = first.get(at as usize..at as usize + 2).filter(|_| at >= 0.0);
        pair.map_or(f32::NAN, |pair| pair[0] + at.fract() as f32 * (pair[1] - pair[0]))
    };
    let repeated = mirrored
        .map_or(first.clone(), |centre| (0..bins).map(|bin| reflect(centre, bin)).collect());
    let floor = 2.0 * noise(sinogram).powi(2) / 5.0;
    Some(Closing { gap: distance(&repeated, &last), step, floor })
}
