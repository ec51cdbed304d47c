//! A run's curves, kept for comparison.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sinoptic::app::plot::{Abscissa, Colour, Metric, Series};

/// Links hold it, so its fields keep their names.
#[derive(Clone, Serialize, Deserialize)]
pub struct Pin {
    pub label: String,
    /// Its place in the palette.
    pub colour: usize,
    /// For each metric by name, its points: passes, seconds, iterations and the value.
    curves: BTreeMap<String, Vec<[f64; 4]>>,
}

impl Pin {
    pub const MOST: usize = 64;

    /// `points` gives the curve on a pair of axes.
    pub fn new(
        label: String,
        colour: usize,
        points: impl Fn(Metric, Abscissa) -> Vec<(f64, f64)>,
    ) -> Self {
        let short = |value: f64| format!("{value:.6e}").parse().unwrap_or(value);
        let curve = |metric: Metric| {
            let [passes, seconds, iterations] =
                Abscissa::ALL.map(|abscissa| points(metric, abscissa));
            let rows = passes.into_iter().zip(seconds).zip(iterations);
            let rows = rows.filter(|((first, _), _)| first.1.is_finite());
            (
                metric.describe().0.into(),
                rows.map(|((a, b), c)| [a.0, b.0, c.0, a.1].map(short)).collect(),
            )
        };
        Self { label, colour, curves: Metric::ALL.into_iter().map(curve).collect() }
    }

    pub fn series(&self, metric: Metric, abscissa: Abscissa) -> Series {
        let rows = self.curves.get(metric.describe().0).into_iter().flatten();
        // A link may hold anything.
        let rows = rows.filter(|row| row.iter().all(|value| value.abs() < 1e60));
        let points = rows.map(|row| (row[abscissa as usize], row[3])).collect();
        Series { dashed: true, ..Series::new(&self.label, Colour::Run(self.colour), points) }
    }
}
