//! The buttons that download curves, the chart, images and the experiment.

use leptos::prelude::*;
use sinoptic::app::protocol::{self, Picture, VolumeFile};

use crate::browser;
use crate::components::widgets::{Button, Dialog, Icon, IconButton};
use crate::services::files::export::{
    save, save_chart_png, save_curves, save_experiment, save_image_npy, save_image_png,
};
use crate::state::context;
use crate::state::race::{Download, LiveRun, Race};
use crate::state::view::{ColourScale, ViewSettings};

/// They are about the active race, and hidden while there is none.
#[component]
pub fn ExportButtons() -> impl IntoView {
    let (active, open) = (context::active_race(), RwSignal::new(false));
    let curves = move || active.race().into_iter().for_each(save_curves);
    view! {
        <div class="exports" hidden=move || active.get().is_none()>
            <Button label="Export curves" icon=Icon::Download on_click=curves />
            <IconButton label="More exports" icon=Icon::More on_click=move || open.set(true) />
        </div>
        <Dialog title="Export" open>
            <ExportSheet />
        </Dialog>
    }
}

#[component]
fn ExportSheet() -> impl IntoView {
    let (race, settings) = context::active_race().get()?;
    Some(view! {
        <ResultRows race settings />
        <p class="help">
            "The command " <code>"sinoptic run experiment.toml --out results"</code> " repeats the race."
        </p>
        <h3>{format!("Images at pass {}", race.playback.cursor.get().floor())}</h3>
        <ImageRows race settings />
    })
}

#[component]
fn ResultRows(race: Race, settings: ViewSettings) -> impl IntoView {
    let plot = move || untrack(|| race.plot(settings));
    let svg = move || save("chart.svg", plot().svg().as_bytes(), "image/svg+xml");
    let toml = move || save_experiment(&race.experiment.read_untracked());
    let file = |name: &String| {
        let file =
            protocol::find_file(&race.files.read(), name).filter(|file| !file.is_folder)?.clone();
        let name = file.name.clone();
        let on_click = move || browser::download(&file.name, &file.content.0);
        Some(view! { <Row name><Button label="Save" on_click /></Row> })
    };
    view! {
        <div class="export-list">
            <Row name="Chart">
                <Button label="SVG" on_click=svg />
                <Button label="PNG" on_click=move || save_chart_png(&plot()) />
            </Row>
            <Row name="Curves"><Button label="CSV" on_click=move || save_curves(race) /></Row>
            <Row name="Experiment"><Button label="TOML" on_click=toml /></Row>
            {race.experiment.read().files().iter().filter_map(file).collect_view()}
        </div>
    }
}

#[component]
fn ImageRows(race: Race, settings: ViewSettings) -> impl IntoView {
    let scale = race.colour_scale(settings);
    let volume = move |run: Option<u32>| race.mosaic.get().map(|_| (race, run));
    let truth = race.truth().map(
        |image| view! { <ImageRow name="Truth" stem="truth" image scale volume=volume(None) /> },
    );
    let data = race.data().map(|image| {
        let scale = ColourScale::fitted(&image);
        view! { <ImageRow name="Data" stem="data" image scale volume=None /> }
    });
    let row = |run: &LiveRun| {
        let (name, stem, image) = (run.name(), run.spec.get().name, race.image(run)?);
        Some(view! { <ImageRow name stem image scale volume=volume(Some(run.key)) /> })
    };
    let runs = race.runs.read().iter().filter_map(row).collect_view();
    view! { <div class="export-list">{truth} {data} {runs}</div> }
}

#[component]
fn ImageRow(
    #[prop(into)] name: String,
    /// Of its files' names.
    #[prop(into)]
    stem: String,
    image: Picture,
    scale: ColourScale,
    /// If the image is a volume's mosaic: its race, and the run's key unless it is the truth.
    volume: Option<(Race, Option<u32>)>,
) -> impl IntoView {
    let (png_stem, png_image) = (stem.clone(), image.clone());
    let files = [
        ("NPY", "npy", VolumeFile::Npy),
        ("TIFF", "tif", VolumeFile::Tiff),
        ("NIfTI", "nii", VolumeFile::Nifti),
    ];
    let button = move |(label, extension, file): (&'static str, &'static str, VolumeFile)| {
        let (stem, image) = (stem.clone(), image.clone());
        let on_click = move || {
            let Some((race, run)) = volume else { return save_image_npy(&stem, &image) };
            race.downloads.write_value().push(Download {
                name: format!("{stem}.{extension}"),
                run,
                file,
            });
            race.changed.notify();
        };
        view! { <Button label on_click /> }
    };
    let buttons =
        files.into_iter().take(if volume.is_some() { 3 } else { 1 }).map(button).collect_view();
    view! {
        <Row name>
            <Button label="PNG" on_click=move || save_image_png(&png_stem, &png_image, scale) />
            {buttons}
        </Row>
    }
}

#[component]
fn Row(#[prop(into)] name: String, children: Children) -> impl IntoView {
    view! {
        <div class="export outlined" role="group" aria-label=name.clone()>
            <span>{name.clone()}</span>
            {children()}
        </div>
    }
}
