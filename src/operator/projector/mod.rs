//! Joseph's projector for parallel and fan beams.

mod band;
#[cfg(test)]
mod plain;
mod quarters;
mod sweep;
mod symmetry;
#[cfg(test)]
mod tests;
mod trace;
mod view;

use std::sync::Arc;

use self::sweep::Sweep;
use self::view::View;
use super::filter::Filter;
use super::geometry::Geometry;
use super::interface::Operator;
use crate::Result;
use crate::array::Grid;

/// The X-ray transform by Joseph's method, with its exact adjoint.
///
/// A ray steps through the rows, or the columns if it is nearer horizontal. At each step it
/// interpolates linearly between the two nearest pixels, with zero outside the image, and weights
/// the value by the path length per step.
///
/// ```
/// use sinoptic::operator::{Geometry, Grid, Operator, Projector};
///
/// // At 0° the rays are vertical, so the view holds the column sums.
/// let projector = Projector::new(Geometry::parallel(Grid::new(2, 2), 1, 2))?;
/// let mut view = [0.0; 2];
/// projector.forward(&[1.0, 2.0, 3.0, 4.0], &mut view);
/// assert_eq!(view, [4.0, 6.0]);
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub struct Projector {
    geometry: Geometry,
    views: Vec<Arc<View>>,
    sweeps: Vec<Sweep>,
}

impl Projector {
    /// Refuses a scanner that cannot exist.
    pub fn new(geometry: Geometry) -> Result<Self> {
        geometry.validate()?;
        let views = geometry
            .angles_deg
            .iter()
            .map(|&angle| Arc::new(View::new(&geometry, angle)))
            .collect();
        Ok(Self::with_views(geometry, views))
    }

    fn with_views(geometry: Geometry, views: Vec<Arc<View>>) -> Self {
        Self { sweeps: Sweep::plan(&geometry, &views), geometry, views }
    }

    fn check_lengths(&self, image: &[f32], data: &[f32]) {
        assert_eq!(
            (image.len(), data.len()),
            (self.geometry.grid.pixels(), self.data_len()),
            "wrong array sizes"
        );
    }
}

impl Operator for Projector {
    fn grid(&self) -> Grid {
        self.geometry.grid
    }

    fn data_shape(&self) -> (usize, usize) {
        (self.geometry.views(), self.geometry.bins)
    }

    fn forward(&self, image: &[f32], data: &mut [f32]) {
        self.check_lengths(image, data);
        data.fill(0.0);
        self.sweeps.iter().for_each(|sweep| sweep.project(image, data));
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        self.check_lengths(image, data);
        image.fill(0.0);
        self.sweeps.iter().for_each(|sweep| sweep.backproject(data, image));
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        let angles_deg = views.iter().map(|&view| self.geometry.angles_deg[view]).collect();
        let views = views.iter().map(|&view| self.views[view].clone()).collect();
        Arc::new(Self::with_views(Geometry { angles_deg, ..self.geometry }, views))
    }

    fn is_tomographic(&self) -> bool {
        true
    }

    fn approximate_inverse(&self, filter: Filter, data: &[f32], image: &mut [f32]) -> bool {
        self.geometry.fbp(filter, data, image);
        true
    }

    fn is_nonnegative(&self) -> bool {
        true
    }
}
