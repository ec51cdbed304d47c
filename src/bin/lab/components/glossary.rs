//! Terms that link to the glossary, and the note that explains one where it stands.

use std::cell::RefCell;

use leptos::ev;
use leptos::prelude::*;
use sinoptic::app::lesson::Term;
use wasm_bindgen::JsCast;
use web_sys::Element;

use super::widgets::Prose;
use crate::browser;

/// Its page among the lessons.
pub const PAGE: &str = "glossary";
const NOTE_ID: &str = "term-note";
/// In CSS pixels. The style sheet has the same.
const NOTE_WIDTH: f64 = 320.0;

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

/// Links each term at its first use, in the pieces of one text.
#[derive(Default)]
pub struct Linker(RefCell<Vec<&'static str>>);

impl Linker {
    /// Plain text as markup.
    pub fn markup(&self, text: &str) -> String {
        let (mut markup, mut done, mut linked) = (String::new(), 0, self.0.borrow_mut());
        for (range, term) in Term::uses_in(text) {
            if !linked.contains(&term.name.as_str()) {
                linked.push(&term.name);
                let (before, word, slug) =
                    (escaped(&text[done..range.start]), escaped(&text[range.clone()]), term.slug());
                markup += &format!(
                    r#"{before}<a class="term" data-term="{slug}" href="{}">{word}</a>"#,
                    address(&slug)
                );
                done = range.end;
            }
        }
        markup + &escaped(&text[done..])
    }
}

/// Plain text, with its terms linked.
#[component]
pub fn Glossed(#[prop(into)] text: Signal<String>) -> impl IntoView {
    view! { <span inner_html=move || Linker::default().markup(&text.read())></span> }
}

/// A question mark, for a term that stands in a control.
#[component]
pub fn TermLink(slug: &'static str, label: &'static str) -> impl IntoView {
    view! { <a class="term query" data-term=slug href=address(slug) aria-label=label>"?"</a> }
}

fn address(slug: &str) -> String {
    format!("#/lessons/{PAGE}?term={slug}")
}

fn term_at(event: &web_sys::Event) -> Option<Element> {
    event.target()?.dyn_into::<Element>().ok()?.closest("a.term").ok()?
}

/// It follows the pointer and the focus. A first tap shows it, and a second goes to the glossary.
#[component]
pub fn TermNote() -> impl IntoView {
    let shown = RwSignal::new_local(None::<Element>);
    let show = move |link: Option<Element>| {
        if *shown.read_untracked() != link {
            shown
                .read_untracked()
                .iter()
                .for_each(|old| _ = old.remove_attribute("aria-describedby"));
            link.iter().for_each(|new| _ = new.set_attribute("aria-describedby", NOTE_ID));
            shown.set(link);
        }
    };
    let is_first_tap = StoredValue::new(false);
    browser::listen(ev::pointerover, move |event| {
        let is_on_note =
            event_target::<Element>(&event).closest(".term-note").ok().flatten().is_some();
        if event.pointer_type() == "mouse" && !is_on_note {
            show(term_at(&event));
        }
    });
    browser::listen(ev::pointerdown, move |event| {
        let link = term_at(&event);
        is_first_tap.set_value(
            event.pointer_type() != "mouse" && link.is_some() && link != shown.get_untracked(),
        );
        if link.is_none() {
            show(None);
        }
    });
    browser::listen(ev::click, move |event| {
        if std::mem::take(&mut *is_first_tap.write_value()) {
            event.prevent_default();
            show(term_at(&event));
        }
    });
    browser::listen(ev::focusin, move |event| show(term_at(&event)));
    browser::listen(ev::hashchange, move |_| show(None));
    browser::listen(ev::scroll, move |_| shown.notify());
    browser::listen(ev::keydown, move |event| {
        if event.key() == "Escape" {
            show(None);
        }
    });
    move || {
        let link = shown.get()?;
        let slug = link.get_attribute("data-term")?;
        let term = Term::all().iter().find(|term| term.slug() == slug)?;
        Some(view! {
            <div class="term-note" id=NOTE_ID role="tooltip" style=place(&link)>
                <b>{term.name.as_str()}</b>
                <p><Prose text=&term.means /></p>
            </div>
        })
    }
}

/// Below the link, or above it in the lower half of the window, and never past an edge.
fn place(link: &Element) -> Option<String> {
    let (area, root) = (link.get_bounding_client_rect(), document().document_element()?);
    let (width, height) = (f64::from(root.client_width()), f64::from(root.client_height()));
    let left = area.left().min(width - NOTE_WIDTH - 8.0).max(8.0);
    Some(match area.top() > height / 2.0 {
        true => format!("left: {left}px; bottom: {}px", height - area.top()),
        false => format!("left: {left}px; top: {}px", area.bottom()),
    })
}
