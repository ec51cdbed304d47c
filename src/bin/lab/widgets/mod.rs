//! The controls that every part of the page is made of. They take boxed callbacks and return
//! `AnyView`, so that each is compiled once.

pub mod chart;
mod icon;
pub mod maths;
mod slider;

use std::cell::Cell;
use std::sync::Arc;

use leptos::prelude::*;
use sinoptic::Alternative;
use wasm_bindgen::JsCast;

pub use icon::Icon;
pub use slider::{Stops, number_field, slider};

/// What a control does with the user's choice.
pub type Setter<T> = Arc<dyn Fn(T) + Send + Sync>;

/// How a control is named and explained.
#[derive(Clone, Copy, Default)]
pub struct Caption {
    pub label: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
}

impl Caption {
    pub const fn new(label: &'static str, help: &'static str) -> Self {
        Self { label, unit: "", help }
    }
}

/// One alternative of a [`select`] or of [`segments`].
#[derive(Clone, PartialEq)]
pub struct Entry {
    pub name: &'static str,
    pub label: &'static str,
    pub summary: &'static str,
    /// Why it cannot be chosen, if so.
    pub refusal: Option<String>,
}

impl Entry {
    pub fn new(name: &'static str, label: &'static str) -> Self {
        Self { name, label, summary: "", refusal: None }
    }

    /// An alternative, disabled if trying it out failed.
    pub fn tried(alternative: &Alternative, trial: sinoptic::Result<()>) -> Self {
        let Alternative { name, label, summary, .. } = *alternative;
        Self {
            name,
            label,
            summary,
            refusal: trial.err().map(|error| error.cause().replace('`', "")),
        }
    }
}

/// An id that no other element has.
pub fn unique_id() -> String {
    thread_local!(static ISSUED: Cell<u32> = const { Cell::new(0) });
    format!("control-{}", ISSUED.replace(ISSUED.get() + 1))
}

pub fn button(label: &'static str, action: impl Fn() + 'static) -> AnyView {
    any_button(None, label, false, Box::new(action))
}

pub fn labelled_icon_button(
    icon: Icon,
    label: &'static str,
    action: impl Fn() + 'static,
) -> AnyView {
    any_button(Some(icon), label, false, Box::new(action))
}

pub fn icon_button(icon: Icon, label: &'static str, action: impl Fn() + 'static) -> AnyView {
    any_button(Some(icon), label, true, Box::new(action))
}

fn any_button(
    icon: Option<Icon>,
    label: &'static str,
    icon_only: bool,
    action: Box<dyn Fn()>,
) -> AnyView {
    let unseen = icon_only.then_some(label);
    view! {
        <button type="button" class="button" class:icon-only=icon_only aria-label=unseen title=unseen on:click=move |_| action()>
            {icon.map(Icon::view)}
            {(!icon_only).then(|| view! { <span>{label}</span> })}
        </button>
    }
    .into_any()
}

/// A drop-down list, explained by the summary of what is chosen or else by its caption.
pub fn select(
    caption: Caption,
    entries: Signal<Vec<Entry>>,
    chosen: Signal<String>,
    set: Setter<String>,
) -> AnyView {
    let (id, help_id) = (unique_id(), unique_id());
    let option = move |entry: Entry| {
        let text = match &entry.refusal {
            Some(reason) => format!("{} ({reason})", entry.label),
            None => entry.label.into(),
        };
        view! {
            <option value=entry.name disabled=entry.refusal.is_some() prop:selected=move || *chosen.read() == entry.name>
                {text}
            </option>
        }
    };
    let help = move || {
        let summary = entries
            .read()
            .iter()
            .find(|entry| *chosen.read() == entry.name)
            .map(|entry| entry.summary);
        maths::prose(summary.filter(|summary| !summary.is_empty()).unwrap_or(caption.help))
    };
    let on_change = move |event| {
        set(event_target_value(&event));
        // A refused choice leaves `chosen` as it was, and the list must show that.
        event_target::<web_sys::HtmlSelectElement>(&event).set_value(&chosen.read_untracked());
    };
    view! {
        <div class="control choice">
            <label for=id.clone()>{caption.label}</label>
            <select id=id aria-describedby=help_id.clone() on:change=on_change>
                {move || entries.get().into_iter().map(option).collect_view()}
            </select>
            <p class="help" id=help_id>{help}</p>
        </div>
    }
    .into_any()
}

/// A few alternatives side by side.
pub fn segments(
    label: &'static str,
    entries: Vec<Entry>,
    chosen: Signal<String>,
    set: Setter<String>,
) -> AnyView {
    let segment = |entry: Entry| {
        let set = set.clone();
        let pressed = move || (*chosen.read() == entry.name).to_string();
        view! { <button type="button" aria-pressed=pressed on:click=move |_| set(entry.name.into())>{entry.label}</button> }
    };
    view! { <div class="segments" role="group" aria-label=label>{entries.into_iter().map(segment).collect_view()}</div> }
        .into_any()
}

pub fn checkbox(caption: Caption, checked: Signal<bool>, set: Setter<bool>) -> AnyView {
    let help_id = unique_id();
    let on_change = move |event| {
        set(event_target_checked(&event));
        event_target::<web_sys::HtmlInputElement>(&event).set_checked(checked.get_untracked());
    };
    view! {
        <div class="control switch">
            <label>
                <input type="checkbox" aria-describedby=help_id.clone() prop:checked=move || checked.get() on:change=on_change />
                {caption.label}
            </label>
            <p class="help" id=help_id>{maths::prose(caption.help)}</p>
        </div>
    }
    .into_any()
}

/// A dialog, open while `open` is true. Its content is built each time it opens.
/// One of the class `drawer` takes the sidebar's place and leaves the rest of the page in use.
pub fn dialog(
    title: &'static str,
    class: &'static str,
    open: RwSignal<bool>,
    content: ViewFn,
) -> AnyView {
    let element = NodeRef::<leptos::html::Dialog>::new();
    let is_open = Memo::new(move |_| open.get());
    Effect::new(move || match (element.get(), is_open.get()) {
        (Some(element), true) if class == "drawer" => queue_microtask(move || {
            close_drawer();
            element.show();
        }),
        (Some(element), true) => queue_microtask(move || drop(element.show_modal())),
        (Some(element), false) => element.close(),
        (None, _) => {}
    });
    // Only the backdrop is the dialog itself: the sheet covers the rest.
    let on_press = move |event: web_sys::PointerEvent| {
        if class != "drawer" && event.target() == event.current_target() {
            open.set(false);
        }
    };
    let sheet = move || {
        view! {
            <div class="sheet">
                <div class="sheet-title">
                    <h2>{title}</h2>
                    {icon_button(Icon::Close, "Close", move || open.set(false))}
                </div>
                {untrack(|| content.run())}
            </div>
        }
    };
    view! {
        <dialog node_ref=element class=class aria-label=title on:close=move |_| _ = open.try_set(false) on:pointerdown=on_press>
            {move || is_open.get().then(&sheet)}
        </dialog>
    }
    .into_any()
}

/// Returns whether one was open.
pub fn close_drawer() -> bool {
    let drawer = document().query_selector("dialog.drawer[open]").ok().flatten();
    drawer.map(|drawer| drawer.unchecked_into::<web_sys::HtmlDialogElement>().close()).is_some()
}
