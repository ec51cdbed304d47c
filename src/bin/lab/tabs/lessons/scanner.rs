//! Parallel rays that sweep the object, the view that they measure, and the sinogram that fills.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sinoptic::app::format::numeric;
use sinoptic::app::plot::{Axis, Colour, Plot, Series};

use crate::browser;
use crate::components::chart::Chart;
use crate::components::picture::{PictureCanvas, fitted};
use crate::components::widgets::{Icon, IconView};
use crate::state::race::Race;

const SWEEP_SECONDS: f64 = 8.0;
/// So many of a view's rays are drawn.
const RAYS: u8 = 13;

#[component]
pub fn Scanner(race: Race) -> impl IntoView {
    let key =
        move |path| race.experiment.read().get(path).as_ref().and_then(numeric).unwrap_or(1.0);
    let (truth, data) =
        (Memo::new(move |_| race.truth().map(fitted)), Memo::new(move |_| race.data().map(fitted)));
    let last = move || key("operator.views") - 1.0;
    let (position, is_playing) = sweep(move || data.read_untracked().is_some());
    let view = Memo::new(move |_| (position.get() * last()).round());
    let angle = move || view.get() * key("operator.span_deg") / key("operator.views");

    let rays = move || {
        let reach =
            key("operator.bins") * key("operator.pitch") / (key("image.size") * key("image.pixel"));
        let ray = |index| {
            format!("M{:.3} -2v4", reach * ((2.0 * f64::from(index) + 1.0) / f64::from(RAYS) - 1.0))
        };
        let path: String = (0..RAYS).map(ray).collect();
        format!(
            r#"<svg viewBox="-1 -1 2 2"><path transform="rotate({:.1})" d="{path}"/></svg>"#,
            -angle()
        )
    };
    let plot = move || {
        let Some((picture, scale)) = data.get() else { return Plot::default() };
        let row =
            picture.values.chunks(picture.columns).nth(view.get() as usize).unwrap_or_default();
        let points = row.iter().enumerate().map(|(bin, &sum)| (bin as f64, sum.into())).collect();
        let y =
            Axis { include: vec![0.0, scale.window.1.into()], ..Axis::linear("sum along the ray") };
        Plot {
            x: Axis::linear("ray"),
            y,
            series: vec![Series::new("this view", Colour::Run(1), points)],
            placeholder: "",
        }
    };
    let scrub = move |event| {
        is_playing.set(false);
        position.set(event_target_value(&event).parse().unwrap_or(0.0) / last().max(1.0));
    };
    let play_or_pause = move |_| {
        if position.get_untracked() >= 1.0 {
            position.set(0.0);
        }
        is_playing.update(|it| *it = !*it);
    };
    let action = move || if is_playing.get() { "Pause" } else { "Play" };
    let status = Memo::new(move |_| match () {
        () if data.read().is_none() => "Setting up",
        () if is_playing.get() => "Running",
        () if position.get() >= 1.0 => "Finished",
        () => "Paused",
    });
    let caption = move || format!("view at {:.0}°", angle());
    view! {
        <div class="live scanner">
            <div class="gallery" style="--aspect: 1; --tiles: 2">
                <div class="tiles">
                    <figure class="tile given">
                        <figcaption><span class="name">"The object, and some rays"</span></figcaption>
                        <div class="picture">
                            <PictureCanvas shown=truth label="Truth" />
                            <div class="rays" inner_html=rays></div>
                        </div>
                    </figure>
                    <figure class="tile given">
                        <figcaption><span class="name">"The sinogram"</span></figcaption>
                        <div class="picture">
                            <PictureCanvas shown=data label="Data" />
                            <div class="unmeasured" style=move || format!("top: {}%", 100.0 * (view.get() + 1.0) / (last() + 1.0))></div>
                        </div>
                    </figure>
                </div>
            </div>
            <div class="charts"><Chart plot /></div>
        </div>
        <div class="transport">
            <button type="button" class="button icon-only primary" aria-label=action title=action on:click=play_or_pause>
                {move || view! { <IconView icon=if is_playing.get() { Icon::Pause } else { Icon::Play } /> }}
            </button>
            <input
                type="range"
                aria-label="Angle"
                aria-valuetext=caption
                max=move || last().to_string()
                prop:value=move || view.get().to_string()
                style=move || format!("--filled: {}%", 100.0 * position.get())
                on:input=scrub
            />
            <span class="position">{caption}</span>
            <span class="status" role="status">{move || status.get()}</span>
        </div>
    }
}

/// A position that moves from 0 to 1 while it plays, and whether it does.
fn sweep(is_ready: impl Fn() -> bool + 'static) -> (RwSignal<f64>, RwSignal<bool>) {
    let is_still = browser::prefers_reduced_motion();
    let (position, is_playing) = (RwSignal::new(f64::from(is_still)), RwSignal::new(!is_still));
    spawn_local(async move {
        let mut before = browser::now_seconds();
        while let Some(plays) = is_playing.try_get_untracked() {
            let now = browser::now_seconds();
            let seconds = now - std::mem::replace(&mut before, now);
            if plays && is_ready() {
                position.update(|it| *it = (*it + seconds / SWEEP_SECONDS).min(1.0));
                is_playing.set(position.get_untracked() < 1.0);
            }
            browser::sleep(if plays { 30 } else { 100 }).await;
        }
    });
    (position, is_playing)
}
