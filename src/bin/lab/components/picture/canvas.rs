//! A picture that fills its box.

use leptos::prelude::*;
use sinoptic::app::protocol::Picture;

use crate::browser;
use crate::services::paint::picture as paint;
use crate::state::context;
use crate::state::view::{ColourScale, Zoom};

/// A picture, and how to colour it.
pub type Coloured = (Picture, ColourScale);

pub fn fitted(picture: Picture) -> Coloured {
    let scale = ColourScale::fitted(&picture);
    (picture, scale)
}

/// It waits, empty, until there is a picture.
#[component]
pub fn PictureCanvas(
    #[prop(into)] shown: Signal<Option<Coloured>>,
    #[prop(optional, into)] zoom: Signal<Zoom>,
    #[prop(into)] label: Signal<String>,
) -> impl IntoView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    let size = browser::watch_size(canvas);
    let theme = context::theme();
    Effect::new(move || {
        let (Some(canvas), size) = (canvas.get(), size.get()) else { return };
        match &*shown.read() {
            _ if size.is_empty() => {}
            Some((picture, scale)) if picture.rows == 1 => {
                paint::line(&canvas, size, picture, *scale, zoom.get(), theme.get());
            }
            Some((picture, scale)) => paint::image(&canvas, size, picture, *scale, zoom.get()),
            None => drop(browser::fresh_context(&canvas, 1, 1)),
        }
    });
    view! { <canvas node_ref=canvas role="img" aria-label=move || label.get()></canvas> }
}
