//! Filters that take a detector's faults out of a sinogram.

use ndarray::{Array2, ArrayView2, ArrayViewMut1};

use crate::experiment::statistics::{NORMAL_QUARTILE, median, quantile};

/// Replaces each unsound value from the nearest sound ones: a finite one by the lower, as it was
/// measured to be low, and any other by interpolation.
pub(super) fn mend(mut line: ArrayViewMut1<f32>, sound: &dyn Fn(f32) -> bool) {
    let mut start = 0;
    while let Some(first) = (start..line.len()).find(|&index| !sound(line[index])) {
        start = (first..line.len()).find(|&index| sound(line[index])).unwrap_or(line.len());
        let (before, after) =
            (first.checked_sub(1).map(|index| line[index]), line.get(start).copied());
        let Some((before, after)) = before.or(after).zip(after.or(before)) else { return };
        for index in first..start {
            let along = (index + 1 - first) as f32 / (start + 1 - first) as f32;
            line[index] = if line[index].is_finite() {
                before.min(after)
            } else {
                (1.0 - along) * before + along * after
            };
        }
    }
}

/// The running median over an odd `width`, which narrows at the ends so that slopes are kept.
pub(super) fn running_median(line: &[f32], width: usize) -> Vec<f32> {
    let mut window = Vec::new();
    let at = |middle: usize| {
        let half = (width / 2).min(middle).min(line.len() - 1 - middle);
        line[middle - half..=middle + half].clone_into(&mut window);
        quantile(&mut window, 0.5)
    };
    (0..line.len()).map(at).collect()
}

/// On a slope, a median takes a lone spike only down to its higher neighbour. This puts it between the two.
fn without_spikes(line: &[f32], width: usize) -> Vec<f32> {
    let excess: Vec<f32> = running_median(line, width)
        .iter()
        .zip(line)
        .map(|(median, value)| (value - median).abs())
        .collect();
    let is_spike = |bin: usize| {
        bin > 0 && bin + 1 < line.len() && excess[bin] > excess[bin - 1].max(excess[bin + 1])
    };
    (0..line.len())
        .map(|bin| if is_spike(bin) { line[bin - 1].midpoint(line[bin + 1]) } else { line[bin] })
        .collect()
}

/// Removes stripes by the sorting method of Vo, Atwood and Drakopoulos: neighbouring bins see nearly the
/// same values in the course of a scan, so once each bin's values are sorted, what sticks out is the bin's own fault.
pub(super) fn suppress_rings(sinogram: &mut Array2<f32>, width: usize) {
    if width < 2 {
        return;
    }
    let sorted_views = |bin: ndarray::ArrayView1<f32>| {
        let mut views: Vec<usize> = (0..bin.len()).collect();
        views.sort_by(|&a, &b| bin[a].total_cmp(&bin[b]));
        views
    };
    let orders: Vec<Vec<usize>> = sinogram.columns().into_iter().map(sorted_views).collect();
    for rank in 0..sinogram.nrows() {
        let line: Vec<f32> =
            orders.iter().enumerate().map(|(bin, views)| sinogram[[views[rank], bin]]).collect();
        for (bin, value) in
            running_median(&without_spikes(&line, width), width).into_iter().enumerate()
        {
            sinogram[[orders[bin][rank], bin]] = value;
        }
    }
}

/// A lone sample that stands out from its view, and from nothing alike in the views around it.
pub(super) struct Spike {
    pub view: usize,
    pub bin: usize,
    /// Signed, as a share of the sinogram's range.
    pub height: f32,
    /// In deviations of the noise.
    pub significance: f32,
}

/// The spikes in finite line integrals. A thin wire or a crack is none, as it goes on in the next views.
pub(super) fn spikes(sinogram: ArrayView2<f32>) -> Vec<Spike> {
    const LEVELS: usize = 8;
    let (views, bins) = sinogram.dim();
    if views < 3 || bins < 5 {
        return Vec::new();
    }
    let smooth = Array2::from_shape_fn((views, bins), |(view, bin)| {
        let first = bin.saturating_sub(2).min(bins - 5);
        middle_of_five(std::array::from_fn(|step| sinogram[[view, first + step]]))
    });
    let excess = &sinogram - &smooth;
    let mut some: Vec<f32> = smooth.iter().step_by(smooth.len() / 20_000 + 1).copied().collect();
    let low = quantile(&mut some, 0.002);
    let range = quantile(&mut some, 0.998) - low;
    let level = |value: f32| (((value - low) / range * LEVELS as f32) as usize).min(LEVELS - 1);

    // Fewer photons pass a thick part, so the noise depends on the level.
    let mut bends = vec![Vec::new(); LEVELS];
    for view in (0..views).step_by(smooth.len() / 100_000 + 1) {
        for bin in 1..bins - 1 {
            let at = |bin: usize| sinogram[[view, bin]];
            bends[level(smooth[[view, bin]])]
                .push((at(bin - 1) - 2.0 * at(bin) + at(bin + 1)).abs());
        }
    }
    let deviation = |bends: Vec<f32>| median(bends) / (NORMAL_QUARTILE * 6f64.sqrt()) as f32;
    let noise: Vec<f32> = bends.into_iter().map(deviation).collect();

    // How far a point of the object can move from one view to the next.
    let reach = (6 * bins).div_ceil(views).min(bins / 8) + 1;
    let spike = |((view, bin), &height): ((usize, usize), &f32)| {
        let significance = height.abs() / noise[level(smooth[[view, bin]])];
        let goes_on = |other: usize| {
            let near = bin.saturating_sub(reach)..bins.min(bin + reach + 1);
            other >= views || near.into_iter().any(|bin| excess[[other, bin]] / height > 0.3)
        };
        // A greater spike the other way displaces the median, and so fakes one on a slope beside it.
        let is_displaced = || {
            let around = || bin.saturating_sub(2)..bins.min(bin + 3);
            let surpasses =
                |other| (sinogram[[view, other]] - sinogram[[view, bin]]) * height > 0.0;
            around().any(|other| excess[[view, other]] / height < -1.0) && around().any(surpasses)
        };
        let stands_out = height.abs() > 0.03 * range && significance > 5.0 && !is_displaced();
        (stands_out && !(goes_on(view.wrapping_sub(1)) && goes_on(view + 1))).then_some(Spike {
            view,
            bin,
            height: height / range,
            significance,
        })
    };
    excess.indexed_iter().filter_map(spike).collect()
}

fn middle_of_five([a, b, c, d, e]: [f32; 5]) -> f32 {
    // Neither the least nor the greatest of four is the middle of five.
    let (one, other) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
    e.max(one.min(other)).min(one.max(other))
}

/// A line's value between its samples, and its end's value beyond them.
pub(super) fn between(sample: impl Fn(usize) -> f32, length: usize, place: f64) -> f32 {
    let place = place.clamp(0.0, (length - 1) as f64);
    let (before, along) = (place as usize, place.fract() as f32);
    if along == 0.0 {
        sample(before)
    } else {
        (1.0 - along) * sample(before) + along * sample(before + 1)
    }
}
