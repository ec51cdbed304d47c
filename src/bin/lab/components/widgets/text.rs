//! The library's messages, as the page sets them.

use leptos::either::Either;
use leptos::prelude::*;

/// Text with its `quoted` names set as code. It stays text, whoever wrote it.
#[component]
pub fn CodeText(#[prop(into)] text: String) -> impl IntoView {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => Either::Left(part.to_owned()),
        _ => Either::Right(view! { <code>{part.to_owned()}</code> }),
    };
    text.split('`').enumerate().map(part).collect_view()
}
