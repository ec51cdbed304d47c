//! Makes the state that every tab shares, and shows the tab that the route names.

use leptos::either::EitherOf4;
use leptos::prelude::*;

use super::header::Header;
use super::notices::Notices;
use super::presenter;
use super::tab::Tab;
use crate::components::glossary::TermNote;
use crate::components::import::ImportDialog;
use crate::services::{links, open, theme};
use crate::state::active_race::ActiveRace;
use crate::state::lab::Lab;
use crate::tabs::{AlgorithmsTab, LabTab, LessonsTab, TuneTab};

#[component]
pub fn App() -> impl IntoView {
    let (theme, route) = (theme::follow_preference(), links::address::follow());
    let mode = links::mode::follow(route);
    let (lab, active) = (Lab::new(route, mode), ActiveRace::default());
    provide_context(theme);
    provide_context(route);
    provide_context(mode);
    provide_context(lab);
    provide_context(active);
    links::lab::follow_address(lab);
    open::accept_drops(lab);
    presenter::listen_for_keys(mode, active);

    let tab = Memo::new(move |_| Tab::named(&route.read().tab));
    Effect::new(move || document().set_title(&format!("Sinoptic · {}", tab.get().label())));
    view! {
        <Header open_tab=tab />
        {move || match tab.get() {
            Tab::Lab => EitherOf4::A(view! { <LabTab /> }),
            Tab::Lessons => EitherOf4::B(view! { <LessonsTab /> }),
            Tab::Tune => EitherOf4::C(view! { <TuneTab /> }),
            Tab::Algorithms => EitherOf4::D(view! { <AlgorithmsTab /> }),
        }}
        <ImportDialog />
        <TermNote />
        <Notices />
    }
}
