//! Play, pause, step, reset, the scrubber and the pace.

use std::sync::Arc;

use leptos::prelude::*;

use super::{Race, Speed};
use crate::plot::PASS_SLACK;
use crate::widgets::{self, Entry, Icon};

/// `status` goes at the end. A page has one element with `role="status"`, so the host supplies it.
pub fn transport(race: Race, status: AnyView) -> AnyView {
    let playback = race.playback;
    let is_running = Memo::new(move |_| race.is_running());
    let action = move || if is_running.get() { "Pause" } else { "Play" };
    let last = Memo::new(move |_| {
        race.watch();
        (race.horizon() + PASS_SLACK).floor().max(1.0)
    });
    let pass = Memo::new(move |_| {
        if race.watch() + PASS_SLACK >= race.horizon() {
            last.get()
        } else {
            (race.watch() + PASS_SLACK).floor()
        }
    });
    let position = move || format!("pass {} of {}", pass.get(), last.get());
    let on_scrub = move |event| {
        playback.seek(event_target_value(&event).parse().unwrap_or(0.0_f64).min(race.horizon()))
    };
    let speeds = Speed::ALL.map(|speed| Entry::new(speed.name, speed.label)).into();
    let set_speed = move |name: String| playback.speed.set(Speed::named(&name));

    view! {
        <div class="transport">
            <button type="button" class="button icon-only primary" aria-label=action title=action on:click=move |_| race.play_or_pause()>
                {move || if is_running.get() { Icon::Pause } else { Icon::Play }.view()}
            </button>
            {widgets::icon_button(Icon::Step, "Step one pass", move || race.step(1.0))}
            {widgets::icon_button(Icon::Reset, "Reset", move || race.reset())}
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
            {status}
            {widgets::segments("Speed", speeds, Signal::derive(move || playback.speed.get().name.into()), Arc::new(set_speed))}
        </div>
    }
    .into_any()
}

/// The live region that says how a race stands. It is not finished while the host is `busy`.
pub fn status(race: Race, busy: Signal<bool>) -> AnyView {
    let text = Memo::new(move |_| match () {
        () if busy.get() => "Opening",
        () if race.is_finished() => "Finished",
        () if race.playback.playing.get() => "Running",
        () => "Paused",
    });
    view! { <span class="status" role="status">{move || text.get()}</span> }.into_any()
}
