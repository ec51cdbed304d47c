//! The Lab: an experiment with all its controls, kept in step with the address bar.

use leptos::prelude::*;

use sinoptic::experiment::Experiment;

use crate::controls;
use crate::document::Document;
use crate::exchange::link;
use crate::race::{self, Race, Speed, Viewing};
use crate::shell::mode::{self, Mode};
use crate::shell::route::{self, Route};
use crate::shell::{app, notice};
use crate::widgets::{self, Icon};

pub const TAB: &str = "lab";

/// The Lab's state, which outlives its tab.
#[derive(Clone, Copy)]
pub struct Laboratory {
    pub document: Document,
    pub viewing: Viewing,
    speed: RwSignal<Speed>,
    mode: RwSignal<Mode>,
    route: ReadSignal<Route>,
    /// The state as it was last read from the address or written to it.
    pub recorded: RwSignal<Route>,
}

impl Laboratory {
    pub fn new() -> Self {
        let lab = Self {
            document: Document::new(controls::opening_example()),
            viewing: Viewing::default(),
            speed: RwSignal::default(),
            mode: mode::current(),
            route: route::current(),
            recorded: RwSignal::default(),
        };
        Effect::new(move || {
            let route = lab.route.get();
            untrack(|| lab.arrive(&route));
        });
        lab
    }

    pub fn is_open(self) -> bool {
        ["", TAB].contains(&self.route.read_untracked().tab.as_str())
    }

    /// Goes to the Lab's tab, if another is open.
    pub fn show(self) {
        if !self.is_open() {
            untrack(|| self.link(&self.mode.get())).visit();
        }
    }

    /// The whole state, to be shown in this mode.
    pub fn link(self, mode: &Mode) -> Route {
        let mut route = link::to_lab(&self.document.experiment.read(), &self.document.files.read());
        link::write_viewing(&mut route, self.viewing, self.speed.get());
        mode.write(&mut route);
        route
    }

    fn arrive(self, route: &Route) {
        if self.is_open() {
            match link::experiment(route) {
                Ok(Some((experiment, files))) => self.document.load(experiment, files),
                Ok(None) => self.document.load(controls::opening_example(), Vec::new()),
                Err(error) => notice::error(error.at("This link cannot be opened")),
            }
            self.speed.set(link::read_viewing(route, self.viewing));
        }
        self.recorded.set(self.link(&self.mode.get()));
    }

    fn keep_address_current(self) {
        let track = move || {
            self.document.experiment.track();
            self.document.files.track();
            self.mode.track();
            link::write_viewing(&mut Route::default(), self.viewing, self.speed.get());
        };
        route::once_settled(track, move || self.record());
    }

    fn record(self) {
        let (route, before) = (self.link(&self.mode.get()), self.recorded.get());
        if route != before {
            route.record(route.get("e") != before.get("e"));
            self.recorded.set(route);
        }
    }

    /// Returns to the last experiment that worked when a worker refuses the present one.
    fn undo_refusals(self, race: Race) {
        let document = self.document;
        let sound = StoredValue::new((controls::opening_example(), Vec::new()));
        Effect::new(move || {
            if race.scene.read().is_some() {
                sound.set_value((
                    document.experiment.get_untracked(),
                    document.files.get_untracked(),
                ));
            }
        });
        Effect::new(move || {
            if let Some(reason) = race.refusal.get() {
                let (experiment, files): (Experiment, _) = sound.get_value();
                untrack(|| document.load(experiment, files));
                notice::error(reason);
            }
        });
    }
}

pub fn tab(lab: Laboratory) -> AnyView {
    let Laboratory { document, viewing, mode, .. } = lab;
    let race = Race::new(document.experiment.into(), document.files.into(), lab.speed);
    app::spotlight(race, viewing);
    lab.keep_address_current();
    lab.undo_refusals(race);
    // What the user opens is to be seen running, wherever the last race was paused.
    Effect::new(move || {
        document.loaded.track();
        race.playback.playing.set(true);
    });

    let inspecting = RwSignal::new(false);
    let has_pins = Memo::new(move |_| !viewing.pins.read().is_empty());
    let tools = vec![
        (move || {
            has_pins
                .get()
                .then(|| widgets::button("Clear pins", move || viewing.pins.set(Vec::new())))
        })
        .into_any(),
        race::colour_bar(race, viewing),
        widgets::labelled_icon_button(Icon::Inspect, "Inspect", move || inspecting.set(true)),
    ];
    let hides = move |part: &'static str| move || !mode.read().shows(part);
    let whole_page =
        move || matches!(*mode.read(), Mode::Embed(_)).then(|| lab.link(&Mode::Normal).fragment());

    view! {
        <main class="lab" class:without-runs=hides("runs") class:without-chart=hides("chart") class:without-transport=hides("transport")>
            <div class="stage">
                {race::tiles(race, viewing, Some(controls::run_controls(document, race, viewing)), controls::add_run(document))}
                {race::chart_panel(race, viewing, tools.into_any(), race::profile_chart(race, viewing))}
                {race::transport(race, race::status(race, document.opening.into()))}
            </div>
            {controls::sidebar(document)}
            {move || whole_page().map(|address| view! { <a class="whole-page" href=address target="_blank">"Open in Sinoptic"</a> })}
            {widgets::dialog("Inspect", "drawer", inspecting, (move || race::inspector(race, viewing)).into())}
        </main>
    }
    .into_any()
}
