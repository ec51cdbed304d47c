//! A race's images at the cursor, and the scale that they share.

use leptos::prelude::*;
use sinoptic::app::protocol::{Frame, Mosaic, Picture};

use super::model::Race;
use super::run::LiveRun;
use crate::state::view::{ColourScale, ViewSettings};

impl Race {
    pub fn frame(self, run: &LiveRun) -> Option<Frame> {
        run.history.read_value().shown_at(self.watch(), self.look.get()).cloned()
    }

    pub fn image(self, run: &LiveRun) -> Option<Picture> {
        let cursor = self.watch();
        run.history.read_value().shown_at(cursor, self.look.get()).map(|frame| frame.image.clone())
    }

    /// Of its images as they are shown.
    pub fn picture_rows(self) -> usize {
        self.mosaic.get().map_or_else(|| self.experiment.read().image.size[0], Mosaic::side)
    }

    pub fn data(self) -> Option<Picture> {
        Some(self.problem.read().as_ref()?.data.clone())
    }

    /// The one scale of the truth and of every run.
    pub fn colour_scale(self, settings: ViewSettings) -> ColourScale {
        let window = settings.window.get().unwrap_or_else(|| self.natural_window());
        ColourScale { window, map: settings.map.get() }
    }

    pub fn truth(self) -> Option<Picture> {
        self.problem.read().as_ref()?.truth.clone()
    }

    /// What errors are measured from: the truth, or else the reference run's image.
    pub fn target(self) -> Option<Picture> {
        self.truth().or_else(|| self.minimiser.get())
    }

    /// An image minus the target.
    pub fn error(self, image: &Picture) -> Option<Picture> {
        let (target, shape) = (self.target()?, (image.rows, image.columns));
        let pairs = image.values.iter().zip(target.values.iter());
        let errors = pairs.map(|(value, wanted)| value - wanted);
        (shape == (target.rows, target.columns))
            .then(|| Picture::new(image.rows, image.columns, errors.collect()))
    }

    /// The target's range, or until there is one, that of the middle run.
    pub fn natural_window(self) -> (f32, f32) {
        if let Some(target) = self.target() {
            return target.range();
        }
        let runs = self.runs.read();
        let mut ranges: Vec<_> =
            runs.iter().filter_map(|run| Some(self.image(run)?.range())).collect();
        ranges.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranges.get(ranges.len() / 2).copied().unwrap_or((0.0, 1.0))
    }
}
