//! A problem that is ready to solve.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, Zip, s};

use crate::array::Array;
use crate::operator::Geometry;
use crate::problem::Model;
use crate::{Error, Result};

/// A model, with what is known about it. Runs share it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem {
    /// What is minimised.
    pub model: Model,
    /// The true image, where it is known. Its slices, and the planes of a complex one, lie one under another.
    pub truth: Option<Array2<f32>>,
    /// A copy of [`Self::measurements`], unless the model [is large](Model::is_large). It is then empty.
    pub data: Array2<f32>,
    /// What was guessed, changed or ignored on the way here.
    pub notices: Vec<String>,
    /// Where the runs' randomness comes from.
    pub seed: u64,
    /// The scanner, if the operator is tomographic.
    pub ct: Option<Geometry>,
    /// Φ*, if the experiment states it.
    pub optimum: Option<f64>,
    /// The norm of the noise in v, if it was simulated.
    pub noise_norm: Option<f64>,
    /// The measured rows of a Fourier transform.
    pub(super) lines: Vec<usize>,
    /// Whether each value of the data was measured, unless all were.
    pub(super) is_measured: Option<Arc<[bool]>>,
    /// The images that the runs name as their `start_file`.
    pub(super) starts: BTreeMap<String, Arc<Array>>,
}

impl Problem {
    /// A model that was put together by hand, with seed 1 and no known truth.
    pub fn new(model: Model) -> Self {
        Self {
            data: if model.is_large() { Array2::default((0, 0)) } else { model.data.to_table() },
            model,
            truth: None,
            notices: Vec::new(),
            seed: 1,
            ct: None,
            optimum: None,
            noise_norm: None,
            lines: Vec::new(),
            is_measured: None,
            starts: BTreeMap::new(),
        }
    }

    /// The measurements v, as (views, bins). A view of a volume has its detector rows one after another.
    pub fn measurements(&self) -> ArrayView2<'_, f32> {
        self.model.data.table()
    }

    /// The same problem with so few of its views that arrays like their data cost little.
    pub(in crate::experiment) fn thinned(&self) -> Result<Self> {
        let (views, bins) = self.model.operator().data_shape();
        let kept = Vec::from_iter((0..views).step_by(views.div_ceil(((1 << 20) / bins).max(4))));
        let rows = |flags: &Arc<[bool]>| {
            kept.iter().flat_map(|view| &flags[view * bins..][..bins]).copied().collect()
        };
        Ok(Self {
            ct: self.ct.clone(),
            noise_norm: self
                .noise_norm
                .map(|norm| norm * (kept.len() as f64 / views as f64).sqrt()),
            is_measured: self.is_measured.as_ref().map(rows),
            ..Self::new(self.model.restricted(&kept)?)
        })
    }

    pub(in crate::experiment) fn start_image(&self, name: &str) -> Result<&Array> {
        self.starts.get(name).map(|image| &**image).ok_or_else(|| {
            let cause = format!("the `start_file` {name} was not read with this problem");
            Error::new(cause, "Put the run in the experiment before preparing it")
        })
    }

    pub(in crate::experiment) fn is_fourier(&self) -> bool {
        !self.lines.is_empty()
    }

    /// The entries of an array like the data, without those that were not measured.
    pub(in crate::experiment) fn measured(&self, array: &Array) -> Vec<f32> {
        let is_measured = |index: usize| self.is_measured.as_ref().is_none_or(|flags| flags[index]);
        let entries = array.values().iter().enumerate();
        entries.filter(|&(index, _)| is_measured(index)).map(|(_, &value)| value).collect()
    }

    /// Sets those others to zero.
    pub(in crate::experiment) fn blank_unmeasured(&self, array: &mut Array) {
        let flags = self.is_measured.as_deref().unwrap_or_default();
        let entries = array.values_mut().iter_mut().zip(flags);
        entries.filter(|(_, is_measured)| !**is_measured).for_each(|(value, _)| *value = 0.0);
    }

    /// An image as it is shown: the magnitude of a complex one.
    pub fn picture(&self, image: ArrayView2<f32>) -> Array2<f32> {
        let grid = self.model.grid();
        if grid.planes == 1 || image.nrows() != grid.stacked().0 {
            return image.to_owned();
        }
        let (real, imaginary) = image.split_at(Axis(0), image.nrows() / 2);
        Zip::from(real).and(imaginary).map_collect(|re, im| re.hypot(*im))
    }

    /// The data as it is shown: a sinogram, an image, a signal, or the first view's spectrum on a log
    /// scale. Of a volume's scan it is the first projection, with +z up.
    pub fn data_picture(&self) -> Array2<f32> {
        let (grid, data) = (self.model.grid(), self.measurements());
        if let Some(scanner) = self.ct.as_ref().filter(|scanner| scanner.detector_rows > 1) {
            let (rows, bins) = (scanner.detector_rows, scanner.bins);
            return Array2::from_shape_fn((rows, bins), |(row, bin)| {
                data[(0, (rows - 1 - row) * bins + bin)]
            });
        }
        if grid.slices > 1 && data.dim() == grid.stacked() {
            return data
                .slice(s![grid.slices / 2 * grid.rows..(grid.slices / 2 + 1) * grid.rows, ..])
                .to_owned();
        }
        if !self.is_fourier() {
            let signal = self.ct.is_none() && data.ncols() == 1 && grid.columns > 1;
            return (if signal { data.t() } else { data.view() }).as_standard_layout().into_owned();
        }
        let mut spectrum = Array2::zeros((grid.rows, grid.columns));
        for (index, &line) in self.lines.iter().enumerate() {
            for column in 0..grid.columns {
                let bin = 2 * (index * grid.columns + column);
                spectrum[(line, column)] = data[(0, bin)].hypot(data[(0, bin + 1)]);
            }
        }
        let typical = spectrum.mean().unwrap_or(0.0).max(f32::MIN_POSITIVE);
        spectrum.mapv(|magnitude: f32| (magnitude / typical).ln_1p())
    }
}
