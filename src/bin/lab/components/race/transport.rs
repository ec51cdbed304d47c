//! Play, pause, step, reset, the scrubber and the pace.

use leptos::prelude::*;
use sinoptic::app::plot::PASS_SLACK;

use crate::components::widgets::{Entry, Icon, IconButton, IconView, Segments};
use crate::state::race::{Race, Speed};

#[component]
pub fn Transport(
    race: Race,
    /// While the host is opening something else, the race does not count as finished.
    #[prop(optional, into)]
    opening: Signal<bool>,
) -> impl IntoView {
    let playback = race.playback;
    let is_running = Memo::new(move |_| race.is_running());
    let action = move || if is_running.get() { "Pause" } else { "Play" };
    let icon = move || if is_running.get() { Icon::Pause } else { Icon::Play };
    let last = Memo::new(move |_| {
        race.watch();
        (race.horizon() + PASS_SLACK).floor().max(1.0)
    });
    let pass = Memo::new(move |_| {
        if race.watch() + PASS_SLACK >= race.horizon() && !race.runs.read().is_empty() {
            last.get()
        } else if race.watch() <= 1.0 && race.is_setting_up() {
            0.0
        } else {
            (race.watch() + PASS_SLACK).floor()
        }
    });
    let position = move || format!("pass {} of {}", pass.get(), last.get());
    let on_scrub = move |event| {
        playback.seek(event_target_value(&event).parse().unwrap_or(0.0_f64).min(race.horizon()))
    };
    let speeds = Speed::ALL.map(|speed| Entry::new(speed.name, speed.label));
    let set_speed = move |name: String| playback.speed.set(Speed::named(&name));
    let status = Memo::new(move |_| match () {
        () if opening.get() => "Opening",
        () if race.is_finished() => "Finished",
        () if race.is_setting_up() => "Setting up",
        () if race.playback.playing.get() => "Running",
        () => "Paused",
    });

    view! {
        <div class="transport">
            <button
                type="button"
                class="button icon-only primary"
                aria-label=action
                title=action
                on:click=move |_| race.play_or_pause()
            >
                {move || view! { <IconView icon=icon() /> }}
            </button>
            <IconButton label="Step one pass" icon=Icon::Step on_click=move || race.step(1.0) />
            <IconButton label="Reset" icon=Icon::Reset on_click=move || race.reset() />
            <input
                type="range"
                aria-label="Pass shown"
                aria-valuetext=position
                max=move || last.get().to_string()
                prop:value=move || { last.track(); pass.get().to_string() }
                style=move || format!("--filled: {}%", 100.0 * pass.get() / last.get())
                on:input=on_scrub
            />
            <span class="position">{position}</span>
            <span class="status" role="status">{move || status.get()}</span>
            <Segments
                label="Speed"
                entries=speeds
                chosen=move || playback.speed.get().name
                on_change=set_speed
            />
        </div>
    }
}
