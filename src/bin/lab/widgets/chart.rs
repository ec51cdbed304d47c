//! A plot on a live canvas, with a read-out under the pointer.

use leptos::prelude::*;
use plotters_canvas::CanvasBackend;
use web_sys::{Blob, HtmlCanvasElement};

use crate::browser::{self, Size};
use crate::format;
use crate::plot::{Colour, FIGURE, Layout, Plot, SUBPIXELS, Series, Theme};
use crate::shell::{mode, theme};

/// A chart that fills its parent and redraws when `plot` changes.
pub fn chart(plot: Signal<Plot>) -> AnyView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    let size = browser::watch_size(canvas);
    let theme = theme::current();
    let layout = RwSignal::new(None::<Layout>);
    let pointer = RwSignal::new(None::<f64>);
    let mode = mode::current();

    Effect::new(move || {
        let (Some(canvas), size) = (canvas.get(), size.get()) else { return };
        if !size.is_empty() {
            layout.set(Some(
                plot.with(|plot| draw(plot, &canvas, size, theme.get(), mode.read().text_scale())),
            ));
        }
    });

    let readout = move || {
        let (across, layout) = (pointer.get()?, layout.get()?);
        let x = layout.x_at(across * size.get().width)?;
        let plot = plot.read();
        let found: Vec<_> =
            plot.series.iter().filter_map(|series| Some((series, series.near(x)?))).collect();
        let (_, (nearest, _)) =
            found.iter().min_by(|(_, a), (_, b)| (a.0 - x).abs().total_cmp(&(b.0 - x).abs()))?;
        let row = |(series, (_, y)): &(&Series, (f64, f64))| {
            view! {
                <dt style=format!("--run: {}", theme.get().css(series.colour))>{series.label.clone()}</dt>
                <dd>{format::number(*y)}</dd>
            }
        };
        Some(view! {
            <div class="readout" class:flipped={across > 0.55} style=format!("left: {}%", across * 100.0)>
                <div role="tooltip">
                    <p>{format!("{} {}", format::number(*nearest), plot.x.title)}</p>
                    <dl>{found.iter().map(row).collect_view()}</dl>
                </div>
            </div>
        })
    };
    let follow =
        move |event: web_sys::PointerEvent| pointer.set(Some(browser::pointer_position(&event).0));

    view! {
        <div class="chart">
            <canvas
                node_ref=canvas
                role="img"
                aria-label=move || plot.with(Plot::description)
                on:pointermove=follow
                on:pointerdown=follow
                on:pointerleave=move |_| pointer.set(None)
            ></canvas>
            {readout}
        </div>
    }
    .into_any()
}

fn draw(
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
pub async fn png(plot: &Plot) -> Option<Blob> {
    let canvas = browser::create("canvas");
    draw(plot, &canvas, Size { width: FIGURE.0, height: FIGURE.1, ratio: 4.0 }, Theme::Light, 1.0);
    browser::png_of(&canvas).await
}
