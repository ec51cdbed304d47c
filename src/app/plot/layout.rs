//! Where a plot's axes, lines and labels go.

use super::model::{Plot, Series};
use super::scale::Scale;

pub const FONT_SIZE: f64 = 12.0;
const LONGEST_LABEL: usize = 24;

pub type Point = (f64, f64);

/// Where the axes are, in CSS pixels.
#[derive(Clone, Copy)]
pub struct Layout {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) em: f64,
    pub(super) x: Scale,
    pub(super) y: Scale,
}

impl Layout {
    pub fn new(plot: &Plot, (width, height): Point, text_scale: f64) -> Self {
        let em = FONT_SIZE * text_scale;
        let points = || plot.series.iter().flat_map(|series| &series.points);
        let bands = plot
            .series
            .iter()
            .flat_map(|series| &series.band)
            .flat_map(|&(_, low, high)| [low, high]);
        let (top, bottom) = (2.4 * em, height - 3.2 * em);
        let x = Scale::fit(&plot.x, points().map(|point| point.0));
        let y_ticks = (bottom - top) / (2.4 * em);
        let y = Scale::fit(&plot.y, points().map(|point| point.1).chain(bands)).rounded(y_ticks);
        let longest_tick =
            y.ticks(y_ticks).iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        let longest_label =
            plot.series.iter().map(|series| label_of(series).chars().count()).max().unwrap_or(0);
        let left = (1.0 + 0.6 * longest_tick.max(4) as f64) * em;
        let right = width - ((1.2 + 0.64 * longest_label as f64) * em).min(0.3 * width);
        Self { left, right, top, bottom, em, x, y }
    }

    pub fn x_at(self, pixel: f64) -> Option<f64> {
        let fraction = (pixel - self.left) / (self.right - self.left);
        (0.0..=1.0).contains(&fraction).then(|| self.x.value(fraction))
    }

    pub(super) fn at_fractions(self, across: f64, up: f64) -> Point {
        (self.left + across * (self.right - self.left), self.bottom - up * (self.bottom - self.top))
    }

    pub(super) fn place(self, (x, y): Point) -> Point {
        self.at_fractions(self.x.fraction(x), self.y.fraction(y))
    }

    /// Whether one line lies on another for most of the way that they share.
    pub(super) fn covers(self, over: &[Point], under: &[Point]) -> bool {
        const PROBES: usize = 24;
        let distance = |&point: &Point| {
            let next = under.partition_point(|other| other.0 < point.0).max(1);
            let (from, to, (x, y)) = (
                self.place(*under.get(next - 1)?),
                self.place(*under.get(next)?),
                self.place(point),
            );
            let (across, down) = (to.0 - from.0, to.1 - from.1);
            Some(((y - from.1) * across - (x - from.0) * down).abs() / across.hypot(down))
                .filter(|it| it.is_finite())
        };
        let distances: Vec<f64> =
            over.iter().skip(1).step_by(over.len() / PROBES + 1).filter_map(distance).collect();
        let near = distances.iter().filter(|&&distance| distance < self.em / 8.0).count();
        near >= 3 && 5 * near > 3 * distances.len()
    }

    /// The unbroken stretches of a line that lie within the axes.
    pub(super) fn stretches(self, points: &[Point]) -> Vec<Vec<Point>> {
        let above = |point: Point| point.1 < self.top - 0.5;
        let mut stretches = vec![Vec::new()];
        let mut previous: Option<Point> = None;
        for point in points.iter().map(|&point| self.place(point)) {
            let last = stretches.len() - 1;
            let drawable = point.0.is_finite() && point.1.is_finite();
            if let Some(from) = previous.filter(|&from| drawable && above(from) != above(point)) {
                stretches[last].push(between(
                    from,
                    point,
                    (self.top - from.1) / (point.1 - from.1),
                ));
            }
            if drawable && !above(point) {
                stretches[last].push(point);
            } else if !stretches[last].is_empty() {
                stretches.push(Vec::new());
            }
            previous = drawable.then_some(point);
        }
        stretches.retain(|stretch| !stretch.is_empty());
        stretches
    }
}

pub fn between(from: Point, to: Point, fraction: f64) -> Point {
    (from.0 + fraction * (to.0 - from.0), from.1 + fraction * (to.1 - from.1))
}

pub fn label_of(series: &Series) -> String {
    let mut letters = series.label.chars().filter(|letter| !letter.is_control());
    let mut label: String = letters.by_ref().take(LONGEST_LABEL).collect();
    label.extend(letters.next().map(|_| '…'));
    label
}

/// Moves labels down, and then up from the axis, until none covers another.
pub fn spread(labels: &mut [(Point, &Series)], layout: Layout) {
    let line_height = 1.15 * layout.em;
    let share_a_column = |left: &(Point, &Series), right: &(Point, &Series)| {
        let first = if left.0.0 < right.0.0 { left } else { right };
        (left.0.0 - right.0.0).abs() < 0.7 * layout.em * label_of(first.1).chars().count() as f64
    };
    labels.sort_by(|a, b| a.0.1.total_cmp(&b.0.1));
    for index in 0..labels.len() {
        let above = labels[..index].iter().filter(|other| share_a_column(other, &labels[index]));
        labels[index].0.1 =
            above.fold(labels[index].0.1, |y, other| y.max(other.0.1 + line_height));
    }
    for index in (0..labels.len()).rev() {
        let below =
            labels[index + 1..].iter().filter(|other| share_a_column(other, &labels[index]));
        let lowest = labels[index].0.1.min(layout.bottom - 0.6 * layout.em);
        labels[index].0.1 = below.fold(lowest, |y, other| y.min(other.0.1 - line_height));
    }
}
