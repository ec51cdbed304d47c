//! The links to the tabs, and the buttons that serve them all.

use leptos::prelude::*;
use web_sys::File;

use super::presenter;
use super::tab::Tab;
use crate::components::exchange::{ExportButtons, ShareButton};
use crate::components::widgets::{FileButton, Icon, IconButton};
use crate::services::{open, theme};
use crate::state::context;

#[component]
pub fn Header(open_tab: Memo<Tab>) -> impl IntoView {
    let (lab, mode, theme) = (context::lab(), context::mode(), context::theme());
    let link = move |tab: Tab| {
        let address = move || match tab {
            Tab::Lab => lab.recorded.read().fragment(),
            _ => format!("#/{}", tab.name()),
        };
        let current = move || (open_tab.get() == tab).then_some("page");
        view! { <a href=address aria-current=current>{tab.label()}</a> }
    };
    let on_files = move |files: Vec<File>| open::open(lab, files);
    view! {
        <header class="masthead">
            <h1><a href="#/"><img src="icon.svg" alt="" />"Sinoptic"</a></h1>
            <nav aria-label="Sections">{Tab::ALL.into_iter().map(link).collect_view()}</nav>
            <div class="actions">
                <FileButton label="Open files" icon=Icon::Open on_files />
                <FileButton label="Open a folder" icon=Icon::Folder folder=true on_files />
                <ShareButton />
                <ExportButtons />
            </div>
            <div class="display">
                <IconButton
                    label="Presenter mode"
                    icon=Icon::Present
                    on_click=move || presenter::toggle(mode)
                />
                <IconButton
                    label="Light or dark"
                    icon=Icon::Theme
                    on_click=move || theme::toggle(theme)
                />
            </div>
        </header>
    }
}
