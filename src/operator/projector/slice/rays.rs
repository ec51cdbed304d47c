//! The tables of a scanner's views, and the sweeps that serve them.

use std::sync::Arc;

use super::sweep::Sweep;
use super::view::View;
use crate::operator::geometry::Geometry;
use crate::operator::identity::pick;

pub(in crate::operator::projector) struct SliceRays {
    views: Vec<Arc<View>>,
    sweeps: Vec<Sweep>,
}

impl SliceRays {
    pub fn new(geometry: &Geometry) -> Self {
        let view = |&angle| Arc::new(View::new(geometry, angle));
        Self::with_views(geometry, geometry.angles_deg.iter().map(view).collect())
    }

    fn with_views(geometry: &Geometry, views: Vec<Arc<View>>) -> Self {
        Self { sweeps: Sweep::plan(geometry, &views), views }
    }

    /// These views, which are those of `kept`.
    pub fn keep(&self, kept: &Geometry, views: &[usize]) -> Self {
        Self::with_views(kept, pick(&self.views, views))
    }

    pub fn project(&self, image: &[f32], data: &mut [f32]) {
        data.fill(0.0);
        self.sweeps.iter().for_each(|sweep| sweep.project(image, data));
    }

    pub fn backproject(&self, data: &[f32], image: &mut [f32]) {
        image.fill(0.0);
        self.sweeps.iter().for_each(|sweep| sweep.backproject(data, image));
    }
}
