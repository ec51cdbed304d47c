//! A lesson's live figure: one race, or several that are compared.

use std::sync::Arc;

use leptos::prelude::*;

use super::paths;
use crate::document::Document;
use crate::lesson::{self, Figure, Lesson, RunSummary, STRIP_PASSES};
use crate::picture::{self, Lens};
use crate::plot::{Colour, PASS_SLACK};
use crate::protocol::Picture;
use crate::race::{self, Entrant, Race, Speed, TileExtras, Viewing};
use crate::shell::{app, theme};
use crate::widgets::chart::chart;

/// Enough to see every step of a run with this many subsets.
const FINE_SAMPLES_PER_PASS: usize = 24;

pub fn figure(lesson: &'static Lesson, document: Document, viewing: Viewing) -> AnyView {
    let speed =
        RwSignal::new(if lesson.compare.is_some() { Speed::FULL } else { Speed::default() });
    let start = |panel| {
        let experiment = Memo::new(move |_| {
            let experiment = document.experiment.get();
            lesson.panel(&experiment, panel).unwrap_or(experiment)
        });
        Race::new(experiment.into(), document.files.into(), speed)
    };
    let races: Vec<Race> = (0..lesson.panels()).map(start).collect();
    app::spotlight(races[races.len() - 1], viewing);
    if lesson.compare.is_some() {
        comparison(lesson, races, viewing)
    } else {
        single(lesson, races[0], document, viewing)
    }
}

fn single(lesson: &'static Lesson, race: Race, document: Document, viewing: Viewing) -> AnyView {
    if matches!(lesson.figure, Figure::Views | Figure::Paths) {
        race.samples_per_pass.set_value(FINE_SAMPLES_PER_PASS);
    }
    let pictures = match lesson.figure {
        Figure::Paths => paths::contours(race, document).into_any(),
        Figure::Strip => strip(race, viewing),
        figure => {
            let dials: TileExtras = Arc::new(move |entrant| (().into_any(), dial(race, entrant)));
            race::tiles(race, viewing, (figure == Figure::Views).then_some(dials), ().into_any())
        }
    };
    let plot =
        move || lesson.with_rates(race.plot(viewing), race.metric(viewing), viewing.abscissa.get());
    view! {
        <div class="live" class:side-by-side=matches!(lesson.figure, Figure::Paths | Figure::Strip)>
            {pictures}
            {race::chart_panel_of(race, viewing, Signal::derive(plot), ().into_any(), ().into_any())}
        </div>
        {race::transport(race, race::status(race, Signal::stored(false)))}
    }
    .into_any()
}

