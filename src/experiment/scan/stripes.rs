//! Settles whether the ring filter does more good than harm.

use ndarray::{Array2, ArrayView1, Axis};

use super::filters::suppress_rings;
use super::inspect::{noise, peak};
use super::question::{Proposal, guessed};
use super::raw::mean_frame;
use crate::experiment::statistics::{mean, roughness};

const WIDTH: usize = 5;

pub(super) fn propose_rings(sinogram: &Array2<f32>) -> Proposal<usize> {
    if sinogram.nrows() < 30 {
        return guessed(0, "There are too few views to tell stripes from the object.");
    }
    let (noise, height, faulty) = (noise(sinogram), height(sinogram), faulty_bins(sinogram));
    let ratio = height / (noise / (sinogram.nrows() as f64).sqrt()).max(2e-4 * peak(sinogram));
    if faulty == 0 && (ratio < 2.0 || ratio.is_nan()) {
        return guessed(0, "No stripes stand out.");
    }
    // The filter also takes off noise, and rounds off the object's sharpest turns.
    let mut taken = sinogram.clone();
    suppress_rings(&mut taken, WIDTH);
    taken -= sinogram;
    let mut powers = powers(&taken, noise);
    powers.sort_by(|a, b| b.total_cmp(a));
    let (at_faults, elsewhere) = powers.split_at((2 * faulty).min(powers.len()));
    if faulty > 0 && at_faults.iter().sum::<f64>() >= elsewhere.iter().sum::<f64>() {
        guessed(
            WIDTH,
            format!("Bins that stand out over many views, and would draw rings: {faulty}."),
        )
    } else if powers.iter().sum::<f64>() / powers.len() as f64 <= (1.5 * height).powi(2) {
        guessed(
            WIDTH,
            format!("Stripes through all views are {ratio:.0} times what noise would leave."),
        )
    } else {
        guessed(0, "The filter would take more from the object's fine detail than from stripes.")
    }
}

/// For each bin, the power of what lasts for a few views, less that of the noise.
fn powers(sinogram: &Array2<f32>, noise: f64) -> Vec<f64> {
    const VIEWS: usize = 4;
    let power = |bin: ArrayView1<f32>| {
        let runs =
            bin.axis_chunks_iter(Axis(0), VIEWS).map(|run| mean(run.iter().copied()).powi(2));
        f64::from(mean(runs)) - noise * noise / VIEWS as f64
    };
    sinogram.columns().into_iter().map(power).collect()
}

/// The typical height of the stripes that run through all views.
fn height(sinogram: &Array2<f32>) -> f64 {
    let levels = mean_frame(sinogram);
    // An object that is nearly round about the axis draws stripes too, but none in the air beside it.
    let outer = (levels.len() / 8).max(8).min(levels.len());
    let in_air = roughness(&levels[..outer]).midpoint(roughness(&levels[levels.len() - outer..]));
    if in_air > 0.0 { roughness(&levels).min(in_air) } else { roughness(&levels) }
}

/// How many bins stand out alone for a quarter of the scan or longer, as faulty ones do.
fn faulty_bins(sinogram: &Array2<f32>) -> usize {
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
    // On a narrow detector the wall of a tube is a bin wide too, and lingers where it turns back.
    let needed = if sinogram.ncols() < 128 { 3 } else { 1 };
    let lasts = |&end: &usize| {
        quarters.iter().filter(|levels| stands_out(&levels[end - 5..end])).count() >= needed
    };
    (5..=sinogram.ncols()).filter(lasts).count()
}
