//! The kernels for rays that all lie in one slice.

mod band;
mod layers;
#[cfg(test)]
mod plain;
mod quarters;
mod rays;
mod sweep;
mod symmetry;
#[cfg(test)]
mod tests;
mod trace;
mod view;

pub(super) use rays::SliceRays;
