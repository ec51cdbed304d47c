//! A photograph as the object of a simulation.

use leptos::prelude::*;
use sinoptic::io;
use sinoptic::ndarray::Array2;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, ImageBitmap};

use super::store;
use crate::browser;
use crate::state::document::Document;
use crate::state::examples;

const PHOTOGRAPH: &str = "photograph.npy";
/// With this many greys and this many pixels a side, a photograph fits in a link.
const GREYS: f32 = 64.0;
const PHOTOGRAPH_SIDE: u32 = 160;

/// A PNG with 16 bits to a sample is a measurement.
pub async fn is_photograph(file: &File) -> bool {
    match (file.type_().as_str(), file.slice_with_i32_and_i32(24, 25)) {
        ("image/png", Ok(depth)) => browser::bytes_of(&depth).await != Some(vec![16]),
        (kind, _) => ["image/jpeg", "image/webp", "image/gif"].contains(&kind),
    }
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
        vec![store::from_bytes(PHOTOGRAPH, &io::write_npy(greys.view()))],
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
