//! One image with its name and a reading.

use leptos::prelude::*;
use sinoptic::app::format;
use sinoptic::app::protocol::{Mosaic, Termination};
use sinoptic::app::script::Part;

use crate::components::chart::run_style;
use crate::components::picture::{Coloured, ZoomablePicture};
use crate::components::widgets::CodeText;
use crate::state::race::{LiveRun, Race};
use crate::state::view::{ColourScale, ViewSettings, Viewport, index_at};

/// The truth, or the data.
#[component]
pub fn GivenTile(
    name: &'static str,
    shown: Memo<Option<Coloured>>,
    viewport: Viewport,
    /// The race, if this is its truth.
    #[prop(optional)]
    race: Option<Race>,
) -> impl IntoView {
    let shape = move || {
        if let Some(Mosaic { sides: [slices, rows, columns], .. }) =
            race.and_then(|race| race.mosaic.get())
        {
            return Some(format!("{slices} × {rows} × {columns}"));
        }
        shown.read().as_ref().map(|(picture, _)| format!("{} × {}", picture.rows, picture.columns))
    };
    view! {
        <figure class="tile given" class:data=race.is_none()>
            <figcaption><span class="name">{name}</span></figcaption>
            <ZoomablePicture shown viewport label=name race />
            <p class="reading">{move || probed(shown, viewport, race).or_else(shape)}</p>
        </figure>
    }
}

#[component]
pub fn RunTile(
    race: Race,
    settings: ViewSettings,
    scale: Memo<ColourScale>,
    run: LiveRun,
    actions: ViewFnOnce,
    footer: ViewFnOnce,
) -> impl IntoView {
    let (style, viewport) = (run_style(run.colour()), settings.viewport);
    let run = StoredValue::new(run);
    let name = Signal::derive(move || run.read_value().name());
    let frame = latest_some(move || race.frame(&run.read_value()));
    let shown = Memo::new(move |_| {
        let image = frame.read().as_ref()?.image.clone();
        Some(match settings.errors.get().then(|| race.error(&image)).flatten() {
            Some(error) => (error, scale.get().for_errors()),
            None => (image, scale.get()),
        })
    });
    let failure = Memo::new(move |_| {
        let history = run.read_value().history.read_value();
        match history.termination_at(race.watch()).filter(|_| !history.shows_last_good)? {
            Termination::Finished => None,
            Termination::Diverged { pass } => Some(format!("diverged at pass {}", pass.ceil())),
            Termination::Failed(reason) => Some(match Part::locate(reason) {
                Some((part, line, _)) => format!("Fault in `{}`, line {line}", part.key()),
                None => reason.clone(),
            }),
        }
    });
    let findings = Memo::new(move |_| {
        let history = run.read_value().history.read_value();
        let findings = history.warnings_at(race.watch()).iter().map(|warning| &*warning.finding);
        let findings =
            findings.chain(history.shows_last_good.then_some("The last edit that worked."));
        Some(findings.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    });
    let score = move || {
        let Some(sample) = frame.read().as_ref().map(|frame| frame.sample.clone()) else {
            return failure.read().is_none().then(|| "setting up…".into());
        };
        let objective =
            || sample.objective.map(|objective| format!("Φ = {}", format::number(objective)));
        sample.psnr.map(|psnr| format!("{psnr:.1} dB").replace('-', "−")).or_else(objective)
    };
    let verdict = |text| view! { <p class="verdict" tabindex="0"><CodeText text /></p> };

    view! {
        <figure class="tile run" style=style>
            <figcaption>
                <span class="name" title=move || name.get()>{move || name.get()}</span>
                {actions.run()}
            </figcaption>
            <div class="frame">
                <ZoomablePicture shown viewport label=name race=Some(race) />
                {move || failure.get().map(verdict)}
                {move || findings.get().map(|text| view! { <p class="finding">{text}</p> })}
            </div>
            <p class="reading">{move || probed(shown, viewport, Some(race)).or_else(score)}</p>
            {footer.run()}
        </figure>
    }
}

/// The pixel under the pointer, as `value at row, column`. In a mosaic, it is only the value.
fn probed(shown: Memo<Option<Coloured>>, viewport: Viewport, race: Option<Race>) -> Option<String> {
    let (x, y) = viewport.probe.get()?;
    let (picture, _) = shown.get()?;
    let (row, column) = (index_at(y, picture.rows), index_at(x, picture.columns));
    let value = picture.values[row * picture.columns + column];
    if race.is_some_and(|race| race.mosaic.read().is_some()) {
        return value.is_finite().then(|| format::number(value.into()));
    }
    Some(format!("{} at {row}, {column}", format::number(value.into())))
}

/// A memo that keeps its value while there is none to replace it, so that a restart does not flicker.
pub fn latest_some<T>(latest: impl Fn() -> Option<T> + Send + Sync + 'static) -> Memo<Option<T>>
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    Memo::new(move |kept: Option<&Option<T>>| latest().or_else(|| kept.cloned().flatten()))
}
