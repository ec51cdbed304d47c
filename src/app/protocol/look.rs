//! How a volume is looked at. The page gets a *mosaic* of it, and never the volume: a slice and the
//! upright cut through a column above, and the upright cut through a row and the projection below.

use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};

use crate::app::volume::{self, Volume};
use crate::experiment::Experiment;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Look {
    /// Where the cuts meet, as a share of the slices, the rows and the columns.
    pub place: [f64; 3],
    /// Of the projection, in degrees.
    pub turn: f64,
    pub tilt: f64,
}

impl Look {
    pub const FIRST: Self = Self { place: [0.5; 3], turn: 30.0, tilt: 20.0 };
}

impl Default for Look {
    fn default() -> Self {
        Self::FIRST
    }
}

/// A file that a volume can be saved as.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum VolumeFile {
    Npy,
    Tiff,
    Nifti,
}

/// The layout of a volume's mosaic. Positions in it run from 0 to 1, across and down.
#[derive(Clone, Copy, PartialEq)]
pub struct Mosaic {
    /// The numbers of slices, rows and columns.
    pub sides: [usize; 3],
    pub voxel: [f64; 3],
}

/// For each cut: its cell, as (column, row), and the axes that run across and down it.
const CUTS: [([usize; 2], [usize; 2]); 3] = [([0, 0], [2, 1]), ([0, 1], [2, 0]), ([1, 0], [1, 0])];

impl Mosaic {
    /// `None` unless the experiment's image has several slices.
    pub fn of(experiment: &Experiment) -> Option<Self> {
        let (grid, voxel) = (experiment.grid(), experiment.image.voxel());
        (grid.slices > 1).then_some(Self { sides: [grid.slices, grid.rows, grid.columns], voxel })
    }

    /// The pixels along each axis, and along the side of a cell.
    fn extents(self) -> ([usize; 3], usize) {
        let extents = [
            volume::height(self.sides, self.voxel[0] / self.voxel[1]),
            self.sides[1],
            self.sides[2],
        ];
        (extents, extents[0].max(extents[1]).max(extents[2]))
    }

    /// Its pixels along a side.
    pub fn side(self) -> usize {
        2 * self.extents().1
    }

    /// NaN is where it shows nothing.
    pub fn draw(self, values: &[f32], look: Look) -> Array2<f32> {
        let stack =
            ndarray::ArrayView2::from_shape((self.sides[0] * self.sides[1], self.sides[2]), values);
        let volume =
            Volume::new(stack.expect("the values fill the grid"), self.sides[0], self.voxel);
        let cuts = (0..3).map(|axis| (CUTS[axis].0, volume.cut(axis, look.place[axis])));
        let projection = volume.projection(look.turn.to_radians(), look.tilt.to_radians());
        let side = self.extents().1;
        let mut mosaic = Array2::from_elem((2 * side, 2 * side), f32::NAN);
        for ([column, row], part) in cuts.chain([([1, 1], projection)]) {
            let (top, left) =
                (row * side + (side - part.nrows()) / 2, column * side + (side - part.ncols()) / 2);
            mosaic.slice_mut(s![top..top + part.nrows(), left..left + part.ncols()]).assign(&part);
        }
        mosaic
    }

    /// Where a cut has the share 0 of an axis, and how far it is from there to the share 1.
    fn span(self, cell: usize, axis: usize) -> (f64, f64) {
        let (extents, side) = self.extents();
        let [start, length] = [cell * side + (side - extents[axis]) / 2, extents[axis]]
            .map(|pixels| pixels as f64 / (2 * side) as f64);
        if axis == 0 { (start + length, -length) } else { (start, length) }
    }

    /// The position in each cut where the other two cross it.
    pub fn crossings(self, look: Look) -> [(f64, f64); 3] {
        CUTS.map(|(cell, axes)| {
            let along = |k: usize| {
                let (start, length) = self.span(cell[k], axes[k]);
                start + length * look.place[axes[k]]
            };
            (along(0), along(1))
        })
    }

    /// The look after a drag that `began` somewhere has gone `from` one position `to` another. In a
    /// cut it moves the other two, and in the projection it turns that.
    pub fn dragged(
        self,
        mut look: Look,
        began: (f64, f64),
        from: (f64, f64),
        to: (f64, f64),
    ) -> Look {
        let cell = [began.0, began.1].map(|position| usize::from(position >= 0.5));
        let Some((_, axes)) = CUTS.into_iter().find(|cut| cut.0 == cell) else {
            look.turn = (look.turn - 360.0 * (to.0 - from.0)).rem_euclid(360.0);
            look.tilt = (look.tilt + 360.0 * (to.1 - from.1)).clamp(-90.0, 90.0);
            return look;
        };
        for (k, position) in [to.0, to.1].into_iter().enumerate() {
            let (start, length) = self.span(cell[k], axes[k]);
            let index = ((position - start) / length * self.sides[axes[k]] as f64).floor();
            look.place[axes[k]] = self.place_of(axes[k], index);
        }
        look
    }

    /// The middle of the nearest slice, row or column to this index, as a share.
    pub fn place_of(self, axis: usize, index: f64) -> f64 {
        (index.clamp(0.0, self.sides[axis] as f64 - 1.0) + 0.5) / self.sides[axis] as f64
    }
}
