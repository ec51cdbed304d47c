//! Line charts, drawn alike by the page and the command line.

mod convergence;
mod draw;
mod layout;
mod model;
mod palette;
mod scale;
mod sweep;

pub use convergence::{Abscissa, Metric, OptimalValue, PASS_SLACK};
pub use draw::{FIGURE, SUBPIXELS};
pub use layout::Layout;
pub use model::{Axis, Plot, Series, decimated, extent};
pub use palette::{Colour, Theme};
pub use sweep::passes_to_target;
