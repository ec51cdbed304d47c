//! Painting on the object, with a mouse or a finger. The race starts again after each stroke.

use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::simulate::{Phantom, Stroke};
use web_sys::PointerEvent;

use super::object;
use crate::browser;
use crate::document::Document;
use crate::picture::{self, ColourMap, Shading, Zoom};
use crate::shell::app::Spotlight;
use crate::widgets::{self, Caption, Stops};

/// Strokes are measured in thousandths of the image.
const SIDE: f64 = 1000.0;
/// Points nearer than this add nothing but length to the link.
const LEAST_MOVE: u16 = 8;

pub fn easel(document: Document) -> AnyView {
    let (shade, brush) = (RwSignal::new(0.8), RwSignal::new(6.0));
    let spotlight: Spotlight = expect_context();
    let truth = Memo::new(move |_| {
        let shading = Shading {
            window: (0.0, document.experiment.read().data.scale as f32),
            map: ColourMap::GREY,
        };
        Some((spotlight.get()?.0.truth()?, shading))
    });
    // The stroke under way shows on a sheet over the truth, until the truth has it.
    let sheet = NodeRef::<leptos::html::Canvas>::new();
    let stroke = StoredValue::new(None::<Stroke>);
    Effect::new(move || {
        truth.track();
        sheet.get().inspect(|sheet| preview(sheet, stroke.read_value().as_ref()));
    });

    let extend = move |event: PointerEvent| {
        let mut stroke = stroke.write_value();
        let (Some(stroke), Some(sheet)) = (stroke.as_mut(), sheet.get_untracked()) else { return };
        let (x, y) = browser::pointer_position(&event);
        let point = [x, y].map(|position| (position.clamp(0.0, 1.0) * SIDE) as u16);
        if stroke
            .path
            .last_chunk()
            .is_none_or(|[x, y]| x.abs_diff(point[0]).max(y.abs_diff(point[1])) >= LEAST_MOVE)
        {
            stroke.path.extend(point);
            preview(&sheet, Some(stroke));
        }
    };
    let begin = move |event: PointerEvent| {
        browser::capture_pointer(&event);
        let width = (brush.get_untracked() / 100.0 * SIDE) as u16;
        stroke.set_value(Some(Stroke::new(shade.get_untracked(), width)));
        extend(event);
    };
    let change_strokes = move |change: &dyn Fn(&mut Vec<Stroke>)| {
        document.change_problem(|mut problem| {
            change(&mut problem.data.strokes);
            problem.objective.optimum = None;
            Ok(problem)
        });
    };
    let finish = move |_| {
        let finished = stroke.write_value().take();
        change_strokes(&|strokes| strokes.extend(finished.clone()));
    };
    let slider = |caption, value: RwSignal<f64>, least: f64, most: f64| {
        let set = move |number: Option<f64>| value.set(number.unwrap_or(most).clamp(least, most));
        widgets::slider(
            caption,
            Signal::stored(Stops::linear(least, most)),
            Signal::derive(move || Some(value.get())),
            Arc::new(set),
        )
    };

    view! {
        <div class="easel">
            {picture::picture(truth.into(), Signal::stored(Zoom::default()), Signal::stored("The object".into()))}
            <canvas node_ref=sheet role="img" aria-label="Drawing area" on:pointerdown=begin on:pointermove=extend on:lostpointercapture=finish></canvas>
        </div>
        {slider(Caption::new("Shade", "0 erases; 1 is the densest material."), shade, 0.0, 1.0)}
        {slider(Caption { unit: "%", ..Caption::new("Brush", "Its width, as a share of the image's.") }, brush, 1.0, 30.0)}
        <div class="row outlined">
            {widgets::button("Undo", move || change_strokes(&|strokes| drop(strokes.pop())))}
            {widgets::button("Start blank", move || object::choose(document, Phantom::Blank))}
        </div>
    }
    .into_any()
}

fn preview(sheet: &web_sys::HtmlCanvasElement, stroke: Option<&Stroke>) {
    let context = browser::fresh_context(sheet, SIDE as u32, SIDE as u32);
    let Some(stroke) = stroke else { return };
    context.begin_path();
    // The last point comes twice, so that a single one is a dot.
    for &[x, y] in stroke.path.as_chunks().0.iter().chain(stroke.path.last_chunk()) {
        context.line_to(x.into(), y.into());
    }
    context.set_stroke_style_str(&format!("hsl(0 0% {}%)", 100.0 * stroke.value));
    context.set_line_width(stroke.width.into());
    context.set_line_cap("round");
    context.set_line_join("round");
    context.stroke();
}
