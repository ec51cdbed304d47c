//! A race's records as a plot.

use leptos::prelude::*;
use sinoptic::experiment::Sample;

use super::entrant::Record;
use super::{Entrant, Race, Viewing};
use crate::plot::{Axis, Plot, Series, thinned};
use crate::protocol::Picture;

/// A curve leaves the chart when it is this many times worse than the worst start.
const HEADROOM: f64 = 100.0;
/// Distances are worked out for this many pixels at a time, which keeps the page responsive.
const PIXELS_AT_A_TIME: usize = 1 << 20;

/// What the chart shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Metric {
    Gap,
    Objective,
    Distance,
    Psnr,
    Ssim,
    Residual,
}

impl Metric {
    pub const ALL: [Self; 6] =
        [Self::Gap, Self::Objective, Self::Distance, Self::Psnr, Self::Ssim, Self::Residual];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|metric| metric.describe().0 == name).unwrap_or(Self::Gap)
    }

    /// Its name in a link, its label in the picker, and the title of its axis.
    pub fn describe(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Gap => ("gap", "Objective gap", "Φ − Φ*"),
            Self::Objective => ("objective", "Objective", "Φ"),
            Self::Distance => ("distance", "Distance to solution", "‖x − x*‖ / ‖x*‖"),
            Self::Psnr => ("psnr", "PSNR", "PSNR (dB)"),
            Self::Ssim => ("ssim", "SSIM", "SSIM"),
            Self::Residual => ("residual", "Fixed-point residual", "fixed-point residual"),
        }
    }

    /// Why a race cannot show it, if so.
    pub fn refusal(self, race: Race) -> Option<&'static str> {
        let lacks_truth = || race.scene.read().as_ref().is_some_and(|scene| scene.truth.is_none());
        match self {
            Self::Gap | Self::Objective | Self::Distance => {
                (!race.has_objective()).then_some("no objective")
            }
            Self::Psnr | Self::Ssim => lacks_truth().then_some("no truth"),
            Self::Residual => None,
        }
    }
}

/// What it is shown against.
#[derive(Clone, Copy, PartialEq)]
pub enum Abscissa {
    Passes,
    Seconds,
    Iterations,
}

impl Abscissa {
    pub const ALL: [Self; 3] = [Self::Passes, Self::Seconds, Self::Iterations];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|abscissa| abscissa.name() == name).unwrap_or(Self::Passes)
    }

    pub fn name(self) -> &'static str {
        ["passes", "seconds", "iterations"][self as usize]
    }

    fn of(self, sample: &Sample) -> f64 {
        [sample.passes, sample.seconds, sample.iteration as f64][self as usize]
    }
}

impl Race {
    pub fn has_objective(self) -> bool {
        self.experiment.read().objective.regulariser
            != sinoptic::function::Regulariser::NonLocalMeans
    }

    /// The metric asked for, or the first that this race can show.
    pub fn metric(self, viewing: Viewing) -> Metric {
        let choices = [viewing.metric.get(), Metric::Gap];
        choices
            .into_iter()
            .find(|metric| metric.refusal(self).is_none())
            .unwrap_or(Metric::Residual)
    }

