//! What a chart holds: axes and series.

use super::palette::Colour;
use crate::app::format;

#[derive(Clone, Default, PartialEq)]
pub struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Shown in the middle while there is nothing to draw.
    pub placeholder: &'static str,
}

#[derive(Clone, Default, PartialEq)]
pub struct Axis {
    pub title: String,
    pub log: bool,
    /// Values that the range must hold, beside those of the series.
    pub include: Vec<f64>,
    /// Curves leave the chart above this, so that one that diverges does not flatten the rest.
    pub ceiling: Option<f64>,
}

impl Axis {
    pub fn linear(title: &str) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn log(title: &str) -> Self {
        Self { log: true, ..Self::linear(title) }
    }
}

#[derive(Clone, PartialEq)]
pub struct Series {
    pub label: String,
    pub colour: Colour,
    /// In order of x. A point that the axes cannot show leaves a gap.
    pub points: Vec<(f64, f64)>,
    /// (x, low, high), shaded behind the line.
    pub band: Vec<(f64, f64, f64)>,
    /// For a line to compare with: a pinned curve, or a rate from theory.
    pub dashed: bool,
}

impl Series {
    pub fn new(label: impl Into<String>, colour: Colour, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), colour, points, band: Vec::new(), dashed: false }
    }

    /// The point nearest to `x`, if the line reaches that far.
    pub fn near(&self, x: f64) -> Option<(f64, f64)> {
        let (first, last) = (self.points.first()?.0, self.points.last()?.0);
        let reach = (last - first) / self.points.len() as f64;
        let nearest =
            self.points.iter().min_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs()))?;
        (first - reach <= x && x <= last + reach && nearest.1.is_finite()).then_some(*nearest)
    }
}

impl Plot {
    /// The chart in words, for screen readers.
    pub fn description(&self) -> String {
        let ending = |series: &Series| {
            let (_, y) = series.points.iter().rfind(|(_, y)| y.is_finite())?;
            Some(format!(" {} ends at {}.", series.label, format::number(*y)))
        };
        let endings: String = self.series.iter().filter_map(ending).collect();
        format!("Chart of {} against {}.{endings}", self.y.title, self.x.title)
    }
}

/// Every sample at first and then ever fewer, which suits a log axis too, and the last.
pub fn decimated<T>(samples: &[T]) -> impl Iterator<Item = &T> {
    const MOST_POINTS: usize = 600;
    let widest = samples.len().div_ceil(MOST_POINTS).next_power_of_two();
    let indices =
        std::iter::successors(Some(0), move |index| Some(index + (index / 32).clamp(1, widest)));
    indices
        .take_while(|index| index + 1 < samples.len())
        .map(|index| &samples[index])
        .chain(samples.last())
}

/// The least and the greatest of some values.
pub fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}
