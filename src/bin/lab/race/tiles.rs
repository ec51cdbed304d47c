//! The images: the truth, the data, and a tile for each run.

use std::sync::Arc;

use leptos::prelude::*;

use super::viewing::error_shading;
use super::{Entrant, Race, Viewing};
use crate::format;
use crate::picture::{self, Lens, Shading};
use crate::protocol::{Picture, Termination};
use crate::shell::{notice, theme};

/// What a host adds to each run's tile: beside its name, and below its image.
pub type TileExtras = Arc<dyn Fn(Entrant) -> (AnyView, AnyView) + Send + Sync>;

type Shown = Memo<Option<(Picture, Shading)>>;

/// `last` goes after the tiles.
pub fn tiles(race: Race, viewing: Viewing, extras: Option<TileExtras>, last: AnyView) -> AnyView {
    let shading = Memo::new(move |_| viewing.shading(race));
    let truth = Memo::new(move |_| Some((race.truth()?, shading.get())));
    let data = Memo::new(move |_| {
        let data = race.scene.read().as_ref()?.data.clone();
        let shading = Shading { map: viewing.map.get(), ..Shading::fitted(&data) };
        Some((data, shading))
    });
    let has_truth = Memo::new(move |_| truth.read().is_some() || race.scene.read().is_none());
    let style = move || {
        let [rows, columns] = race.experiment.read().image.size;
        let aspect = if rows == 1 { 1.5 } else { (columns as f64 / rows as f64).clamp(0.4, 2.5) };
        format!(
            "--aspect: {aspect}; --tiles: {}",
            race.entrants.read().len() + 1 + usize::from(has_truth.get())
        )
    };
    let run = move |entrant: Entrant| {
        run_tile(
            race,
            viewing,
            shading,
            extras.as_ref().map(|extras| extras(entrant.clone())),
            entrant,
        )
    };

    view! {
        <div class="gallery" style=style>
            <div class="tiles">
                {move || has_truth.get().then(|| given_tile("Truth", truth, viewing.lens))}
                {given_tile("Data", data, Lens::default())}
                <For each=move || race.entrants.get() key=|entrant| entrant.key children=run />
            </div>
            {last}
        </div>
        {notes(race)}
    }
    .into_any()
}

/// The pixel under the pointer, as `value at row, column`.
fn probed(shown: Shown, lens: Lens) -> Option<String> {
    let (x, y) = lens.probe.get()?;
    let (picture, _) = shown.get()?;
    let (row, column) = (picture::index_at(y, picture.rows), picture::index_at(x, picture.columns));
    Some(format!(
        "{} at {row}, {column}",
        format::number(picture.values[row * picture.columns + column].into())
    ))
}

fn given_tile(name: &'static str, shown: Shown, lens: Lens) -> AnyView {
    let shape = move || {
        shown.read().as_ref().map(|(picture, _)| format!("{} × {}", picture.rows, picture.columns))
    };
    view! {
        <figure class="tile given">
            <figcaption><span class="name">{name}</span></figcaption>
            {picture::inspectable(shown.into(), lens, Signal::stored(name.to_owned()))}
            <p class="reading">{move || probed(shown, lens).or_else(shape)}</p>
        </figure>
    }
    .into_any()
}

/// A memo that keeps its value while there is none to replace it, so that a restart does not flicker.
fn lingering<T>(latest: impl Fn() -> Option<T> + Send + Sync + 'static) -> Memo<Option<T>>
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    Memo::new(move |kept: Option<&Option<T>>| latest().or_else(|| kept.cloned().flatten()))
}

fn run_tile(
    race: Race,
    viewing: Viewing,
    shading: Memo<Shading>,
    extras: Option<(AnyView, AnyView)>,
    entrant: Entrant,
) -> AnyView {
    let (theme, colour, history) = (theme::current(), entrant.colour(), entrant.history.clone());
    let name = Signal::derive({
        let entrant = entrant.clone();
        move || entrant.name()
    });
    let frame = lingering(move || entrant.history.read_value().frame_at(race.watch()).cloned());
    let shown: Shown = Memo::new(move |_| {
        let image = frame.read().as_ref()?.image.clone();
        let error = viewing.errors.get().then(|| difference(&image, &race.target()?)).flatten();
        Some(error.map_or((image, shading.get()), |error| (error, error_shading(shading.get()))))
    });
    let verdict = Memo::new(move |_| match history.read_value().ending_at(race.watch())? {
        Termination::Finished => None,
        Termination::Diverged { pass } => Some(format!("diverged at pass {}", pass.ceil())),
        Termination::Failed(reason) => Some(reason.clone()),
    });
    let score = move || {
        let Some(sample) = frame.read().as_ref().map(|frame| frame.sample.clone()) else {
            return verdict.read().is_none().then(|| "setting up…".into());
        };
        let objective =
            || sample.objective.map(|objective| format!("Φ = {}", format::number(objective)));
        sample.psnr.map(|psnr| format!("{psnr:.1} dB").replace('-', "−")).or_else(objective)
    };
    let (beside_name, below) = extras.unzip();

    view! {
        <figure class="tile run" style=move || format!("--run: {}", theme.get().css(colour))>
            <figcaption><span class="name" title=move || name.get()>{move || name.get()}</span> {beside_name}</figcaption>
            <div class="frame">
                {picture::inspectable(shown.into(), viewing.lens, name)}
                {move || verdict.get().map(|text| view! { <p class="verdict" tabindex="0">{notice::with_code(&text)}</p> })}
            </div>
            <p class="reading">{move || probed(shown, viewing.lens).or_else(score)}</p>
            {below}
        </figure>
    }
    .into_any()
}

fn difference(image: &Picture, target: &Picture) -> Option<Picture> {
    let values = || {
        image
            .values
            .iter()
            .zip(target.values.iter())
            .map(|(value, wanted)| value - wanted)
            .collect()
    };
    ((image.rows, image.columns) == (target.rows, target.columns))
        .then(|| Picture::new(image.rows, image.columns, values()))
}

/// What the runs have to say: the choices of `auto`, a step past the theory.
fn notes(race: Race) -> AnyView {
    let theme = theme::current();
    let of_entrant = move |entrant: Entrant| {
        let (colour, history) = (entrant.colour(), entrant.history.clone());
        let notes = lingering(move || {
            race.watch();
            let history = history.read_value();
            (!history.samples.is_empty()).then(|| history.info.notes.join(" "))
        });
        move || {
            let notes = notes.get().filter(|notes| !notes.is_empty())?;
            let style = format!("--run: {}", theme.get().css(colour));
            Some(
                view! { <li style=style><b class="name">{entrant.name()}</b> " " {notice::with_code(&notes)}</li> },
            )
        }
    };
    let of_problem = Memo::new(move |_| {
        race.scene.read().as_ref().map(|scene| scene.notices.clone()).unwrap_or_default()
    });
    view! {
        <ul class="notes">
            {move || of_problem.get().iter().map(|text| view! { <li>{notice::with_code(text)}</li> }).collect_view()}
            <For each=move || race.entrants.get() key=|entrant| entrant.key children=of_entrant />
        </ul>
    }
    .into_any()
}
