//! Tests a reading of the scan's geometry: does a quick reconstruction reproject onto the data?

use std::sync::Arc;

use ndarray::{Array2, Axis};

use super::axis::{NEARLY_FULL, Turn};
use super::inspect::{binned, noise};
use super::overhang::Ends;
use super::question::{Proposal, assumed, guessed};
use super::treatment::Treated;
use crate::Result;
use crate::array::{Array, Grid};
use crate::function::{Bounds, Fidelity, Prior};
use crate::operator::{Beam, Coverage, Filter, Geometry, Operator, Projector};
use crate::problem::{Meter, Model, Objective};
use crate::solver::{Algorithm, Settings};
use crate::vector;

const BINS: usize = 64;
const VIEWS: usize = 128;
const STEPS: usize = 30;

/// What the coarse pixels and the few steps leave unexplained, even if the geometry is right.
pub(super) const FLOOR: f64 = 0.003;

/// Whether one misfit is under this `share` of another, beyond what the trial can resolve.
pub(super) fn beats(misfit: f64, share: f64, other: f64) -> bool {
    misfit + FLOOR < share * (other + FLOOR)
}

/// A scan's sound views. Angles are given for all the rows of the scan's sinogram, and `fan` is as in [`Turn`].
pub(super) struct Trial {
    pub sinogram: Array2<f32>,
    pub ends: Ends,
    /// The deviation that noise in the margins gives to the level of a whole view.
    pub flicker: f64,
    /// The scan's row for each of `sinogram`.
    places: Vec<usize>,
    /// Some of the rows, binned and blurred, with a root mean square of 1.
    sketch: Array2<f32>,
    stride: usize,
    factor: usize,
    /// The deviation of the sketch's noise.
    noise: f64,
}

impl Trial {
    pub fn new(scan: &Treated) -> Self {
        let places = scan.spec.sound_views(scan.sinogram.nrows());
        let sinogram = scan.sinogram.select(Axis(0), &places);
        // An odd stride does not fall into step with an interlaced order.
        let (stride, factor) = (places.len().div_ceil(VIEWS) | 1, sinogram.ncols().div_ceil(BINS));
        let coarse = binned(&sinogram.slice(ndarray::s![..;stride, ..]).to_owned(), factor);
        let last = coarse.ncols() - 1;
        // Blurred views are those of a blurred object, which coarse pixels can hold.
        let sketch = Array2::from_shape_fn(coarse.dim(), |(view, bin)| {
            let around = coarse[[view, bin.saturating_sub(1)]] + coarse[[view, last.min(bin + 1)]];
            0.5 * coarse[[view, bin]] + 0.25 * around
        });
        let size = (sketch.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>()
            / sketch.len() as f64)
            .sqrt();
        let noise = noise(&sinogram);
        let air =
            scan.spec.margins.as_ref().map_or(f64::INFINITY, |ends| (ends[0] + ends[1]) as f64);
        // A median is a quarter noisier than a mean.
        let flicker = 1.25 * noise * (scan.spec.binning as f64 / air).sqrt();
        let noise = (noise * (0.375 / factor as f64).sqrt()).hypot(flicker) / size;
        Self {
            flicker,
            ends: Ends::new(&sinogram),
            sinogram,
            places,
            sketch: sketch / size as f32,
            stride,
            factor,
            noise,
        }
    }

    fn sound(&self, angles: &[f64]) -> Vec<f64> {
        self.places.iter().map(|&place| angles[place]).collect()
    }

