//! Phantoms, noise and the made-up parts of scanners.
//!
//! Everything here uses `libm` and the seeded generator, so that it is the same on every platform.

mod canvas;
mod drawing;
mod noise;
mod phantom;
mod scanner;
mod walnut;

pub use drawing::Stroke;
pub(crate) use drawing::{fit, paint};
pub use noise::{Noise, NoiseKind};
pub use phantom::Phantom;
pub(crate) use phantom::{thorax_attenuation, with_phase};
pub use scanner::{Kernel, LinePattern};
pub(crate) use scanner::{coil_sensitivities, diffraction_masks, inpainting_mask};
