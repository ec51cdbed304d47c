//! LaTeX typeset as MathML, which browsers draw themselves.

use leptos::either::Either;
use leptos::prelude::*;
use pulldown_latex::config::{DisplayMode, RenderConfig};
use pulldown_latex::{Parser, Storage, push_mathml};

/// The MathML of a formula. The result goes into the page as markup, so never pass it a user's text.
pub fn mathml(latex: &str, display: bool) -> String {
    let display_mode = if display { DisplayMode::Block } else { DisplayMode::Inline };
    let config = RenderConfig { display_mode, ..RenderConfig::default() };
    let storage = Storage::new();
    let mut markup = String::new();
    let _ = push_mathml(&mut markup, Parser::new(latex, &storage), config);
    // TeX sets a slash tight, where MathML would space it as an operator.
    markup.replace("<mo>/</mo>", r#"<mo lspace="0" rspace="0">/</mo>"#)
}

/// One of our own formulas, on a line of its own.
#[component]
pub fn Formula(#[prop(into)] latex: String) -> impl IntoView {
    view! { <div class="formula" inner_html=mathml(&latex, true)></div> }
}

/// One of our own sentences, with any `$…$` typeset.
#[component]
pub fn Prose(#[prop(into)] text: String) -> impl IntoView {
    let typeset = |(index, part): (usize, &str)| match index % 2 {
        0 => Either::Left(view! { <Subscripts text=part /> }),
        _ => Either::Right(view! { <span inner_html=mathml(part, false)></span> }),
    };
    text.split('$').enumerate().map(typeset).collect_view()
}

/// The catalogue is plain text for the terminal too, and writes `L_max`.
#[component]
fn Subscripts(#[prop(into)] text: String) -> impl IntoView {
    let piece = |(index, piece): (usize, &str)| {
        view! { {(index > 0).then(|| view! { <sub>"max"</sub> })} {piece.to_owned()} }
    };
    text.split("_max").enumerate().map(piece).collect_view()
}