    pub fn turn(&self, angles: &[f64], fan: f64) -> Turn<'_> {
        Turn::new(&self.sinogram, &self.sound(angles), fan)
    }

    pub fn is_full_turn(&self, angles: &[f64]) -> bool {
        Coverage::new(&self.sound(angles)).length.to_degrees() >= NEARLY_FULL
    }

    /// The bin of the axis.
    pub fn centre(&self, angles: &[f64], fan: f64, middle: f64) -> Proposal<f64> {
        let turn = self.turn(angles, fan);
        let mirrored = turn.mirror(180.0).filter(|centre| centre.mismatch < 0.3);
        let by_mirror = |bin| guessed(bin, "Opposite views mirror each other best about this bin.");
        let by_mass = |bin| guessed(bin, "The object's centre of mass circles this bin.");
        let balance = turn.balance();
        // The mass must all be in view, and a fan magnifies what is near its source.
        let whole = balance.filter(|_| fan == 0.0 && !self.ends.is_cut());
        match (mirrored.map(|centre| centre.bin), whole, balance) {
            (Some(mirror), Some((mass, error)), _) if (mirror - mass).abs() > 0.15 => {
                let [of_mirror, of_mass] =
                    [mirror, mass].map(|centre| self.misfit(angles, centre, fan));
                // The trial hardly resolves a fraction of a bin, and then has to be clear.
                let share = if (mirror - mass).abs() > 0.5 && error < 0.3 { 1.0 } else { 0.8 };
                if of_mass < share * of_mirror { by_mass(mass) } else { by_mirror(mirror) }
            }
            (Some(bin), ..) => by_mirror(bin),
            (_, Some((bin, ..0.3)), _) => by_mass(bin),
            (.., Some((bin, _)))
                if !self.ends.is_cut()
                    && beats(
                        self.misfit(angles, bin, fan),
                        0.7,
                        self.misfit(angles, middle, fan),
                    ) =>
            {
                guessed(
                    bin,
                    "The centre of mass circles this bin, and a reconstruction fits the views better with it.",
                )
            }
            (.., Some((bin, error)))
                if error < 0.3 && turn.arc > 150.0 || (bin - middle).abs() > 2.0 + 10.0 * error =>
            {
                assumed(bin, "No views mirror each other, but the centre of mass circles this bin.")
            }
            _ => assumed(
                middle,
                "The middle of the detector: no views mirror each other, so the data does not tell.",
            ),
        }
    }

    /// The misfit about the centre that these angles give.
    pub fn centred_misfit(&self, angles: &[f64], fan: f64) -> f64 {
        let middle = (self.sinogram.ncols() - 1) as f64 / 2.0;
        self.misfit(angles, self.centre(angles, fan, middle).0, fan)
    }

    /// That, with a fan turning whichever way fits better.
    pub fn least_misfit(&self, angles: &[f64], fan: f64) -> f64 {
        let forward = self.centred_misfit(angles, fan);
        if fan == 0.0 { forward } else { forward.min(self.centred_misfit(angles, -fan)) }
    }

    /// The share of the data that neither a nonnegative image nor noise explains. It is 0 if there is too little to tell.
    pub fn misfit(&self, angles: &[f64], centre: f64, fan: f64) -> f64 {
        if self.sketch.ncols() < 8 || self.sketch.nrows() < 4 || !self.noise.is_finite() {
            return 0.0;
        }
        let residual = self.residual(self.geometry(angles, centre, fan));
        residual.map_or(0.0, |residual| (residual.powi(2) - self.noise.powi(2)).max(0.0).sqrt())
    }

    fn geometry(&self, angles: &[f64], centre: f64, fan: f64) -> Geometry {
        let bins = self.sketch.ncols();
        let offset = (centre + 0.5) / self.factor as f64 - bins as f64 / 2.0;
        let overhang = self.ends.overhang(offset, self.is_full_turn(angles));
        let mut side = (bins as f64 + 2.0 * offset.abs()) * overhang;
        let mut beam = Beam::Parallel;
        if fan != 0.0 {
            let source_origin = 1.0 / (fan.abs() * self.factor as f64);
            side = side.min(1.35 * source_origin);
            beam = Beam::Fan { source_origin, origin_detector: 0.0 };
        }
        let side = (side.ceil() as usize).max(2);
        let angles = self.sound(angles).into_iter().step_by(self.stride);
        let angles_deg = angles.map(|angle| if fan < 0.0 { -angle } else { angle }).collect();
        Geometry { angles_deg, offset, beam, ..Geometry::parallel(Grid::new(side, side), 1, bins) }
    }

    fn residual(&self, geometry: Geometry) -> Result<f64> {
        let data = self.sketch.as_slice().expect("the sketch is row-major");
        let projector = Arc::new(Projector::new(geometry.clone())?);
        let mut start = Array::filled(geometry.grid, 0.0);
        geometry.fbp(Filter::RamLak, data, start.values_mut());
        let objective =
            Objective::new(Fidelity::LeastSquares, Prior::default(), Bounds::NONNEGATIVE);
        let model = Model::new(projector.clone(), self.sketch.view(), objective)?;
        let mut solver = Algorithm::find("fista")?.start(
            &model,
            &Settings::default(),
            0,
            &Meter::default(),
            &start,
        )?;
        for _ in 0..STEPS {
            solver.step()?;
        }
        let mut projection = vec![0.0; data.len()];
        projector.forward(solver.x().values(), &mut projection);
        Ok(vector::distance(&projection, data) / vector::norm(data))
    }
}
