//! Flat pictures of a volume: its cuts, and its maximum-intensity projection. Their pixels are
//! square, and those that show z have +z up.

use ndarray::{Array2, ArrayView2, ArrayView3, Axis, s};

/// A volume whose slices are `aspect` pixels apart.
#[derive(Clone, Copy)]
pub struct Volume<'a> {
    pub values: ArrayView3<'a, f32>,
    pub aspect: f64,
}

/// However thick or thin the slices, a picture is at most this many times as high as the volume's
/// longest side has voxels.
const TALLEST: usize = 4;

/// The pixels that the slices of a volume with these sides take in an upright picture.
pub fn height([slices, rows, columns]: [usize; 3], aspect: f64) -> usize {
    ((slices as f64 * aspect).round() as usize).clamp(1, TALLEST * slices.max(rows).max(columns))
}

impl<'a> Volume<'a> {
    /// From a table in standard layout with its slices one under another. `voxel` has the sides along slices, rows and columns.
    pub fn new(stack: ArrayView2<'a, f32>, slices: usize, voxel: [f64; 3]) -> Self {
        let shape = (slices, stack.nrows() / slices, stack.ncols());
        let values =
            stack.into_shape_with_order(shape).expect("a stack holds whole slices, in order");
        Self { values, aspect: voxel[0] / voxel[1] }
    }

    fn height(self) -> usize {
        height(self.values.dim().into(), self.aspect)
    }

    /// The cut across an axis, at a share of the way along it: a slice, or an upright one through a row or a column.
    pub fn cut(self, axis: usize, place: f64) -> Array2<f32> {
        let index = |place: f64, count: usize| ((place * count as f64) as usize).min(count - 1);
        let plane =
            self.values.index_axis_move(Axis(axis), index(place, self.values.len_of(Axis(axis))));
        if axis == 0 {
            return plane.to_owned();
        }
        let height = self.height();
        let slice = |row: usize| index(1.0 - (row as f64 + 0.5) / height as f64, plane.nrows());
        Array2::from_shape_fn((height, plane.ncols()), |(row, column)| plane[(slice(row), column)])
    }

    /// The three cuts through its middle, side by side, on a ground of this value.
    pub fn middle_cuts(self, ground: f32) -> Array2<f32> {
        const GAP: usize = 2;
        let cuts = [0, 1, 2].map(|axis| self.cut(axis, 0.5));
        let width = cuts.iter().map(|cut| cut.ncols() + GAP).sum::<usize>() - GAP;
        let (mut picture, mut left) =
            (Array2::from_elem((cuts[0].nrows().max(self.height()), width), ground), 0);
        for cut in cuts {
            let top = (picture.nrows() - cut.nrows()) / 2;
            picture.slice_mut(s![top..top + cut.nrows(), left..left + cut.ncols()]).assign(&cut);
            left += cut.ncols() + GAP;
        }
        picture
    }

    /// The greatest value along each line of sight, in a square. Unturned, it looks as the cut through
    /// a row does. `turn` is about z, and `tilt` then raises the eye, both in radians. NaN is where
    /// a line misses the volume.
    pub fn projection(self, turn: f64, tilt: f64) -> Array2<f32> {
        let ((slices, rows, columns), height) = (self.values.dim(), self.height());
        let (side, reach) =
            (rows.max(columns).max(height), (rows as f64).hypot(columns as f64).ceil() as usize);
        let ((sin, cos), (rise, upright)) = (turn.sin_cos(), tilt.sin_cos());
        let from_middle = |index: usize, count: usize| index as f64 + 0.5 - count as f64 / 2.0;
        // For each depth, the pixel of a slice that each column of the picture sees.
        let line = |depth: f64| {
            let pixel = |column: usize| {
                let across = from_middle(column, side);
                let x = columns as f64 / 2.0 + across * cos - depth * sin;
                let down = rows as f64 / 2.0 - across * sin - depth * cos;
                let is_inside =
                    (0.0..columns as f64).contains(&x) && (0.0..rows as f64).contains(&down);
                is_inside.then(|| (column as u32, (down as usize * columns + x as usize) as u32))
            };
            (depth, (0..side).filter_map(pixel).collect::<Vec<_>>())
        };
        let lines: Vec<_> = (0..reach).map(|depth| line(from_middle(depth, reach))).collect();
        let (mut picture, levels) =
            (Array2::from_elem((side, side), f32::NEG_INFINITY), slices.max(height));
        for level in 0..levels {
            let slice = self.values.index_axis(Axis(0), level * slices / levels);
            let (slice, z) = (
                slice.as_slice().unwrap_or_default(),
                from_middle(level, levels) * height as f64 / levels as f64,
            );
            for (depth, pixels) in &lines {
                let row = side as f64 / 2.0 - z * upright - depth * rise;
                if (0.0..side as f64).contains(&row) {
                    let out = picture.row_mut(row as usize).into_slice().unwrap_or_default();
                    for &(column, pixel) in pixels {
                        let (out, value) = (&mut out[column as usize], slice[pixel as usize]);
                        *out = if value > *out { value } else { *out };
                    }
                }
            }
        }
        picture.mapv_into(|value| if value.is_finite() { value } else { f32::NAN })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use ndarray::{Array3, array};

    use super::*;

    #[test]
    fn upright_cuts_have_the_last_slice_on_top_and_square_pixels() {
        let values = array![[[1.0, 2.0], [3.0, 4.0]], [[5.0, 6.0], [7.0, 8.0]]];
        let volume = Volume { values: values.view(), aspect: 2.0 };
        assert_eq!(volume.cut(0, 1.0), array![[5.0, 6.0], [7.0, 8.0]]);
        assert_eq!(volume.cut(1, 0.0), array![[5.0, 6.0], [5.0, 6.0], [1.0, 2.0], [1.0, 2.0]]);
        assert_eq!(Volume { aspect: 1.0, ..volume }.cut(2, 0.9), array![[6.0, 8.0], [2.0, 4.0]]);
    }

    #[test]
    fn a_bright_voxel_moves_as_the_projection_turns() {
        let mut values = Array3::zeros((9, 9, 9));
        // At x = 3, y = 2 and z = 1.
        values[(5, 2, 7)] = 1.0;
        let volume = Volume { values: values.view(), aspect: 1.0 };
        let seen = |turn, tilt| {
            volume
                .projection(turn, tilt)
                .indexed_iter()
                .find(|(_, value)| **value == 1.0)
                .unwrap()
                .0
        };
        assert_eq!(
            [seen(0.0, 0.0), seen(FRAC_PI_2, 0.0), seen(0.0, FRAC_PI_2)],
            [(3, 7), (3, 6), (2, 7)]
        );
    }
}
