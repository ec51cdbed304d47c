//! What a sinogram's own values tell about it. Every test is a ratio, so none depends on units.

use ndarray::{Array2, ArrayView1, Axis};

use super::clean::running_median;
use super::raw::mean_frame;
use crate::experiment::statistics::{NORMAL_QUARTILE, mean, median, quantile, roughness};

fn spread(values: &[f32]) -> f64 {
    let middle = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - middle).abs())).into()
}

/// How much the rows' means vary, over how much the columns' do. Every view sees the whole
/// object, so this is small if the rows are views.
pub(super) fn row_variation(plane: &Array2<f32>) -> f64 {
    let rows: Vec<f32> = plane.rows().into_iter().map(|row| mean(row.iter().copied())).collect();
    spread(&rows) / spread(&mean_frame(plane))
}

/// The mean view, by which air is told from the object.
pub(super) struct Profile {
    levels: Vec<f32>,
    /// The levels at the two ends of the detector.
    ends: [f32; 2],
}

impl Profile {
    pub fn new(sinogram: &Array2<f32>) -> Self {
        let levels = running_median(&mean_frame(sinogram), 5);
        let few = (levels.len() / 50).max(1);
        let ends = [
            median(levels.iter().take(few).copied()),
            median(levels.iter().rev().take(few).copied()),
        ];
        Self { levels, ends }
    }

    /// The level of the brighter end.
    pub fn air(&self) -> f32 {
        self.ends[0].max(self.ends[1])
    }

    /// Whether the object is a shadow, as it is before the logarithm.
    pub fn is_shadow(&self) -> bool {
        let level = mean(self.levels.iter().copied());
        level > 0.0 && (self.ends[0] + self.ends[1]) / 2.0 > level
    }

    /// How many bins at each end of a shadow are safely in air.
    pub fn margins(&self) -> [usize; 2] {
        let depth = self.air() - quantile(&mut self.levels.clone(), 0.02);
        let width = |end: f32, levels: &mut dyn Iterator<Item = &f32>| {
            let level = levels.take_while(|&&level| end - level < 0.03 * depth).count();
            if self.air() - end > 0.1 * depth {
                0
            } else {
                (level * 3 / 4).min(self.levels.len() / 16).max(1)
            }
        };
        [
            width(self.ends[0], &mut self.levels.iter()),
            width(self.ends[1], &mut self.levels.iter().rev()),
        ]
    }
}

/// Each value averaged with those up to `reach` bins to either side.
pub(super) fn smoothed(sinogram: &Array2<f32>, reach: usize) -> Array2<f32> {
    Array2::from_shape_fn(sinogram.dim(), |(view, bin)| {
        let reach = reach.min(bin).min(sinogram.ncols() - 1 - bin);
        (bin - reach..=bin + reach).map(|bin| sinogram[[view, bin]]).sum::<f32>()
            / (2 * reach + 1) as f32
    })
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

/// The typical height of the stripes that run through all views, over what noise alone would leave.
pub(super) fn stripiness(sinogram: &Array2<f32>) -> f64 {
    let stripes = roughness(&mean_frame(sinogram));
    stripes / (noise(sinogram) / (sinogram.nrows() as f64).sqrt()).max(2e-4 * peak(sinogram))
}

/// How many bins stand out alone for a quarter of the scan or longer, as faulty ones do.
pub(super) fn faulty_bins(sinogram: &Array2<f32>) -> usize {
    let views = sinogram.nrows().div_ceil(4);
    let least = (0.025 * peak(sinogram)).max(8.0 * noise(sinogram) / (views as f64).sqrt()) as f32;
    let stands_out = |five: &[f32]| {
        let between = five[1].midpoint(five[3]);
        let bend = |outer: f32, inner: f32| (outer - 2.0 * inner + between).abs();
        (five[2] - between).abs()
            > least.max(2.0 * bend(five[0], five[1]).max(bend(five[4], five[3])))
    };
    let quarters: Vec<Vec<f32>> = sinogram
        .axis_chunks_iter(Axis(0), views)
        .map(|quarter| mean_frame(&quarter.to_owned()))
        .collect();
    (5..=sinogram.ncols())
        .filter(|&end| quarters.iter().any(|levels| stands_out(&levels[end - 5..end])))
        .count()
}

/// How far the last view is from the first, over how far neighbouring views are from each other:
/// near 1 if it is a step short of it, and less if it repeats it. After half a turn the first view is `mirrored` about a bin.
pub(super) fn closing_gap(sinogram: &Array2<f32>, mirrored: Option<f64>) -> f64 {
    let (views, bins) = sinogram.dim();
    if views < 4 || bins < 8 {
        return 1.0;
    }
    let ends = smoothed(&sinogram.select(Axis(0), &[0, 1, views - 2, views - 1]), 2);
    let [first, second, before_last, last] = [0, 1, 2, 3].map(|end| ends.row(end).to_vec());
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
    // Noise alone sets two smoothed views this far apart.
    let floor = 2.0 * noise(sinogram).powi(2) / 5.0;
    if step > 1.5 * floor { (distance(&repeated, &last) - floor) / (step - floor) } else { 1.0 }
}
