//! Downloads: curves, the chart, images and the experiment.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::ndarray::ArrayView2;
use sinoptic::{experiment, io};
use web_sys::Blob;

use crate::browser;
use crate::picture::{self, Shading};
use crate::protocol::{self, Picture};
use crate::race::{Race, Viewing};
use crate::shell::app::Spotlight;
use crate::shell::notice;
use crate::widgets::chart;
use crate::widgets::{self, Icon};

pub fn buttons(spotlight: Spotlight) -> AnyView {
    let open = RwSignal::new(false);
    let curves =
        move || spotlight.get_untracked().into_iter().for_each(|(race, _)| save_curves(race));
    let content = move || spotlight.get().map(|(race, viewing)| sheet(race, viewing));
    view! {
        <div class="exports" hidden=move || spotlight.read().is_none()>
            {widgets::labelled_icon_button(Icon::Download, "Export curves", curves)}
            {widgets::icon_button(Icon::More, "More exports", move || open.set(true))}
        </div>
        {widgets::dialog("Export", "", open, content.into())}
    }
    .into_any()
}

fn save(name: &str, bytes: &[u8], media_type: &str) {
    browser::download(name, &browser::blob(bytes, media_type));
}

fn save_png(name: String, drawing: impl Future<Output = Option<Blob>> + 'static) {
    spawn_local(async move {
        match drawing.await {
            Some(png) => browser::download(&name, &png),
            None => notice::error("The browser could not make the PNG. Export another format."),
        }
    });
}

/// All that has been computed, which may be a little more than has been played.
fn save_curves(race: Race) {
    let entrants = race.entrants.get_untracked();
    let curves: Vec<_> = entrants
        .iter()
        .map(|entrant| {
            (entrant.spec.get_untracked().name, entrant.history.read_value().samples.clone())
        })
        .collect();
    let csv =
        experiment::curves_csv(curves.iter().map(|(name, samples)| (name.as_str(), &samples[..])));
    save("curves.csv", csv.as_bytes(), "text/csv");
}

fn row(name: String, buttons: Vec<AnyView>) -> AnyView {
    view! { <div class="export outlined" role="group" aria-label=name.clone()><span>{name.clone()}</span> {buttons}</div> }.into_any()
}

fn sheet(race: Race, viewing: Viewing) -> AnyView {
    let plot = move || untrack(|| race.plot(viewing));
    let chart = vec![
        widgets::button("SVG", move || save("chart.svg", plot().svg().as_bytes(), "image/svg+xml")),
        widgets::button("PNG", move || {
            save_png("chart.png".into(), async move { chart::png(&plot()).await })
        }),
    ];
    let toml = move || {
        save(
            "experiment.toml",
            race.experiment.read_untracked().to_toml().as_bytes(),
            "application/toml",
        )
    };
    let file = |name: &String| {
        let file = protocol::find_file(&race.files.read(), name)?.clone();
        Some(row(
            file.name.clone(),
            vec![widgets::button("Save", move || browser::download(&file.name, &file.content.0))],
        ))
    };
    let files: Vec<_> = race.experiment.read().files().iter().filter_map(file).collect();

    let shading = viewing.shading(race);
    let data = race
        .scene
        .get()
        .map(|scene| image_row("Data", "data", &scene.data, Shading::fitted(&scene.data)));
    let truth = race.truth().map(|truth| image_row("Truth", "truth", &truth, shading));
    let run = |entrant: &crate::race::Entrant| {
        Some(image_row(&entrant.name(), &entrant.spec.read().name, &race.image(entrant)?, shading))
    };
    let runs: Vec<_> = race.entrants.read().iter().filter_map(run).collect();

    view! {
        <div class="export-list">
            {row("Chart".into(), chart)}
            {row("Curves".into(), vec![widgets::button("CSV", move || save_curves(race))])}
            {row("Experiment".into(), vec![widgets::button("TOML", toml)])}
            {files}
        </div>
        <p class="help">"The command " <code>"sinoptic run experiment.toml --out results"</code> " repeats the race."</p>
        <h3>{format!("Images at pass {}", race.playback.cursor.get().floor())}</h3>
        <div class="export-list">{truth} {data} {runs}</div>
    }
    .into_any()
}

fn image_row(label: &str, name: &str, image: &Picture, shading: Shading) -> AnyView {
    let (png_name, npy_name, drawn, stored) =
        (format!("{name}.png"), format!("{name}.npy"), image.clone(), image.clone());
    let png = move || {
        let canvas = browser::create("canvas");
        picture::unscaled(&canvas, &drawn, shading, 1);
        save_png(png_name.clone(), async move { browser::png_of(&canvas).await });
    };
    let npy = move || save(&npy_name, &npy(&stored), "application/octet-stream");
    row(label.into(), vec![widgets::button("PNG", png), widgets::button("NPY", npy)])
}

fn npy(image: &Picture) -> Vec<u8> {
    let values = image.unknowns();
    let write = if image.parts.is_empty() { io::write_npy } else { io::write_npy_complex };
    ArrayView2::from_shape((values.len() / image.columns, image.columns), values)
        .map_or(Vec::new(), write)
}
