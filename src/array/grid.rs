//! The shape of a signal, an image or a volume.

use ndarray::IxDyn;

/// The shape of an [`Array`](super::Array), in one to three dimensions.
///
/// Values are stored row by row, and slice by slice. A complex image is two planes: all real parts,
/// then all imaginary parts. A vector field is its components, each a whole image, one after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grid {
    /// 1, unless it is a volume.
    pub slices: usize,
    /// Row 0 is at the top.
    pub rows: usize,
    /// Column 0 is at the left.
    pub columns: usize,
    /// 1 for a real image, 2 for a complex one.
    pub planes: usize,
    /// 1, unless it is a vector field such as ∇x.
    pub components: usize,
}

/// One direction of a grid.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub len: usize,
    /// How far apart neighbours along it are stored.
    pub stride: usize,
}

impl Grid {
    /// A real signal, which is an image of one row.
    pub fn signal(len: usize) -> Self {
        Self::new(1, len)
    }

    /// A real image.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self::volume(1, rows, columns)
    }

    /// A real volume.
    pub fn volume(slices: usize, rows: usize, columns: usize) -> Self {
        Self { slices, rows, columns, planes: 1, components: 1 }
    }

    /// A complex image.
    pub fn complex(rows: usize, columns: usize) -> Self {
        Self::new(rows, columns).to_complex()
    }

    /// The same points, with a complex value at each.
    #[must_use]
    pub fn to_complex(self) -> Self {
        Self { planes: 2, ..self }
    }

    /// The number of pixels or voxels in one plane.
    pub fn pixels(self) -> usize {
        self.slices * self.rows * self.columns
    }

    /// The number of values in all planes and components.
    pub fn values(self) -> usize {
        self.pixels() * self.planes * self.components
    }

    pub(crate) fn with_components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// The numbers of slices, rows and columns.
    pub(crate) fn sides(self) -> [usize; 3] {
        [self.slices, self.rows, self.columns]
    }

    /// One component of one plane.
    pub(crate) fn plane(self) -> Self {
        Self { planes: 1, components: 1, ..self }
    }

    /// Whether it is one 2D image, real or complex.
    pub(crate) fn is_slice(self) -> bool {
        self.slices == 1 && self.components == 1
    }

    /// (rows, columns) of the table that has all slices and planes one under another.
    pub(crate) fn stacked(self) -> (usize, usize) {
        (self.components * self.planes * self.slices * self.rows, self.columns)
    }

    /// The directions that ∇ has, the slowest first. A signal has the two of an image of one row.
    pub(crate) fn axes(self) -> impl DoubleEndedIterator<Item = Axis> + ExactSizeIterator {
        let Self { slices, rows, columns, .. } = self;
        let all = [(slices, rows * columns), (rows, columns), (columns, 1)];
        all.into_iter().skip(usize::from(slices == 1)).map(|(len, stride)| Axis { len, stride })
    }

    pub(super) fn shape(self) -> IxDyn {
        let Self { slices, rows, columns, planes, components } = self;
        let (mut shape, mut count) = ([0; 5], 0);
        let shown = [components > 1, planes > 1, slices > 1, slices > 1 || rows > 1, true];
        for (len, shown) in [components, planes, slices, rows, columns].into_iter().zip(shown) {
            shape[count] = len;
            count += usize::from(shown);
        }
        IxDyn(&shape[..count])
    }
}

impl std::fmt::Display for Grid {
    /// The shape of [`Array::view`](super::Array::view), as in `2 × 64 × 64`.
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let shape = self.shape();
        let sides = ndarray::Dimension::as_array_view(&shape);
        f.write_str(&sides.iter().map(usize::to_string).collect::<Vec<_>>().join(" × "))
    }
}
