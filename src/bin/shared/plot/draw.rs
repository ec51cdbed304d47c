//! Draws a plot through plotters, on any of its backends.

use plotters::prelude::{
    Color, DrawingBackend, FontDesc, FontFamily, FontStyle, RGBAColor, SVGBackend,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;
use super::{Ink, Plot, Series, Theme};

/// Plotters takes whole coordinates. With this many to a pixel, curves are smooth.
pub const SUBPIXELS: f64 = 8.0;
const FONT_SIZE: f64 = 12.0;
/// A figure for a paper, in pixels at 96 to the inch.
pub const FIGURE: Point = (600.0, 360.0);
/// The SVG backend divides font sizes by this.
const SVG_FONT_FACTOR: f64 = 1.24;
const LONGEST_LABEL: usize = 24;

type Point = (f64, f64);

/// Where the axes are, in CSS pixels.
#[derive(Clone, Copy)]
pub struct Layout {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    em: f64,
    x: Scale,
    y: Scale,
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

    fn at_fractions(self, across: f64, up: f64) -> Point {
        (self.left + across * (self.right - self.left), self.bottom - up * (self.bottom - self.top))
    }

    fn place(self, (x, y): Point) -> Point {
        self.at_fractions(self.x.fraction(x), self.y.fraction(y))
    }

    /// The unbroken stretches of a line that lie within the axes.
    fn stretches(self, points: &[Point]) -> Vec<Vec<Point>> {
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

fn between(from: Point, to: Point, fraction: f64) -> Point {
    (from.0 + fraction * (to.0 - from.0), from.1 + fraction * (to.1 - from.1))
}

fn label_of(series: &Series) -> String {
    let mut letters = series.label.chars().filter(|letter| !letter.is_control());
    let mut label: String = letters.by_ref().take(LONGEST_LABEL).collect();
    label.extend(letters.next().map(|_| '…'));
    label
}

/// Neither backend can fail, so their results are dropped.
struct Pen<B> {
    backend: B,
    theme: Theme,
    font_size: f64,
    font: &'static str,
}

impl<B: DrawingBackend> Pen<B> {
    fn colour(&self, ink: Ink, opacity: f64) -> RGBAColor {
        let [red, green, blue] = self.theme.rgb(ink);
        RGBAColor(red, green, blue, opacity)
    }

    fn line(&mut self, points: &[Point], ink: Ink, width: f64) {
        let style = self.colour(ink, 1.0).stroke_width((width * SUBPIXELS) as u32);
        let _ = self.backend.draw_path(points.iter().copied().map(whole), &style);
    }

    fn dashes(&mut self, points: &[Point], ink: Ink, width: f64) {
        let (dash, period) = (4.0 * width, 7.0 * width);
        let mut travelled = 0.0;
        for pair in points.windows(2) {
            let length = (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1);
            let mut start = -(travelled % period);
            while start < length {
                if start + dash > 0.0 {
                    let ends = [start.max(0.0), (start + dash).min(length)];
                    self.line(&ends.map(|end| between(pair[0], pair[1], end / length)), ink, width);
                }
                start += period;
            }
            travelled += length;
        }
    }

    fn text(&mut self, text: &str, at: Point, align: HPos, ink: Ink) {
        let font = FontDesc::new(
            FontFamily::Name(self.font),
            self.font_size * SUBPIXELS,
            FontStyle::Normal,
        );
        let style = font.color(&self.colour(ink, 1.0)).pos(Pos::new(align, VPos::Center));
        let _ = self.backend.draw_text(text, &style, whole(at));
    }

    fn axes(&mut self, plot: &Plot, layout: Layout) {
        let Layout { left, right, top, bottom, em, .. } = layout;
        for (up, label) in layout.y.ticks((bottom - top) / (2.0 * em)) {
            let y = layout.at_fractions(0.0, up).1.round() + 0.5;
            self.line(&[(left, y), (right, y)], Ink::Grid, 1.0);
            self.text(&label, (left - 0.6 * em, y), HPos::Right, Ink::Muted);
        }
        let base = bottom.round() + 0.5;
        self.line(&[(left, base), (right, base)], Ink::Muted, 1.0);
        for (across, label) in layout.x.ticks((right - left) / (5.0 * em)) {
            let x = layout.at_fractions(across, 0.0).0.round() + 0.5;
            self.line(&[(x, base), (x, base + 0.35 * em)], Ink::Muted, 1.0);
            self.text(&label, (x, base + 1.1 * em), HPos::Center, Ink::Muted);
        }
        self.text(&plot.y.title, (0.4 * em, 0.9 * em), HPos::Left, Ink::Text);
        self.text(&plot.x.title, ((left + right) / 2.0, base + 2.4 * em), HPos::Center, Ink::Text);
    }

    /// Returns the head of the line, if any of it shows.
    fn series(&mut self, series: &Series, layout: Layout) -> Option<Point> {
        let lows = series.band.iter().map(|&(x, low, _)| (x, low));
        let highs = series.band.iter().rev().map(|&(x, _, high)| (x, high));
        let outline =
            lows.chain(highs).map(|point| layout.place(point)).filter(|point| point.1.is_finite());
        if !series.band.is_empty() {
            let shade = self.colour(series.ink, 0.18).filled();
            let _ = self
                .backend
                .fill_polygon(outline.map(|(x, y)| whole((x, y.max(layout.top)))), &shade);
        }
        let stretches = layout.stretches(&series.points);
        for stretch in &stretches {
            if series.dashed {
                self.dashes(stretch, series.ink, layout.em / 9.0);
            } else {
                self.line(stretch, series.ink, layout.em / 6.0);
            }
        }
        let head = *stretches.last()?.last()?;
        if !series.dashed {
            let dot = self.colour(series.ink, 1.0).filled();
            let _ = self.backend.draw_circle(
                whole(head),
                (layout.em * SUBPIXELS / 4.0) as u32,
                &dot,
                true,
            );
        }
        Some(head)
    }

    fn plot(&mut self, plot: &Plot, layout: Layout) {
        self.axes(plot, layout);
        let heads =
            plot.series.iter().filter_map(|series| Some((self.series(series, layout)?, series)));
        let mut labels: Vec<(Point, &Series)> = heads.collect();
        if labels.is_empty() {
            self.text(plot.placeholder, layout.at_fractions(0.5, 0.5), HPos::Center, Ink::Muted);
        }
        spread(&mut labels, layout);
        for ((x, y), series) in labels {
            self.text(&label_of(series), (x + 0.7 * layout.em, y), HPos::Left, series.ink);
        }
    }
}

/// Moves labels down, and then up from the axis, until none covers another.
fn spread(labels: &mut [(Point, &Series)], layout: Layout) {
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

fn whole((x, y): Point) -> (i32, i32) {
    ((x * SUBPIXELS).round() as i32, (y * SUBPIXELS).round() as i32)
}

impl Plot {
    /// The backend's units are [`SUBPIXELS`].
    pub fn draw(&self, backend: impl DrawingBackend, layout: Layout, theme: Theme) {
        Pen { backend, theme, font_size: layout.em, font: "Inter, sans-serif" }.plot(self, layout);
    }

    /// A figure for a paper.
    pub fn svg(&self) -> String {
        let (width, height) = whole(FIGURE);
        let mut markup = String::new();
        let backend = SVGBackend::with_string(&mut markup, (width as u32, height as u32));
        let font = "Helvetica, Arial, sans-serif";
        let mut pen =
            Pen { backend, theme: Theme::Light, font_size: FONT_SIZE * SVG_FONT_FACTOR, font };
        let paper = pen.colour(Ink::Paper, 1.0).filled();
        let _ = pen.backend.draw_rect((0, 0), (width, height), &paper, true);
        pen.plot(self, Layout::new(self, FIGURE, 1.0));
        drop(pen);
        let size = format!(r#"width="{}" height="{}" stroke-linejoin="round""#, FIGURE.0, FIGURE.1);
        markup.replacen(&format!(r#"width="{width}" height="{height}""#), &size, 1)
    }
}
