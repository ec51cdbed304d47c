//! How a race is looked at: what its chart shows and how its images are shaded.

use leptos::prelude::*;

use super::Race;
use crate::picture::{ColourMap, Lens, Shading};
use crate::plot::{Abscissa, Metric, Series};
use crate::protocol::Picture;

/// Error images show this share of the window on either side of zero.
const ERROR_SHARE: f32 = 0.25;

#[derive(Clone, Copy)]
pub struct Viewing {
    pub metric: RwSignal<Metric>,
    pub abscissa: RwSignal<Abscissa>,
    pub log_abscissa: RwSignal<bool>,
    pub map: RwSignal<ColourMap>,
    /// The values at the two ends of the map, where the user has set them.
    pub window: RwSignal<Option<(f32, f32)>>,
    /// Whether runs show their difference from the target, in place of their image.
    pub errors: RwSignal<bool>,
    pub lens: Lens,
    /// Curves kept for comparison, each for the axes that it was pinned on.
    pub pins: RwSignal<Vec<(Metric, Abscissa, Series)>>,
}

impl Default for Viewing {
    fn default() -> Self {
        Self {
            metric: RwSignal::new(Metric::Gap),
            abscissa: RwSignal::new(Abscissa::Passes),
            log_abscissa: RwSignal::default(),
            map: RwSignal::new(ColourMap::GREY),
            window: RwSignal::default(),
            errors: RwSignal::default(),
            lens: Lens::default(),
            pins: RwSignal::default(),
        }
    }
}

impl Viewing {
    /// The one shading of the truth and of every run.
    pub fn shading(self, race: Race) -> Shading {
        Shading {
            window: self.window.get().unwrap_or_else(|| race.natural_window()),
            map: self.map.get(),
        }
    }
}

pub fn error_shading(images: Shading) -> Shading {
    let reach = ERROR_SHARE * (images.window.1 - images.window.0);
    Shading { window: (-reach, reach), map: ColourMap::SIGNED }
}

impl Race {
    pub fn truth(self) -> Option<Picture> {
        self.scene.read().as_ref()?.truth.clone()
    }

    /// What errors are measured from: the truth, or else the reference run's image.
    pub fn target(self) -> Option<Picture> {
        self.truth().or_else(|| self.minimiser.get())
    }

    /// The target's range, or until there is one, that of the middle run.
    pub fn natural_window(self) -> (f32, f32) {
        if let Some(target) = self.target() {
            return target.range();
        }
        let entrants = self.entrants.read();
        let mut ranges: Vec<_> =
            entrants.iter().filter_map(|entrant| Some(self.image(entrant)?.range())).collect();
        ranges.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranges.get(ranges.len() / 2).copied().unwrap_or((0.0, 1.0))
    }
}
