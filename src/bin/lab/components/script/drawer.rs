//! The Lab's editor, in the sidebar's place.

use leptos::prelude::*;

use super::editor::{NameList, ScriptEditor};
use crate::components::widgets::{Dialog, DialogKind};
use crate::state::lab::Lab;
use crate::state::race::Race;

#[component]
pub fn ScriptDrawer(lab: Lab, race: Race) -> impl IntoView {
    let Lab { document, editing, .. } = lab;
    let name = Memo::new(move |_| editing.get().filter(|name| document.script(name).is_some()));
    let open = RwSignal::new(false);
    Effect::new(move || open.set(name.read().is_some()));
    Effect::new(move |was_open: Option<bool>| {
        if was_open == Some(true) && !open.get() {
            editing.set(None);
        }
        open.get()
    });
    let editor = move |name: String| {
        view! {
            <h3>{name.clone()}</h3>
            <ScriptEditor document race name />
        }
    };
    view! {
        <Dialog title="Script" kind=DialogKind::Editor open>
            {move || name.get().map(editor)}
            <NameList open=true />
        </Dialog>
    }
}
