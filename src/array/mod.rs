//! The one array type, and arithmetic on it that reads as maths.
//!
//! An operator such as `+` computes nothing. It builds an [`Expression`], which is worked out in one
//! loop when it is assigned, summed or handed to a term of the problem:
//!
//! ```
//! use sinoptic::array::{Array, Expression, Grid};
//!
//! let x = Array::new(Grid::signal(3), vec![1.0, 2.0, 3.0])?;
//! let mut y = Array::filled(x.grid(), 1.0);
//! y += 2.0 * &x - 1.0;
//! assert_eq!(y.values(), [2.0, 4.0, 6.0]);
//! assert_eq!((&y - &x).dot(&x), 14.0);
//!
//! // An array that is given away lends its storage to the result.
//! let clipped = (y / &x - 3.0 + &x).map(|entry| entry.min(1.0)).eval();
//! assert_eq!(clipped.values(), [0.0, 1.0, 1.0]);
//! # Ok::<(), sinoptic::Error>(())
//! ```
//!
//! The arrays of a run share a pool. One that is dropped goes back to it and serves the next result,
//! so a step allocates nothing once the pool holds its temporaries.

mod arithmetic;
mod dense;
mod expression;
mod grid;
mod operand;
mod per_entry;
mod pool;
mod running_sum;
mod step;
#[cfg(test)]
mod tests;
mod trail;

pub use dense::Array;
pub use expression::Expression;
pub use grid::Grid;
pub use running_sum::RunningSum;
pub use step::Step;

pub(crate) use grid::Axis;
pub(crate) use operand::{Lazy, Operation, PART};
pub(crate) use per_entry::PerEntry;
pub(crate) use pool::Pool;
pub(crate) use trail::Trail;
