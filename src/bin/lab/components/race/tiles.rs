//! The images: the truth, the data, and a tile for each run.

use std::sync::Arc;

use leptos::prelude::*;

use super::look::LookControls;
use super::notes::Notes;
use super::tile::{GivenTile, RunTile};
use crate::state::race::{LiveRun, Race};
use crate::state::view::{ColourScale, ViewSettings, Viewport};

/// A [`ViewFn`] that is given a run. Its view's type is erased so that [`Tiles`] is compiled once.
#[derive(Clone)]
pub struct RunViewFn(Arc<dyn Fn(LiveRun) -> AnyView + Send + Sync>);

impl<F: Fn(LiveRun) -> V + Send + Sync + 'static, V: IntoView + 'static> From<F> for RunViewFn {
    fn from(view: F) -> Self {
        Self(Arc::new(move |run| view(run).into_any()))
    }
}

#[component]
pub fn Tiles(
    race: Race,
    settings: ViewSettings,
    /// Goes beside each run's name.
    #[prop(optional, into)]
    actions: Option<RunViewFn>,
    /// Goes below each run's image.
    #[prop(optional, into)]
    footer: Option<RunViewFn>,
    /// They go after the tiles.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let scale = Memo::new(move |_| race.colour_scale(settings));
    let truth = Memo::new(move |_| Some((race.truth()?, scale.get())));
    let data = Memo::new(move |_| {
        let data = race.data()?;
        let scale = ColourScale { map: settings.map.get(), ..ColourScale::fitted(&data) };
        Some((data, scale))
    });
    let has_truth = Memo::new(move |_| truth.read().is_some() || race.problem.read().is_none());
    let style = move || {
        let [rows, columns] = race.experiment.read().image.size;
        let aspect = match race.mosaic.get() {
            Some(_) => 1.0,
            None if rows == 1 => 1.5,
            None => (columns as f64 / rows as f64).clamp(0.4, 2.5),
        };
        format!(
            "--aspect: {aspect}; --tiles: {}",
            race.runs.read().len() + 1 + usize::from(has_truth.get())
        )
    };
    let is_volume = move || race.mosaic.read().is_some();
    let tile = move |run: LiveRun| {
        let [actions, footer] = [&actions, &footer].map(|slot| {
            let (slot, run) = (slot.clone(), run.clone());
            ViewFnOnce::from(move || slot.map(|RunViewFn(view)| view(run)))
        });
        view! { <RunTile race settings scale run actions footer /> }
    };

    view! {
        <div class="gallery" class:volumes=is_volume hidden=move || race.excess.read().is_some() style=style>
            <div class="tiles">
                <Show when=move || has_truth.get()>
                    <GivenTile name="Truth" shown=truth viewport=settings.viewport race />
                </Show>
                <GivenTile name="Data" shown=data viewport=Viewport::default() />
                <For each=move || race.runs.get() key=|run| run.key children=tile />
            </div>
            {children.map(|children| children())}
        </div>
        <Show when=move || is_volume() && race.excess.read().is_none()>
            <LookControls race />
        </Show>
        <Notes race />
    }
}
