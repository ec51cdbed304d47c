//! Signs that a run which ended in good order has yet given a wrong image.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::monitor::Monitor;
use super::sample::Sample;
use crate::Result;
use crate::array::{Array, Expression};
use crate::experiment::noise;
use crate::experiment::prepare::Problem;
use crate::function::{Bounds, Fidelity};
use crate::problem::LinearMap;

/// Fewer pixels than this may well be equal.
const FEWEST_PIXELS: usize = 8;
/// An image is constant if it varies by less than this share of its size, and of the residual.
const FLAT: f64 = 0.05;
/// Φ may end this share above a start that was at the optimum already.
const RIPPLE: f64 = 1e-3;
/// A residual is large from this multiple of the noise on, unless it is under this share of the data.
/// No real scanner follows its model more closely, and no regulariser leaves the fit alone.
const TIMES_THE_NOISE: f64 = 4.0;
const MODEL_ERROR: f64 = 0.06;
/// A bound is suspect from this multiple of the noise and this share of the data on. A box may clip
/// an object's peaks on purpose, and a wrong geometry too presses pixels against zero.
const TIMES_WHEN_HELD: f64 = 2.0;
const HELD: f64 = 0.2;
const HELD_BY_ZERO: f64 = 0.5;
/// A run has levelled off once the second half of its passes gains less than this share of Φ.
const LEVEL: f64 = 0.1;
/// The bounds are to blame if one step past them would remove this share of the squared residual.
const BLAME: f64 = 0.25;
/// This share of the pixels, or of the data, is nearly all.
const NEARLY_ALL: f64 = 0.9;

/// An end slice is suspect from this multiple of one a little further in.
const BRIGHTER: f64 = 1.3;

/// A reason to doubt a run's image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What was seen, in a short sentence.
    pub finding: String,
    /// The likely causes, and what to do.
    pub advice: String,
}

impl Warning {
    fn new(finding: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { finding: finding.into(), advice: advice.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {}", self.finding, self.advice)
    }
}

/// A run at its end.
pub(super) struct Ending<'a> {
    pub problem: &'a Problem,
    pub monitor: &'a Monitor,
    /// The problem's K, and Kx.
    pub k: LinearMap,
    pub z: &'a Array,
    /// Φ(x₀)
    pub start: Option<f64>,
    pub last: &'a Sample,
    /// A direct method minimises nothing, so neither Φ nor the residual speaks against it.
    pub is_direct: bool,
}

