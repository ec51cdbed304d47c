//! Tells the air from the object.
//!
//! Air is what stays the same from view to view, apart from the beam's own drift, and runs smoothly
//! from the detector's end to a kink, beyond which everything is higher.

use ndarray::{Array2, ArrayView2, Axis, s};

use super::filters::running_median;
use super::inspect::{binned, noise};
use super::normalise::{across, polynomial};
use crate::experiment::statistics::{fit, mean, median, quantile, roughness};

/// The air at the two ends of a sinogram in which the object is high.
pub(super) struct Outline {
    /// How many bins at each end see air in most views.
    pub mostly_air: [usize; 2],
    /// How many see it in all views.
    pub always_air: [usize; 2],
    /// How far the object rises, in a usual view.
    pub depth: f32,
    /// The air's level in a usual view: a + bs + cs², as `scan.air` takes it, with the terms that matter.
    pub level: Vec<f64>,
    /// How far the air's level strays from view to view, beyond what noise explains.
    pub drift: f32,
}

/// A sinogram of at most 128 bins, without spikes.
struct Sketch {
    values: Array2<f32>,
    depth: f32,
    noise: f32,
}

impl Outline {
    /// `None` if neither end is air. Without a flat field the air may be `curved`.
    /// The sinogram's bins are the stored ones from `first` on, of `stored` in all.
    pub fn new(
        sinogram: &Array2<f32>,
        (first, stored): (usize, usize),
        curved: bool,
    ) -> Option<Self> {
        let factor = sinogram.ncols().div_ceil(128);
        let sketch = Sketch::new(sinogram, factor)?;
        let bins = sketch.values.ncols();
        let sides = [sketch.values.view(), sketch.values.slice(s![.., ..;-1])];
        let mut runs = sides.map(|side| sketch.clear_run(side, false));

        // An end that is far above the other is an even part of the object.
        let ends = sides.map(|side| median(side.column(0).iter().copied()));
        let higher = usize::from(ends[1] > ends[0]);
        if ends[higher] - ends[1 - higher] > 0.25 * sketch.depth && !runs[higher].falls {
            runs[higher].bins = 0;
        }
        // Only a beam's profile falls towards the middle, and it takes air on both sides to follow it.
        if runs.iter().any(|run| run.bins == 0) && runs.iter().any(|run| run.falls && run.bins > 0)
        {
            return None;
        }
        // A small object far from the axis leaves every bin in the air most of the time.
        if runs[0].bins + runs[1].bins >= bins {
            runs.iter_mut().for_each(|run| run.bins = run.bins.min(bins / 4));
        }
        let air: Vec<usize> = (0..runs[0].bins).chain(bins - runs[1].bins..bins).collect();
        if air.is_empty() {
            return None;
        }

        let drifts: Vec<f32> = (sketch.values.rows().into_iter())
            .map(|view| median(air.iter().map(|&bin| view[bin])))
            .collect();
        let usual = median(drifts.iter().copied());
        let place =
            |bin: usize| across(first as f64 + (bin as f64 + 0.5) * factor as f64 - 0.5, stored);
        let profile = |bin: usize| {
            median(
                sketch.values.column(bin).iter().zip(&drifts).map(|(value, drift)| value - drift),
            ) + usual
        };
        let points: Vec<(f64, f64)> =
            air.iter().map(|&bin| (place(bin), profile(bin).into())).collect();
        let terms = match runs.iter().all(|run| run.bins > 0) {
            true if runs.iter().any(|run| run.falls) || curved && air.len() * 5 >= bins => 3,
            true => 2,
            false => 1,
        };
        let level = simplest_fit(&points, terms, 0.02 * f64::from(sketch.depth));

        let above = Array2::from_shape_fn(sketch.values.dim(), |(view, bin)| {
            sketch.values[[view, bin]]
                - (drifts[view] - usual)
                - polynomial(&level, place(bin)) as f32
        });
        let extreme = |sign: f32| {
            median(
                above
                    .rows()
                    .into_iter()
                    .map(|view| view.fold(0.0, |most, value| (sign * value).max(most))),
            )
        };
        let (depth, dip) = (extreme(1.0), extreme(-1.0));
        if dip > (0.25 * depth).max(4.0 * sketch.noise) || depth < 6.0 * sketch.noise {
            return None;
        }

        let always =
            [0, 1].map(|side| sketch.clear_run(sides[side], true).bins.min(runs[side].bins));
        let strays = mean(drifts.iter().map(|drift| (drift - usual).powi(2)));
        let by_noise = 4.0 * sketch.noise.powi(2) / air.len() as f32;
        Some(Self {
            mostly_air: [0, 1].map(|side| runs[side].bins * factor),
            always_air: always.map(|bins| bins * factor),
            depth,
            level,
            drift: (strays - by_noise).max(0.0).sqrt(),
        })
    }

