//! Puts a plot on a canvas.

use plotters_canvas::CanvasBackend;
use sinoptic::app::plot::{Colour, FIGURE, Layout, Plot, SUBPIXELS, Theme};
use web_sys::HtmlCanvasElement;

use crate::browser::{self, Size};

pub fn draw(
    plot: &Plot,
    canvas: &HtmlCanvasElement,
    size: Size,
    theme: Theme,
    text_scale: f64,
) -> Layout {
    let (width, height) = size.device_pixels();
    let context = browser::fresh_context(canvas, width, height);
    context.set_fill_style_str(&theme.css(Colour::Background));
    context.fill_rect(0.0, 0.0, width.into(), height.into());
    context.set_line_join("round");
    let _ = context.scale(size.ratio / SUBPIXELS, size.ratio / SUBPIXELS);
    let layout = Layout::new(plot, (size.width, size.height), text_scale);
    if let Some(backend) = CanvasBackend::with_canvas_object(canvas.clone()) {
        plot.draw(backend, layout, theme);
    }
    layout
}

/// The figure of [`Plot::svg`], at 384 pixels to the inch.
pub fn figure(canvas: &HtmlCanvasElement, plot: &Plot) {
    draw(plot, canvas, Size { width: FIGURE.0, height: FIGURE.1, ratio: 4.0 }, Theme::Light, 1.0);
}