/// The directions of the views that a run has read in the last half of a pass, fading with age.
fn dial(race: Race, entrant: Entrant) -> AnyView {
    let rays = move || {
        let (cursor, views) =
            (race.watch(), race.scene.read().as_ref().map_or(1, |scene| scene.views));
        let history = entrant.history.read_value();
        let recent = history
            .frames
            .iter()
            .filter(|frame| (0.0..0.5).contains(&(cursor - frame.sample.passes + PASS_SLACK)));
        let ray = |frame: &crate::protocol::Frame| {
            let (sin, cos) = (std::f64::consts::PI * *frame.views.first()? as f64 / views as f64
                * frame.views.len() as f64)
                .sin_cos();
            let strength = 1.0 - 1.8 * (cursor - frame.sample.passes);
            Some(format!(r#"<path d="M0 0L{:.3} {:.3}" opacity="{strength:.2}"/>"#, -cos, -sin))
        };
        let rays: String = recent.filter_map(ray).collect();
        format!(
            r#"<svg viewBox="-1.1 -1.1 2.2 1.2"><path class="rim" d="M-1 0A1 1 0 0 1 1 0Z"/>{rays}</svg>"#
        )
    };
    view! { <div class="dial" role="img" aria-label="The subsets just read, in order of angle" inner_html=rays></div> }.into_any()
}

fn tile(
    race: Race,
    viewing: Viewing,
    lens: Lens,
    label: String,
    image: impl Fn() -> Option<Picture> + Send + Sync + 'static,
) -> AnyView {
    let shown = Memo::new(move |_| Some((image()?, viewing.shading(race))));
    picture::inspectable(shown.into(), lens, Signal::stored(label))
}

/// A row for each run, which fills as the cursor passes each column.
fn strip(race: Race, viewing: Viewing) -> AnyView {
    let theme = theme::current();
    let row = move |entrant: Entrant| {
        let (name, colour) = (entrant.name(), entrant.colour());
        let cell = |passes: f64| {
            let history = entrant.history.clone();
            let image = move || {
                let (cursor, history) = (race.watch(), history.read_value());
                Some(
                    history
                        .frame_at(if cursor + PASS_SLACK >= passes { passes } else { 0.0 })?
                        .image
                        .clone(),
                )
            };
            tile(race, viewing, viewing.lens, format!("{name} after pass {passes}"), image)
        };
        let cells = STRIP_PASSES.map(cell).into_iter().collect_view();
        view! { <span class="run" style=move || format!("--run: {}", theme.get().css(colour))><span class="name">{name}</span></span> {cells} }
    };
    view! {
        <div class="strip">
            <span class="muted">"pass"</span>
            {STRIP_PASSES.map(|passes| view! { <span class="muted">{passes}</span> }).into_iter().collect_view()}
            <For each=move || race.entrants.get() key=|entrant| entrant.key children=row />
        </div>
    }
    .into_any()
}

fn comparison(lesson: &'static Lesson, races: Vec<Race>, viewing: Viewing) -> AnyView {
    let (last, races) = (races[races.len() - 1], StoredValue::new(races));
    let plot = Memo::new(move |_| {
        let panels: Vec<Vec<RunSummary>> =
            races.read_value().iter().map(|&race| summaries(race)).collect();
        lesson.comparison(&panels, &last.truth().map(profile).unwrap_or_default())
    });
    let needs_optimum = lesson.needs_optimum();
    let status = Memo::new(move |_| {
        let is_done = |race: &&Race| race.is_finished() && !(needs_optimum && race.is_refining());
        if races.read_value().iter().filter(is_done).count() == lesson.panels() {
            "Finished"
        } else {
            "Running"
        }
    });
    let pictures = match lesson.figure {
        Figure::Profile => gallery(lesson, races.get_value(), viewing),
        Figure::Ratio => race::tiles(last, viewing, None, ().into_any()),
        _ => ().into_any(),
    };
    let beside = needs_optimum.then(|| chart(Signal::derive(move || last.plot(viewing))));
    view! {
        <div class="live comparison">{pictures} <div class="charts">{chart(plot.into())} {beside}</div></div>
        <span class="status" role="status">{move || status.get()}</span>
    }
    .into_any()
}

/// The truth, the data, and the first run of each race.
fn gallery(lesson: &'static Lesson, races: Vec<Race>, viewing: Viewing) -> AnyView {
    let (first, theme) = (races[0], theme::current());
    let framed =
        |class: &'static str, colour, name: String, picture: AnyView, reading: Signal<String>| {
            view! {
                <figure class=class style=move || format!("--run: {}", theme.get().css(colour))>
                    <figcaption><span class="name">{name}</span></figcaption>
                    {picture}
                    <p class="reading">{reading}</p>
                </figure>
            }
        };
    let truth = tile(first, viewing, viewing.lens, "Truth".into(), move || first.truth());
    let data = Memo::new(move |_| {
        let data = first.scene.read().as_ref()?.data.clone();
        Some((data.clone(), picture::Shading::fitted(&data)))
    });
    let data = picture::inspectable(data.into(), Lens::default(), Signal::stored("Data".into()));
    let given = [("Truth", truth), ("Data", data)];
    let given = given.map(|(name, picture)| {
        framed("tile given", Colour::Muted, name.into(), picture, Signal::default())
    });
    let panel = |(index, &race): (usize, &Race)| {
        let frame = move || {
            race.entrants.read().first()?.history.read_value().frame_at(race.watch()).cloned()
        };
        let psnr = move || {
            frame()
                .and_then(|frame| frame.sample.psnr)
                .map(|psnr| format!("{psnr:.1} dB"))
                .unwrap_or_default()
        };
        let picture = tile(race, viewing, viewing.lens, lesson.panel_label(index), move || {
            Some(frame()?.image)
        });
        framed(
            "tile run",
            Colour::Run(index),
            lesson.panel_label(index),
            picture,
            Signal::derive(psnr),
        )
    };
    let tiles: Vec<_> = given.into_iter().chain(races.iter().enumerate().map(panel)).collect();
    let style = format!("--aspect: 1; --tiles: {}", tiles.len());
    view! { <div class="gallery" style=style><div class="tiles">{tiles}</div></div> }.into_any()
}

fn profile(picture: Picture) -> Vec<f32> {
    lesson::profile(&picture.values, picture.columns)
}

fn summaries(race: Race) -> Vec<RunSummary> {
    let optimal = race.optimal().filter(|_| !race.is_refining());
    let summary = |entrant: &Entrant| {
        let (row, history) =
            (race.image(entrant).map(profile).unwrap_or_default(), entrant.history.read_value());

        RunSummary {
            name: entrant.name(),
            memory_bytes: history.info.memory_bytes,
            passes_to_target: RunSummary::passes_to_target(&history.samples, optimal),
            row,
        }
    };
    race.entrants.read().iter().map(summary).collect()
}