impl Ending<'_> {
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        let model = &self.problem.model;
        let mut residual = match model.objective().fidelity {
            Fidelity::Amplitude => model.fidelity.gradient(self.z.copy_to(None))?,
            _ => (self.z - &*model.target()).eval(),
        };
        self.problem.blank_unmeasured(&mut residual);
        // One cause shows in several ways, and the first of these names it best.
        let of_image = match self.constant(&residual)? {
            None if !self.is_direct => self
                .bright_ends()
                .map_or_else(|| self.misfit(&residual), |found| Ok(Some(found)))?,
            found => found,
        };
        Ok(of_image.into_iter().chain(self.uphill()).collect())
    }

    fn constant(&self, residual: &Array) -> Result<Option<Warning>> {
        let (x, grid) = (&self.monitor.x, self.problem.model.grid());
        let mut variation = x.copy_to(None);
        variation.values_mut()[grid.values()..].fill(0.0);
        let size = variation.norm();
        for plane in variation.image_mut().chunks_exact_mut(grid.pixels()) {
            let mean = (crate::vector::sum(plane) / plane.len() as f64) as f32;
            plane.iter_mut().for_each(|pixel| *pixel -= mean);
        }
        // Faint detail on a high level still explains much of the data.
        if grid.pixels() < FEWEST_PIXELS
            || variation.norm() > FLAT * size
            || self.k.forward(&variation)?.norm() > FLAT * residual.norm()
        {
            return Ok(None);
        }
        let (bound, value, share) = self.fuller_bound();
        Ok(Some(if self.problem.model.target().max_abs() == 0.0 {
            Warning::new("The image is constant.", "The data is blank: check its file.")
        } else if share >= NEARLY_ALL {
            Warning::new(
                format!("The image is constant, pinned to its {bound} bound of {value}."),
                format!(
                    "Check the sign and the units of the data against `{bound}`, or reduce `weight`."
                ),
            )
        } else {
            Warning::new(
                "The image is constant.",
                "Reduce `weight`, or check that the data holds an object and the step is not tiny.",
            )
        }))
    }

    fn misfit(&self, residual: &Array) -> Result<Option<Warning>> {
        let mut data = self.problem.model.target().into_owned();
        self.problem.blank_unmeasured(&mut data);
        let (misfit, noise) = (residual.norm(), noise::within(self.problem, residual));
        let share = misfit / data.norm();
        let (bound, value, pinned) = self.fuller_bound();
        let least = if (bound, value) == ("lower", 0.0) { HELD_BY_ZERO } else { HELD };
        let is_held = ((misfit > TIMES_WHEN_HELD * noise && share > least) || share >= NEARLY_ALL)
            && (self.has_levelled_off() || pinned >= NEARLY_ALL)
            && pinned > 0.0;
        if is_held && self.gain_past_bounds(residual)? >= BLAME {
            let percent = 100.0 * pinned;
            return Ok(Some(Warning::new(
                format!(
                    "The image is pinned to its {bound} bound of {value}, in {percent:.0} % of the pixels."
                ),
                format!(
                    "That leaves a residual of {:.0} % of the data. Check the sign and the units of the data, or move `{bound}`.",
                    100.0 * share
                ),
            )));
        }
        let is_large = misfit > TIMES_THE_NOISE * noise && share > MODEL_ERROR;
        Ok((is_large && self.has_levelled_off()).then(|| {
            let suspects = match self.problem.ct {
                Some(_) => "the centre, the angles and the image's size",
                None => "[operator] and the background",
            };
            let bounds = if pinned > 0.0 { "the bounds, " } else { "" };
            Warning::new(
                "The residual is far above the noise.",
                format!(
                    "It is {:.0} % of the data and hardly falls, and the noise is about {:.1} %. Check {bounds}{suspects}, or reduce `weight`.",
                    100.0 * share,
                    100.0 * noise / data.norm()
                ),
            )
        }))
    }

    /// What rays meet above or below the volume has nowhere to go but its end slices.
    fn bright_ends(&self) -> Option<Warning> {
        let scanner = self.problem.ct.as_ref().filter(|_| self.problem.noise_norm.is_none())?;
        let (grid, needed) = (scanner.grid, scanner.slices_seen()?);
        if grid.slices < 8 || needed <= grid.slices {
            return None;
        }
        let level = |slice: usize| {
            crate::vector::norm(
                &self.monitor.x.image()[slice * grid.rows * grid.columns..]
                    [..grid.rows * grid.columns],
            )
        };
        let usual = crate::vector::norm(self.monitor.x.image()) / (grid.slices as f64).sqrt();
        let is_bright = |(end, inner): (usize, usize)| {
            level(end) > BRIGHTER * level(inner) && level(end) > 0.2 * usual
        };
        [(0, 3), (grid.slices - 1, grid.slices - 4)].into_iter().any(is_bright).then(|| {
Warning::new(
"The end slices are too bright.",
format!("The object reaches past the volume along z. Give `size` {needed} slices, which hold all that the detector sees."),
)
})
    }

    fn uphill(&self) -> Option<Warning> {
        let (start, end) = (self.start?, self.last.objective.unwrap_or(f64::INFINITY));
        let margin = RIPPLE * (start.abs() + RIPPLE * self.monitor.scale());
        (end > start + margin && !self.is_direct).then(|| {
            Warning::new(
                "It ended above its start.",
                format!("Φ rose from {start:.4e} to {end:.4e}. Use a shorter step, more passes or another algorithm."),
            )
        })
    }

    /// A large residual says nothing of the problem while the run is still on its way down.
    fn has_levelled_off(&self) -> bool {
        let Sample { objective, gap_bound, residual, passes, .. } = *self.last;
        let Some(objective) = objective else {
            return residual.is_some_and(|moved| moved < RIPPLE);
        };
        let gain = self.monitor.recent_gain(passes);
        [gain, gap_bound].into_iter().flatten().any(|left| left <= LEVEL * objective.abs())
    }

    /// The key of the bound that holds more pixels, its value, and their share.
    /// Any pixels at the upper one count for more than the air at a lower one of zero.
    fn fuller_bound(&self) -> (&'static str, f32, f64) {
        let Bounds { lower, upper } = self.problem.model.objective().bounds;
        let image = self.monitor.x.image();
        let share = |bound: f32| {
            image.iter().filter(|&&pixel| pixel == bound).count() as f64 / image.len() as f64
        };
        let (low, high) = (share(lower), share(upper));
        if high > low || (lower == 0.0 && high > 0.0) {
            ("upper", upper, high)
        } else {
            ("lower", lower, low)
        }
    }

    /// The share of ‖residual‖² that goes in one exact step of the pixels that a bound holds.
    fn gain_past_bounds(&self, residual: &Array) -> Result<f64> {
        let (k, bounds) = (&self.k, self.problem.model.objective().bounds);
        let held = |slope: f32, pixel: f32| if bounds.blocks(pixel, slope) { slope } else { 0.0 };
        // At unit length, no product leaves the range of `f32`.
        let slope = k.adjoint(residual / residual.norm() as f32)?.zip(&self.monitor.x, held).eval();
        let length = slope.norm();
        Ok((length / k.forward(slope / length as f32)?.norm()).powi(2))
    }
}
