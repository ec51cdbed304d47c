//! Draws a plot through plotters, on any of its backends.

use plotters::prelude::{
    Color, DrawingBackend, FontDesc, FontFamily, FontStyle, RGBAColor, SVGBackend,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::layout::{FONT_SIZE, Layout, Point, between, label_of, spread};
use super::model::{Plot, Series};
use super::palette::{Colour, Theme};

/// Plotters takes whole coordinates. With this many to a pixel, curves are smooth.
pub const SUBPIXELS: f64 = 8.0;
/// A figure for a paper, in pixels at 96 to the inch.
pub const FIGURE: Point = (600.0, 360.0);
/// The SVG backend divides font sizes by this.
const SVG_FONT_FACTOR: f64 = 1.24;

/// Neither backend can fail, so their results are dropped.
struct Painter<B> {
    backend: B,
    theme: Theme,
    font_size: f64,
    font: &'static str,
}

impl<B: DrawingBackend> Painter<B> {
    fn rgba(&self, colour: Colour, opacity: f64) -> RGBAColor {
        let [red, green, blue] = self.theme.rgb(colour);
        RGBAColor(red, green, blue, opacity)
    }

    fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        let style = self.rgba(colour, 1.0).stroke_width((width * SUBPIXELS) as u32);
        let _ = self.backend.draw_path(points.iter().copied().map(whole), &style);
    }

    /// `period` is in widths, of which a dash takes four.
    fn dashes(&mut self, points: &[Point], colour: Colour, width: f64, period: f64) {
        let (dash, period) = (4.0 * width, period * width);
        let mut travelled = 0.0;
        for pair in points.windows(2) {
            let length = (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1);
            let mut start = -(travelled % period);
            while start < length {
                if start + dash > 0.0 {
                    let ends = [start.max(0.0), (start + dash).min(length)];
                    self.line(
                        &ends.map(|end| between(pair[0], pair[1], end / length)),
                        colour,
                        width,
                    );
                }
                start += period;
            }
            travelled += length;
        }
    }

    fn text(&mut self, text: &str, at: Point, align: HPos, colour: Colour) {
        let font = FontDesc::new(
            FontFamily::Name(self.font),
            self.font_size * SUBPIXELS,
            FontStyle::Normal,
        );
        let style = font.color(&self.rgba(colour, 1.0)).pos(Pos::new(align, VPos::Center));
        // XML has no way to write these.
        let text = text
            .replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), "\u{FFFD}");
        let _ = self.backend.draw_text(&text, &style, whole(at));
    }

    fn axes(&mut self, plot: &Plot, layout: Layout) {
        let Layout { left, right, top, bottom, em, .. } = layout;
        for (up, label) in layout.y.ticks((bottom - top) / (2.0 * em)) {
            let y = layout.at_fractions(0.0, up).1.round() + 0.5;
            self.line(&[(left, y), (right, y)], Colour::Grid, 1.0);
            self.text(&label, (left - 0.6 * em, y), HPos::Right, Colour::Muted);
        }
        let base = bottom.round() + 0.5;
        self.line(&[(left, base), (right, base)], Colour::Muted, 1.0);
        for (across, label) in layout.x.ticks((right - left) / (5.0 * em)) {
            let x = layout.at_fractions(across, 0.0).0.round() + 0.5;
            self.line(&[(x, base), (x, base + 0.35 * em)], Colour::Muted, 1.0);
            self.text(&label, (x, base + 1.1 * em), HPos::Center, Colour::Muted);
        }
        self.text(&plot.y.title, (0.4 * em, 0.9 * em), HPos::Left, Colour::Text);
        self.text(
            &plot.x.title,
            ((left + right) / 2.0, base + 2.4 * em),
            HPos::Center,
            Colour::Text,
        );
    }

    /// Returns the head of the line, if any of it shows. Over `hidden` others it is broken, to let them through.
    fn series(&mut self, series: &Series, hidden: usize, layout: Layout) -> Option<Point> {
        let lows = series.band.iter().map(|&(x, low, _)| (x, low));
        let highs = series.band.iter().rev().map(|&(x, _, high)| (x, high));
        let outline =
            lows.chain(highs).map(|point| layout.place(point)).filter(|point| point.1.is_finite());
        if !series.band.is_empty() {
            let shade = self.rgba(series.colour, 0.18).filled();
            let _ = self
                .backend
                .fill_polygon(outline.map(|(x, y)| whole((x, y.max(layout.top)))), &shade);
        }
        let stretches = layout.stretches(&series.points);
        for stretch in &stretches {
            if series.dashed {
                self.dashes(stretch, series.colour, layout.em / 9.0, 7.0);
            } else if hidden > 0 {
                self.dashes(stretch, series.colour, layout.em / 5.0, 4.0 * (1 + hidden) as f64);
            } else {
                self.line(stretch, series.colour, layout.em / 6.0);
            }
        }
        let head = *stretches.last()?.last()?;
        if !series.dashed {
            let dot = self.rgba(series.colour, 1.0).filled();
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
        let heads = plot.series.iter().enumerate().filter_map(|(index, series)| {
            let is_hidden =
                |under: &&Series| !under.dashed && layout.covers(&series.points, &under.points);
            let hidden = plot.series[..index].iter().filter(is_hidden).count();
            Some((self.series(series, hidden, layout)?, series))
        });
        let mut labels: Vec<(Point, &Series)> = heads.collect();
        if labels.is_empty() {
            self.text(plot.placeholder, layout.at_fractions(0.5, 0.5), HPos::Center, Colour::Muted);
        }
        spread(&mut labels, layout);
        for ((x, y), series) in labels {
            self.text(&label_of(series), (x + 0.7 * layout.em, y), HPos::Left, series.colour);
        }
    }
}

fn whole((x, y): Point) -> (i32, i32) {
    ((x * SUBPIXELS).round() as i32, (y * SUBPIXELS).round() as i32)
}

impl Plot {
    /// The backend's units are [`SUBPIXELS`].
    pub fn draw(&self, backend: impl DrawingBackend, layout: Layout, theme: Theme) {
        Painter { backend, theme, font_size: layout.em, font: "Inter, sans-serif" }
            .plot(self, layout);
    }

    /// A figure for a paper.
    pub fn svg(&self) -> String {
        let (width, height) = whole(FIGURE);
        let mut markup = String::new();
        let backend = SVGBackend::with_string(&mut markup, (width as u32, height as u32));
        let font = "Helvetica, Arial, sans-serif";
        let mut painter =
            Painter { backend, theme: Theme::Light, font_size: FONT_SIZE * SVG_FONT_FACTOR, font };
        let background = painter.rgba(Colour::Background, 1.0).filled();
        let _ = painter.backend.draw_rect((0, 0), (width, height), &background, true);
        painter.plot(self, Layout::new(self, FIGURE, 1.0));
        drop(painter);
        let size = format!(r#"width="{}" height="{}" stroke-linejoin="round""#, FIGURE.0, FIGURE.1);
        markup.replacen(&format!(r#"width="{width}" height="{height}""#), &size, 1)
    }
}
