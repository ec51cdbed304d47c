//! What linked pictures share: the zoom, the pointer and the line of the profile.

use leptos::prelude::*;

use super::zoom::Zoom;

/// Positions are in the image, from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Viewport {
    pub zoom: RwSignal<Zoom>,
    /// Where the pointer is.
    pub probe: RwSignal<Option<(f64, f64)>>,
    /// How far down the line of the profile is, while there is one.
    pub profile: RwSignal<Option<f64>>,
}

/// The index under a position from 0 to 1, among `count` pixels.
pub fn index_at(position: f64, count: usize) -> usize {
    ((position * count as f64) as usize).min(count - 1)
}