    /// The curves up to the cursor.
    pub fn plot(self, viewing: Viewing) -> Plot {
        let (cursor, metric, abscissa) =
            (self.watch(), self.metric(viewing), viewing.abscissa.get());
        let entrants = self.entrants.read();
        let mut series: Vec<Series> =
            entrants.iter().map(|entrant| self.series(entrant, metric, abscissa, cursor)).collect();

        let title = if abscissa == Abscissa::Passes { "data passes" } else { abscissa.name() };
        let mut x = Axis { log: viewing.log_abscissa.get(), ..Axis::linear(title) };
        x.include = vec![0.0, self.expected_end(abscissa)];
        let scale =
            if matches!(metric, Metric::Psnr | Metric::Ssim) { Axis::linear } else { Axis::log };
        let mut y = scale(metric.describe().2);
        if metric == Metric::Objective {
            y.log = series
                .iter()
                .flat_map(|series| &series.points)
                .all(|(_, y)| y.is_nan() || *y > 0.0);
        }
        if y.log {
            let starts = series
                .iter()
                .filter_map(|series| series.points.iter().find(|(_, y)| y.is_finite()));
            y.ceiling = starts.map(|(_, y)| HEADROOM * y).reduce(f64::max);
        }
        let pins = viewing.pins.read();
        series.splice(
            ..0,
            pins.iter().filter(|pin| (pin.0, pin.1) == (metric, abscissa)).map(|pin| pin.2.clone()),
        );
        let waits_for_optimum =
            matches!(metric, Metric::Gap | Metric::Distance) && self.is_refining();
        Plot { x, y, series, placeholder: if waits_for_optimum { "Finding Φ*…" } else { "" } }
    }

    /// Where the curves will end, so that the axis holds still while they grow.
    fn expected_end(self, abscissa: Abscissa) -> f64 {
        let end = |entrant: &Entrant| {
            let record = entrant.record.read_value();
            let last = record.samples.last().filter(|sample| sample.passes > 0.0)?;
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
        let floor =
            matches!(metric, Metric::Gap | Metric::Distance).then(|| self.floor()).flatten();
        if metric == Metric::Distance
            && let Some(minimiser) = self.minimiser.get()
            && !measure_distances(&mut entrant.record.write_value(), &minimiser)
        {
            queue_microtask(move || self.wake());
        }
        let value = |sample: &Sample| match metric {
            Metric::Gap => floor?.gap(sample),
            Metric::Objective => sample.objective,
            Metric::Distance => floor?.gap(sample).and(sample.distance),
            Metric::Psnr => sample.psnr,
            Metric::Ssim => sample.ssim,
            Metric::Residual => sample.residual,
        };
        let point = |sample: &Sample| (abscissa.of(sample), value(sample).unwrap_or(f64::NAN));

        let record = entrant.record.read_value();
        let samples = if metric == Metric::Distance { &record.distances } else { &record.samples };
        let (shown, ahead) = samples.split_at(Record::count_until(samples, cursor));
        let mut points: Vec<_> = thinned(shown).map(point).collect();
        if let (Some(last), Some(next), true) =
            (shown.last(), ahead.first(), self.playback.playing.get())
        {
            points.extend(head(
                point(last),
                point(next),
                (cursor - last.passes) / (next.passes - last.passes),
            ));
        }
        Series::new(entrant.name(), entrant.ink(), points)
    }
}

/// A point on the way to the next sample, so that a curve grows smoothly while it plays.
fn head(from: (f64, f64), to: (f64, f64), fraction: f64) -> Option<(f64, f64)> {
    let y = from.1 * (to.1 / from.1).powf(fraction);
    (fraction > 0.0 && y.is_finite()).then_some((from.0 + fraction * (to.0 - from.0), y))
}

/// Runs start before x* is known, so their distance from it is measured here, on their frames.
/// Returns whether every frame has been measured.
fn measure_distances(record: &mut Record, minimiser: &Picture) -> bool {
    if record.distances_to.replace(minimiser.clone()).as_ref() != Some(minimiser) {
        record.distances.clear();
    }
    let measured = record.distances.last().map(|sample| sample.iteration);
    let mut waiting = record.frames.iter().filter(|frame| Some(frame.sample.iteration) > measured);
    for frame in waiting.by_ref().take(PIXELS_AT_A_TIME.div_ceil(minimiser.values.len())) {
        let (mut apart, mut whole) = (0.0, 0.0);
        for (&value, &best) in frame.image.unknowns().iter().zip(minimiser.unknowns()) {
            apart += f64::from(value - best) * f64::from(value - best);
            whole += f64::from(best) * f64::from(best);
        }
        let mut sample = frame.sample.clone();
        sample.distance = Some((apart / whole).sqrt());
        record.distances.push(sample);
    }
    waiting.next().is_none()
}