    /// How far the air's level varies across the detector, as a share of the object's depth.
    pub fn unevenness(&self) -> f64 {
        spread(&self.level) / f64::from(self.depth)
    }
}

fn spread(level: &[f64]) -> f64 {
    let levels = || (-4..=4).map(|step| polynomial(level, f64::from(step) / 4.0));
    levels().fold(f64::MIN, f64::max) - levels().fold(f64::MAX, f64::min)
}

/// The polynomial of at most this many `terms`, less those that change it by under `tolerance` or that noise explains.
fn simplest_fit(points: &[(f64, f64)], terms: usize, tolerance: f64) -> Vec<f64> {
    let of = |terms: usize| {
        fit(points
            .iter()
            .map(|&(s, level)| ((0..terms).map(|power| s.powi(power as i32)).collect(), level)))
    };
    let needed = |(level, errors): &(Vec<f64>, Vec<f64>)| {
        let last = level.len() - 1;
        let swing = level[last].abs() * if last == 1 { 2.0 } else { 1.0 };
        swing > tolerance && level[last].abs() > 3.0 * errors[last]
    };
    let sloping = (2..=terms).rev().filter_map(of).find(needed).map(|(level, _)| level);
    sloping.unwrap_or_else(|| vec![median(points.iter().map(|point| point.1 as f32)).into()])
}

struct Run {
    bins: usize,
    /// Whether the level falls steeply from the end inwards.
    falls: bool,
}

impl Sketch {
    fn new(sinogram: &Array2<f32>, factor: usize) -> Option<Self> {
        let mut values = binned(sinogram, factor);
        if values.ncols() < 8 {
            return None;
        }
        let noise = noise(&values) as f32;
        for mut view in values.rows_mut() {
            let line = running_median(&view.to_vec(), 3);
            view.iter_mut().zip(line).for_each(|(value, smooth)| *value = smooth);
        }
        let range = |view: ndarray::ArrayView1<f32>| {
            view.fold(f32::MIN, |most, value| value.max(most))
                - view.fold(f32::MAX, |least, value| value.min(least))
        };
        let depth = median(values.rows().into_iter().map(range));
        (depth > 0.0 && depth.is_finite()).then_some(Self { values, depth, noise })
    }

    /// The air from the first column of `side` on, in most views or in `all`.
    fn clear_run(&self, side: ArrayView2<f32>, all: bool) -> Run {
        let rises = &side - &side.slice(s![.., ..1]);
        let levels: Vec<f32> =
            rises.axis_iter(Axis(1)).map(|bin| median(bin.iter().copied())).collect();
        let (share, steady) = if all {
            (0.97, (0.025 * self.depth).max(4.5 * self.noise))
        } else {
            (0.5, (0.01 * self.depth).max(1.6 * self.noise))
        };
        let wobble = |bin: usize| {
            let mut strays: Vec<f32> =
                rises.column(bin).iter().map(|rise| (rise - levels[bin]).abs()).collect();
            quantile(&mut strays, share)
        };
        let smooth = (0.03 * self.depth).max(4.0 * roughness(&levels) as f32);
        let kink = |bin: usize| {
            let back = (bin - 1).min(4);
            let trend = (levels[bin - 1] - levels[bin - 1 - back]) / back.max(1) as f32;
            let bend = levels[bin] - levels[bin - 1] - trend;
            // A beam's profile may be steep from the very end.
            if bin == 1 { bend } else { bend.abs() }
        };
        let bins = levels.len();
        let run = (1..bins).find(|&bin| kink(bin) > smooth || wobble(bin) > steady).unwrap_or(bins);
        // The last bin before a kink may hold a sliver of the object.
        let run = if run > 3 { run - 1 } else { run };
        if run < 2 {
            return Run { bins: 0, falls: false };
        }
        let few = (run - 1).min((bins / 16).max(3));
        let slope = levels[few] / few as f32 * bins as f32 / 2.0 / self.depth;
        // Over a few bins, stripes alone make a slope.
        let steep = slope.abs() > 0.25 && levels[few].abs() > 0.25 * smooth;
        if steep && slope > 0.0 {
            return Run { bins: 0, falls: false };
        }
        // A soft edge has no kink.
        let mut lowest = 0.0f32;
        let climbs = |bin: &usize| {
            lowest = lowest.min(levels[*bin]);
            levels[*bin] - lowest > smooth
        };
        let run = (0..run).find(climbs).map_or(run, |bin| (bin * 2 / 3).max(1));
        Run { bins: run, falls: steep && run >= bins / 12 }
    }
}
