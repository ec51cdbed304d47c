//! The choice of object: a phantom, a drawing or a photograph.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::ndarray::Array2;
use sinoptic::simulate::Phantom;
use sinoptic::{Choice, io};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, ImageBitmap};

use super::{drawing, examples};
use crate::browser;
use crate::document::Document;
use crate::exchange::open;
use crate::picture::{self, Shading, Zoom};
use crate::pool::{Lane, Lease};
use crate::protocol::{Reply, Request};
use crate::shell::notice;
use crate::widgets::{self, Icon};

const THUMBNAIL_SIDE: usize = 64;
const PHOTOGRAPH: &str = "photograph.npy";
/// With this many greys and this many pixels a side, a photograph fits in a link.
const GREYS: f32 = 64.0;
const PHOTOGRAPH_SIDE: u32 = 160;

pub fn picker(document: Document) -> AnyView {
    let drawing = RwSignal::new(false);
    let take_photograph = move |files: Vec<File>| {
        spawn_local(async move {
            use_photograph(document, &files[0]).await.unwrap_or_else(notice::error)
        });
    };
    let phantoms = Phantom::ALL.iter().filter(|&&phantom| phantom != Phantom::Blank);
    view! {
        <div class="object">
            <span>"Object"</span>
            {widgets::labelled_icon_button(Icon::Draw, "Draw", move || drawing.set(true))}
            {open::file_button(Icon::Photograph, "Photo", Some("image/*"), Box::new(take_photograph))}
            <div class="thumbnails" role="group" aria-label="Phantom">
                {phantoms.map(|&phantom| thumbnail(document, phantom)).collect_view()}
            </div>
            {widgets::dialog("Draw", "drawer", drawing, (move || drawing::easel(document)).into())}
        </div>
    }
    .into_any()
}

/// In place of any drawing or photograph.
pub fn choose(document: Document, phantom: Phantom) {
    document.change_problem(|problem| {
        problem.without("data.strokes")?.with("data.phantom", phantom.name())
    });
}

fn thumbnail(document: Document, phantom: Phantom) -> AnyView {
    let shown = RwSignal::new(None);
    spawn_local(async move {
        // The reference's worker is starting anyway, and has nothing to do yet.
        let lease = Lease::new(Lane::Reference);
        if let Ok(Reply::Picture(picture)) =
            lease.call(&Request::Thumbnail(phantom, THUMBNAIL_SIDE)).await
        {
            shown.try_set(Some((picture.clone(), Shading::fitted(&picture))));
        }
    });
    let about = phantom.describe();
    let is_chosen = move || {
        let data = &document.experiment.read().data;
        (data.phantom == Some(phantom) && data.phantom_file.is_none()).to_string()
    };
    view! {
        <button type="button" title=format!("{}. {}", about.label, about.summary) aria-pressed=is_chosen on:click=move |_| choose(document, phantom)>
            {picture::picture(shown.into(), Signal::stored(Zoom::default()), Signal::stored(about.label.into()))}
        </button>
    }
    .into_any()
}

/// The browser decodes it, so any format that it shows will do, turned the right way up.
pub async fn use_photograph(document: Document, file: &File) -> Result<(), String> {
    let greys = greys_of(file).await;
    let greys = greys.ok_or_else(|| {
        format!(
            "`{}` is not a picture that this browser can read. Try a JPEG or a PNG.",
            file.name()
        )
    })?;
    let mut experiment = document.experiment.get_untracked();
    if experiment.data.is_measured() || experiment.image.size[0] == 1 {
        experiment = examples::opening_example();
    }
    let experiment = experiment
        .without("data.strokes")
        .and_then(|plain| plain.with("data.phantom_file", PHOTOGRAPH));
    document.load(
        experiment.map_err(|error| error.to_string())?,
        vec![open::from_bytes(PHOTOGRAPH, &io::write_npy(greys.view()))],
    );
    Ok(())
}

/// The middle square, from 0 for black to 1 for white.
async fn greys_of(file: &File) -> Option<Array2<f32>> {
    let bitmap: ImageBitmap = JsFuture::from(window().create_image_bitmap_with_blob(file).ok()?)
        .await
        .ok()?
        .unchecked_into();
    let (side, width, height) =
        (f64::from(PHOTOGRAPH_SIDE), f64::from(bitmap.width()), f64::from(bitmap.height()));
    let (wide, high) = (side * width / width.min(height), side * height / width.min(height));
    let context =
        browser::fresh_context(&browser::create("canvas"), PHOTOGRAPH_SIDE, PHOTOGRAPH_SIDE);
    js_sys::Reflect::set(&context, &"imageSmoothingQuality".into(), &"high".into()).ok()?;
    context.fill_rect(0.0, 0.0, side, side);
    context
        .draw_image_with_image_bitmap_and_dw_and_dh(
            &bitmap,
            (side - wide) / 2.0,
            (side - high) / 2.0,
            wide,
            high,
        )
        .ok()?;
    let colours = context.get_image_data(0.0, 0.0, side, side).ok()?.data();
    let grey = |&[red, green, blue, _]: &[u8; 4]| {
        let luma = io::luma([red, green, blue].map(f32::from));
        (luma / 255.0 * GREYS).round() / GREYS
    };
    Array2::from_shape_vec(
        (PHOTOGRAPH_SIDE as usize, PHOTOGRAPH_SIDE as usize),
        colours.as_chunks().0.iter().map(grey).collect(),
    )
    .ok()
}
