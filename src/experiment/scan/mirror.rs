//! Finds the bin about which pairs of views best mirror each other.

use super::inspect::smoothed;
use crate::experiment::statistics::mean;

/// The search tries every centre, so it runs on at most this many bins.
const COARSE_BINS: usize = 200;

/// A view, and what the same lines measure half a turn away. NaN is where nothing does.
pub(super) type Pair = (Vec<f32>, Vec<f32>);

/// Where the axis projects, in bins from 0.
#[derive(Clone, Copy)]
pub(super) struct Centre {
    pub bin: f64,
    /// 0 if opposite views mirror each other exactly, and about 1 if they are unrelated.
    pub mismatch: f64,
}

/// The centre lies at least `edge` bins from both ends.
pub(super) fn best_mirror(pairs: &[Pair], edge: usize) -> Option<Centre> {
    let bins = pairs[0].0.len();
    let factor = bins.div_ceil(COARSE_BINS);
    // A single pair is noisy, and has the axis far from the ends.
    let reach = if pairs.len() < 8 { bins / 80 } else { 0 };
    let coarse = both(pairs, |line| {
        let average = |group: &[f32]| group.iter().sum::<f32>() / factor as f32;
        smoothed(line, reach).chunks_exact(factor).map(average).collect()
    });
    let rough = search(&coarse, edge.div_ceil(factor).max(2))?;
    let bin = (rough.bin + 0.5) * factor as f64 - 0.5;
    // Smoothing quietens the noise and moves no mirror line, but it costs bins at the end.
    let reach = (bins / 80).min(bin.min(bins as f64 - bin) as usize / 6);
    let refined = refine(&both(pairs, |line| smoothed(line, reach)), bin, factor);
    Some(Centre { bin: refined.unwrap_or(bin), ..rough })
}

fn both(pairs: &[Pair], change: impl Fn(&[f32]) -> Vec<f32>) -> Vec<Pair> {
    pairs.iter().map(|(near, far)| (change(near), change(far))).collect()
}

/// The bins that meet a bin when mirrored about half of `doubled`.
fn overlap(bins: usize, doubled: usize) -> std::ops::Range<usize> {
    doubled.saturating_sub(bins - 1)..bins.min(doubled + 1)
}

/// Tries every whole and half bin.
fn search(pairs: &[Pair], edge: usize) -> Option<Centre> {
    let bins = pairs[0].0.len();
    let values = || pairs.iter().flat_map(|pair| pair.0.iter().copied());
    let level = mean(values());
    // Air mirrors air about any bin, so an overlap with little in it must not win.
    let little = 1e-3 * f64::from(mean(values().map(|value| (value - level).powi(2))));
    let score = |doubled: usize| {
        let overlap = overlap(bins, doubled);
        let [mut difference, mut sum, mut squares, mut count] = [0.0; 4];
        for (near, far) in pairs {
            for (&a, &b) in near[overlap.clone()].iter().zip(far[overlap.clone()].iter().rev()) {
                let (a, b) = (f64::from(a - level), f64::from(b - level));
                if !(a + b).is_nan() {
                    difference += (a - b) * (a - b);
                    (sum, squares, count) = (sum + a + b, squares + a * a + b * b, count + 2.0);
                }
            }
        }
        let variation = squares - sum * sum / count;
        let centre = Centre { bin: doubled as f64 / 2.0, mismatch: difference / variation };
        ((difference + little * count) / (variation + little * count), centre)
    };
    let scores = (2 * edge..=2 * (bins - 1).checked_sub(edge)?).map(score);
    let scores = scores.filter(|(score, centre)| score.is_finite() && centre.mismatch.is_finite());
    scores.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, centre)| centre)
}

/// Finds where the squared difference has no slope. Unlike its size, that does not depend on how many bins overlap.
fn refine(pairs: &[Pair], roughly: f64, stride: usize) -> Option<f64> {
    let bins = pairs[0].0.len();
    let slope = |doubled: usize| {
        let overlap = Some(overlap(bins, doubled)).filter(|overlap| overlap.len() >= 3)?;
        let terms = pairs.iter().flat_map(|(near, far)| {
            let windows =
                near[overlap.clone()].windows(3).zip(far[overlap.clone()].windows(3).rev());
            windows.map(|(a, b)| (a[1] - b[1]) * (a[2] - a[0] - (b[2] - b[0])))
        });
        Some(f64::from(mean(terms))).filter(|slope| slope.is_finite()).map(|slope| (doubled, slope))
    };
    let mut low = slope((2.0 * roughly).round() as usize)?;
    let mut high = low;
    for _ in 0..6 {
        if low.1 > 0.0 {
            (low, high) = (slope(low.0.checked_sub(stride)?)?, low);
        } else if high.1 <= 0.0 {
            (low, high) = (high, slope(high.0 + stride)?);
        }
    }
    if low.1 > 0.0 || high.1 <= 0.0 {
        return None;
    }
    while high.0 - low.0 > 1 {
        let middle = slope(low.0.midpoint(high.0))?;
        *(if middle.1 > 0.0 { &mut high } else { &mut low }) = middle;
    }
    Some((low.0 as f64 + low.1 / (low.1 - high.1)) / 2.0)
}
