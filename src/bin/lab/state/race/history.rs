//! All that a run has reported, within a bound on memory.

use sinoptic::app::plot::PASS_SLACK;
use sinoptic::app::protocol::{Frame, Look, Picture, Progress, RunInfo, Termination, least_missed};
use sinoptic::experiment::{Sample, Warning};

/// A run that never ends must not fill the memory, so past this its older samples are thinned out.
const MOST_SAMPLES: usize = 200_000;
/// Distances are worked out for this many pixels at a time, which keeps the page responsive.
const PIXELS_AT_A_TIME: usize = 1 << 20;

#[derive(Default)]
pub struct History {
    pub samples: Vec<Sample>,
    /// A bounded selection, in order.
    pub frames: Vec<Frame>,
    /// The frame of a volume that was last looked at anew.
    looked: Option<Frame>,
    pub info: RunInfo,
    /// The least objective so far.
    pub best: Option<f64>,
    /// The frames' samples, with their distance from `distances_to` filled in.
    pub(super) distances: Vec<Sample>,
    distances_to: Option<Picture>,
    pub(super) restarts: u32,
    /// What a script gave before it was edited, in case the edit fails.
    last_good: Option<(Vec<Sample>, Vec<Frame>)>,
    /// Whether it has failed, and shows that.
    pub shows_last_good: bool,
}

impl History {
    pub(super) fn clear(&mut self) {
        *self = Self { restarts: self.restarts + 1, ..Self::default() };
    }

    /// Clears it for an edited script.
    pub(super) fn clear_for_edit(&mut self) {
        let has_failed = matches!(self.info.termination, Some(Termination::Failed(_)));
        let is_good = self.shows_last_good || (!has_failed && self.passes() > 0.0);
        let own = (std::mem::take(&mut self.samples), std::mem::take(&mut self.frames));
        let last_good = if is_good { Some(own) } else { self.last_good.take() };
        self.clear();
        self.last_good = last_good;
    }

    /// How many passes have been computed.
    pub fn passes(&self) -> f64 {
        self.samples.last().map_or(0.0, |sample| sample.passes)
    }

    pub fn count_until(samples: &[Sample], passes: f64) -> usize {
        samples.partition_point(|sample| sample.passes <= passes + PASS_SLACK)
    }

    /// The last frame that is not past `passes`, or else the first.
    pub fn frame_at(&self, passes: f64) -> Option<&Frame> {
        let later = self.frames.partition_point(|frame| frame.sample.passes <= passes + PASS_SLACK);
        self.frames.get(later.saturating_sub(1))
    }

    /// The same, but while a volume's frame is not yet seen with this look, the latest that was looked at.
    pub fn shown_at(&self, passes: f64, look: Look) -> Option<&Frame> {
        let frame = self.frame_at(passes)?;
        self.looked.as_ref().filter(|_| frame.look.is_some_and(|own| own != look)).or(Some(frame))
    }

    /// Takes a new look at the frame of this iteration.
    pub fn record_look(&mut self, iteration: u64, look: Look, image: Picture) {
        if let Some(frame) =
            self.frames.iter_mut().find(|frame| frame.sample.iteration == iteration)
        {
            (frame.image, frame.look) = (image, Some(look));
            self.looked = Some(frame.clone());
        }
    }

    /// How it ended, once `passes` has come that far.
    pub fn termination_at(&self, passes: f64) -> Option<&Termination> {
        self.info.termination.as_ref().filter(|_| passes + PASS_SLACK >= self.passes())
    }

    /// The doubts about its last image, once `passes` has come that far.
    pub fn warnings_at(&self, passes: f64) -> &[Warning] {
        self.termination_at(passes).map_or(&[], |_| &self.info.warnings)
    }

    pub fn end(&mut self, termination: Termination) {
        if let (Termination::Failed(_), Some(good)) = (&termination, self.last_good.take()) {
            (self.samples, self.frames, self.shows_last_good) = (good.0, good.1, true);
            // The worker no longer has these volumes.
            self.frames.iter_mut().for_each(|frame| frame.look = None);
            (self.looked, self.distances_to) = (None, None);
        }
        self.info.termination = Some(termination);
        self.info.expected_passes = Some(self.passes());
    }

    pub fn record(&mut self, progress: Progress, most_frames: usize) {
        let objectives = progress.samples.iter().filter_map(|sample| sample.objective);
        self.best =
            objectives.chain(self.best).filter(|objective| objective.is_finite()).reduce(f64::min);
        self.samples.extend(progress.samples);
        if self.samples.len() > MOST_SAMPLES {
            let older = self.samples.drain(..MOST_SAMPLES / 2).step_by(2).collect::<Vec<_>>();
            self.samples.splice(..0, older);
        }
        self.frames.extend(progress.frames);
        if let Some(kept) = &progress.kept {
            self.frames.retain(|frame| kept.contains(&frame.sample.iteration));
        }
        while self.frames.len() > most_frames {
            self.frames
                .remove(least_missed(self.frames.len(), |index| self.frames[index].sample.passes));
        }
        self.info = progress.info;
        if let Some(termination) = self.info.termination.take() {
            self.end(termination);
        }
    }

    /// Runs start before x* is known, so their distance from it is measured here, on their frames.
    /// Returns whether every frame has been measured.
    pub(super) fn measure_distances(&mut self, minimiser: &Picture) -> bool {
        if self.distances_to.replace(minimiser.clone()).as_ref() != Some(minimiser) {
            self.distances.clear();
        }
        let measured = self.distances.last().map(|sample| sample.iteration);
        let mut waiting =
            self.frames.iter().filter(|frame| Some(frame.sample.iteration) > measured);
        for frame in waiting.by_ref().take(PIXELS_AT_A_TIME.div_ceil(minimiser.values.len())) {
            let (mut squared_error, mut squared_norm) = (0.0, 0.0);
            for (&value, &best) in frame.image.unknowns().iter().zip(minimiser.unknowns()) {
                squared_error += f64::from(value - best) * f64::from(value - best);
                squared_norm += f64::from(best) * f64::from(best);
            }
            let mut sample = frame.sample.clone();
            sample.distance = Some((squared_error / squared_norm).sqrt());
            self.distances.push(sample);
        }
        waiting.next().is_none()
    }
}
