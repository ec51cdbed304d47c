//! What a race's chart shows, and how its images are coloured.

use leptos::prelude::*;
use sinoptic::app::plot::{Abscissa, Metric};

use super::colour_map::ColourMap;
use super::pin::Pin;
use super::viewport::Viewport;

#[derive(Clone, Copy)]
pub struct ViewSettings {
    pub metric: RwSignal<Metric>,
    pub abscissa: RwSignal<Abscissa>,
    pub log_abscissa: RwSignal<bool>,
    pub map: RwSignal<ColourMap>,
    /// The values at the two ends of the map, where the user has set them.
    pub window: RwSignal<Option<(f32, f32)>>,
    /// Whether runs show their difference from the target, in place of their image.
    pub errors: RwSignal<bool>,
    pub viewport: Viewport,
    pub pins: RwSignal<Vec<Pin>>,
}

impl Default for ViewSettings {
    fn default() -> Self {
        Self {
            metric: RwSignal::new(Metric::Gap),
            abscissa: RwSignal::new(Abscissa::Passes),
            log_abscissa: RwSignal::default(),
            map: RwSignal::new(ColourMap::GREY),
            window: RwSignal::default(),
            errors: RwSignal::default(),
            viewport: Viewport::default(),
            pins: RwSignal::default(),
        }
    }
}
