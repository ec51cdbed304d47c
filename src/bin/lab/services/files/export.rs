//! Downloads: curves, charts, images and text.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::curve::Curve;
use sinoptic::app::plot::Plot;
use sinoptic::app::protocol::Picture;
use sinoptic::ndarray::ArrayView2;
use sinoptic::{experiment, io};
use web_sys::HtmlCanvasElement;

use crate::browser;
use crate::services::paint;
use crate::state::notices;
use crate::state::race::{LiveRun, Race};
use crate::state::view::ColourScale;

pub fn save(name: &str, bytes: &[u8], media_type: &str) {
    browser::download(name, &browser::blob(bytes, media_type));
}

pub fn save_experiment(experiment: &experiment::Experiment) {
    save("experiment.toml", experiment.to_toml().as_bytes(), "application/toml");
}

/// All that has been computed, which may be a little more than has been played.
pub fn save_curves(race: Race) {
    let runs = race.runs.get_untracked();
    let curve = |run: &LiveRun| {
        let mut curve = Curve::new(runs.len());
        run.history.read_value().samples.iter().for_each(|sample| curve.push(sample.clone()));
        (run.spec.get_untracked().name, curve.into_samples())
    };
    let curves: Vec<_> = runs.iter().map(curve).collect();
    let csv =
        experiment::curves_csv(curves.iter().map(|(name, samples)| (name.as_str(), &samples[..])));
    save("curves.csv", csv.as_bytes(), "text/csv");
}

pub fn save_chart_png(plot: &Plot) {
    let canvas = browser::create("canvas");
    paint::chart::figure(&canvas, plot);
    save_png("chart.png".into(), canvas);
}

pub fn save_image_png(stem: &str, image: &Picture, scale: ColourScale) {
    let canvas = browser::create("canvas");
    paint::picture::unscaled(&canvas, image, scale, 1);
    save_png(format!("{stem}.png"), canvas);
}

pub fn save_image_npy(stem: &str, image: &Picture) {
    let values = image.unknowns();
    let write = if image.parts.is_empty() { io::write_npy } else { io::write_npy_complex };
    let array = ArrayView2::from_shape((values.len() / image.columns, image.columns), values);
    save(&format!("{stem}.npy"), &array.map_or(Vec::new(), write), "application/octet-stream");
}

fn save_png(name: String, canvas: HtmlCanvasElement) {
    spawn_local(async move {
        match browser::png_of(&canvas).await {
            Some(png) => browser::download(&name, &png),
            None => notices::error("The browser could not make the PNG. Export another format."),
        }
    });
}
