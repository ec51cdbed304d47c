//! Sheets over the page, and drawers beside it.

use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::button::IconButton;
use super::icon::Icon;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum DialogKind {
    #[default]
    Narrow,
    Wide,
    /// Wide, and marked as the import of a scan.
    Import,
    /// Takes the sidebar's place, and leaves the rest of the page in use.
    Drawer,
    /// A wide drawer.
    Editor,
}

impl DialogKind {
    fn class(self) -> &'static str {
        match self {
            Self::Narrow => "",
            Self::Wide => "wide",
            Self::Import => "wide import",
            Self::Drawer => "drawer",
            Self::Editor => "drawer editor",
        }
    }
}

/// Its children are built each time it opens.
#[component]
pub fn Dialog(
    title: &'static str,
    #[prop(optional)] kind: DialogKind,
    open: RwSignal<bool>,
    children: ChildrenFn,
) -> impl IntoView {
    let is_drawer = matches!(kind, DialogKind::Drawer | DialogKind::Editor);
    let element = NodeRef::<leptos::html::Dialog>::new();
    let is_open = Memo::new(move |_| open.get());
    Effect::new(move || match (element.get(), is_open.get()) {
        (Some(element), true) if is_drawer => queue_microtask(move || {
            close_drawer();
            element.show();
        }),
        (Some(element), true) => queue_microtask(move || drop(element.show_modal())),
        (Some(element), false) => element.close(),
        (None, _) => {}
    });
    // Only the backdrop is the dialog itself: the sheet covers the rest.
    let on_press = move |event: web_sys::PointerEvent| {
        if !is_drawer && event.target() == event.current_target() {
            open.set(false);
        }
    };
    view! {
        <dialog
            node_ref=element
            class=kind.class()
            aria-label=title
            on:close=move |_| _ = open.try_set(false)
            on:pointerdown=on_press
        >
            <Show when=move || is_open.get()>
                <div class="sheet">
                    <div class="sheet-title">
                        <h2>{title}</h2>
                        <IconButton
                            label="Close"
                            icon=Icon::Close
                            on_click=move || open.set(false)
                        />
                    </div>
                    {untrack(&*children)}
                </div>
            </Show>
        </dialog>
    }
}

/// Returns whether one was open.
pub fn close_drawer() -> bool {
    let drawer = document().query_selector("dialog.drawer[open]").ok().flatten();
    drawer.map(|drawer| drawer.unchecked_into::<web_sys::HtmlDialogElement>().close()).is_some()
}
