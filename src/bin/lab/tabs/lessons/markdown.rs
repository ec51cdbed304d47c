//! The Markdown that lessons use: headings, paragraphs, lists, emphasis, code, and maths between dollars.

use leptos::prelude::*;

use crate::components::widgets::mathml;

/// One section for the opening text, and one for each `## heading`.
#[component]
pub fn Markdown(text: &'static str) -> impl IntoView {
    let section = |(index, part): (usize, &str)| {
        let (heading, body) =
            if index == 0 { ("", part) } else { part.split_once('\n').unwrap_or((part, "")) };
        let heading = if heading.is_empty() {
            String::new()
        } else {
            format!("<h3>{}</h3>", inline(heading))
        };
        let markup = heading + &body.split("\n\n").map(block).collect::<String>();
        view! { <section inner_html=markup></section> }
    };
    text.split("\n## ").enumerate().map(section).collect_view()
}

fn block(text: &str) -> String {
    let text = text.trim();
    if let Some(latex) = text.strip_prefix("$$").and_then(|rest| rest.strip_suffix("$$")) {
        format!(r#"<div class="formula" tabindex="0">{}</div>"#, mathml(latex, true))
    } else if let Some(items) = text.strip_prefix("- ") {
        format!(
            "<ul>{}</ul>",
            items
                .split("\n- ")
                .map(|item| format!("<li>{}</li>", inline(item)))
                .collect::<String>()
        )
    } else if text.is_empty() {
        String::new()
    } else {
        format!("<p>{}</p>", inline(text))
    }
}

fn inline(text: &str) -> String {
    let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
    let tagged = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escaped(text));
    let emphasised = |text: &str| between(text, "*", &escaped, &|text| tagged("em", text));
    let strong = |text: &str| between(text, "**", &emphasised, &|text| tagged("strong", text));
    let coded = |text: &str| between(text, "`", &strong, &|text| tagged("code", text));
    between(text, "$", &coded, &|latex| mathml(latex, false))
}

/// Renders what lies between pairs of a mark one way, and the rest another.
fn between(
    text: &str,
    mark: &str,
    outside: &dyn Fn(&str) -> String,
    inside: &dyn Fn(&str) -> String,
) -> String {
    text.split(mark)
        .zip([outside, inside].into_iter().cycle())
        .map(|(part, render)| render(part))
        .collect()
}
