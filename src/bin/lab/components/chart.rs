//! A plot on a live canvas, with a read-out under the pointer.

use leptos::prelude::*;
use sinoptic::app::format;
use sinoptic::app::plot::{Colour, Layout, Plot, Series};

use crate::browser;
use crate::services::paint::chart::draw;
use crate::state::context;

/// The style that gives an element the colour of a run's curve.
pub fn run_style(colour: Colour) -> impl Fn() -> String + Copy {
    let theme = context::theme();
    move || format!("--run: {}", theme.get().css(colour))
}

/// It fills its parent.
#[component]
pub fn Chart(#[prop(into)] plot: Signal<Plot>) -> impl IntoView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    let size = browser::watch_size(canvas);
    let theme = context::theme();
    let layout = RwSignal::new(None::<Layout>);
    let pointer = RwSignal::new(None::<f64>);
    let mode = context::mode();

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
                <dt style=run_style(series.colour)()>{series.label.clone()}</dt>
                <dd>{format::number(*y)}</dd>
            }
        };
        Some(view! {
            <div
                class="readout"
                class:flipped={across > 0.55}
                style=format!("left: {}%", across * 100.0)
            >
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
}
