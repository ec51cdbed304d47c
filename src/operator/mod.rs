//! Linear maps, their adjoints and their subsets.

mod blur;
#[cfg(test)]
mod checks;
mod coded;
pub(crate) mod conjugate_gradient;
mod fbp;
mod fourier;
pub(crate) mod gradient;
pub(crate) mod haar;
mod identity;
mod matrix;
pub(crate) mod norm;
mod projector;
mod scratch;
mod weighted;

use std::sync::Arc;

pub use blur::Blur;
pub use coded::CodedFourier;
pub use fbp::Filter;
pub use identity::Identity;
pub use matrix::Matrix;
pub use projector::{Beam, Geometry, Projector};
pub use weighted::Weighted;

pub(crate) use fbp::Coverage;
pub(crate) use matrix::Tridiagonal;

/// The shape of an unknown image, stored row by row. A complex image is two planes: all real
/// parts, then all imaginary parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grid {
    /// Row 0 is at the top.
    pub rows: usize,
    /// Column 0 is at the left.
    pub columns: usize,
    /// 1 for a real image, 2 for a complex one.
    pub planes: usize,
}

impl Grid {
    /// A real image.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { rows, columns, planes: 1 }
    }

    /// A complex image.
    pub fn complex(rows: usize, columns: usize) -> Self {
        Self { rows, columns, planes: 2 }
    }

    /// The number of pixels in one plane.
    pub fn pixels(self) -> usize {
        self.rows * self.columns
    }

    /// The number of values in all planes.
    pub fn values(self) -> usize {
        self.pixels() * self.planes
    }
}

/// A matrix-free linear map K from an image to data.
///
/// The data is a row-major table of (views, bins), and subsets are made of whole views. Where
/// there is no scanner, a view is a row of the data, or one entry if the data is a single row.
/// Complex data interleaves real and imaginary parts along the bins.
///
/// ```
/// use std::sync::Arc;
///
/// use sinoptic::ndarray::array;
/// use sinoptic::operator::{Grid, Operator};
/// use sinoptic::problem::{Model, Objective};
///
/// /// Measures the sums of some rows of a 3 × 4 image.
/// struct RowSums(Vec<usize>);
///
/// impl Operator for RowSums {
///     fn grid(&self) -> Grid {
///         Grid::new(3, 4)
///     }
///     fn data_shape(&self) -> (usize, usize) {
///         (self.0.len(), 1)
///     }
///     fn forward(&self, image: &[f32], data: &mut [f32]) {
///         for (sum, row) in data.iter_mut().zip(&self.0) {
///             *sum = image[4 * row..][..4].iter().sum();
///         }
///     }
///     fn adjoint(&self, data: &[f32], image: &mut [f32]) {
///         image.fill(0.0);
///         for (sum, row) in data.iter().zip(&self.0) {
///             image[4 * row..][..4].iter_mut().for_each(|pixel| *pixel += sum);
///         }
///     }
///     fn subset(&self, views: &[usize]) -> Arc<dyn Operator> {
///         Arc::new(Self(views.iter().map(|&view| self.0[view]).collect()))
///     }
/// }
///
/// let sums = array![[4.0], [8.0], [12.0]];
/// let model = Model::new(Arc::new(RowSums(vec![0, 1, 2])), sums.view(), Objective::default())?;
/// assert!((model.operator_norm() - 2.0).abs() < 1e-5);
/// # Ok::<(), sinoptic::Error>(())
/// ```
pub trait Operator: Send + Sync {
    /// The shape of the image.
    fn grid(&self) -> Grid;

    /// The shape of the data: (views, bins).
    fn data_shape(&self) -> (usize, usize);

    /// data ← K image. Allocates nothing after a thread's first call.
    fn forward(&self, image: &[f32], data: &mut [f32]);

    /// image ← Kᵀ data, the exact adjoint of [`Self::forward`].
    fn adjoint(&self, data: &[f32], image: &mut [f32]);

    /// The operator that measures only these views, in this order.
    fn subset(&self, views: &[usize]) -> Arc<dyn Operator>;

    /// Whether no entry of the matrix is negative, as row-sum and EM methods need.
    fn is_nonnegative(&self) -> bool {
        false
    }

    /// ‖K‖, where a formula gives it.
    fn known_norm(&self) -> Option<f64> {
        None
    }

    /// Whether it is a scanner, which has an [`Self::approximate_inverse`].
    fn is_tomographic(&self) -> bool {
        false
    }

    /// image ← a direct reconstruction from `data`, at the cost of about one [`Self::adjoint`]: for a
    /// scanner, [`Geometry::fbp`]. Where there is none, returns false and leaves the image alone.
    fn approximate_inverse(&self, _filter: Filter, _data: &[f32], _image: &mut [f32]) -> bool {
        false
    }

    /// The number of values in the data.
    fn data_len(&self) -> usize {
        let (views, bins) = self.data_shape();
        views * bins
    }
}
