//! A race's histories as a plot.

use leptos::prelude::*;
use sinoptic::experiment::Sample;

use super::entrant::History;
use super::{Entrant, Race, Viewing};
use crate::plot::{Abscissa, Metric, Plot, Series, decimated};
use crate::protocol::Picture;

/// Distances are worked out for this many pixels at a time, which keeps the page responsive.
const PIXELS_AT_A_TIME: usize = 1 << 20;

impl Race {
    fn has_objective(self) -> bool {
        self.experiment.read().objective.regulariser
            != sinoptic::function::Regulariser::NonLocalMeans
    }

    /// Why it cannot show a metric, if so.
    pub fn lacks(self, metric: Metric) -> Option<&'static str> {
        let lacks_truth = || self.scene.read().as_ref().is_some_and(|scene| scene.truth.is_none());
        match metric {
            Metric::Gap | Metric::Objective | Metric::Distance => {
                (!self.has_objective()).then_some("no objective")
            }
            Metric::Psnr | Metric::Ssim => lacks_truth().then_some("no truth"),
            Metric::Residual => None,
        }
    }

    /// The metric asked for, or the first that this race can show.
    pub fn metric(self, viewing: Viewing) -> Metric {
        let choices = [viewing.metric.get(), Metric::Gap];
        choices.into_iter().find(|&metric| self.lacks(metric).is_none()).unwrap_or(Metric::Residual)
    }

    /// The curves up to the cursor.
    pub fn plot(self, viewing: Viewing) -> Plot {
        let (cursor, metric, abscissa) =
            (self.watch(), self.metric(viewing), viewing.abscissa.get());
        let entrants = self.entrants.read();
        let mut series: Vec<Series> =
            entrants.iter().map(|entrant| self.series(entrant, metric, abscissa, cursor)).collect();

        let (mut x, y) = (abscissa.axis(viewing.log_abscissa.get()), metric.axis(&series));
        x.include = vec![0.0, self.expected_end(abscissa)];
        let pins = viewing.pins.read();
        series.splice(
            ..0,
            pins.iter().filter(|pin| (pin.0, pin.1) == (metric, abscissa)).map(|pin| pin.2.clone()),
        );
        let waits_for_optimum = metric.needs_optimum() && self.is_refining();
        Plot { x, y, series, placeholder: if waits_for_optimum { "Finding Φ*…" } else { "" } }
    }

    /// Where the curves will end, so that the axis holds still while they grow.
    fn expected_end(self, abscissa: Abscissa) -> f64 {
        let end = |entrant: &Entrant| {
            let history = entrant.history.read_value();
            let last = history.samples.last().filter(|sample| sample.passes > 0.0)?;
            Some(abscissa.of(last) * entrant.expected_passes() / last.passes)
        };
        let end = self.entrants.read().iter().filter_map(end).fold(0.0, f64::max);
        match abscissa {
            Abscissa::Passes => self.horizon(),
            _ if end == 0.0 => 0.0,
            _ => {
                let half_decade = 10f64.powf(end.log10().floor()) / 2.0;
                (end / half_decade).ceil() * half_decade
            }
        }
    }

    pub fn series(
        self,
        entrant: &Entrant,
        metric: Metric,
        abscissa: Abscissa,
        cursor: f64,
    ) -> Series {
        let optimal = metric.needs_optimum().then(|| self.optimal()).flatten();
        if metric == Metric::Distance
            && let Some(minimiser) = self.minimiser.get()
            && !measure_distances(&mut entrant.history.write_value(), &minimiser)
        {
            queue_microtask(move || self.wake());
        }
        let point = |sample: &Sample| (abscissa.of(sample), metric.of(sample, optimal));

        let history = entrant.history.read_value();
        let samples =
            if metric == Metric::Distance { &history.distances } else { &history.samples };
        let (shown, ahead) = samples.split_at(History::count_until(samples, cursor));
        let mut points: Vec<_> = decimated(shown).map(point).collect();
        if let (Some(last), Some(next), true) =
            (shown.last(), ahead.first(), self.playback.playing.get())
        {
            points.extend(head(
                point(last),
                point(next),
                (cursor - last.passes) / (next.passes - last.passes),
            ));
        }
        Series::new(entrant.name(), entrant.colour(), points)
    }
}

/// A point on the way to the next sample, so that a curve grows smoothly while it plays.
fn head(from: (f64, f64), to: (f64, f64), fraction: f64) -> Option<(f64, f64)> {
    let y = from.1 * (to.1 / from.1).powf(fraction);
    (fraction > 0.0 && y.is_finite()).then_some((from.0 + fraction * (to.0 - from.0), y))
}

/// Runs start before x* is known, so their distance from it is measured here, on their frames.
/// Returns whether every frame has been measured.
fn measure_distances(history: &mut History, minimiser: &Picture) -> bool {
    if history.distances_to.replace(minimiser.clone()).as_ref() != Some(minimiser) {
        history.distances.clear();
    }
    let measured = history.distances.last().map(|sample| sample.iteration);
    let mut waiting = history.frames.iter().filter(|frame| Some(frame.sample.iteration) > measured);
    for frame in waiting.by_ref().take(PIXELS_AT_A_TIME.div_ceil(minimiser.values.len())) {
        let (mut apart, mut whole) = (0.0, 0.0);
        for (&value, &best) in frame.image.unknowns().iter().zip(minimiser.unknowns()) {
            apart += f64::from(value - best) * f64::from(value - best);
            whole += f64::from(best) * f64::from(best);
        }
        let mut sample = frame.sample.clone();
        sample.distance = Some((apart / whole).sqrt());
        history.distances.push(sample);
    }
    waiting.next().is_none()
}
