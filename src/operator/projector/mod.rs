//! Joseph's projector for parallel and fan beams.

mod geometry;
mod plain;

use std::sync::Arc;

pub use geometry::{Beam, Geometry};

use super::{Grid, Operator};
use crate::Result;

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
}

impl Projector {
    /// Refuses what [`Geometry::validate`] refuses.
    pub fn new(geometry: Geometry) -> Result<Self> {
        geometry.validate()?;
        Ok(Self { geometry })
    }

    /// The scanner.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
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
        data.copy_from_slice(&plain::forward(&self.geometry, image));
    }

    fn adjoint(&self, data: &[f32], image: &mut [f32]) {
        image.copy_from_slice(&plain::adjoint(&self.geometry, data));
    }

    fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
        let angles_deg = views.iter().map(|&view| self.geometry.angles_deg[view]).collect();
        Arc::new(Self { geometry: Geometry { angles_deg, ..self.geometry } })
    }

    fn is_nonnegative(&self) -> bool {
        true
    }
}
