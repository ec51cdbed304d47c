//! What a convergence chart can show, and what may honestly be drawn of Φ − Φ*.

use serde::Deserialize;

use super::model::{Axis, Series};
use crate::experiment::{Optimum, Sample};

/// Passes are sums of fractions, so a sample at "pass 3" may be a little off.
pub const PASS_SLACK: f64 = 1e-6;
/// A curve leaves the chart when it is this many times worse than the worst start.
const HEADROOM: f64 = 100.0;

/// What the chart shows.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Metric {
    #[default]
    Gap,
    Objective,
    Distance,
    Psnr,
    Ssim,
    Residual,
}

impl Metric {
    pub const ALL: [Self; 6] =
        [Self::Gap, Self::Objective, Self::Distance, Self::Psnr, Self::Ssim, Self::Residual];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|metric| metric.describe().0 == name).unwrap_or(Self::Gap)
    }

    /// Its name in a link, its label in the picker, and the title of its axis.
    pub fn describe(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Gap => ("gap", "Objective gap", "Φ − Φ*"),
            Self::Objective => ("objective", "Objective", "Φ"),
            Self::Distance => ("distance", "Distance to solution", "‖x − x*‖ / ‖x*‖"),
            Self::Psnr => ("psnr", "PSNR", "PSNR (dB)"),
            Self::Ssim => ("ssim", "SSIM", "SSIM"),
            Self::Residual => ("residual", "Fixed-point residual", "fixed-point residual"),
        }
    }

    /// Whether it measures against Φ* or x*.
    pub fn needs_optimum(self) -> bool {
        matches!(self, Self::Gap | Self::Distance)
    }

    /// NaN where there is nothing to draw.
    pub fn of(self, sample: &Sample, optimal: Option<OptimalValue>) -> f64 {
        let gap = || optimal?.gap(sample);
        let value = match self {
            Self::Gap => gap(),
            Self::Objective => sample.objective,
            Self::Distance => gap().and(sample.distance),
            Self::Psnr => sample.psnr,
            Self::Ssim => sample.ssim,
            Self::Residual => sample.residual,
        };
        value.unwrap_or(f64::NAN)
    }

    /// The axis for these curves of it.
    pub fn axis(self, series: &[Series]) -> Axis {
        let log = match self {
            Self::Psnr | Self::Ssim => false,
            Self::Objective => {
                !series.iter().flat_map(|series| &series.points).any(|&(_, y)| y <= 0.0)
            }
            _ => true,
        };
        let starts =
            series.iter().filter_map(|series| series.points.iter().find(|(_, y)| y.is_finite()));
        let ceiling = starts.map(|(_, y)| HEADROOM * y).reduce(f64::max).filter(|_| log);
        Axis { log, ceiling, ..Axis::linear(self.describe().2) }
    }
}

/// What it is shown against.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Abscissa {
    #[default]
    Passes,
    Seconds,
    Iterations,
}

impl Abscissa {
    pub const ALL: [Self; 3] = [Self::Passes, Self::Seconds, Self::Iterations];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|abscissa| abscissa.name() == name).unwrap_or(Self::Passes)
    }

    pub fn name(self) -> &'static str {
        ["passes", "seconds", "iterations"][self as usize]
    }

    pub fn of(self, sample: &Sample) -> f64 {
        [sample.passes, sample.seconds, sample.iteration as f64][self as usize]
    }

    pub fn axis(self, log: bool) -> Axis {
        Axis { log, ..Axis::linear(if self == Self::Passes { "data passes" } else { self.name() }) }
    }
}

/// Φ* as far as it is known.
#[derive(Clone, Copy)]
pub struct OptimalValue {
    pub objective: f64,
    /// Gaps below this say nothing.
    pub error: f64,
}

impl OptimalValue {
    /// From the reference's `found` or else the experiment's `stated` Φ*, and the `best` objective
    /// of any run. A run that gets below either shows that it is off by at least that much.
    pub fn new(found: Option<Optimum>, stated: Option<f64>, best: f64) -> Option<Self> {
        let (objective, error, lowest) = match found.filter(|found| found.objective.is_finite()) {
            Some(Optimum { objective, error, .. }) => (objective, error, objective.min(best)),
            None => (stated?, Optimum::RESOLUTION * stated?.abs(), stated?),
        };
        Some(Self { objective: lowest, error: error.max(objective - best) })
    }

    /// Nothing where the gap is within the error of Φ*: such a point would only draw that error.
    pub fn gap(self, sample: &Sample) -> Option<f64> {
        Some(sample.objective? - self.objective).filter(|&gap| gap > self.error)
    }
}
