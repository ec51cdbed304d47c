//! Values on a grid.

use std::borrow::Cow;

use ndarray::{Array1, Array2, ArrayView2, ArrayViewD, ArrayViewMutD};

use super::grid::Grid;
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::threads;

const CONTIGUOUS: &str = "an array's storage is contiguous and fits its grid";

/// A signal, an image, a volume or data, with its [`Grid`].
///
/// Arithmetic works entry by entry, and treats a complex array as a pair of real ones.
pub struct Array {
    values: Array1<f32>,
    grid: Grid,
    /// Where its storage goes when it is dropped, and where results that are made from it get theirs.
    pub(super) pool: Option<Pool>,
}

impl Array {
    /// Takes one value for each of the grid's, in the grid's order.
    pub fn new(grid: Grid, values: Vec<f32>) -> Result<Self> {
        if values.len() != grid.values() {
            let cause = format!("there are {} values for a grid of {grid}", values.len());
            return Err(Error::new(cause, format!("Give {}", grid.values())));
        }
        Ok(Self { values: values.into(), grid, pool: None })
    }

    /// The same value everywhere.
    pub fn filled(grid: Grid, value: f32) -> Self {
        Self { values: Array1::from_elem(grid.values(), value), grid, pool: None }
    }

    /// The first values that the iterator gives, and zeros if it ends too soon.
    pub(crate) fn collect(grid: Grid, values: impl IntoIterator<Item = f32>) -> Self {
        let mut array = Self::filled(grid, 0.0);
        array.values_mut().iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
        array
    }

    /// An array of unspecified content.
    pub(crate) fn pooled(pool: Option<&Pool>, grid: Grid) -> Self {
        let Some(pool) = pool else { return Self::filled(grid, 0.0) };
        Self { values: pool.take(grid.values()), grid, pool: Some(pool.clone()) }
    }

    /// An array of unspecified content, from the same pool.
    pub(crate) fn spare(&self, grid: Grid) -> Self {
        Self::pooled(self.pool.as_ref(), grid)
    }

    /// A copy that belongs to this pool, or to none.
    pub(crate) fn copy_to(&self, pool: Option<&Pool>) -> Self {
        let mut copy = Self::pooled(pool, self.grid);
        threads::for_chunks(copy.values_mut(), 4 * threads::GRAIN, &|start, part| {
            part.copy_from_slice(&self.values()[start..][..part.len()]);
        });
        copy
    }

    /// Zeros on the same grid. In a step, this allocates nothing.
    #[must_use]
    pub fn zeros_like(&self) -> Self {
        let mut zeros = self.spare(self.grid);
        zeros.values_mut().fill(0.0);
        zeros
    }

    /// Its shape.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// All values, in the grid's order.
    #[inline]
    pub fn values(&self) -> &[f32] {
        self.values.as_slice().expect(CONTIGUOUS)
    }

    /// [`Self::values`], to change.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [f32] {
        self.values.as_slice_mut().expect(CONTIGUOUS)
    }

    /// The array as (columns), (rows, columns) or (slices, rows, columns). A complex one has an
    /// axis of 2 before these, and a vector field its components before that.
    pub fn view(&self) -> ArrayViewD<'_, f32> {
        ArrayViewD::from_shape(self.grid.shape(), self.values()).expect(CONTIGUOUS)
    }

    /// [`Self::view`], to change.
    pub fn view_mut(&mut self) -> ArrayViewMutD<'_, f32> {
        ArrayViewMutD::from_shape(self.grid.shape(), self.values_mut()).expect(CONTIGUOUS)
    }

    /// The array as one table, with all slices and planes one under another.
    pub(crate) fn table(&self) -> ArrayView2<'_, f32> {
        ArrayView2::from_shape(self.grid.stacked(), self.values()).expect(CONTIGUOUS)
    }

    /// A copy of that.
    pub(crate) fn to_table(&self) -> Array2<f32> {
        self.table().to_owned()
    }

    /// Takes over a table in standard layout.
    pub(crate) fn from_table(table: Array2<f32>) -> Self {
        let (grid, len) = (Grid::new(table.nrows(), table.ncols()), table.len());
        Self { values: table.into_shape_with_order(len).expect(CONTIGUOUS), grid, pool: None }
    }

    /// The values of the first component: the image among a solver's unknowns.
    pub(crate) fn image(&self) -> &[f32] {
        &self.values()[..self.grid.with_components(1).values()]
    }

    pub(crate) fn image_mut(&mut self) -> &mut [f32] {
        let len = self.image().len();
        &mut self.values_mut()[..len]
    }

    /// The array with this many components: its first ones, or its own and then zeros.
    pub(crate) fn with_components(&self, components: usize) -> Cow<'_, Self> {
        if components == self.grid.components {
            return Cow::Borrowed(self);
        }
        let mut other = self.spare(self.grid.with_components(components));
        let shared = self.values().len().min(other.values().len());
        let (head, tail) = other.values_mut().split_at_mut(shared);
        head.copy_from_slice(&self.values()[..shared]);
        tail.fill(0.0);
        Cow::Owned(other)
    }

    /// These rows of a table, in this order.
    pub(crate) fn select_rows(&self, rows: &[usize]) -> Self {
        let columns = self.grid.columns;
        let mut selection = self.spare(Grid::new(rows.len(), columns));
        for (to, row) in selection.values_mut().chunks_exact_mut(columns).zip(rows) {
            to.copy_from_slice(&self.values()[row * columns..][..columns]);
        }
        selection
    }

    /// Puts back what [`Self::select_rows`] took.
    pub(crate) fn assign_rows(&mut self, rows: &[usize], selection: &Self) {
        let columns = self.grid.columns;
        for (from, row) in selection.values().chunks_exact(columns).zip(rows) {
            self.values_mut()[row * columns..][..columns].copy_from_slice(from);
        }
    }

    /// Moves the storage out, and leaves the grid.
    pub(super) fn surrender(&mut self) -> Self {
        Self { values: std::mem::take(&mut self.values), grid: self.grid, pool: self.pool.take() }
    }
}

/// An array of no values, so that [`std::mem::take`] can give a solver's array to an expression.
impl Default for Array {
    fn default() -> Self {
        Self::filled(Grid::signal(0), 0.0)
    }
}

impl Clone for Array {
    fn clone(&self) -> Self {
        self.copy_to(self.pool.as_ref())
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        if let Some(pool) = self.pool.take() {
            pool.give_back(std::mem::take(&mut self.values));
        }
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.grid == other.grid && self.values() == other.values()
    }
}

impl std::fmt::Debug for Array {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}", self.view())
    }
}
