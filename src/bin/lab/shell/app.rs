//! The shell: the header, and the tab that the route names.

use leptos::prelude::*;

use crate::exchange::{export, import, open, share};
use crate::race::{Race, Viewing};
use crate::shell::{mode, notice, route, theme};
use crate::tabs::algorithms;
use crate::tabs::laboratory::{self, Laboratory};
use crate::widgets::{Icon, icon_button};

struct Tab {
    name: &'static str,
    label: &'static str,
    view: fn(Laboratory) -> AnyView,
}

/// The first is the opening page.
const TABS: &[Tab] = &[
    Tab { name: laboratory::TAB, label: "Lab", view: laboratory::tab },
    Tab { name: "lessons", label: "Lessons", view: crate::tabs::lessons::tab },
    Tab { name: "tune", label: "Tune", view: crate::tabs::tune::tab },
    Tab { name: "algorithms", label: "Algorithms", view: algorithms::tab },
];

/// The race that the header exports and the presenter's keys drive.
pub type Spotlight = RwSignal<Option<(Race, Viewing)>>;

/// Puts a race in the spotlight for as long as the calling component lives.
pub fn spotlight(race: Race, viewing: Viewing) {
    let spotlight: Spotlight = expect_context();
    spotlight.set(Some((race, viewing)));
    on_cleanup(move || {
        if spotlight.get_untracked().is_some_and(|(lit, _)| lit.entrants == race.entrants) {
            spotlight.set(None);
        }
    });
}

pub fn app() -> AnyView {
    let spotlight = Spotlight::default();
    provide_context(spotlight);
    theme::provide();
    route::provide();
    mode::provide(spotlight);
    let (route, theme, mode) = (route::current(), theme::current(), mode::current());
    let lab = Laboratory::new();
    open::accept_drops(lab);

    let open_tab =
        Memo::new(move |_| TABS.iter().position(|tab| tab.name == route.read().tab).unwrap_or(0));
    Effect::new(move || {
        document().set_title(&format!("Sinoptic · {}", TABS[open_tab.get()].label))
    });
    let link = move |(index, tab): (usize, &'static Tab)| {
        let address = move || {
            if index == 0 { lab.recorded.read().fragment() } else { format!("#/{}", tab.name) }
        };
        view! { <a href=address aria-current=move || (open_tab.get() == index).then_some("page")>{tab.label}</a> }
    };

    view! {
        <header class="masthead">
            <h1><a href="#/"><img src="icon.svg" alt="" />"Sinoptic"</a></h1>
            <nav aria-label="Sections">{TABS.iter().enumerate().map(link).collect_view()}</nav>
            <div class="actions">
                {open::button(lab)}
                {share::button(lab)}
                {export::buttons(spotlight)}
            </div>
            <div class="display">
                {icon_button(Icon::Present, "Presenter mode", move || mode::toggle_presenter(mode))}
                {icon_button(Icon::Theme, "Light or dark", move || theme::toggle(theme))}
            </div>
        </header>
        {move || {
            let tab = &TABS[open_tab.get()];
            untrack(|| (tab.view)(lab))
        }}
        {import::dialog(lab)}
        {notice::notices()}
    }
    .into_any()
}
