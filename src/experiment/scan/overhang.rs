//! Whether the object stays inside the detector, and how far it reaches if not.

use ndarray::Array2;

use super::inspect::{binned, noise, some_views};
use crate::experiment::statistics::{median, quantile};

/// An end of the detector that sees this share of the object's depth is inside the object.
const CUT: f64 = 0.1;

/// How thick the object is at each end of the detector, in the views where it is thickest, as a share of its depth.
#[derive(Clone, Copy)]
pub(super) struct Ends([f64; 2]);

impl Ends {
    pub fn new(sinogram: &Array2<f32>) -> Self {
        let some = some_views(sinogram, 256);
        let coarse = binned(&some, some.ncols().div_ceil(100));
        let depth = median(
            coarse.rows().into_iter().map(|view| view.fold(0.0, |most, value| value.max(most))),
        );
        let by_noise = 1.3 * noise(&coarse);
        let share = |bin: usize| {
            let level = f64::from(quantile(&mut coarse.column(bin).to_vec(), 0.9));
            if depth > 0.0 && level > 3.0 * by_noise {
                (level - by_noise) / f64::from(depth)
            } else {
                0.0
            }
        };
        Self([share(0), share(coarse.ncols() - 1)])
    }

    pub fn is_cut(self) -> bool {
        self.0[0].max(self.0[1]) > CUT
    }

    /// How many times as wide as the measured circle the object is, if the axis is `offset` from the middle.
    pub fn overhang(self, offset: f64, is_full_turn: bool) -> f64 {
        // In a full turn, what leaves by the near end is seen at the far one.
        let share =
            if is_full_turn { self.0[usize::from(offset < 0.0)] } else { self.0[0].max(self.0[1]) };
        if share <= CUT {
            return 1.0;
        }
        // A disc's chord at a distance r from its middle is √(1 − r²/R²) of its longest.
        let widths = 1.15 / (1.0 - share.min(0.99).powi(2)).sqrt();
        (widths.min(2.25) * 20.0).round() / 20.0
    }
}
