//! Painting on the object, with a mouse or a finger. The race starts again after each stroke.

use leptos::prelude::*;
use sinoptic::simulate::{Phantom, Stroke};
use web_sys::PointerEvent;

use crate::browser;
use crate::components::picture::PictureCanvas;
use crate::components::widgets::{Button, Slider, Stops};
use crate::state::context;
use crate::state::document::Document;
use crate::state::problem_edits::with_phantom;
use crate::state::view::{ColourMap, ColourScale};

/// Strokes are measured in thousandths of the image.
const SIDE: f64 = 1000.0;
/// Points nearer than this add nothing but length to the link.
const LEAST_MOVE: u16 = 8;

#[component]
pub fn DrawingPad(document: Document) -> impl IntoView {
    let (shade, brush) = (RwSignal::new(0.8), RwSignal::new(6.0));
    let active = context::active_race();
    let truth = Memo::new(move |_| {
        let scale = ColourScale {
            window: (0.0, document.experiment.read().data.scale as f32),
            map: ColourMap::GREY,
        };
        Some((active.race()?.truth()?, scale))
    });
    // The stroke under way shows on an overlay on the truth, until the truth has it.
    let overlay = NodeRef::<leptos::html::Canvas>::new();
    let stroke = StoredValue::new(None::<Stroke>);
    Effect::new(move || {
        truth.track();
        overlay.get().inspect(|overlay| preview(overlay, stroke.read_value().as_ref()));
    });

    let extend = move |event: PointerEvent| {
        let mut stroke = stroke.write_value();
        let (Some(stroke), Some(overlay)) = (stroke.as_mut(), overlay.get_untracked()) else {
            return;
        };
        let (x, y) = browser::pointer_position(&event);
        let point = [x, y].map(|position| (position.clamp(0.0, 1.0) * SIDE) as u16);
        if stroke
            .path
            .last_chunk()
            .is_none_or(|[x, y]| x.abs_diff(point[0]).max(y.abs_diff(point[1])) >= LEAST_MOVE)
        {
            stroke.path.extend(point);
            preview(&overlay, Some(stroke));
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
    let undo = move || change_strokes(&|strokes| drop(strokes.pop()));
    let clear = move || document.change_problem(|problem| with_phantom(&problem, Phantom::Blank));

    view! {
        <div class="easel">
            <PictureCanvas shown=truth label="The object" />
            <canvas
                node_ref=overlay
                role="img"
                aria-label="Drawing area"
                on:pointerdown=begin
                on:pointermove=extend
                on:lostpointercapture=finish
            ></canvas>
        </div>
        <BrushSlider
            label="Shade"
            help="0 erases; 1 is the densest material."
            value=shade
            range=(0.0, 1.0)
        />
        <BrushSlider
            label="Brush"
            unit="%"
            help="Its width, as a share of the image's."
            value=brush
            range=(1.0, 30.0)
        />
        <div class="row outlined">
            <Button label="Undo" on_click=undo />
            <Button label="Start blank" on_click=clear />
        </div>
    }
}

/// A slider that takes no value outside its range.
#[component]
fn BrushSlider(
    label: &'static str,
    #[prop(optional)] unit: &'static str,
    help: &'static str,
    value: RwSignal<f64>,
    range: (f64, f64),
) -> impl IntoView {
    let (least, most) = range;
    let on_change = move |number: Option<f64>| value.set(number.unwrap_or(most).clamp(least, most));
    view! {
        <Slider
            label unit help
            stops=Stops::linear(least, most)
            value=move || Some(value.get())
            on_change
        />
    }
}

fn preview(overlay: &web_sys::HtmlCanvasElement, stroke: Option<&Stroke>) {
    let context = browser::fresh_context(overlay, SIDE as u32, SIDE as u32);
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
