//! The kernels for rays through a volume.
//!
//! The volume is taken a brick at a time, and each brick adds its own voxels' share to the rays
//! that cross it. So the bricks, and the order in which a ray meets them, are the same for any
//! number of threads.

mod oblique;
#[cfg(test)]
mod plain;
mod rays;
mod sheet;
#[cfg(test)]
mod tests;
mod upright;
mod view;

pub(super) use rays::VolumeRays;
